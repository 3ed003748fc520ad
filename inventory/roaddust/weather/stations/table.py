"""Open a table of station weather, and keep the rows that count."""

import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from roaddust.core.wording import count
from roaddust.errors import InputError, some, suggest
from roaddust.notes import Notes
from roaddust.tables import Table, decode_text, name_key
from roaddust.tables.cells import Cells
from roaddust.tables.files import TABLE_SUFFIXES, read_bytes
from roaddust.tables.table import read_cells
from roaddust.weather.idle_keys import report_idle
from roaddust.weather.rain import Request
from roaddust.weather.stations.formats import epw, isd, netcdf, parquet
from roaddust.weather.stations.formats.aligned_text import split_aligned, with_fitting_names
from roaddust.weather.stations.formats.header import find_table
from roaddust.weather.stations.formats.json_series import read_series
from roaddust.weather.stations.formats.markup import split_markup
from roaddust.weather.stations.formats.odd_rows import with_regular_rows
from roaddust.weather.stations.formats.pages import join_pages
from roaddust.weather.stations.formats.reshape import one_row_per_time
from roaddust.weather.stations.layouts import Layout, header_words, layouts, recognise


def open_table(path: Path, request: Request) -> tuple[Table, Layout]:
    """Return the rows that the layout and the scenario's `where` keep."""
    settings, notes = request.settings, request.notes
    stated = [*settings.time, *settings.precipitation]
    expect = _expected(request)
    cells = _read_cells(path, expect, request)
    if left_out := len(cells.rows) - len((cells := join_pages(cells)).rows):
        notes.remark(f"{path.name}: passed over {count(left_out, 'row')} at the head and foot of its pages.")
    table = find_table(with_regular_rows(cells, path.name, notes), path.name, expect, request)
    if not any(map(str.isdecimal, stated)):
        table = _name_headerless(table)
    layout = recognise(table, settings.layout)
    if layout.credit:
        notes.credit(layout.credit)
    chosen = {name_key(column) for column in settings.where}
    where = {column: values for column, values in layout.where.items() if name_key(column) not in chosen}
    table = keep_rows(table, {**where, **settings.where})
    if layout.name == "noaa-isd":
        table = isd.unpack(table)
    return one_row_per_time(table, layout, settings), layout


def sheet_names(path: Path, request: Request) -> list[str]:
    """Return the tables of a workbook, the likeliest first, or those of a zip."""
    if path.suffix.lower() not in (".zip", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"):
        return []
    try:
        cells = read_cells(path, notes=Notes(), sheet=None, encoding=None, expect=_expected(request))
    except InputError as error:
        if "`sheet`" not in error.mend or path.suffix.lower() != ".zip":
            return []
        with zipfile.ZipFile(path) as archive:
            return [name for name in archive.namelist() if name.lower().endswith((*TABLE_SUFFIXES, ".json"))]
    return [cells.sheet, *cells.others] if cells.sheet else []


def _expected(request: Request) -> list[str]:
    stated = [*request.settings.time, *request.settings.precipitation]
    return [name for name in stated if not name.isdecimal()] + header_words()


def _read_cells(path: Path, expect: Sequence[str], request: Request) -> Cells:
    """Read as any table, unless the file is of a kind that only weather comes in."""
    sheet, encoding, notes = request.settings.sheet, request.settings.encoding, request.notes
    cells = (
        netcdf.read_rows(path, request)
        or read_series(path, notes)
        or parquet.read_rows(path, notes)
        or read_cells(path, notes=notes, sheet=sheet, encoding=encoding, expect=expect)
    )

    def text() -> str:
        return decode_text(read_bytes(path, member=sheet), encoding=encoding, source=path.name)

    if cells.sheet is not None:
        report_idle(["encoding"], f"{path.name} is a workbook", request)
    if is_markup(cells):
        return split_markup(text(), source=path.name)
    if epw.is_epw(cells):
        return epw.name_columns(cells, request, source=path.name)
    if isd.is_original(cells):
        return isd.split_original(text())
    is_ragged = cells.separator == " " and len({len(row) for row in cells.rows if row}) > 1
    return (split_aligned(text()) or with_fitting_names(cells)) if is_ragged else cells


def is_markup(cells: Cells) -> bool:
    return bool(cells.rows and cells.rows[0] and re.match(r"(?i)\s*<[?!a-z]", str(cells.rows[0][0])))


def _name_headerless(table: Table) -> Table:
    if not all(map(str.isdecimal, table.columns)):
        return table
    first = " ".join("-" if cell is None else str(cell) for cell in table.frame.iloc[0])
    for layout in layouts().values():
        if layout.first_row and re.fullmatch(layout.first_row, first):
            names = dict(zip(table.columns, layout.headerless, strict=False))
            return replace(table, frame=table.frame.rename(columns=names))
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
