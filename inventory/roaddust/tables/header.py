"""Tell the header from the titles above it, and the data from the notes and totals around them."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice, pairwise
from statistics import median_low

from roaddust.tables.cells import Row
from roaddust.tables.dates import looks_like_time
from roaddust.tables.names import name_key, split_unit
from roaddust.tables.numbers import NO_VALUE, UNITS, read_cell, tidy

_SAMPLE_ROWS = 200
_PLAIN = re.compile(r" *-?[0-9]{1,15}(?:\.[0-9]+)? *")  # as most cells are, which spares reading them
_TOTAL = re.compile(
    r"(grand|sub)?(totale?s?|totali|totaal|sum|summe|suma|somma|somme|gesamt|insgesamt|yhteensa|average|mean)"
    r"(general|generale|geral)?"
)
_STATISTIC = re.compile("som|averag|medi|mitte|moyen|max|min|合计|合計")


def filled(row: Row) -> dict[int, object]:
    """Return a row's non-empty cells by position."""
    return {n: cell for n, cell in enumerate(row) if str(cell).strip()}


def is_value(cell: object) -> bool:
    """Say whether a cell is a number, a time or a word for no value."""
    return bool(_PLAIN.fullmatch(str(cell))) or read_cell(cell) is not None or looks_like_time(cell)


def is_comment(row: Row, width: int) -> bool:
    """A row that starts with '#12' or '#N/A' and has the table's width is data."""
    first = str(row[0]) if row else ""
    return first.startswith("#") and (first.startswith("# ") or len(row) != width or len(filled(row)) == 1)


def _is_rule(row: Row) -> bool:
    """Databases draw a line under the names that they export."""
    cells = filled(row).values()
    return len(row) > 1 and bool(cells) and all(set(tidy(str(cell))) <= set("-=") for cell in cells)


def is_units(row: Row) -> bool:
    """Recognise a row such as: , mm, [km/h], -."""
    if _is_rule(row):
        return True
    cells = [tidy(str(cell)) for cell in filled(row).values()]
    known = [
        cell in UNITS or bool(re.fullmatch(r"[(\[].*[)\]]|[ymdhs:/. -]{5,}|utc", cell)) for cell in cells
    ]
    return 2 * sum(known) >= len(set(cells) - NO_VALUE) > 0 and not any(
        is_value(cell) for cell in cells if cell not in NO_VALUE
    )


def names_total(label: object, *, among_dates: bool = False) -> bool:
    """Where no name of a place is to be expected, 'Daily total' and 'Maximum' count too."""
    key = name_key(label)
    return bool((_TOTAL.search(key) or _STATISTIC.search(key)) if among_dates else _TOTAL.fullmatch(key))


def is_footer(row: Row, width: int) -> bool:
    """Recognise a total, or a lone remark in a table of several columns."""
    cells = list(filled(row).values())
    if names_total(cells[0]):
        return all(is_value(cell) for cell in cells[1:])
    return len(cells) == 1 < width and not is_value(cells[0]) and not re.search(r"\(\s*-?\d", str(cells[0]))


def sums_the_rest(row: Row, above: list[Row]) -> bool:
    """Recognise a row of totals by its numbers, whatever its label. It lacks the others' first cell."""
    if len(above) < 4 or (
        len(filled(row)) >= len(filled(above[0])) and is_value(row[0]) == is_value(above[0][0])
    ):
        return False
    fits = []
    for n, total in islice(((n, _number(cell)) for n, cell in filled(row).items() if _number(cell) > 0), 5):
        parts = [_number(other[n]) for other in above if n < len(other)]
        fits.append(max(parts, default=0) < 0.9 * total and abs(sum(parts) - total) <= 0.001 * total)
    return 2 * sum(fits) > len(fits)


def _number(cell: object) -> float:
    reading = read_cell(cell)
    return next((value for value in (reading or ())[:2] if isinstance(value, float) and value > 0), 0.0)


def count_expected(row: Row, expect: Sequence[str]) -> int:
    """Count the expected names that a row has, with or without a unit."""
    return len({key for cell in row for key in _keys_of_cell(str(cell))} & _keys(tuple(expect)))


@lru_cache(maxsize=4096)
def _keys_of_cell(cell: str) -> tuple[str, ...]:
    return (
        ()
        if re.fullmatch(r"[-\d\s]*[.,:/][-\d\s.,:/]*", cell)
        else (name_key(cell), name_key(split_unit(cell)[0]))
    )


@lru_cache(maxsize=8)
def _keys(names: tuple[str, ...]) -> set[str]:
    return {name_key(name) for name in names} - {""}


def find_header(rows: list[Row], expect: Sequence[str]) -> tuple[int, bool] | None:
    """Return the index of the table's first row and whether it holds names, or None if all is empty."""
    written = ((n, cells) for n, row in enumerate(rows) if (cells := filled(row)) and not _is_rule(row))
    sample = dict(islice(written, _SAMPLE_ROWS))
    if not sample:
        return None
    body = list(sample.values())[len(sample) // 2 :][:40]
    usual = median_low(len(cells) for cells in body)
    value_columns = _value_columns(body)
    # A header may leave a column unnamed, as that of a data frame's index.
    wide = [n for n, cells in sample.items() if len(cells) >= max(min(usual, 2), 0.6 * usual)]

    words = {n: _count_words(sample[n], value_columns) for n in wide}
    worded = [n for n in wide if 2 * words[n] > len(value_columns)]
    data = {n for n in wide if words[n] == 0}
    # Under a full row of names, a cell such as "North" is a label and not a column's name.
    below = [n for above, n in pairwise([-1, *wide]) if n in data or not {above, n} & set(worded)]
    labels = {n for n in below if any(top < n and len(sample[top]) >= len(sample[n]) for top in worded)}
    scores = {n: count_expected(rows[n], expect) for n in wide if expect and n not in labels}
    best = max(scores.values(), default=0)
    named = [n for n in wide if scores.get(n) == best] if best else wide
    labelled = [n for n in named if n in worded]
    # Right under a row of data, a row of words is a bad row and not the header.
    if labelled and (best or labelled[0] - 1 not in data or labelled[0] - 2 not in wide):
        return _choose(labelled, rows, sample, data, sure=len(value_columns) > 1), True
    first = next((n for n in named if not is_comment(rows[n], -1)), named[0] if named else min(sample))
    row = list(sample[first].values())
    dated = looks_like_time(row[0]) and read_cell(row[0]) is None
    recurs = all(
        is_value(cell) or any(cells.get(n) == cell for cells in body if cells is not sample[first])
        for n, cell in sample[first].items()
    )
    # A row whose only words, such as a flag or a station, stand in other rows too.
    if recurs and first in data and value_columns and not all(map(is_value, row)):
        return find_header(rows, ()) if best else (first, False)
    return first, bool(best) or not (dated or all(is_value(cell) for cell in row))


def _value_columns(body: list[dict[int, object]]) -> set[int]:
    columns = {n for cells in body for n in cells}
    kinds = {n: [is_value(cells[n]) for cells in body if n in cells] for n in columns}
    return {n for n, values in kinds.items() if sum(values) > 0.6 * len(values)}


def _count_words(cells: dict[int, object], value_columns: set[int]) -> int:
    """Count a row's words that stand where the data have values."""
    return sum(not is_value(cells[n]) for n in value_columns if n in cells)


def _choose(
    labelled: list[int], rows: list[Row], sample: dict[int, dict[int, object]], data: set[int], *, sure: bool
) -> int:
    """Pass over comments, rows of group names and small blocks of metadata.

    Unless `sure`, the table has one column of values only, and a word in it is more likely a bad value.
    """
    header = labelled[0]
    for n in labelled[1:]:
        if is_units(rows[n]) or rows[n] == rows[header]:
            continue
        between = sum(header < other < n for other in data)
        growth = len(sample[n]) - len(sample[header])
        fits_data = n + 1 in data and len(rows[n]) == len(rows[n + 1]) < len(rows[header])
        under_titles = between == 0 and (growth > 0 or (sure and (growth == 0 or fits_data)))
        after_block = between <= 2 and (growth > 0 or (sure and n - 1 not in sample))
        after_comments = all(is_comment(rows[other], -1) for other in sample if header <= other < n)
        uncommented = after_comments and (growth >= 0 or not is_comment(rows[n], -1))
        if (under_titles or after_block or uncommented) and any(other > n for other in data):
            header = n
    return header


def starts_another_table(row: Row, names: Row) -> bool:
    """Recognise the header of a second table, such as daily sums under hourly ones, after an empty row."""
    cells = filled(row)
    return len(cells) > 1 and row != names and row[0] == names[0] and not any(map(is_value, cells.values()))
