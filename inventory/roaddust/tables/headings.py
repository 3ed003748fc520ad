"""Headers of several rows, as spreadsheets with merged cells have them."""

from roaddust.tables import header
from roaddust.tables.cells import Row


def headings_of(above: list[Row], columns: list[str]) -> dict[str, str]:
    """A heading stands over the columns up to the next. A row with one cell is a title."""
    rows = [cells for row in above if len(cells := header.filled(row)) > 1 and max(cells) > 1]
    texts = {
        name: " ".join(str(row[max(left)]) for row in rows if (left := [at for at in row if at <= n]))
        for n, name in enumerate(columns)
    }
    return {name: text for name, text in texts.items() if text}


def with_subheads(names: Row, below: Row) -> Row | None:
    """Join the names to a row of words that divides some of them into several columns, if it is one."""
    heads, subs = header.filled(names), header.filled(below)
    divides = any(n not in heads and n - 1 in subs for n in subs) and heads.keys() - subs.keys()
    if not divides or min(subs) not in heads or any(map(header.is_value, subs.values())):
        return None
    return [
        f"{heads[max(at for at in heads if at <= n)]} {subs[n]}" if n in subs else heads.get(n, "")
        for n in range(max(len(names), len(below)))
    ]
