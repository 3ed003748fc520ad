"""Find the table in a weather file: under its titles, above its notes, and with names that say enough."""

import re
from collections.abc import Sequence
from dataclasses import replace

from roaddust.core.wording import count
from roaddust.notes import Notes
from roaddust.tables import Table
from roaddust.tables.cells import Cells, Row
from roaddust.tables.dates import is_date
from roaddust.tables.header import filled, is_value, names_total
from roaddust.tables.table import build_table
from roaddust.weather.rain import Request
from roaddust.weather.stations.layouts import holds_dates, names_weather
from roaddust.weather.stations.rain_column import names_rain
from roaddust.weather.units import match_unit

# The lines with which BADC-CSV and NASA's POWER close their long descriptions.
_ENDS_OF_TITLES = ("data", "-end header-")
_MOST_TITLES, _MOST_NOTES = 500, 60


def find_table(cells: Cells, name: str, expect: Sequence[str], request: Request) -> Table:
    """The notes under the table join its titles, since they may give the zone or the position."""
    top, stop = _end_of_titles(cells.rows), _end_of_data(cells.rows)
    titles, below = _texts(cells.rows[:top]), _texts(cells.rows[stop:])
    if below:
        request.notes.remark(f"{name}: the notes or totals from row {cells.lines[stop]} were passed over.")
    if top or below:
        cells = replace(cells, rows=cells.rows[top:stop], lines=cells.lines[top:stop])
    notes, decimal = Notes(), request.settings.decimal
    table = build_table(cells, name=name, notes=notes, decimal=decimal, expect=expect)
    if _has_values_as_names(table):  # for a cell that says RAIN
        table = build_table(cells, name=name, notes=(notes := Notes()), decimal=decimal)
    for remark in notes.remarks:
        request.notes.remark(remark)
    table = _without_asides(_with_full_names(table, nested=cells.has_header), request.notes)
    table = _unmerged(table) if cells.sheet is not None else table
    return replace(table, notes=request.notes, preamble=titles + table.preamble + below)


def _has_values_as_names(table: Table) -> bool:
    has_values = any(is_value(name) and re.search("[:./-]", name) for name in table.columns[:3])
    return has_values and any(holds_dates(table, name) for name in table.columns)


def _without_asides(table: Table, notes: Notes) -> Table:
    """Leave out the rows between the days that have no date: a 'Total', or a remark without values."""
    if not (column := next((name for name in table.columns[:3] if holds_dates(table, name)), None)):
        return table
    dates, others = table.frame[column], table.frame.drop(columns=column)
    words = [cell for cell in dates.unique() if isinstance(cell, str) and cell[0].isalpha()]
    asides = dates.isin([word for word in words if names_total(word, among_dates=True) and not is_date(word)])
    if (sparse := (others.notna().sum(axis=1) <= others.shape[1] / 2) & dates.notna()).mean() < 0.1:
        rows = table.frame[sparse]
        has_value = rows.map(lambda cell: cell is not None and is_value(cell)).any(axis=1)
        asides |= dates.index.isin(rows.index[~has_value.to_numpy(dtype=bool)])
    if asides.any():
        notes.remark(f"{table.source}: passed over {count(asides.sum(), 'row')} of totals or remarks.")
    return table.where(~asides)


def _unmerged(table: Table) -> Table:
    """A sheet's first column may name a block of rows only once, in a merged cell."""
    first = table.frame.iloc[:, 0]
    if first.notna().mean() > 0.05 or any(map(is_value, first.dropna())) or first.iloc[0] is None:
        return table
    return replace(table, frame=table.frame.assign(**{table.columns[0]: first.ffill()}))


def _texts(rows: list[Row]) -> list[list[str]]:
    return [[str(cell).strip() for cell in row] for row in rows if filled(row)]


def _end_of_titles(rows: list[Row]) -> int:
    texts = ("".join(map(str, row)).strip().lower() for row in rows[:_MOST_TITLES])
    return next((n + 1 for n, text in enumerate(texts) if text in _ENDS_OF_TITLES and n), 0)


def _end_of_data(rows: list[Row]) -> int:
    """Return the row after the last that has a date where the middle row has one."""
    middle = rows[len(rows) // 2] if len(rows) > 2 * _MOST_NOTES else []
    place = next((n for n, cell in enumerate(middle) if len(str(cell)) > 7 and is_date(cell)), None)
    if place is None:
        return len(rows)
    for n in range(len(rows) - 1, len(rows) - _MOST_NOTES, -1):
        cells = filled(rows[n])
        # A full row with a bad date, or none, is for the reader to judge.
        has_no_word = re.match(r"\s*\d", str(cells.get(place, 0)))
        if is_date(cells.get(place)) or (has_no_word and len(cells) >= max(len(filled(middle)) - 1, 2)):
            return n + 1
    return len(rows)


def _without_path(name: str) -> str:
    """Shorten a name from JSON, such as properties.rain.value, as far as it still says what it holds."""
    keys = name.split(".")
    tails = (".".join(keys[n:]) for n in reversed(range(len(keys))))
    return next(filter(names_weather, tails), keys[-1])


def _with_full_names(table: Table, *, nested: bool) -> Table:
    """Loggers and some services have further rows of names above or under the header."""
    wordy = [not any(is_value(cell) for cell in row if cell) for row in table.frame.iloc[:4].to_numpy()]
    wordy[0] |= all(re.fullmatch(r"\d+[sdn]", str(cell)) for cell in table.frame.iloc[0])  # the USGS's widths
    rows_of_names = wordy.index(False) if False in wordy else 0
    rain_is_named = any(map(names_rain, table.columns))
    names, units = {}, dict(table.units)
    for name in table.columns:
        under = [str(cell) for cell in table.frame[name].to_numpy()[:rows_of_names] if cell]
        twin = re.fullmatch(r"(.*) #\d+", name)
        whole = " ".join(filter(None, [table.headings.get(name), twin[1] if twin else name, *under]))
        if not rain_is_named and not names_weather(name) and names_weather(whole):
            names[name] = whole
        elif twin and under:
            names[name] = f"{twin[1]} {under[-1]}"
        elif nested:
            names[name] = _without_path(name)
        units[name] = units.get(name) or next(filter(match_unit, (text.strip("()[]") for text in under)), "")
    taken = [names.get(name, name) for name in table.columns]
    names = {old: new for old, new in names.items() if taken.count(new) == 1}
    frame = table.frame.iloc[rows_of_names:].rename(columns=names)
    passed_over = [[str(cell) for cell in row if cell] for row in table.frame.iloc[:rows_of_names].to_numpy()]
    return replace(
        table,
        frame=frame,
        preamble=table.preamble + passed_over,
        units={names.get(name, name): unit for name, unit in units.items()},
    )
