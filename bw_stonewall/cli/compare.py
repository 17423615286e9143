"""`stonewall compare`, `new` and `install`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bw_stonewall.cli import inputs
from bw_stonewall.cli.options import (
    Ecoinvent,
    Format,
    Horizon,
    LibraryFrom,
    Plot,
    Settings,
    StudyName,
    Style,
)
from bw_stonewall.errors import InputError, warn

if TYPE_CHECKING:
    from bw_stonewall.analysis.comparison import Comparison

_HORIZONS_PER_TABLE = 4
_BUILDING_STEMS = ("house", "building", "takeoff", "take-off")


class Engine(StrEnum):
    TEMPORALIS = "temporalis"
    DIRECT = "direct"


class Part(StrEnum):
    MODULE = "module"
    LAYER = "layer"
    GAS = "gas"
    ORIGIN = "origin"
    PART = "part"
    MATERIAL = "material"


def _show_tables(comparison: "Comparison", parts: list[Part]) -> None:
    from bw_stonewall.cli.output import print_table
    from bw_stonewall.model.subjects import noun, unit

    study, horizon = comparison.study, comparison.study.main_horizon_years
    dynamic = {f"dynamic_gwp_{years}": f"{years} y" for years in study.horizons_years}
    names = {"wall": noun(study), "u_value": "U", "re2020": "RE2020", "module_d": "D", **dynamic}
    names |= {f"{name}_gwp100": name for name in ("upfront", "static", "embodied")}
    table = comparison.table().reset_index().rename(columns=names)
    table = table.rename(columns={"operational_gwp100": "B6"})
    of_floor = {
        "floor_area_m2": "floor, m²",
        "static_gwp100_m2": "static per m²",
        "static_gwp100_m2_year": "static per m² and year",
        "dynamic_gwp_m2": f"{horizon} y per m²",
    }
    per_floor = table.filter([noun(study), *of_floor]).rename(columns=of_floor)
    table = table.drop(columns=list(of_floor), errors="ignore")
    digits: dict[str, int | str] = dict.fromkeys(table, 0 if study.buildings else 1)
    later = list(dynamic.values())[_HORIZONS_PER_TABLE:]
    print_table(table.drop(columns=later), f"{study.title}, in {unit(study)}", digits | {"U": 2})
    if len(per_floor.columns) > 1:
        print_table(per_floor, digits={"static per m² and year": 2})
    for start in range(0, len(later), 2 * _HORIZONS_PER_TABLE):
        print_table(table[[noun(study), *later[start : start + 2 * _HORIZONS_PER_TABLE]]])
    for part, (name, result) in ((p, item) for p in parts for item in comparison.results.items()):
        frame = result.by(part.value).to_frame("static")
        frame[f"{horizon} y"] = result.by(part.value, horizon)
        print_table(frame.reset_index(), name)


def _show(comparison: "Comparison", parts: list[Part]) -> None:
    from bw_stonewall.cli.output import say
    from bw_stonewall.report import basis, scopes
    from bw_stonewall.report.verdict import verdict_of

    verdict = verdict_of(comparison)
    for line in verdict.sentences:
        say(line)
    for line in verdict.caveats:
        say(f"Caveat: {line}")
    say()
    _show_tables(comparison, parts)
    say(
        "U is in W/m²K. Upfront is A1-A5 without stored carbon. Columns in y are dynamic GWP at "
        "that horizon. Only RE2020 counts module D."
    )
    for line in (*basis.settings(comparison), basis.limits(comparison), basis.footing(comparison)):
        say(line)
    if comparison.study.scope or comparison.study.limit:
        say()
        for line in scopes.sentences(comparison.scoped, comparison.study.scope):
            say(line)


def compare(
    study: StudyName,
    engine: Annotated[Engine, typer.Option(help="Both give the same result.")] = Engine.TEMPORALIS,
    project: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Link to this project; Temporalis also installs there."),
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a report.")
    ] = None,
    by: Annotated[
        list[Part] | None, typer.Option(help="Also show a breakdown. Repeatable.")
    ] = None,
    horizon: Horizon = None,
    scope: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For buildings: br18, br18-2025, rics or re2020."),
    ] = None,
    set_: Settings = None,
    library_from: LibraryFrom = None,
    ecoinvent: Ecoinvent = None,
    format_: Format = Style.TABLE,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Save as .csv, .json, .xlsx, .lcax or .html."
        ),
    ] = None,
    plot: Plot = None,
) -> None:
    """Compare the walls of a study."""
    from bw_stonewall.analysis.comparison import run_comparison
    from bw_stonewall.analysis.prepared import prepare
    from bw_stonewall.cli.output import emit, note, progress, save_plot
    from bw_stonewall.model.base import whole_years
    from bw_stonewall.report.exports import summary
    from bw_stonewall.report.results import Results

    loaded = inputs.study_of(
        study, set_, project, ecoinvent, engine is Engine.TEMPORALIS, library_from=library_from
    )
    if scope is not None:
        loaded = loaded.replace(scope=scope)
    if horizon is not None:
        years = whole_years(horizon, "--horizon")
        # A study with one horizon keeps to one, so that its verdict still tries the usual others.
        kept = loaded.horizons_years if len(loaded.horizons_years) > 1 else ()
        horizons = sorted({*kept, years})
        loaded = loaded.replace(horizons_years=horizons, verdict_horizon_years=years)
    with progress("Walls") as advance:
        comparison = run_comparison(prepare(loaded, project), engine.value, project, advance)
    results = Results(comparison)
    warn(results.warnings)
    for path in filter(None, (output, report)):
        results.save(path)
        note(f"Saved {path}")
    save_plot(results, plot)
    if emit(format_, None, results.to_dict, lambda: summary(comparison)):
        _show(comparison, by or [])


def new(
    file: Annotated[
        Path,
        typer.Argument(metavar="[FILE]", help="A .toml, .xlsx or .csv file that is not there yet."),
    ] = Path("walls.toml"),
    building: Annotated[
        bool,
        typer.Option(
            "--building", help="A building, as a file named house or takeoff gets anyway."
        ),
    ] = False,
) -> None:
    """Write a commented study to start from."""
    from bw_stonewall.files.saving import write
    from bw_stonewall.studies.writing import template

    if file.exists():
        raise InputError(f"{file} exists already, and is left as it is. Choose another name")
    write(file, template(file, building or file.stem.lower() in _BUILDING_STEMS))
    print(f"Wrote {file}. Edit it, then run: stonewall compare {file}")


def install(
    project: Annotated[str, typer.Option(metavar="NAME", help="Created if need be.")],
    study: Annotated[
        str | None, typer.Argument(metavar="[STUDY]", help="Without one, the library alone.")
    ] = None,
    database: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: from the study's title.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Discard edits to our databases and methods.")
    ] = False,
    set_: Settings = None,
    library_from: LibraryFrom = None,
    ecoinvent: Ecoinvent = None,
    format_: Format = Style.TABLE,
) -> None:
    """Write databases and methods into a Brightway project."""
    import pandas as pd

    from bw_stonewall.analysis.install import install as run
    from bw_stonewall.cli.output import emit, say
    from bw_stonewall.model.subjects import noun

    if study is None and (set_ or ecoinvent or database or library_from):
        raise InputError("--set, --ecoinvent, --library-from and --database need a STUDY")
    inputs.check_brightway_folder()
    loaded = (
        None
        if study is None
        else inputs.study_of(study, set_, project, ecoinvent, library_from=library_from)
    )
    nodes = run(loaded, project=project, database=database, overwrite=overwrite)
    rows = [
        {"name": k, "database": n["database"], "code": n["code"], "id": n.id}
        for k, n in nodes.items()
    ]
    if emit(
        format_,
        None,
        lambda: {"project": project, "nodes": rows},
        lambda: {"nodes": pd.DataFrame(rows)},
    ):
        name, what = rows[0]["database"], f"{noun(loaded)}s" if loaded else "materials"
        say(f'Project "{project}" now has {len(rows)} {what} in "{name}".')
        say('The methods are under "Stonewall".')
        if study:
            say(f'The calculation setup "{name}" compares the {what}, with dynamic results.')
