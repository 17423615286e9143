"""The design questions: `robustness`, `parameters`, `sweep` and `break-even`."""

from typing import Annotated

import typer

from bw_stonewall.cli import inputs
from bw_stonewall.cli.options import (
    Format,
    Horizon,
    LibraryFrom,
    Output,
    Plot,
    Project,
    Settings,
    StudyName,
    Style,
    option,
)
from bw_stonewall.cli.output import emit_table
from bw_stonewall.errors import InputError

_MOST_ROWS = 300


def robustness(
    study: StudyName,
    horizon: Horizon = None,
    growth: Annotated[bool, typer.Option("--growth", help="Run biogenic=growth too.")] = False,
    set_: Settings = None,
    library_from: LibraryFrom = None,
    project: Project = None,
    format_: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """Does the ranking survive the conventions?"""
    from bw_stonewall.cli.output import emit, print_table, say
    from bw_stonewall.model.subjects import unit
    from bw_stonewall.report.robustness import robustness as run

    loaded = inputs.study_of(study, set_, project, library_from=library_from)
    result = run(
        loaded,
        horizon,
        growth=growth,
        project=project,
    )
    walls = result.table().reset_index()
    if emit(
        format_,
        output,
        result.to_dict,
        lambda: {"walls": walls, "pairs": result.pairs(), "runs": result.runs()},
    ):
        names = {"dynamic_gwp": "as stated", "horizon_range": "range over horizons"}
        title = (
            f"Dynamic GWP at {result.horizon_years} years over the conventions, in {unit(loaded)}"
        )
        print_table(walls.drop(columns=["low_with", "high_with"]).rename(columns=names), title)
        pairs = result.pairs().head(_MOST_ROWS)
        pairs["flipped_by"] = pairs["flipped_by"].replace("", "(nothing tried)")
        print_table(
            pairs.drop(columns="always").rename(columns=lambda name: name.replace("_", " "))
        )
        for line in result.verdict:
            say(line)


def parameters(
    study: StudyName,
    containing: Annotated[str, typer.Argument(metavar="[TEXT]", help="Only names with this.")] = "",
    format_: Format = Style.TABLE,
) -> None:
    """List the names that --set, sweep and break-even take."""
    import pandas as pd

    from bw_stonewall.analysis.sweep import parameters as listed
    from bw_stonewall.cli.output import emit, say_unwrapped

    found = {k: v for k, v in listed(study).items() if containing.lower() in k.lower()}
    frame = pd.DataFrame(
        {"name": list(found), "value": pd.Series(list(found.values()), dtype=object)}
    )
    if emit(format_, None, lambda: found, lambda: {"parameters": frame}):
        for name, value in found.items():
            say_unwrapped(f"{name} = {value}")


def sweep(
    study: StudyName,
    vary: Annotated[
        list[str],
        option("NAME=VALUES", "As lifespan_years=50,75 or =30:120:10. Repeat for a grid."),
    ],
    wall: Annotated[list[str] | None, option("NAME", "Only this wall. Repeatable.")] = None,
    horizon: Annotated[int | None, option("YEARS", "Default: each of the study's.")] = None,
    set_: Settings = None,
    library_from: LibraryFrom = None,
    project: Project = None,
    format_: Format = Style.TABLE,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Vary inputs or conventions over a list, a range or a grid."""
    from bw_stonewall.analysis.sweep import sweep as run
    from bw_stonewall.cli.output import print_table, progress, save_figure, say
    from bw_stonewall.model.subjects import unit

    pairs = [inputs.assignment(text, "lifespan_years=50,75,100") for text in vary]
    if len(dict(pairs)) < len(pairs):
        raise InputError("--vary names a parameter twice. Give its values in one list")
    values = {name: inputs.values_of(text) for name, text in pairs}
    values = ({} if horizon is None else {"horizon_years": [horizon]}) | values
    with progress("Points") as advance:
        loaded = inputs.study_of(study, set_, project, library_from=library_from)
        frame = run(loaded, values, walls=wall or None, project=project, progress=advance)
    if emit_table(format_, output, "rows", frame):
        keys = [name for name in values if name != "horizon_years"]
        short = {key: key.rpartition(".")[2] for key in keys}
        if len(set(short.values())) < len(keys):
            short = {
                key: f"{name} ({number})" for number, (key, name) in enumerate(short.items(), 1)
            }
        short |= {
            "horizon_years": "horizon",
            "dynamic_gwp": "dynamic",
            "static_gwp100": "static",
            "u_value": "U",
        }
        digits: dict[str, int | str] = {"U": 2} | {short[key]: "g" for key in keys}
        print_table(frame.head(_MOST_ROWS).rename(columns=short), unit(loaded), digits)
        if len(frame) > _MOST_ROWS:
            say(f"{len(frame) - _MOST_ROWS:,} more rows: --format csv lists all.")
    if plot:
        from bw_stonewall.plots.design import plot_sweep

        save_figure(plot, lambda: plot_sweep(frame))


def break_even(
    study: StudyName,
    wall_a: Annotated[str, typer.Argument(metavar="WALL")],
    wall_b: Annotated[str, typer.Argument(metavar="WALL")],
    vary: Annotated[str, option("NAME[=LOW:HIGH]", "As horizon_years or lifespan_years=30:150.")],
    horizon: Horizon = None,
    set_: Settings = None,
    library_from: LibraryFrom = None,
    project: Project = None,
    format_: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """The haul, thickness, lifespan or horizon at which two walls tie."""
    from bw_stonewall.analysis.break_even import break_even as run
    from bw_stonewall.cli.output import say
    from bw_stonewall.model.subjects import unit

    name, low, high = vary, None, None
    if "=" in vary:
        name, text = inputs.assignment(vary, "lifespan_years=30:150")
        low, high = inputs.numbers(text, (2,), "30:150")
    loaded = inputs.study_of(study, set_, project, library_from=library_from)
    frame = run(loaded, wall_a, wall_b, name, low, high, horizon_years=horizon, project=project)
    if emit_table(format_, output, "crossings", frame):
        about = frame.attrs
        at = f", at a horizon of {about['horizon_years']} years" if about["horizon_years"] else ""
        say(f"{name} from {about['low']:,g} to {about['high']:,g}{at}:")
        for row in frame.itertuples():
            say(
                f'"{row.lower_before}" is lower before {row.value:,.5g}, and "{row.lower_after}" '
                f"from there. They cross at about {row.dynamic_gwp:.1f} {unit(loaded)}."
            )
        if frame.empty:
            lower = about["lower_at_low"]
            say(
                "There is no crossing: "
                + (f'"{lower}" is lower throughout.' if lower else "they tie throughout.")
            )
