"""Tell running totals from amounts, and mend a counter that drops out."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, IntArray
from roaddust.weather.findings import unclear
from roaddust.weather.rain import Request
from roaddust.weather.series import (
    DAY_S,
    HOUR_S,
    LONGEST_TABLE_STEP_H,
    NOISE_MM,
    last_midnight,
    refuse_long_step,
)
from roaddust.weather.stations.rain_column import RainName

_LEAST_LEVEL_MM = 2  # a lower level may well be regained by new rain
_LEAST_TIP_MM = 0.1  # no gauge counts in smaller steps
_KINDS = (("none", "the rain of each step"), ("daily", "since midnight"), ("running", "until a reset"))


def kind_of_total(clock: IntArray, mm: FloatArray, *, least_hours: float = 0) -> str | None:
    """Return "daily" or "running" for values that hold their level once the rain stops, or else None.

    `least_hours` is how long they must have stood still above zero, in all.
    """
    clock, mm = clock[~np.isnan(mm)], mm[~np.isnan(mm)]
    raised, change = mm[:-1] > 0, np.diff(mm)
    # The level in a weighed bucket wavers, but by far less than it stands above zero.
    if len(mm) >= 48 and raised.mean() > 0.9 and 0 < np.quantile(abs(change), 0.7) < 0.02 * np.median(mm):
        return "running"
    # The unit may not be known yet, so noise is also judged beside the largest rise.
    falling = raised & (change < -min(NOISE_MM, 0.002 * change.max(initial=0)))
    falls, holds = clock[1:][falling], raised & (change == 0)
    if len(falls) >= 8 and raised.mean() < 0.9 and (mm[1:][falling] > 0).mean() > 0.5:
        return None  # a total drops to zero at once, and a moving sum bit by bit
    if not holds.any() or np.diff(clock)[holds].clip(max=3 * HOUR_S).sum() < least_hours * HOUR_S:
        return None
    if len(falls) and (np.diff(last_midnight(clock))[falling] > 0).all():
        return "daily"
    hours = np.bincount(falls % DAY_S // HOUR_S, minlength=24)
    at_one_hour = len(falls) >= 3 and (hours + np.roll(hours, 1)).max() >= 0.9 * len(falls)
    # Showers end within hours, whereas a total stands for half a day on average, or far longer.
    stands = np.diff(clock)[holds].clip(max=3 * HOUR_S).sum() >= 8 * HOUR_S * len(falls)
    return "running" if at_one_hour or stands else None


def repeats_daily_sum(clock: IntArray, mm: FloatArray) -> bool:
    """Say whether every row holds the sum of its whole day, as where daily data were joined to hourly."""
    clock, mm = clock[~np.isnan(mm)], mm[~np.isnan(mm)]
    changes = np.diff(mm) != 0
    at_midnight = (np.diff(day)[changes] > 0 for day in (clock // DAY_S, last_midnight(clock)))
    return bool(changes.sum() >= 4 and any(new_day.all() for new_day in at_midnight))


def daily_resets(clock: IntArray, mm: FloatArray) -> BoolArray:
    """Mark the rows at which a total starts again, if it does so every day at one time, such as 9 am.

    Where the time moves with the summer's clocks, any fall within an hour of it is a fresh start.
    """
    before, of_day = pd.Series(mm).ffill().shift().to_numpy(), clock % DAY_S
    falls = mm < before - NOISE_MM
    if falls.sum() < 3:
        return np.zeros(len(mm), dtype=bool)
    usual = of_day == np.bincount(of_day[falls]).argmax()
    near = falls & (abs((of_day - of_day[usual][0] + DAY_S / 2) % DAY_S - DAY_S / 2) <= HOUR_S)
    if near.sum() < 0.8 * falls.sum() or (usual & (before > 0) & (mm == before)).sum() > falls.sum():
        return np.zeros(len(mm), dtype=bool)
    return np.asarray(near | usual if (falls & usual).sum() == near.sum() else near)


def dropouts(stamps: IntArray, totals_mm: FloatArray, *, daily_clock: IntArray | None = None) -> BoolArray:
    """Mark where a total falls and, within a day, leaps back to about where it was."""
    marked, rows = np.zeros(len(stamps), dtype=bool), np.flatnonzero(~np.isnan(totals_mm))
    stamps, mm = stamps[rows], totals_mm[rows]
    day = np.zeros(len(rows)) if daily_clock is None else last_midnight(daily_clock[rows])
    for before in np.flatnonzero((mm[1:] < mm[:-1] / 2) & (mm[:-1] >= _LEAST_LEVEL_MM)):
        level, after = mm[before], mm[before + 1 : np.searchsorted(stamps, stamps[before] + DAY_S)]
        if not len(after):
            continue
        back = before + 1 + int((after != after[0]).argmax())
        # New rain seldom equals the old level, but over a long dip it may well exceed it.
        most = 1.5 * level if back - before <= 3 else level + NOISE_MM
        if level - NOISE_MM <= mm[back] <= most and day[back] == day[before]:
            marked[rows[before + 1 : back]] = True
    return marked


def find_accumulation(
    frame: pd.DataFrame, name: RainName, column: str, step_s: int, request: Request, *, has_unit: bool
) -> str:
    """Obey a name that speaks of a total, as far as the values bear it out."""
    clock, mm, source = frame["clock"].to_numpy(), frame["value"].to_numpy(), frame["source"].iloc[0]
    if step_s > LONGEST_TABLE_STEP_H * HOUR_S or name.rate:
        return "none"
    if repeats_daily_sum(clock, mm) and (name.since or kind_of_total(clock, mm, least_hours=48)):
        refuse_long_step(DAY_S, longest_h=LONGEST_TABLE_STEP_H, source=source)
    if name.since or name.total:
        kind = kind_of_total(clock, mm)
        if not kind and name.since and (mm > 0).any():
            raise unclear(
                "accumulation",
                f"{source}: '{column}' is named as a running total, but its values do not run like one.",
                'Set `accumulation` under [weather] to "daily", "running", or "none" for amounts.',
                _KINDS,
            )
        return kind or "none"
    if has_unit and not (mm >= _LEAST_TIP_MM).any():
        return "none"  # a longer sum, spread evenly over short steps
    # Steady rain holds its level too, but a total climbs through several.
    if (
        not name.span_s
        and len(np.unique(mm[mm > 0])) > 2
        and (kind := kind_of_total(clock, mm, least_hours=12))
    ):
        raise unclear(
            "accumulation",
            f"{source}: the values of '{column}' climb and hold their level, as running totals do.",
            f'Set accumulation = "{kind}" under [weather], or "none" if they are the rain of each step.',
            _KINDS,
            likely=kind,
            because='the values climb and hold their level like totals; else set "none"',
        )
    return "none"
