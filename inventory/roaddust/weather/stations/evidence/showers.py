"""Find the rain by its values, in a table where no name speaks of it."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.errors import InputError, some
from roaddust.notes import Notes
from roaddust.tables import Table
from roaddust.tables.numbers import read_cell
from roaddust.weather.findings import UnclearError, unclear
from roaddust.weather.stations.evidence.sums import (
    is_duration,
    is_total,
)
from roaddust.weather.stations.layouts import (
    names_weather,
    says,
)
from roaddust.weather.stations.rain_column import samples, unit_of_its_total, without_sums
from roaddust.weather.stations.time_columns import guess_time

_MOST_CHOICES = 30


def said_to_be_rain(table: Table) -> bool:
    """Say whether the file's name or its titles speak of rain."""
    return any(
        says(text, "rain") for text in (table.source, *(cell for row in table.preamble for cell in row))
    )


def showery_columns(table: Table) -> dict[str, FloatArray]:
    """Return the first values of each column that is mostly zero, or else the rises of each total."""
    sample, found, rises = replace(table, frame=table.frame.iloc[:20_000], notes=Notes()), {}, {}
    for name in (name for name in table.columns if sample.frame[name].nunique() < 1000):
        with suppress(InputError):
            values = sample.numbers(name)
            if (values > 0).any() and (values == 0).sum() >= 0.6 * (values >= 0).sum():
                found[name] = values
            elif is_total(values) and (values % 1 > 0).any():
                rises[name] = np.diff(values, prepend=values[0]).clip(min=0).round(6)
    return found or rises


def no_rain_column(table: Table) -> UnclearError:
    """A lone column of showers is likely the rain, if its name, a title or its hours suggest it."""
    showery = showery_columns(table)
    others = ("other_weather", "not_rain")
    possible = [name for name in showery if not (names_weather(name) or any(says(name, n) for n in others))]
    amounts = [name for name in possible if not is_duration(showery[name])]
    possible = without_sums(table, amounts)
    in_fractions = [name for name in possible if (showery[name] % 1 > 0).any()]
    hinted = [name for name in possible if table.unit(name) == "mm" or unit_of_its_total(table, name)]
    hinted = hinted or [name for name in in_fractions if says(name, "maybe_rain")]
    time = guess_time(table)
    measured = [name for name in table.columns if name not in time and varies(table, name)]
    rest = [name for name in table.columns if name not in time]
    offered = possible or list(showery) or [name for name in measured if not names_weather(name)] or rest
    is_summed = len(amounts) > 2 and bool(in_fractions)  # as no sunshine or wind is
    alone = measured == in_fractions or said_to_be_rain(table) or is_summed
    fits = len(possible) == 1 and (alone or _falls_at_any_hour(table, time, showery[possible[0]]))
    likely = hinted or possible * fits
    return unclear(
        "precipitation",
        f"{table.source}: no column was recognised as the precipitation.",
        f"Name it with `precipitation` under [weather]. The columns are: {some(table.columns, most=30)}.",
        [(name, samples(table, name)) for name in offered[:_MOST_CHOICES]],
        likely=likely[0] if len(likely) == 1 else None,
        because="the only column that is mostly zero, with showers between",
    )


def _falls_at_any_hour(table: Table, time: list[str], values: FloatArray) -> bool:
    """Unlike sunshine, rain comes by night too; unlike the depth of snow, it changes from row to row."""
    wet = values > 0
    if (
        not time
        or wet.mean() > 0.2
        or not (values % 1 > 0).any()
        or (values[1:][np.diff(values) == 0] > 2 * values[wet].min()).sum() > 0.6 * wet.sum()
    ):
        return False
    with suppress(InputError):
        return (table.times(*time).clock[: len(wet)][wet].hour // 3).nunique() >= 7
    return False


def varies(table: Table, column: str) -> bool:
    """Say whether a column has several numbers, and does not just count the rows."""
    cells = table.frame[column].dropna().unique()
    return 1 < len(cells) < len(table) and all(map(read_cell, cells[:20]))
