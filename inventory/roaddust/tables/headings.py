"""Headers of several rows, as spreadsheets with merged cells have them."""

from collections.abc import Sequence

from roaddust.tables import header
from roaddust.tables.cells import Row
from roaddust.tables.names import match_column


def headings_of(above: list[Row], columns: list[str]) -> dict[str, str]:
    """A heading stands over the columns up to the next. A row with one cell is a title."""
    rows = [cells for row in above if len(cells := header.filled(row)) > 1 and max(cells) > 1]
    texts = {
        name: " ".join(str(row[max(left)]) for row in rows if (left := [at for at in row if at <= n]))
        for n, name in enumerate(columns)
    }
    return {name: text for name, text in texts.items() if text}


def with_subheads(names: Row, below: Row, wanted: Sequence[str]) -> Row | None:
    """Join the names to a row of words that divides some of them into several columns, if it is one.

    They stay apart for a caller that wants such a column by its name in the upper row alone.
    """
    heads, subs = header.filled(names), header.filled(below)
    divides = any(n not in heads and n - 1 in subs for n in subs) and heads.keys() - subs.keys()
    if not divides or min(subs) not in heads or any(map(header.is_value, subs.values())):
        return None
    joined = {n: f"{heads[max(at for at in heads if at <= n)]} {sub}" for n, sub in subs.items()}
    upper = [str(heads.get(n, f"column {n + 1}")) for n in subs]
    if match_column(upper, *wanted) and not match_column(joined.values(), *wanted):
        return None
    return [joined.get(n, heads.get(n, "")) for n in range(max(len(names), len(below)))]
