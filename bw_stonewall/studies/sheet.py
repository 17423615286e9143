"""A study as a spreadsheet, with one row for each layer."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, get_args

from bw_stonewall.errors import InputError, located, warn
from bw_stonewall.files import phrases
from bw_stonewall.files.cells import shown
from bw_stonewall.files.study_columns import ALIASES, COLUMNS, ROUTES, UNITS, Scope
from bw_stonewall.files.tables import Row, read_table
from bw_stonewall.files.text import STUDY_LIMIT_MB
from bw_stonewall.files.values import flag
from bw_stonewall.files.writing import workbook_bytes
from bw_stonewall.model.carbonation import Exposure
from bw_stonewall.model.conventions import OPTIONS
from bw_stonewall.model.study import MAX_WALLS
from bw_stonewall.model.wall import MAX_LAYERS
from bw_stonewall.sources.finding import suggest_material
from bw_stonewall.sources.library import library
from bw_stonewall.sources.processes import processes

_HEATING = ("degree_days", "efficiency", "carrier")
_IDS_OF_FORMAT_1 = re.split(
    r"\s+",
    """air-cavity breather-membrane brick cement-mortar cement-render clay-plaster clt
    clt-eastern-hemlock clt-yellow-poplar concrete-block concrete-cem1 concrete-cem3
    fibre-cement-board glass-wool gypsum-board-us lime-render limestone mineral-wool-slab
    osb paint plasterboard portland-cement-us rebar sandstone softwood steel-bof-us
    steel-section straw timber-batten vapour-barrier ventilated-cavity wood-fibre""",
)
_DITTO = ('"', "''", "”", "〃", "ditto")
_CHOICES = {name: words for name, words in OPTIONS.items() if name != "carbonation"} | {
    "climate": ("AR6", "AR5")
}

_TEMPLATE = """\
wall,material,thickness_mm,mass_kg,fit,within,fraction,u_value,lifespan_years,service_life_years,transport,end_of_life
Cut stone,limestone,240,,,,,0.18,50,,truck 60 km,
Cut stone,glass-wool,,,yes,,,,,,,
Cut stone,softwood,,,,yes,8%,,,,,
Cut stone,plasterboard,12.5,,,,,,,,,
Cut stone,paint,,0.35,,,,,,15,,
CLT,lime-render,15,,,,,0.18,50,,,
CLT,wood-fibre,,,yes,,,,,,,
CLT,clt,100,,,,,,,,truck 800 km,"incineration 70%, reuse 30%"
CLT,plasterboard,12.5,,,,,,,,,
CLT,paint,,0.35,,,,,,15,,
"""
_GIVEN = {
    "layer": "on each layer's row",
    "wall": "on any row of the wall",
    "study": "on any one row",
    "material": "on any row of the material",
}


@dataclass
class _Shared:
    """What several rows say of one wall, one material or the study. They must agree."""

    name: str
    rows: list[Row] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)
    first: dict[str, Row] = field(default_factory=dict)
    layers: list[tuple[Row, dict[str, Any]]] = field(default_factory=list)

    def add(self, row: Row, values: Mapping[str, Any], scope: Scope) -> Iterator[str]:
        self.rows.append(row)
        for name, value in values.items():
            if COLUMNS[name].scope != scope:
                continue
            first = self.first.setdefault(name, row)
            if self.values.setdefault(name, value) != value:
                whose = "the study" if scope == "study" else f"{scope} {shown(self.name)}"
                other = "" if scope == "study" else ", or give this one another name"
                yield (
                    f"{row.place}: {name} is {_typed(row, name)} here but {_typed(first, name)} in "
                    f"row {first.number}, and {whose} has only one. Make them agree{other}"
                )


def _typed(row: Row, name: str) -> str:
    value = row.values[name]
    if isinstance(value, bool):
        return "yes" if value else "no"
    return shown(value) if isinstance(value, str) else f"{value:.15g}"


@cache
def _library_ids() -> dict[str, str]:
    return {phrases.fold(id_): id_ for id_ in library()}


def _meant(name: str, value: Any, row: Row, ids: Mapping[str, str]) -> Any:
    """A cell's value in the form that a study file has."""
    if isinstance(value, float):
        if COLUMNS[name].kind == "share" and name != "cov" and value > 1:
            raise InputError(f"{value:g} is more than the whole. Did you mean {value:g}%?")
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    match name:
        case "material" | "based_on":
            return ids.get(phrases.fold(value), value)
        case "transport":
            return phrases.legs(value, row, processes())
        case "transport_mode":
            return phrases.spelt(value, processes())
        case "end_of_life":
            return phrases.shares(value, row, ROUTES)
        case "horizons_years":
            return phrases.years(value)
        case "epd_scenario":
            return [part.strip() for part in value.split(";") if part.strip()]
        case "existing":
            return "removed" if phrases.fold(value) == "removed" else flag(value)
        case "carbonation_exposure":
            faces = [phrases.fold(part) for part in value.replace(",", ";").split(";")]
            faces = [phrases.spelt(face, get_args(Exposure)) for face in faces]
            return faces[0] if len(faces) == 1 else faces
        case "carrier":
            return phrases.spelt(value, processes())
        case "future" | "gases":
            return value.casefold()
        case "slag" | "degree_days" if not value[0].isalpha():
            factor, unit = row.quantity(value)
            return value if unit else factor
    return phrases.spelt(value, _CHOICES[name]) if name in _CHOICES else value


def _nested(values: Mapping[str, Any]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for name, value in values.items():
        *parents, key = (COLUMNS[name].key or name).split(".")
        inner = table
        for parent in parents:
            inner = inner.setdefault(parent, {})
        inner[key] = value
    return table


def _layer(values: Mapping[str, Any]) -> dict[str, Any]:
    own = {k: v for k, v in values.items() if COLUMNS[k].scope == "layer" and v is not False}
    mode, km = own.pop("transport_mode", None), own.pop("transport_km", None)
    problems = []
    if own and "material" not in own:
        problems.append("material is empty. Name one, or delete the row")
    if (mode is None) != (km is None):
        problems.append("give both transport_mode and transport_km, or neither")
    elif mode is not None and "transport" in own:
        problems.append("give either transport, or transport_mode and transport_km")
    elif mode is not None:
        own["transport"] = [{"mode": mode, "km": km}]
    if "end_of_life" in own and (routes := [route for route in ROUTES if route in own]):
        problems.append(f"give either end_of_life, or shares such as {routes[0]}")
    if problems:
        raise InputError(problems)
    return _nested(own)


def _changes_the_librarys(id_: str, table: Mapping[str, Any]) -> bool:
    """A sheet that defined a material before the library had its id still means its own."""
    return id_ in library() and (id_ in _IDS_OF_FORMAT_1 or "emissions" not in table)


def _material(material: _Shared) -> dict[str, Any]:
    table = _nested(material.values)
    if "epd" in table:
        if "file" not in table["epd"]:
            raise InputError("it has a setting for an EPD, but no file in the column epd")
        if len(table["epd"]) == 1:
            table["epd"] = table["epd"]["file"]
    elif "based_on" not in table and _changes_the_librarys(material.name, table):
        table["based_on"] = material.name
        warn(
            f"{row.place}: the {name} of row {material.first[name].number} holds here too. "
            f"To keep the library's {shown(material.name)}, give the changed one a name of its "
            "own and fill in based_on."
            for name in material.values
            for row in [row for row in material.rows if name not in row.values][:1]
        )
    elif not table.keys() & {"based_on", "emissions"}:
        # Otherwise a mistyped id with a density would be a material that emits nothing.
        raise InputError(
            "it is not in the library, and has no emissions. Give it a1_a3_kg_co2e_kg, "
            f"an epd or based_on.{suggest_material(material.name)}"
        )
    return table


def _by_wall(rows: Sequence[Row], problems: list[str]) -> Iterator[tuple[Row, _Shared]]:
    walls: dict[str, _Shared] = {}
    joined: dict[str, str] = {}
    wall = None
    for row in rows:
        name = str(row.values.get("wall", ""))
        if name and name.casefold() not in _DITTO:
            # A slip in typing the name again must not cut a wall in two.
            key = phrases.fold(name).replace("’", "'").rstrip(".")
            above, wall = wall, walls.setdefault(key, _Shared(name))
            if len(walls) > MAX_WALLS:
                raise InputError(f"{row.place}: a study holds at most {MAX_WALLS:,} walls")
            if name != wall.name:
                joined.setdefault(wall.name, f"{row.place} spells it {shown(name)}")
            elif wall.layers and wall is not above:
                joined.setdefault(wall.name, f"it starts again in {row.place}")
        if wall is not None:
            yield row, wall
        elif "material" in row.values:
            problems.append(f"{row.place}: wall is empty, and no row above names one")
        else:
            problems.append(f"{row.place}: wall and material are empty. Fill them in")
    warn(
        f"wall {shown(name)}: {how}. It was read as one wall: if it is two, rename one."
        for name, how in joined.items()
    )


def _hoist(study: _Shared, walls: Sequence[_Shared]) -> None:
    """What all walls have alike is the study's, as it would be in a study file."""
    stated = [dict(wall.values) for wall in walls]
    for name, value in stated[0].items():
        together = _HEATING if name in _HEATING else (name,)
        is_alike = all(own.get(x) == stated[0].get(x) for own in stated for x in together)
        if is_alike and not name.endswith("u_value"):
            study.values[name] = value
            for wall in walls:
                del wall.values[name]


def read_sheet(path: Path) -> tuple[dict[str, Any], dict[tuple[str, int], str]]:
    """What a study file would hold, not yet validated, and the row of each wall's layers."""
    rows = read_table(
        path,
        {name: column.kind for name, column in COLUMNS.items()},
        required=("wall", "material"),
        max_rows=MAX_WALLS * (MAX_LAYERS + 1),  # a wall's name may have a row to itself
        limit_mb=STUDY_LIMIT_MB,
        aliases=ALIASES,
        units=UNITS,
        repeats=COLUMNS.keys() - {"thickness_mm", "mass_kg"},
        converts=True,
    )
    named = [str(row.values["material"]) for row in reversed(rows) if "material" in row.values]
    ids = {phrases.fold(name): name for name in named} | _library_ids()
    problems: list[str] = []
    study, walls, materials = _Shared(""), dict[str, _Shared](), dict[str, _Shared]()
    for row, wall in _by_wall(rows, problems):
        walls[wall.name], values = wall, {}
        for name, value in row.values.items():
            try:
                values[name] = _meant(name, value, row, ids)
            except InputError as error:
                problems.append(f"{row.place}, column {name}: {error}")
        values.pop("wall", None)
        problems += [*study.add(row, values, "study"), *wall.add(row, values, "wall")]
        if values.get("wastage") == 1:
            warn([f"{row.place}: a wastage of 1 is 100%. For one in a hundred, write 1%."])
        if id_ := values.get("material"):
            problems += materials.setdefault(id_, _Shared(id_)).add(row, values, "material")
        elif stray := [name for name in values if COLUMNS[name].scope == "material"]:
            problems.append(f"{row.place}: {stray[0]} is given, but material is empty")
        with located(row.place, problems):
            if layer := _layer(values):
                wall.layers.append((row, layer))

    for wall in walls.values():
        if not any("material" in row.values for row in wall.rows):
            problems.append(
                f"{wall.rows[0].place}: wall {shown(wall.name)} has no layers. "
                "Add them, or delete the row if it is a note"
            )
        elif len(wall.layers) > MAX_LAYERS:
            problems.append(
                f"{wall.layers[MAX_LAYERS][0].place}: wall {shown(wall.name)} has "
                f"{len(wall.layers):,} layers, and the limit is {MAX_LAYERS}"
            )
    own = {}
    for id_, material in materials.items():
        if material.values:
            with located(f"{material.rows[0].place}, material {shown(id_)}", problems):
                own[id_] = _material(material)
    if problems:
        raise InputError(problems)

    _hoist(study, list(walls.values()))
    table = _nested(study.values) | ({"materials": own} if own else {})
    table["walls"] = [
        {"name": name, **_nested(wall.values), "layers": [layer for _, layer in wall.layers]}
        for name, wall in walls.items()
    ]
    places = {
        (name, number): row.place
        for name, wall in walls.items()
        for number, (row, _) in enumerate(wall.layers, 1)
    }
    return table, places


def template_bytes(suffix: str) -> bytes:
    """A study to start from. The workbook also explains each column and lists the library."""
    kind = suffix.lower().removeprefix(".")
    if kind not in ("csv", "xlsx"):
        raise InputError(f"a spreadsheet's name must end in .xlsx or .csv, not {shown(suffix)}")
    if kind == "csv":
        return _TEMPLATE.encode()

    import pandas as pd

    columns = [(name, _GIVEN[item.scope], item.meaning) for name, item in COLUMNS.items()]
    materials = [
        (id_, item.name, item.region, item.density_kg_m3, item.conductivity_w_mk)
        for id_, item in library().items()
    ]
    modes = [(id_, item.name) for id_, item in processes().items() if item.unit == "tkm"]
    figures = ["id", "name", "region", "density_kg_m3", "conductivity_w_mk"]
    return workbook_bytes(
        {
            "Walls": pd.read_csv(io.StringIO(_TEMPLATE)),
            "Help": pd.DataFrame(columns, columns=["column you can use", "fill it in", "meaning"]),
            "Materials": pd.DataFrame(materials, columns=figures),
            "Transport": pd.DataFrame(modes, columns=["mode", "name"]),
        }
    )
