"""`stonewall materials`: what a material is, and where its figures come from."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bw_stonewall.cli.epd import show_epd
from bw_stonewall.cli.options import Format, Output, Style, option
from bw_stonewall.errors import InputError

# The list's columns and their headings, which are short enough for 80 characters.
_HEADINGS = {
    "id": "id",
    "density_kg_m3": "kg/m³",
    "conductivity_w_mk": "W/m·K",
    "service_life_years": "life",
    "a1_a3_kg_co2e": "A1-A3",
    "stored_co2_kg": "stored",
    "source": "source",
    "status": "status",
}
_DIGITS: dict[str, int | str] = {"kg/m³": 0, "W/m·K": ".3g", "life": 0, "A1-A3": 3, "stored": 2}


def _list(ids: list[str], format_: Style, path: Path | None) -> None:
    import pandas as pd

    from bw_stonewall.cli.output import emit, print_table, say
    from bw_stonewall.report import provenance
    from bw_stonewall.sources.library import library
    from bw_stonewall.sources.processes import processes

    rows = [
        provenance.overview(id_, library()[id_]) | {"family": library()[id_].family} for id_ in ids
    ]
    frame = pd.DataFrame(rows)

    def data() -> dict[str, Any]:
        full = [
            row | {"figures": library()[row["id"]].model_dump(exclude_defaults=True)}
            for row in rows
        ]
        return {"materials": full}

    if emit(format_, path, data, lambda: {"materials": frame}):
        shown = frame[list(_HEADINGS)].rename(columns=_HEADINGS)
        print_table(shown, "Library materials", _DIGITS)
        say("Life is in years. A material without one lasts as long as its wall.")
        say(
            "A1-A3 is in kg CO2e per kg, at the reference thickness and default conventions. "
            "Stored CO2 is apart from it. The source and status are those of A1-A3."
        )
        say("`stonewall materials ID` shows all of one material's figures and sources.")
        say(f"Transport modes: {', '.join(k for k, p in processes().items() if p.unit == 'tkm')}.")


def _one(id_: str, format_: Style, path: Path | None) -> None:
    from bw_stonewall.cli.output import emit, say
    from bw_stonewall.model import Material
    from bw_stonewall.report import provenance
    from bw_stonewall.sources.library import citation, library
    from bw_stonewall.sources.processes import processes

    item = library().get(id_) or processes()[id_]
    rows = provenance.of_item(id_, item)
    if emit(
        format_, path, lambda: item.model_dump(exclude_defaults=True), lambda: {"figures": rows}
    ):
        unit, about = getattr(item, "unit", "kg"), getattr(item, "description", "")
        say(f"{item.name} ({item.region}), per {unit}. {about}")
        if isinstance(item, Material):
            say(f"Family: {item.family}. Also called: {', '.join(item.other_names)}.")
        say()
        for row in rows.itertuples():
            say(f"{row.figure}: {row.value}")
            say(f"    {'; '.join(filter(None, (row.status, row.cite, row.at, row.note)))}")
        for key in dict.fromkeys(rows["cite"]):
            if citation(key) != key:
                say(f"\n{key}: {citation(key)}")


def _search(text: str, format_: Style, path: Path | None) -> None:
    from bw_stonewall.sources import finding

    ids = finding.search(text)
    if not ids:
        hint = finding.suggest_material(text)
        raise InputError(f'no library material has "{text}" in its name or family.{hint}')
    _list(ids, format_, path)


def _by_common_name(name: str, format_: Style, path: Path | None) -> None:
    """Show the material that goes by this name, or list them if several do."""
    from bw_stonewall.cli.output import note
    from bw_stonewall.sources import finding
    from bw_stonewall.sources.processes import processes

    ids = finding.named(name)
    if not ids:
        hint = finding.suggest_material(name, processes())
        hint = hint or " `stonewall materials` lists the library."
        raise InputError(f'"{name}" is neither a library id nor a file.{hint}')
    if len(ids) == 1:
        note(f'In a study, write "{ids[0]}" for "{name}".')
        _one(ids[0], format_, path)
    else:
        _list(ids, format_, path)


def _means_a_file(path: Path, is_id: bool) -> bool:
    """A library id wins over a folder of the same name, but not over a file."""
    return path.is_file() if is_id else path.exists() or bool(path.suffix)


def materials(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[ID|FILE]", help="A library id or common name, or an EPD file or folder."
        ),
    ] = None,
    search: Annotated[
        str | None, option("TEXT", "List what matches, in the library or FILE.")
    ] = None,
    dataset: Annotated[str | None, option("UUID|NAME", "One of the file's data sets.")] = None,
    scenario: Annotated[list[str] | None, option("NAME", "One of the EPD's scenarios.")] = None,
    mass_kg: Annotated[float | None, option("KG", "Of the declared unit.")] = None,
    stored_co2_kg: Annotated[float | None, option("KG", "In the declared unit.")] = None,
    estimate_stored_co2: Annotated[
        bool, typer.Option("--estimate-stored-co2", help="Accept the estimate, if it is unknown.")
    ] = False,
    use_years: Annotated[int | None, option("YEARS", "For B figures with a period.")] = None,
    format_: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """List the library, or show one material or EPD."""
    from bw_stonewall.cli.output import note
    from bw_stonewall.sources.library import library
    from bw_stonewall.sources.processes import processes

    of_epd: dict[str, Any] = {
        "dataset": dataset,
        "scenario": scenario or None,
        "mass_kg": mass_kg,
        "stored_co2_kg": stored_co2_kg,
        "estimate_stored_co2": estimate_stored_co2 or None,
        "use_years": use_years,
    }
    is_id = name in [*library(), *processes()]
    if name is not None and _means_a_file(Path(name), is_id):
        show_epd(Path(name), format_, output, search, **of_epd)
        return
    unused = [key for key, value in of_epd.items() if value is not None]
    if name is not None and search is not None:
        unused.append("search")
    for key in unused:
        note(f"--{key.replace('_', '-')} has no effect here: it needs an EPD file or folder.")
    if name is None:
        _search(search or "", format_, output)
    elif is_id:
        _one(name, format_, output)
    else:
        _by_common_name(name, format_, output)
