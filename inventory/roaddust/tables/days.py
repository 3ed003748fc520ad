"""Counters' reports have a block of rows for each day, under a row that holds only its date."""

from bisect import bisect

from roaddust.tables import header
from roaddust.tables.cells import Row
from roaddust.tables.dates import is_date
from roaddust.tables.numbers import read_cell

COLUMN = "date of block"
_LONGEST_BLOCK = 1500  # rows: a day's minutes, and its totals


def dates_of_blocks(rows: list[Row], kept: list[int]) -> dict[int, object]:
    """Return the date above each row of data, or nothing if the table is not laid out so."""
    if not any(_lone_date(rows[n]) for n in kept[:_LONGEST_BLOCK]):
        return {}
    heads = {n: date for n in range(kept[-1] + 1) if (date := _lone_date(rows[n]))}
    data, starts = [n for n in kept if n not in heads], list(heads)
    # A daily table has lone dates too, on the days with no value.
    if len(heads) < 2 or len(data) < 3 * len(heads) or starts[0] > data[0] or _has_own_date(rows[data[0]]):
        return {}
    return {n: heads[starts[bisect(starts, n) - 1]] for n in data}


def _lone_date(row: Row) -> object:
    if len(cells := [cell for cell in row[:3] if cell != ""]) != 1 or len(header.filled(row)) != 1:
        return None
    cell = cells[0].strip(" *") if isinstance(cells[0], str) else cells[0]
    return cell if read_cell(cell) is None and is_date(cell) else None


def _has_own_date(row: Row) -> bool:
    return any(read_cell(cell) is None and is_date(cell) for cell in header.filled(row).values())
