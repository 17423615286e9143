"""The one reader of tables: studies, bills and series, from CSV files and workbooks."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

from bw_stonewall.errors import InputError, warn_of_some
from bw_stonewall.files import numbers, watching
from bw_stonewall.files.cells import (
    Cell,
    Labelled,
    Line,
    Merged,
    Percentage,
    letters,
    shown,
    unmerged,
)
from bw_stonewall.files.grids import read_grids
from bw_stonewall.files.headers import Columns, Kind, is_percent
from bw_stonewall.files.layout import Layout, locate
from bw_stonewall.files.text import DATA_LIMIT_MB
from bw_stonewall.files.totals import Totals, may_be_total
from bw_stonewall.files.values import Column, Value

__all__ = ["Kind", "Row", "read_table"]

_IN_BRACKETS = re.compile(r"[(\[](.+)[)\]]")
_SPLIT_NUMBER = re.compile(r"[-+]?[\d.]{1,20},\d[\d.]{0,20} ?%?")


@dataclass(frozen=True)
class Row:
    """One row's filled cells, by column name. `place` reads like `sheet "Walls", row 7`."""

    place: str
    values: dict[str, Value]
    number: int = field(default=0, compare=False, repr=False)
    _marks: frozenset[str] = field(default=frozenset(), compare=False, repr=False)

    def quantity(self, text: str) -> tuple[float, str]:
        """A number and its unit from within a text cell, read as the file's other numbers are."""
        return numbers.parse(text, self._marks, point=False)


@dataclass(frozen=True)
class _Entry:
    """A row before its cells are read. `label` is the column and text of a possible total."""

    number: int
    cells: dict[int, Cell]
    label: tuple[int, str] | None


def _overflow(line: Line, layout: Layout, last: int) -> str | None:
    """Why a text file's row has more cells than its header, if that could shift a figure."""
    separator = layout.grid.separator
    beyond = max(line.cells) > last
    if separator is None or not (beyond or line.width > layout.header.width):
        return None
    for (left, a), (right, b) in pairwise(line.cells.items() if separator == "," else ()):
        if right == left + 1 and _SPLIT_NUMBER.fullmatch(f"{a},{b}"):
            return (
                f'it has more cells than the header. If "{a},{b}" is one number, its comma '
                "splits it: write it with a decimal point and no thousands separator"
            )
    if max(line.cells) >= layout.header.width:
        return f"it has more cells than the header. Put quotes round text that holds {separator!r}"
    return None


def _split(line: Line, layout: Layout, columns: Columns) -> str | None:
    """Two figures side by side in a comma-separated file, which could be one with a comma."""
    for (left, a), (right, b) in pairwise(line.cells.items()):
        kinds = {columns.kinds.get(layout.names.get(at, "")) for at in (left, right)}
        adjacent = right == left + 1 and kinds <= {"number", "share"}
        if adjacent and str(a).isdigit() and str(b).isdigit():
            return f"{a},{b}"
    return None


def _too_long(max_rows: int) -> InputError:
    return InputError(f"the table has more than the limit of {max_rows:,} rows")


def _entries(
    layout: Layout, columns: Columns, max_rows: int, problems: list[str], notes: list[str]
) -> list[_Entry]:
    """The rows that fill any of our columns. Stops at the limit, without reading the rest."""
    entries, hidden, unnamed, items = [], [], set[int](), 0
    header, last = layout.header, max(layout.header.cells)
    splits, ragged = dict[int, str](), False
    for line in layout.body:
        if overflow := _overflow(line, layout, last):
            problems.append(f"{layout.grid.place(line.number)}: {overflow}")
            items += 1
        else:
            unnamed.update(line.cells.keys() - layout.headings.keys())
            cells = {
                column: cell
                for column, cell in line.cells.items()
                if column in layout.names
                and not (isinstance(cell, Merged) and cell.first_row <= header.number)
            }
            if all(isinstance(cell, Merged) for cell in cells.values()):
                continue
            ragged |= line.width < header.width and len(cells) > 1
            if layout.grid.separator == "," and (split := _split(line, layout, columns)):
                splits[line.number] = split
            label = _label(line, cells)
            entries.append(_Entry(line.number, cells, label))
            items += label is None
            hidden += [line.number] * line.hidden
        # Totals do not count, but no table has more of them than it may have items.
        if items > max_rows + 1 or len(entries) > 2 * max_rows + 1:
            raise _too_long(max_rows)
    # Where rows leave out their last commas, an extra one does not show in the width.
    notes += [
        f'{layout.grid.place(number)}: "{split}" was read as two cells. If it is one number, '
        "write it with a decimal point and no thousands separator."
        for number, split in splits.items()
        if ragged or re.search(r",0\d", split)
    ][:1]
    if hidden:
        count = f" ({len(hidden):,} rows are hidden in all)" if len(hidden) > 1 else ""
        notes.append(f"{layout.grid.place(hidden[0])}: it is hidden, but was read{count}.")
    for column in sorted(layout.grid.hidden_columns() & layout.names.keys()):
        if any(column in entry.cells for entry in entries):
            notes.append(
                f"{layout.grid.place(header.number)}: column {letters(column)} "
                f"({layout.names[column]}) is hidden, but was read."
            )
    if unnamed:
        names = ", ".join(map(letters, sorted(unnamed)[:20]))
        notes.append(
            f"{layout.grid.place(header.number)}: ignored what has no heading, in column {names}."
        )
    return entries


def _label(line: Line, ours: Mapping[int, Cell]) -> tuple[int, str] | None:
    """A word such as "Total", in one of our columns or anywhere before them."""
    first = min(ours)
    for column, cell in line.cells.items():
        if isinstance(cell, str) and (column in ours or column < first) and may_be_total(cell):
            return column, cell
    return None


def _typed(entries: Sequence[_Entry], column: int) -> Iterator[str]:
    return (cell for entry in entries if isinstance(cell := entry.cells.get(column), str))


def _readers(
    layout: Layout,
    columns: Columns,
    entries: Sequence[_Entry],
    repeats: Collection[str],
    unit_keys: Mapping[str, str],
) -> tuple[dict[int, Column], frozenset[str]]:
    """A reader for each column, and the file's decimal marks. A column's own marks come first."""
    marks = {
        column: frozenset(numbers.marks_in(_typed(entries, column)))
        for column, name in layout.names.items()
        if columns.kinds[name] in ("number", "share") or name in unit_keys
    }
    anywhere = frozenset().union(*marks.values())
    return {
        column: Column(
            name,
            "number" if name in unit_keys else columns.kinds[name],
            columns.units[name],
            in_percent=columns.kinds[name] == "share" and is_percent(layout.headings[column]),
            marks=marks.get(column) or anywhere,
            point=layout.grid.separator == ",",
            repeats=name in repeats,
            unit_key=unit_keys.get(name, ""),
            heading_unit="".join(_IN_BRACKETS.findall(layout.headings[column])[:1]),
        )
        for column, name in layout.names.items()
    }, anywhere


def _small_percentages(layout: Layout, column: int, entries: Sequence[_Entry]) -> Iterator[str]:
    """Under a heading in percent, 0.05 is read as 0.05%, though 5% may be what was meant."""
    plain: list[float] = []
    for cell in (unmerged(entry.cells[column]) for entry in entries if column in entry.cells):
        if isinstance(cell, str):
            options, unit = numbers.readings(cell)
            plain += () if unit else options.values()
        elif isinstance(cell, float) and not isinstance(cell, Percentage | Labelled):
            plain.append(cell)
    if 0 < (largest := max(plain, default=0)) < 1:
        yield (
            f"{layout.grid.place(layout.header.number)}: column {shown(layout.headings[column])} "
            f"is in percent, so {largest:g} was read as {largest:g}%, not {largest * 100:g}%."
        )


def read_table(
    path: Path,
    columns: Mapping[str, Kind],
    *,
    required: Sequence[str],
    max_rows: int,
    limit_mb: int = DATA_LIMIT_MB,
    aliases: Mapping[str, str] | None = None,
    units: Mapping[str, Sequence[str]] | None = None,
    repeats: Collection[str] = (),
    converts: bool = False,
    unit_keys: Mapping[str, str] | None = None,
) -> list[Row]:
    """The rows of a CSV file or workbook, without titles, empty rows and totals. Never none.

    `required` columns must be in the header, though their cells may be empty. `aliases` maps
    other headings to our names. `units` lists what may follow a heading or a number, besides the
    unit that ends the column's name. In the number columns in `repeats`, a merged cell holds for
    each of its rows. With `converts`, a text in another unit is converted.
    The columns in `unit_keys` take their unit from each cell or their heading, and are converted
    to the unit of that key.
    Errors leave the file's name to the caller.
    """
    known = Columns(columns, aliases or {}, units or {})
    layout, problems = locate(read_grids(path, limit_mb), known, required)
    notes: list[str] = []
    entries = _entries(layout, known, max_rows, problems, notes)
    readers, marks = _readers(layout, known, entries, repeats, unit_keys or {})
    readers = {at: replace(reader, converts=converts) for at, reader in readers.items()}
    for column, reader in readers.items():
        notes += _small_percentages(layout, column, entries) if reader.in_percent else ()

    rows, totals, first = [], Totals(), min(readers)
    group: Value | None = None
    unit_column = next((at for at, name in layout.names.items() if name == "unit"), -1)
    for done, entry in enumerate(entries, 1):
        watching.report(done, len(entries))
        place, read, faults = layout.grid.place(entry.number), dict[int, Value](), []
        unit_cell = unmerged(entry.cells.get(unit_column, ""))
        row_unit = unit_cell if isinstance(unit_cell, str) else ""
        for column, cell in entry.cells.items():
            try:
                read[column] = readers[column].read(cell, row_unit)
            except InputError as error:
                faults.append(
                    f"{place}, column {letters(column)} ({readers[column].name}): {error}"
                )
        at, label = entry.label or (-1, None)
        # A subtotal may repeat the name of its group, in the first column, before its label.
        own = {at, first} if at > first and read.get(first) == group else {at}
        texts = [v for column, v in read.items() if isinstance(v, str) and column not in own]
        figures = {
            readers[c].name: float(v) for c, v in read.items() if readers[c].kind == "number"
        }
        is_total, note = totals.see(label, texts, figures)
        notes += [f"{place}: {note}"] if note else []
        if not is_total:
            group = read.get(first, group)
            problems += faults
            values = {readers[column].name: value for column, value in read.items()}
            rows.append(Row(place, values, entry.number, marks))

    if len(rows) > max_rows:
        raise _too_long(max_rows)
    if problems:
        raise InputError(problems)
    if not rows:
        raise InputError(
            f"{layout.grid.place(layout.header.number)}: the header has no rows below it"
        )
    warn_of_some(notes, "rows")
    return rows
