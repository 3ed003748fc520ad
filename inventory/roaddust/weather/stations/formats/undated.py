"""Rows whose time cannot be read, as a logger leaves them when its power fails."""

import numpy as np

from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.tables import Table
from roaddust.tables.header import is_value
from roaddust.tables.numbers import NO_VALUE, tidy
from roaddust.weather.findings import unclear
from roaddust.weather.rain import Request

_MOST_CELLS, _MOST_ROWS = 6, 0.01


def without_listed_times(table: Table, time: list[str], request: Request) -> Table:
    """Leave out the rows whose time is unreadable, and listed under `missing`."""
    marks = {tidy(mark) for mark in request.settings.missing if isinstance(mark, str)}
    listed = [cell for cell in _unreadable(table, time) if tidy(cell) in marks] if marks else []
    if not listed or not (rows := _rows_with(table, time, listed)).any():
        return table
    request.notes.warn(
        f"{table.source}: left out {count(rows.sum(), 'row')} without a readable time.", moves=rows.mean()
    )
    return table.where(~rows)


def as_question(error: InputError, table: Table, time: list[str], request: Request) -> InputError:
    """If only a few rows are at fault, offer to leave them out."""
    cells = _unreadable(table, time)
    rows = _rows_with(table, time, cells)
    if not 0 < len(cells) <= _MOST_CELLS or rows.sum() > max(_MOST_ROWS * len(table), 1):
        return error
    listed = [*request.settings.missing, *cells]
    return unclear(
        "missing",
        error.cause,
        f"{error.mend} To leave out such rows, list their times under `missing`.",
        [(listed, "leave out their rows")],
        likely=listed,
        because="these are no times or amounts, and their rows were taken to have no value",
    )


def _unreadable(table: Table, time: list[str]) -> list[str]:
    cells = dict.fromkeys(cell for name in time for cell in table.text(name).unique() if cell)
    written = [cell for cell in cells if not is_value(cell) or tidy(cell) in NO_VALUE]
    return written + [""] * bool(_rows_with(table, time, [""]).any())


def _rows_with(table: Table, time: list[str], cells: list[str]) -> np.ndarray:
    """A column that is often empty does not count by itself, since a date may stand once for its day."""
    texts = np.column_stack([table.text(name).to_numpy(dtype=object) for name in time])
    written = np.isin(texts, [cell for cell in cells if cell]).any(axis=1)
    empty = texts == ""
    lacking = empty.all(axis=1) | (empty & (empty.mean(axis=0) <= _MOST_ROWS)).any(axis=1)
    return np.asarray(written | (lacking & ("" in cells)))
