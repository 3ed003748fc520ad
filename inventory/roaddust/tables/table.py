"""A user's table, with its header found and its rows numbered as in the file."""

import unicodedata
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeVar, cast

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.errors import InputError, some
from roaddust.notes import Notes
from roaddust.tables import days, header
from roaddust.tables.cells import Cells, Row, split_text
from roaddust.tables.dates import Times, parse_times
from roaddust.tables.files import read_bytes
from roaddust.tables.headings import headings_of, with_subheads
from roaddust.tables.names import find_column, match_column, split_unit
from roaddust.tables.numbers import distinct_cells, marks_shown, parse_numbers, read_cell
from roaddust.tables.records import is_json, split_records
from roaddust.tables.text import decode_and_tell
from roaddust.tables.workbooks import is_workbook, split_workbook

_T = TypeVar("_T")
_FOOTER_ROWS, _MOST_SUMMED = 6, 50_000
GUESSED_PAGE = "set `encoding` if its letters look wrong"
# A spreadsheet's #N/A in its languages.
_NOT_AVAILABLE = ("#N/A", "#N/D", "#NV", "#N/B", "#I/T", "#SAKNAS!", "#PUUTTUU!", "#N/D!", "#\u041d/\u0414")


@dataclass(frozen=True)
class Table:
    """Cells by column. They are trimmed text, or a workbook's numbers and dates; an empty one is None."""

    frame: pd.DataFrame  # indexed by line number in the file
    source: str  # the file's name, for messages
    notes: Notes
    decimal: str | None = None  # as the user states it
    separator: str | None = None
    preamble: list[list[str]] = field(default_factory=list)  # the rows above the header
    units: dict[str, str] = field(default_factory=dict)  # from a row under the header
    headings: dict[str, str] = field(default_factory=dict)  # from rows above it, each over several columns
    sheets: tuple[
        str, ...
    ] = ()  # of a workbook: the one that was read, and then the others that hold a table

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    def match(self, *candidates: str) -> str | None:
        """Return the column that matches the earliest candidate, if any does."""
        return match_column(self.columns, *candidates)

    def cells(self, column: str) -> pd.Series:
        """Return a column as it stands, found by name in any spelling."""
        name = find_column(self.columns, column, source=self.source)
        if (twin := f"{name} #2") in self.frame and not self.frame[twin].equals(self.frame[name]):
            self.notes.warn(f"{self.source} has two columns '{name}'; the first was used, not '{twin}'.")
        return self.frame[name]

    def unit(self, column: str) -> str:
        """Return the unit in brackets in a column's name or in the row under it, or ''."""
        name = find_column(self.columns, column, source=self.source)
        return split_unit(name)[1] or self.units.get(name, "")

    def where(self, keep: BoolArray | pd.Series) -> Self:
        """Return the table with only some rows."""
        return replace(self, frame=self.frame[keep])

    def text(self, column: str) -> pd.Series:
        """Return a column as text, with '' for an empty cell."""
        values = self.cells(column)
        codes, cells = distinct_cells(values)
        texts = [str(int(c)) if isinstance(c, float) and c.is_integer() else str(c) for c in cells]
        return pd.Series(
            np.array(texts, dtype=object)[codes], index=values.index, name=values.name, dtype=str
        )

    def numbers(
        self, column: str, missing: Sequence[float | str] = (), *, units: Mapping[str, float] | None = None
    ) -> FloatArray:
        """Return a column as floats, with NaN where there is no value. See `parse_numbers`."""
        return parse_numbers(
            self.cells(column),
            source=self.source,
            notes=self.notes,
            decimal=self.decimal,
            missing=missing,
            units=units,
            likely_decimal=self.likely_decimal,
        )

    def times(self, *columns: str, day_first: bool | None = None) -> Times:
        """Read a timestamp; a date and an hour; or year, month, day and optionally hour and minute."""
        return parse_times([self.cells(name) for name in columns], source=self.source, day_first=day_first)

    @cached_property
    def likely_decimal(self) -> str | None:
        """The decimal mark that the file as a whole shows, if it shows just one."""
        sample = pd.unique(self.frame.iloc[:: max(1, len(self) // 300)].to_numpy().ravel())
        marks = marks_shown(read_cell(cell) for cell in sample if isinstance(cell, str))
        if not marks and self.separator == "," and not any("," in str(cell) for cell in sample):
            return "."
        return marks.pop() if len(marks) == 1 else None


_parsed: ContextVar[dict[Hashable, Any]] = ContextVar("parsed")


@contextmanager
def parsing_once() -> Iterator[None]:
    """Keep what is parsed meanwhile, for a caller that tries each file in many ways."""
    token = _parsed.set(_parsed.get({}))
    try:
        yield
    finally:
        _parsed.reset(token)


def _once(split: Callable[..., _T], content: str | bytes, **options: str | None) -> _T:
    known, key = _parsed.get({}), (content, *options.values())
    if key not in known:
        known[key] = split(content, **options)
    return cast(_T, known[key])


def read_table(
    path: Path,
    *,
    notes: Notes,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    expect: Sequence[str] = (),
    named: Sequence[str] | None = None,
) -> Table:
    """Read delimited text or a workbook, plain or packed.

    `sheet` names a sheet, or a file inside a zip. `expect` lists names that the header may have, which
    helps to find it and the right sheet. The columns of a table without a header are called 1, 2, 3...
    `named` lists all that the user may have called a column, if that is not `expect`.
    """
    cells = read_cells(path, notes=notes, sheet=sheet, encoding=encoding, expect=expect)
    return build_table(cells, name=path.name, notes=notes, decimal=decimal, expect=expect, named=named)


def read_cells(
    path: Path, *, notes: Notes, sheet: str | None, encoding: str | None, expect: Sequence[str]
) -> Cells:
    """Read a file's rows, without yet asking which is the header."""
    raw = read_bytes(path, member=sheet)
    notes.used(path)
    if is_workbook(raw):
        return _choose_sheet(
            _once(split_workbook, raw, sheet=sheet, source=path.name), expect, path.name, notes
        )
    if sheet and path.suffix.lower() != ".zip":
        notes.warn(f"The sheet or layer '{sheet}' has no effect, because {path.name} is a single table.")
    text, guessed = decode_and_tell(raw, encoding=encoding, source=path.name)
    if guessed:
        notes.remark(f"{path.name} was read as {guessed}; {GUESSED_PAGE}.")
    return _once(split_records if is_json(text) else split_text, text, source=path.name)


def build_table(
    cells: Cells,
    *,
    name: str,
    notes: Notes,
    decimal: str | None = None,
    expect: Sequence[str] = (),
    named: Sequence[str] | None = None,
) -> Table:
    """Find the header among the rows, and keep the data under it."""
    source = name if cells.sheet is None else f"{name}, sheet '{cells.sheet}'"
    found = (0, True) if cells.has_header else header.find_header(cells.rows, expect)
    if found is None:
        raise InputError(f"{source} is empty.", "Check that this is the right file.")
    top, has_names = found
    names = cells.rows[top] if has_names else [str(n + 1) for n in range(len(cells.rows[top]))]
    first = top + has_names
    wanted = expect if named is None else named
    if has_names and first < len(cells.rows) and (joined := with_subheads(names, cells.rows[first], wanted)):
        names, first = joined, first + 1
    units: Row = []
    if has_names and first < len(cells.rows) and header.is_units(cells.rows[first]):
        units, first = cells.rows[first], first + 1
    key = (id(cells.rows), first)  # the rows are kept, and so is their id
    known = _parsed.get({})
    kept, below = known[key][1:3] if key in known else _data_rows(cells, first, names)
    if not kept:
        raise InputError(f"{source} has a header but no rows of data.", "Check that this is the right file.")
    left_out = [n for n in range(top) if header.filled(cells.rows[n])] + [first - 1] * bool(units) + below
    if left_out:
        lines = some(cells.lines[n] for n in left_out)
        notes.remark(f"{source}: titles, units, notes or totals were passed over in row {lines}.")

    dates = days.dates_of_blocks(cells.rows, kept)
    frame = known[key][3] if key in known else _make_frame(cells, list(dates) or kept, names, source)
    known[key] = cells.rows, kept, below, frame
    columns = _name_columns(names, frame.shape[1])
    unused = [n for n in frame if n not in header.filled(names) and frame[n].isna().all()]
    frame = frame.set_axis(columns, axis=1).drop(columns=[columns[n] for n in unused])
    if dates:
        notes.remark(f"{source}: the date above each block of rows is read as the column '{days.COLUMN}'.")
        if kept[-1] not in dates and below and below[-1] > kept[-1]:
            notes.warn(
                f"{source}: the days from row {cells.lines[kept[-1]]} on have other names, and are left out."
            )
        frame[days.COLUMN] = pd.Series(list(dates.values()), frame.index, dtype=object)
    return Table(
        frame=frame,
        source=source,
        notes=notes,
        decimal=decimal,
        separator=cells.separator,
        sheets=(str(cells.sheet), *cells.others) if cells.others else (),
        headings=headings_of(cells.rows[max(top - 2, 0) : top], columns) if has_names else {},
        preamble=[[str(cell).strip() for cell in row] for row in cells.rows[:top] if header.filled(row)],
        units={column: str(unit).strip("()[] -") for column, unit in zip(columns, units, strict=False)},
    )


def _choose_sheet(sheets: list[Cells], expect: Sequence[str], name: str, notes: Notes) -> Cells:
    """Take the sheet with most of the expected names, or else the first that holds a table."""

    def fitness(sheet: Cells) -> tuple[int, bool]:
        top = sheet.rows[:50]
        expected = max((header.count_expected(row, expect) for row in top), default=0)
        return expected, sum(len(header.filled(row)) > 1 for row in top) > 1

    if not sheets:
        raise InputError(f"{name} has no visible sheet.", "Set `sheet` to the name of the one to read.")
    best = max(sheets, key=fitness)
    if rivals := [sheet.sheet for sheet in sheets if sheet is not best and fitness(sheet) == fitness(best)]:
        notes.warn(f"{name}: sheet '{best.sheet}' was read, and not {some(rivals)}; set `sheet` to choose.")
    return replace(
        best, others=tuple(str(sheet.sheet) for sheet in sheets if sheet is not best and fitness(sheet)[1])
    )


def _data_rows(cells: Cells, first: int, names: Row) -> tuple[list[int], list[int]]:
    """Return the rows that are data, and the non-empty ones that are not."""
    kept: list[int] = []
    left_out: list[int] = []
    for n, row in enumerate(cells.rows[first:], first):
        start = str(row[0]).strip() if row else ""
        if not start and not header.filled(row):
            continue
        if kept and kept[-1] < n - 1 and header.starts_another_table(row, names):
            left_out += [rest for rest in range(n, len(cells.rows)) if header.filled(cells.rows[rest])]
            break
        is_rule = start[:5] in ("-----", "*****", "=====", "_____") and len(header.filled(row)) == 1
        if row == names or is_rule or (start[:1] == "#" and header.is_comment(row, len(names))):
            left_out.append(n)
        else:
            kept.append(n)
    width = len(header.filled(names))
    if len(kept) <= _MOST_SUMMED:  # shares and peaks may follow the totals
        rows = [cells.rows[n] for n in kept]
        last = range(max(len(kept) - _FOOTER_ROWS, 0), len(kept))
        end = next((n for n in last if header.sums_the_rest(rows[n], rows[:n])), len(kept))
        kept, left_out = kept[:end], left_out + kept[end:]
    while len(kept) > 1 and header.is_footer(cells.rows[kept[-1]], width):
        left_out.append(kept.pop())
    return kept, sorted(left_out)


def _make_frame(cells: Cells, kept: list[int], names: Row, source: str) -> pd.DataFrame:
    rows = [cells.rows[n] for n in kept]
    width = max(len(names), max(map(len, rows)))
    raw = pd.DataFrame(
        [row + [""] * (width - len(row)) if len(row) < width else row for row in rows], dtype=object
    )
    lines = pd.Index([cells.lines[n] for n in kept], name="row")
    frame = pd.DataFrame({n: _trim(raw[n]) for n in raw}, index=lines, dtype=object)
    beyond = frame.iloc[:, len(names) :].notna().any(axis=1)
    if cells.separator and beyond.any():
        raise InputError(
            f"{source}, row {beyond.idxmax()}: there are more values than the header's {len(names)} names.",
            f"Put quotes around values that contain '{cells.separator}', or name every column.",
        )
    return frame


def _trim(values: pd.Series) -> np.ndarray:
    codes, cells = distinct_cells(values)
    trimmed = [unicodedata.normalize("NFC", c).strip() or None if isinstance(c, str) else c for c in cells]
    return np.array([None if c in _NOT_AVAILABLE else c for c in trimmed], dtype=object)[codes]


def _name_columns(names: Row, width: int) -> list[str]:
    columns: list[str] = []
    for n in range(width):
        name = " ".join(unicodedata.normalize("NFC", str(names[n])).split()) if n < len(names) else ""
        name = base = (name.removeprefix("# ") if n == 0 else name) or f"column {n + 1}"
        copy = 1
        while name in columns:
            copy += 1
            name = f"{base} #{copy}"
        columns.append(name)
    return columns
