"""Date the rows of a table that has only hours, or days and hours, by its headings, titles or name."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.tables import Table
from roaddust.tables.dates import month_number
from roaddust.weather.stations.layouts import says
from roaddust.weather.stations.time_columns import guess_time, holds_hours_alone, whole_numbers, within

BORROWED_DATES = {"date of the title": "the title", "date of the name": "the file's name"}
_YEAR_FIRST = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:[-/._年](\d\d?)(?:[-/._月](\d\d?))?|(\d\d)(\d\d)?)(?!\d)")
_NAMED_MONTH = re.compile(
    r"(?:\b(\d\d?)\W+(?:de )?)?([^\W\d_]{3,})[\W_]+(?:(\d\d?), |de )?((?:19|20)\d\d)(?!\d)"
)


def with_borrowed_dates(table: Table) -> Table:
    """A service's page for one day, or one month, seldom repeats that in its rows."""
    if guess_time(table):
        return table
    heads = (table.frame.notna().sum(axis=1) == 1).to_numpy() & table.frame.iloc[:, 0].notna().to_numpy()
    heads[heads] = [bool(_dates_in(str(cell))) for cell in table.frame.iloc[heads, 0]]
    body = table.where(~heads)
    sample = replace(body, frame=body.frame.iloc[:200])
    hours = [name for name in table.columns[:3] if len(body) and holds_hours_alone(sample, name)]
    if not hours:
        return table
    # Days count up as hours do, but more slowly.
    hour = max(hours, key=lambda name: (sample.frame[name] != sample.frame[name].shift()).sum())
    day = next((name for name in table.columns[:3] if name != hour and _counts_days(body, name, hour)), None)
    width = 2 if day else 3
    lines = [" ".join(row) for row in table.preamble] + table.columns
    for name, texts in zip(BORROWED_DATES, (lines, [table.source]), strict=True):
        first = {date[:width] for text in texts for date in _dates_in(text) if len(date) >= width}
        if len(first) != 1:
            continue
        starts = [*first, *(_dates_in(str(cell))[0][:width] for cell in table.frame.iloc[heads, 0])]
        dates = pd.Series(["-".join(map(str, start)) for start in starts]).to_numpy()[heads.cumsum()[~heads]]
        dates = dates + "-" + body.text(day).str.removesuffix(".0").to_numpy(dtype=object) if day else dates
        frame = body.frame.drop(columns=day or [])
        frame.insert(list(frame).index(hour), name, pd.Series(dates, frame.index, dtype=object))
        return table if frame.duplicated([name, hour]).mean() > 0.3 else replace(table, frame=frame)
    return table


def _counts_days(table: Table, column: str, hour: str) -> bool:
    days = whole_numbers(table, column)
    return within(days, 1, 31) and bool((np.diff(days) == 1).any()) and table.frame[hour].duplicated().any()


def _dates_in(text: str) -> list[tuple[int, ...]]:
    """Return each year, month and perhaps day that a text gives beyond doubt."""
    if says(text, "of_the_file"):
        return []
    found = [tuple(int(part) for part in parts if part) for parts in _YEAR_FIRST.findall(text)]
    for day, name, later_day, year in _NAMED_MONTH.findall(text):
        if month := month_number(name):
            found.append((int(year), month, *map(int, filter(None, [day or later_day]))))
    return [date for date in found if 1 <= date[1] <= 12 and max(date[1:]) <= 31]
