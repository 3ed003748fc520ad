"""Open a table of station weather, and keep the rows that count."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from roaddust.core.wording import count
from roaddust.errors import InputError, some, suggest
from roaddust.notes import Notes
from roaddust.tables import Table, name_key
from roaddust.tables.cells import Cells
from roaddust.tables.header import is_value
from roaddust.tables.table import build_table, read_cells
from roaddust.weather.idle_keys import report_idle
from roaddust.weather.rain import Request
from roaddust.weather.stations import epw, isd
from roaddust.weather.stations.layouts import Layout, find_time, header_words, layouts, recognise
from roaddust.weather.stations.open_meteo import read_answer
from roaddust.weather.stations.reshape import one_row_per_time

# The lines with which BADC-CSV and NASA's POWER close their long descriptions.
_ENDS_OF_TITLES = ("data", "-end header-")


def open_table(path: Path, request: Request) -> tuple[Table, Layout]:
    """Return the rows that the layout and the scenario's `where` keep."""
    settings, notes = request.settings, request.notes
    stated = [*settings.time, *settings.precipitation]
    expect = [name for name in stated if not name.isdecimal()] + header_words()
    cells = (
        request.opened.get(path)
        or read_answer(path, notes)
        or read_cells(path, notes=notes, sheet=settings.sheet, encoding=settings.encoding, expect=expect)
    )
    if cells.sheet is not None:
        request.opened[path] = cells
        report_idle(["encoding"], f"{path.name} is a workbook", request)
    if epw.is_epw(cells):
        cells = epw.name_columns(cells, request, source=path.name)
    table = _find_table(cells, path.name, expect, request)
    if not stated:
        table = _name_headerless(table)
    layout = recognise(table, settings.layout)
    if layout.credit:
        notes.credit(layout.credit)
    chosen = {name_key(column) for column in settings.where}
    where = {column: values for column, values in layout.where.items() if name_key(column) not in chosen}
    table = keep_rows(table, {**where, **settings.where})
    if layout.name == "noaa-isd":
        table = isd.unpack(table)
    return (table if layout.precipitation else one_row_per_time(table, settings.precipitation)), layout


def _find_table(cells: Cells, name: str, expect: Sequence[str], request: Request) -> Table:
    alone = ["".join(map(str, row)).strip().lower() for row in cells.rows[:500]]
    top = next((n + 1 for n, text in enumerate(alone) if text in _ENDS_OF_TITLES and n), 0)
    titles = [[str(cell).strip() for cell in row] for row in cells.rows[:top]]
    cells = replace(cells, rows=cells.rows[top:], lines=cells.lines[top:])
    notes, decimal = Notes(), request.settings.decimal
    table = build_table(cells, name=name, notes=notes, decimal=decimal, expect=expect)
    if any(is_value(column) and ":" in column for column in table.columns[:2]) and find_time(table):
        # A row of data was taken for the header, for a cell that says RAIN.
        table = build_table(cells, name=name, notes=(notes := Notes()), decimal=decimal)
    for remark in notes.remarks:
        request.notes.remark(remark)
    # Loggers and some services have further rows of names under the header.
    wordy = [not any(is_value(cell) for cell in row if cell) for row in table.frame.iloc[:4].to_numpy()]
    wordy[0] |= all(re.fullmatch(r"\d+[sdn]", str(cell)) for cell in table.frame.iloc[0])  # the USGS's widths
    under = wordy.index(False) if False in wordy else 0
    frame = table.frame.iloc[under:].set_axis(
        _full_names(table, under, nested=bool(cells.has_header)), axis=1
    )
    return replace(table, frame=frame, notes=request.notes, preamble=titles + table.preamble)


def _full_names(table: Table, rows_of_names: int, *, nested: bool) -> list[str]:
    """Tell twins apart by the words under them, and drop the path before a name from JSON."""
    names = []
    for name in table.columns:
        under = table.frame[name].iloc[:rows_of_names].dropna()
        twin = re.fullmatch(r"(.*) #\d+", name)
        names.append(f"{twin[1]} {under.iloc[-1]}" if twin and len(under) else name)
    short = [name.rpartition(".")[2] for name in names] if nested else names
    return [new if short.count(new) == 1 else old for new, old in zip(short, table.columns, strict=True)]


def _name_headerless(table: Table) -> Table:
    for layout in layouts().values():
        if table.columns == [str(n + 1) for n in range(len(layout.headerless))] and find_time(table) == ["1"]:
            return replace(table, frame=table.frame.set_axis(list(layout.headerless), axis=1))
    return table


def keep_rows(table: Table, where: Mapping[str, Sequence[str]]) -> Table:
    for column, values in where.items():
        text = table.text(column)
        wanted = {station_key(value) for value in values}
        keep = text.isin([value for value in text.unique() if station_key(value) in wanted])
        if not keep.any():
            raise InputError(
                f"{table.source}: no row has {column} = {some(values)}.", suggest(some(values), text.unique())
            )
        if not keep.all():
            table.notes.remark(
                f"{table.source}: kept the {count(keep.sum(), 'row')} with {column} = {some(values)}."
            )
        table = table.where(keep)
    return table


def station_key(name: str) -> str:
    """Make 00044, 44 and 44.0 one station."""
    return name_key(name.removesuffix(".0")).lstrip("0")


def preamble_rows(table: Table, key: str) -> list[dict[str, str]]:
    """Return the small table above the header that has a column `key`, as Open-Meteo writes one."""
    for n, row in enumerate(table.preamble):
        names = [name_key(cell) for cell in row]
        if name_key(key) in names:
            below = table.preamble[n + 1 :]
            return [dict(zip(names, values, strict=True)) for values in below if len(values) == len(names)]
    return []
