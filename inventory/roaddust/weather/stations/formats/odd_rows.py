"""Mend rows that make no table as they stand: times across the page, row names, or lines run together."""

import re
from collections import Counter
from dataclasses import replace

from roaddust.errors import some
from roaddust.notes import Notes
from roaddust.tables.cells import Cells, Row
from roaddust.tables.dates import has_time_of_day, is_date
from roaddust.weather.stations.layouts import says

_LEAST_DATES, _MOST_GARBLED, _ROWS_SEEN = 5, 3, 50


def with_regular_rows(cells: Cells, name: str, notes: Notes) -> Cells:
    return _without_garbled(_with_row_names(_upright(cells, name)), name, notes)


def _upright(cells: Cells, name: str) -> Cells:
    """Turn a table of rain whose header holds the times, or the dates over a row for each hour."""
    top = next((n for n, row in enumerate(cells.rows[:_ROWS_SEEN]) if _lists_dates(row)), None)
    if top is None:
        return cells
    titles, rows = cells.rows[:top], [row for row in cells.rows[top:] if any(map(str, row))]
    labels = [name, *(cell for row in titles for cell in row), *(row[0] for row in rows)]
    is_series = 24 < len(rows) < 29 or any(map(has_time_of_day, rows[0][1:]))
    if not is_series or not any(says(str(label), "rain") for label in labels):
        return cells
    turned = [[row[n] if n < len(row) else "" for row in rows] for n in range(len(rows[0]))]
    if not any(map(has_time_of_day, rows[0][1:])):
        turned[0][0] = "date"
    # What messages call a row is then a column of the file.
    return replace(cells, rows=titles + turned, lines=[*cells.lines[:top], *range(1, len(turned) + 1)])


def _lists_dates(row: Row) -> bool:
    dates = [cell for cell in row[1:_ROWS_SEEN] if str(cell)]
    spelt = all(re.search(r"\d[-/.]\w+[-/.]\d", str(cell)) and is_date(cell) for cell in dates)
    return len(set(dates)) >= _LEAST_DATES and spelt


def _has_decimal_points(cells: Cells) -> bool:
    """Else a value too many may be the half of a number with a decimal comma."""
    rows = cells.rows[:_ROWS_SEEN]
    return cells.separator != "," or any(re.fullmatch(r"-?\d+\.\d+", cell) for row in rows for cell in row)


def _with_row_names(cells: Cells) -> Cells:
    """R writes no name over its first column, which holds the times or numbers the rows."""
    names, *rows = cells.rows[:_ROWS_SEEN] or [[]]
    if cells.separator in (None, " ") or len(rows) < 3 or any(len(row) != len(names) + 1 for row in rows):
        return cells
    is_numbered = [row[0] for row in rows] == [str(n + 1) for n in range(len(rows))]
    is_dated = is_date(rows[0][0]) and not any(says(name, "time") for name in names)
    if not (all(row[-1] for row in rows) and (is_numbered or is_dated) and _has_decimal_points(cells)):
        return cells
    return replace(cells, rows=[["", *names], *cells.rows[1:]])


def _without_garbled(cells: Cells, name: str, notes: Notes) -> Cells:
    """When its power fails, a logger writes the next line on the end of the last."""
    if cells.separator in (None, " ") or len(cells.rows) < 2 * _ROWS_SEEN:
        return cells
    width, usual = Counter(map(len, cells.rows)).most_common(1)[0]
    first = next(n for n, row in enumerate(cells.rows) if len(row) == width)
    widest = max(map(len, cells.rows[: first + 1]))
    long = {n for n, row in enumerate(cells.rows) if any(row[widest:])}
    if not 0 < len(long) <= _MOST_GARBLED or usual < 0.9 * len(cells.rows) or not _has_decimal_points(cells):
        return cells
    if not all(any(map(is_date, cells.rows[n][:3])) for n in long):
        return cells
    lines = some(cells.lines[n] for n in sorted(long))
    notes.warn(f"{name}: left out row {lines}, with more values than names.", moves=len(long) / usual)
    kept = [n for n in range(len(cells.rows)) if n not in long]
    return replace(cells, rows=[cells.rows[n] for n in kept], lines=[cells.lines[n] for n in kept])
