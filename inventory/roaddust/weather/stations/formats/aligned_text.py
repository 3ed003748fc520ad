"""Cut text whose columns are aligned by spaces, where cells may be blank and names take several lines."""

import re
from dataclasses import replace
from itertools import dropwhile, pairwise

import numpy as np

from roaddust.tables.cells import Cells
from roaddust.tables.dates import is_date

_SAMPLE_LINES = 2000
_MOST_NAME_LINES = 3
_RULE = re.compile(r" *[-=]{2,}( +[-=]{2,})+ *")
_Extent = tuple[int, int]


def split_aligned(text: str) -> Cells | None:
    """Return None unless the columns line up."""
    lines = text.splitlines()
    if ruled := _split_by_rule(lines):
        return ruled
    data = [n for n, line in enumerate(lines) if _is_data(line)]
    sample = [lines[n] for n in data[len(data) // 10 : -1 : max(len(data) // _SAMPLE_LINES, 1)]]
    if len(sample) < 3 or "\t" in sample[0]:
        return None
    columns = _columns(sample)
    if len(columns) != max(len(line.split()) for line in sample):
        return None
    first = next((n for n in data if _fits(lines[n], columns)), data[0])
    above = [n for n in range(first) if re.search(r"\w", lines[n])]
    block = max((n for n in range(max(above, default=0)) if not lines[n].strip()), default=0)
    named = [n for n in above[-_MOST_NAME_LINES:] if n >= block and 2 * len(lines[n].split()) >= len(columns)]
    if named != above[len(above) - len(named) :] or not all(_fits(lines[n], columns) for n in named):
        return None
    parts = [_cut(lines[n], columns) for n in named]
    rows = [[" ".join(filter(None, name)) for name in zip(*parts, strict=True)]] * bool(named)
    rows += [_cut(line, columns) if line.strip() else [] for line in lines[first:]]
    titles = [[line.strip()] for line in lines[: named[0] if named else first]]
    numbers = [*range(1, len(titles) + 1), *named[-1:], *range(first + 1, len(lines) + 1)]
    return Cells(titles + rows, numbers, " ")


def _split_by_rule(lines: list[str]) -> Cells | None:
    """A stroke under each name shows the columns, even those whose cells hold spaces."""
    rule = next((n for n in range(1, min(len(lines), 50)) if _RULE.fullmatch(lines[n])), None)
    if rule is None or (rule > 1 and lines[rule - 2].strip()):  # names of several lines are joined below
        return None
    starts = [stroke.start() for stroke in re.finditer(r"\S+", lines[rule])][1:]
    kept = [n for n in range(rule - 1, len(lines)) if n != rule]
    if any(lines[n][start - 1 : start].strip() for n in kept[:_SAMPLE_LINES] for start in starts):
        return None
    rows = [[lines[n][a:b].strip() for a, b in pairwise([0, *starts, None])] for n in kept]
    titles = [[line.strip()] for line in lines[: rule - 1]]
    return Cells(titles + rows, [*range(1, rule), *(n + 1 for n in kept)], " ")


def with_fitting_names(cells: Cells) -> Cells:
    """Where single spaces part the cells, a row of names counts only if each name finds its column."""
    rows = cells.rows
    width = len(rows[len(rows) // 2])
    first = next((n for n, row in enumerate(rows) if len(row) == width and _is_data(" ".join(row))), 0)
    top = next((n for n in reversed(range(first)) if len(rows[n]) > 1), None)
    if top is None or len(rows[top]) == width:
        return cells
    names = list(dropwhile(lambda name: not re.search(r"\w", name), rows[top]))
    names = names[names.index("=") + 1 :] if "=" in names else names
    if len(names) == width - 1:  # one name for a date and its hour, or none for the numbers of the rows
        names = [f"date of {names[0]}" if is_date(rows[first][0]) else "row", *names]
    fitting = names if len(names) == width else [" ".join(names)]
    return replace(cells, rows=[*rows[:top], fitting, *rows[top + 1 :]])


def _is_data(line: str) -> bool:
    cells = line.split()
    return len(cells) > 1 and 2 * sum(cell[-1].isdigit() for cell in cells) > len(cells)


def _columns(lines: list[str]) -> list[_Extent]:
    """Return the stretches in which some line has a letter."""
    letters = np.array(lines).view("U1").reshape(len(lines), -1)
    edges = np.flatnonzero(np.diff(np.r_[0, (letters > " ").any(axis=0), 0]))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def _fits(line: str, columns: list[_Extent]) -> bool:
    """Nearly every word of a row of names or values stands over a column of its own."""
    return sum(map(bool, _cut(line, columns))) >= 0.75 * len(_words(line, columns))


def _words(line: str, columns: list[_Extent]) -> list[re.Match[str]]:
    """Keep a name such as '15 min' whole, if wider gaps part the line into enough columns."""
    phrases = list(re.finditer(r"\S+(?: \S+)*", line))
    return phrases if len(phrases) >= len(columns) else list(re.finditer(r"\S+", line))


def _cut(line: str, columns: list[_Extent]) -> list[str]:
    """Give each word to the column that it overlaps most, or else lies nearest to."""
    if len(words := _words(line, columns)) == len(columns):
        return [word[0] for word in words]
    cells = [""] * len(columns)
    for word in words:
        overlaps = [min(word.end(), stop) - max(word.start(), start) for start, stop in columns]
        place = overlaps.index(max(overlaps))
        cells[place] = f"{cells[place]} {word[0]}".lstrip()
    return cells
