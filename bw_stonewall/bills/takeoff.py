"""Take-offs, which give each row's mass, volume or area in place of a quantity and a unit."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from bw_stonewall.errors import InputError, located, warn, warn_of_some
from bw_stonewall.files.cells import shown, unmerged
from bw_stonewall.files.grids import read_grids
from bw_stonewall.files.headers import Columns, Kind, squash
from bw_stonewall.files.tables import Row
from bw_stonewall.files.text import DATA_LIMIT_MB
from bw_stonewall.files.values import Value
from bw_stonewall.sources.library import library
from bw_stonewall.wording import listing

# Each measure's units with their spellings. The first is taken where a heading names none.
# A row counts the first measure that it fills, since a mass needs no assumed density.
_UNITS: dict[str, dict[str, tuple[str, ...]]] = {
    "mass": {"kg": ("kg", "kgs", "kilograms"), "t": ("t", "tonne", "tonnes")},
    "volume": {"m3": ("m3", "cum", "cubicmetres", "cubicmeters")},
    "area": {"m2": ("m2", "sqm", "squaremetres", "squaremeters")},
}
_HEADING = re.compile(r"(?:material)?(total|net|gross)?(mass|weight|volume|area)(?:in)?(.*)")
_NAME_HEADINGS = ("part", "name", "description")
_HEADER_WITHIN_ROWS = 100
_DENSITY_FAR_OFF = 3  # assumed, and only decides whether to warn


@dataclass(frozen=True)
class Measure:
    """A column of masses, volumes or areas."""

    heading: str
    unit: str
    is_unit_stated: bool


@dataclass(frozen=True)
class TakeOff:
    """A bill's measures by name, and the heading that names its rows if `item` does not."""

    measures: Mapping[str, Measure]
    name_heading: str | None = None

    @property
    def kinds(self) -> dict[str, Kind]:
        return dict.fromkeys(self.measures, "number")

    @property
    def aliases(self) -> dict[str, str]:
        names = {self.name_heading: "item"} if self.name_heading else {}
        return names | {measure.heading: name for name, measure in self.measures.items()}

    @property
    def units(self) -> dict[str, tuple[str, ...]]:
        return {name: _UNITS[name][measure.unit] for name, measure in self.measures.items()}


def _unit_of(name: str, text: str) -> str | None:
    """The measure's unit that a text spells, if any."""
    return next((unit for unit, words in _UNITS[name].items() if squash(text) in words), None)


def _measures(headings: Iterable[str]) -> dict[str, Measure]:
    found: dict[str, Measure] = {}
    # A gross figure counts openings too, so it serves only where there is no other.
    for heading in sorted(headings, key=lambda text: "gross" in squash(text)):
        if match := _HEADING.fullmatch(squash(heading)):
            name, stated = match[2].replace("weight", "mass"), match[3]
            unit = _unit_of(name, stated) if stated else next(iter(_UNITS[name]))
            if unit:
                found.setdefault(name, Measure(heading, unit, bool(stated)))
    return {name: found[name] for name in _UNITS if name in found}


def in_headings(headings: list[str], columns: Columns) -> TakeOff:
    """The take-off under these headings. A bill with a column `quantity` has no measures."""
    names = {columns.match(heading) for heading in headings}
    if "quantity" in names or not names & {"material", "coefficient"}:
        return TakeOff({})
    measures = _measures(headings)
    area = measures.get("area")
    if area and not area.is_unit_stated and "thickness_mm" not in names:
        del measures["area"]  # it may well name a part of the site
    if not measures or "item" in names:
        return TakeOff(measures)
    return TakeOff(measures, next((h for h in headings if squash(h) in _NAME_HEADINGS), None))


def in_file(path: Path, columns: Columns) -> TakeOff:
    """The take-off of a file's first header row that names a material or a coefficient."""
    for grid in read_grids(path, DATA_LIMIT_MB):
        # What is wrong with the file is for the table's reader to say.
        with located("", []):
            for line in islice(grid.lines(), 0 if grid.hidden else _HEADER_WITHIN_ROWS):
                cells = [unmerged(cell) for cell in line.cells.values()]
                headings = [cell for cell in cells if isinstance(cell, str)]
                names = {columns.match(heading) for heading in headings}
                if len(headings) > 1 and names & {"material", "coefficient"}:
                    return in_headings(headings, columns)
    return TakeOff({})


def _chosen(values: Mapping[str, Value], filled: list[str]) -> str:
    """Which of a row's measures is its quantity."""
    named = [name for name in filled if _unit_of(name, str(values.get("unit", "")))]
    if "unit" in values and not named:
        raise InputError(
            f"its unit is {shown(str(values['unit']))}, which fits none of its figures"
        )
    if not named and "coefficient" in values and len(filled) > 1:
        raise InputError(
            f"its coefficient could be per unit of {listing(filled, last='or')}. "
            "Say which in a column unit, such as kg or m3"
        )
    # A model exports 0 for a mass that it does not know.
    return (named or [name for name in filled if values[name]] or filled)[0]


def _unit(values: Mapping[str, Value], name: str, measure: Measure) -> str:
    own = _unit_of(name, str(values.get("unit", "")))
    if own and measure.is_unit_stated and own != measure.unit:
        raise InputError(f"its unit is {own}, but its column is {shown(measure.heading)}")
    return own or measure.unit


def _density_doubt(values: Mapping[str, Value], mass_unit: str) -> str | None:
    """A mass that does not fit its volume is most often in another unit."""
    id_ = str(values.get("material")).casefold()
    usual = library()[id_].density_kg_m3 if id_ in library() else None
    if not usual or not values.get("volume"):
        return None
    density = float(values["mass"]) * (1000 if mass_unit == "t" else 1) / float(values["volume"])
    if 1 / _DENSITY_FAR_OFF < density / usual < _DENSITY_FAR_OFF:
        return None
    return (
        f"its mass and volume give {density:,.4g} kg/m³, and the library has "
        f"{usual:,g}. The mass was used: check the units."
    )


def with_quantities(rows: list[Row], take_off: TakeOff, problems: list[str]) -> list[Row]:
    """The rows with a `quantity` and a `unit` in place of their measures."""
    if not take_off.measures:
        return rows
    found, assumed, doubts = [], {}, []
    for row in rows:
        values = {key: value for key, value in row.values.items() if key not in take_off.measures}
        filled = [name for name in take_off.measures if name in row.values]
        with located(row.place, problems):
            if filled and "kg_co2e" not in values:
                name = _chosen(row.values, filled)
                measure = take_off.measures[name]
                unit = _unit(values, name, measure)
                if not measure.is_unit_stated and "unit" not in values:
                    assumed[measure.heading] = unit
                if name == "mass" and (doubt := _density_doubt(row.values, unit)):
                    doubts.append(f"{row.place}: {doubt}")
                values |= {"quantity": row.values[name], "unit": unit}
            found.append(Row(row.place, values))
    warn(f"Column {shown(h)} names no unit, and was read as {unit}." for h, unit in assumed.items())
    warn_of_some(doubts, "densities")
    return found
