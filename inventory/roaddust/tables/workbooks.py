"""Cut the sheets of a workbook into rows of cells."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Callable
from functools import partial
from typing import Any

from roaddust.errors import InputError, suggest
from roaddust.tables.cells import Cells, Row
from roaddust.tables.names import match_column

_Sheets = dict[str, tuple[bool, Callable[[], list[Row]]]]  # whether each is visible, and how to read it
_ERROR_OR_FAR_RIGHT = re.compile(rb"""=["'](?:e["']|[A-Z]{3}\d)""")


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def split_workbook(raw: bytes, *, sheet: str | None, source: str) -> list[Cells]:
    """Return the sheet that is asked for, or else every visible one."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            sheets = _open_with_openpyxl(raw) if _needs_openpyxl(raw) else _open_with_calamine(raw)
            named = match_column(sheets, sheet) if sheet else None
            is_member = sheet and len(sheets) == 1 and "." in sheet  # it named the workbook inside a zip
            if named or not sheet or is_member:
                rows = {
                    name: read()
                    for name, (shown, read) in sheets.items()
                    if name == named or (shown and not named)
                }
                return [Cells(own, list(range(1, len(own) + 1)), sheet=name) for name, own in rows.items()]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # both libraries let any error through, and Rust's panic is no Exception
        raise InputError(
            f"{source} is not a readable workbook ({error}).",
            "Save it again, without a password, as .xlsx or CSV.",
        ) from None
    raise InputError(f"{source} has no sheet '{sheet}'.", suggest(sheet, sheets))


def _needs_openpyxl(raw: bytes) -> bool:
    """Calamine is far faster, but reads #DIV/0! as empty, and fills memory up to a stray cell far away."""
    if b"xl/workbook.xml" not in raw:
        return False
    with zipfile.ZipFile(io.BytesIO(raw)) as book:
        for xml in (book.read(name) for name in book.namelist() if name.startswith("xl/worksheets/")):
            rows = re.findall(rb"<(?:\w+:)?row [^>]*?\br=[\"'](\d+)", xml)
            if _ERROR_OR_FAR_RIGHT.search(xml) or max(map(int, rows), default=0) > 2 * len(rows) + 1000:
                return True
    return False


def _open_with_openpyxl(raw: bytes) -> _Sheets:
    import openpyxl

    def read(page: Any) -> list[Row]:
        page.reset_dimensions()  # some writers state a wrong size
        return [["" if cell is None else cell for cell in row] for row in page.iter_rows(values_only=True)]

    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    return {page.title: (page.sheet_state == "visible", partial(read, page)) for page in book.worksheets}


def _open_with_calamine(raw: bytes) -> _Sheets:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))

    def read(name: str) -> list[Row]:
        return [
            list(map(_as_openpyxl_has_it, row))
            for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        ]

    pages = (page for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet)
    return {page.name: (page.visible == SheetVisibleEnum.Visible, partial(read, page.name)) for page in pages}


def _as_openpyxl_has_it(cell: object) -> object:
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return dt.datetime.combine(cell, dt.time()) if type(cell) is dt.date else cell
