"""A bill from a file, a bundled name, a DataFrame or a list of dicts."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import islice
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from bw_stonewall import data
from bw_stonewall.bills import takeoff
from bw_stonewall.bills.items import Item, item
from bw_stonewall.errors import InputError, located, warn, warn_of_some
from bw_stonewall.files.cells import Cell, shown, tidy
from bw_stonewall.files.headers import Columns, is_percent
from bw_stonewall.files.tables import Kind, Row, read_table
from bw_stonewall.files.totals import Totals, may_be_total, sums_among
from bw_stonewall.files.values import Column, Value
from bw_stonewall.model.conventions import Slag
from bw_stonewall.sources.library import library
from bw_stonewall.wording import listing

if TYPE_CHECKING:
    import pandas as pd

BillSource: TypeAlias = "str | PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]]"

MAX_ROWS = 100_000
_COLUMNS: dict[str, Kind] = {
    "item": "text",
    "kg_co2e": "number",
    "cov": "share",
    "quantity": "number",
    "unit": "text",
    "coefficient": "number",
    "coefficient_std": "number",
    "material": "text",
    "thickness_mm": "number",
    "draw_group": "text",
    "pooled": "flag",
    "stored_kg_co2": "number",
    "quantity_cov": "share",
    "distribution": "text",
    "element": "text",
}
_ALIASES = {
    "coefficient of variation": "cov",
    "qty": "quantity",
    "units": "unit",
    **dict.fromkeys(("coefficient_sd", "std", "sd", "standard deviation"), "coefficient_std"),
    **dict.fromkeys(("coefficient cov", "cov coefficient", "cov of coefficient"), "cov"),
    **dict.fromkeys(
        (
            "qty cov",
            "quantity cv",
            "cov qty",
            "cov quantity",
            "cov of quantity",
            "quantity coefficient of variation",
        ),
        "quantity_cov",
    ),
    **dict.fromkeys(("dist", "distribution type", "probability distribution"), "distribution"),
    **dict.fromkeys(("elements", "building element", "nrm element"), "element"),
}


class Bill(NamedTuple):
    title: str
    items: list[Item]
    floor_area_m2: float | None = None


def _cell(value: object) -> Cell | None:
    """None for each way in which Python and pandas say that a cell is empty."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Real | Decimal):
        try:
            return None if math.isnan(value) else float(value)
        except (OverflowError, ValueError):
            return math.inf
    if value is None or repr(value) == "<NA>":
        return None
    return tidy(str(value)) or None


def _readers(headings: Iterable[object], take_off: takeoff.TakeOff) -> dict[object, Column]:
    """Headings mean what they would in a file."""
    columns = Columns(_COLUMNS | take_off.kinds, _ALIASES | take_off.aliases, take_off.units)
    readers, foreign = {}, []
    for heading in headings:
        if name := columns.match(str(heading)):
            kind = columns.kinds[name]
            in_percent = kind == "share" and is_percent(str(heading))
            units, marks = columns.units[name], frozenset[str]()
            readers[heading] = Column(name, kind, units, in_percent, marks, True, False)
        else:
            foreign.append(str(heading))
    absent = [name for name in _COLUMNS if all(r.name != name for r in readers.values())]
    if mistakes := [text for heading in foreign if (text := columns.mistake(heading, absent))]:
        raise InputError(mistakes)
    if foreign:
        warn([f"Ignored the unknown columns {', '.join(map(shown, foreign[:20]))}."])
    return readers


def _records(source: Any) -> list[Mapping[str, Any]]:
    if hasattr(source, "itertuples"):
        if source.columns.has_duplicates:
            raise InputError("two columns have the same name. Keep one")
        frame = source.head(MAX_ROWS + 1)
        if frame.index.name is not None and frame.index.name not in frame.columns:
            frame = frame.reset_index()
        source = frame.to_dict("records")
    if isinstance(source, Mapping | bytes) or not isinstance(source, Iterable):
        raise InputError("a bill is a file, a bundled name, a DataFrame or a list of dicts")
    records = list(islice(source, MAX_ROWS + 1))
    if len(records) > MAX_ROWS:
        raise InputError(f"the bill has more than the limit of {MAX_ROWS:,} rows")
    if odd := [n for n, record in enumerate(records, 1) if not isinstance(record, Mapping)]:
        raise InputError(f"row {odd[0]}: must be a dict of column names and values")
    return records


def _rows(records: list[Mapping[str, Any]], problems: list[str]) -> list[Row]:
    """Records as the table reader would give them, without empty rows and totals."""
    headings = dict.fromkeys(heading for record in records for heading in record)
    take_off = takeoff.in_headings(list(map(str, headings)), Columns(_COLUMNS, _ALIASES, {}))
    readers, kinds = _readers(headings, take_off), _COLUMNS | take_off.kinds
    rows, totals, notes = [], Totals(), []
    for number, record in enumerate(records, 1):
        place, values, faults = f"row {number}", dict[str, Value](), len(problems)
        for heading, value in record.items():
            if (reader := readers.get(heading)) and (cell := _cell(value)) is not None:
                if reader.name in values:
                    problems.append(f'{place}: two columns mean "{reader.name}". Keep one')
                try:
                    values[reader.name] = reader.read(cell)
                except InputError as error:
                    problems.append(f"{place}, {reader.name}: {error}")
        texts = [value for value in values.values() if isinstance(value, str)]
        label = next(filter(may_be_total, texts), None)
        figures = {key: float(v) for key, v in values.items() if kinds[key] == "number"}
        # A subtotal may name its element too.
        others = [text for text in texts if text != label]
        if label and values.get("element") in others:
            others.remove(str(values["element"]))
        is_total, note = totals.see(label, others, figures)
        if note:
            notes.append(f"{place}: {note}")
        if values and not is_total and faults == len(problems):
            rows.append(Row(place, values))
    warn_of_some(notes, "rows")
    return takeoff.with_quantities(rows, take_off, problems)


def _is_nameless_total(row: Row, items: list[Item]) -> bool:
    """The table's reader cannot tell where the rows above give quantities and coefficients."""
    figures = [*(item.kg_co2e for item in items), float(row.values.get("kg_co2e", 0))]
    return row.values.keys() == {"kg_co2e"} and len(items) in sums_among(figures)


def _with_elements(rows: list[Row]) -> list[Row]:
    """The rows without those that hold only an element, which are headings for the rows below."""
    # In a summary by element, the elements are the only names.
    is_summary = not any("item" in row.values or "material" in row.values for row in rows)
    found, heading = [], dict[str, Value]()
    for row in rows:
        element = row.values.get("element")
        if element is not None and len(row.values) == 1:
            heading = row.values
        elif element is not None and is_summary:
            found.append(Row(row.place, {"item": element, **row.values}))
        elif element is None and heading and row.values.keys() != {"kg_co2e"}:
            found.append(Row(row.place, heading | row.values))
        else:
            found.append(row)
            if element is not None and element != heading.get("element"):
                heading = {}  # another element ends the heading's section
    return found


def _items(rows: list[Row], slag: Slag, problems: list[str]) -> list[Item]:
    if not problems and not any("kg_co2e" in r.values or "quantity" in r.values for r in rows):
        raise InputError(
            "the bill has no figures. It needs a column kg_co2e, or else quantity. Beside a "
            "material or a coefficient, a mass in kg or t, a volume in m3 or an area in m2 will do"
        )
    known, items, headings = {id_.casefold(): id_ for id_ in library()}, list[Item](), []
    rows = _with_elements(rows)
    for row in rows:
        if row.values.keys() in ({"item"}, {"item", "element"}):
            headings.append(f"{shown(str(row.values['item']))} ({row.place})")
        elif row is rows[-1] and _is_nameless_total(row, items):
            warn([f"{row.place}: it has no name and is the sum of the items, so it was left out."])
        else:
            with located(row.place, problems):
                items.append(item(row.values, known, slag))
    if problems:
        raise InputError(problems)
    if headings:
        warn([f"Left out as headings, since they have no figure: {listing(headings, 20)}."])
    return items


def _from_records(source: Any, slag: Slag) -> list[Item]:
    problems: list[str] = []
    return _items(_rows(_records(source), problems), slag, problems)


def bundled(name: str) -> Bill:
    table = data.read(f"bills/{name}")
    return Bill(table["title"], _from_records(table["items"], "none"), table["floor_area_m2"])


def read(source: BillSource, slag: Slag) -> Bill:
    if not isinstance(source, str | PathLike):
        return Bill("Bill of quantities", _from_records(source, slag))
    path, names = Path(source), data.names("bills")
    with located(str(source)):
        if source in names and not path.is_file():
            return bundled(str(source))
        try:
            take_off = takeoff.in_file(path, Columns(_COLUMNS, _ALIASES, {}))
        except InputError as error:
            if path.suffix or error.problems != ["no such file"]:
                raise
            raise InputError(f"no such file. The bundled bills are {', '.join(names)}") from None
        rows = read_table(
            path,
            _COLUMNS | take_off.kinds,
            required=(),
            max_rows=MAX_ROWS,
            aliases=_ALIASES | take_off.aliases,
            units=take_off.units,
        )
        problems: list[str] = []
        rows = takeoff.with_quantities(rows, take_off, problems)
        return Bill(path.name, _items(rows, slag, problems))
