"""Tell by its values alone whether a column holds amounts, moving sums or running totals."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, IntArray
from roaddust.weather.series import DAY_S, HOUR_S, NOISE_MM, last_midnight, usual_step

# What services sum rain over, longest first.
_SPANS_S = (DAY_S, 12 * HOUR_S, 6 * HOUR_S, 3 * HOUR_S, HOUR_S, 1800, 900, 600, 300)
_MOST_SPELLS = 200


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
    new_day = np.diff(last_midnight(clock)) > 0
    by_day = len(falls) >= max((holds & new_day).sum(), 1) and new_day[falling].all()
    fresh = restarts(clock, mm)[1:]
    if len(falls) >= 4 and fresh[falling].mean() > 0.9 and (raised & (change > 0) & ~fresh).sum() >= 3:
        return "daily" if by_day else "running"
    if len(falls) >= 8 and raised.mean() < 0.9 and (mm[1:][falling] > 0).mean() > 0.5:
        return None  # a total drops to zero at once, and a moving sum bit by bit
    if len(falls) >= 3 and holds.any() and (mm[1:][holds] == mm.min()).mean() > 0.8:
        return None  # the gauge's zero is a little off
    stands_s = np.diff(clock)[holds].clip(max=3 * HOUR_S).sum()
    # Amounts fall about as often as they rise. A total that is logged only as it changes never holds.
    climbs = (change > 0).sum() >= 5 * len(falls) + 25
    if not climbs and (not holds.any() or stands_s < least_hours * HOUR_S / (1 + by_day)):
        return None
    if by_day:
        return "daily"
    hours = np.bincount(falls % DAY_S // HOUR_S, minlength=24)
    at_one_hour = len(falls) >= 3 and (hours + np.roll(hours, 1)).max() >= 0.9 * len(falls)
    # Showers end within hours, whereas a total stands for half a day on average, or far longer.
    return "running" if climbs or at_one_hour or stands_s >= 8 * HOUR_S * len(falls) else None


def may_be_total(clock: IntArray, mm: FloatArray) -> bool:
    """In a few days, a total may show no more than this: for hours it does not fall, but at a set hour."""
    clock, mm = clock[~np.isnan(mm)], mm[~np.isnan(mm)]
    change = np.diff(mm)
    falls = clock[1:][change < 0]
    held_s = np.diff(clock)[(change >= 0) & (mm[:-1] > 0)].clip(max=HOUR_S).sum()
    at_one_hour = len(np.unique(falls % DAY_S // HOUR_S)) <= 1
    return bool(at_one_hour and held_s >= (3 + 2 * len(falls)) * HOUR_S) or _never_eases(clock, mm)


def _never_eases(clock: IntArray, mm: FloatArray) -> bool:
    """Within a spell, rain eases as often as it grows. The total of a storm only climbs and holds."""
    if not (wet := (mm[1:] > 0) & (mm[:-1] > 0)).any():
        return False
    change, above_a_tip = np.diff(mm), mm[1:] > 1.5 * mm[mm > 0].min()
    held_h = np.diff(clock)[wet & (change == 0) & above_a_tip].clip(max=HOUR_S).sum() / HOUR_S
    rises, falls = (wet & (change > 0)).sum(), (wet & (change < 0)).sum()
    return bool(held_h >= 2 and rises >= 3 * falls and rises + held_h >= 5 + 6 * falls)


def restarts(clock: IntArray, mm: FloatArray) -> BoolArray:
    """Mark the rows at which a total starts again, if it does so at set times: at 9 am, or every hour.

    Where the time of day moves with the summer's clocks, any fall within an hour of it is a fresh start.
    """
    before, step_s = pd.Series(mm).ffill().shift().to_numpy(), usual_step(clock)
    falls = mm < before - min(NOISE_MM, 0.002 * np.nanmax(mm, initial=0))
    is_emptied = falls.sum() >= 3 and (mm[falls] < before[falls] / 2).mean() > 0.3
    for span_s in (span for span in _SPANS_S if is_emptied and span >= max(3 * step_s, HOUR_S)):
        phase = clock % span_s
        usual_s = np.bincount(phase[falls]).argmax()
        usual, away_s = phase == usual_s, abs((phase - usual_s + span_s / 2) % span_s - span_s / 2)
        near = falls & (away_s <= HOUR_S * (span_s == DAY_S))
        if near.sum() >= 0.8 * falls.sum() >= (usual & (before > 0) & (mm == before)).sum():
            return np.asarray(near | usual if (falls & usual).sum() == near.sum() else near)
    return np.zeros(len(mm), dtype=bool)


def repeats_daily_sum(clock: IntArray, mm: FloatArray) -> bool:
    """Say whether every row holds the sum of its whole day, as where daily data were joined to hourly."""
    clock, mm = clock[~np.isnan(mm)], mm[~np.isnan(mm)]
    changes = np.diff(mm) != 0
    at_midnight = (np.diff(day)[changes] > 0 for day in (clock // DAY_S, last_midnight(clock)))
    return bool(changes.sum() >= 4 and any(new_day.all() for new_day in at_midnight))


def spells(values: FloatArray) -> IntArray:
    """Return the number of rows in each run of rain."""
    first, stop = _spell_edges(values)
    return stop - first


def _spell_edges(values: FloatArray) -> tuple[IntArray, IntArray]:
    edges = np.flatnonzero(np.diff(np.r_[0, values > 0, 0]))
    return edges[::2], edges[1::2]


def moving_span(values: FloatArray, step_s: int) -> int | None:
    """Return the seconds over which each value sums the rain, if that is several rows.

    In a moving sum of n rows, every nth row of a spell adds up to the same, whichever row is first.
    """
    values = np.nan_to_num(values, nan=-1)
    first, stop = _spell_edges(values)
    dry = np.r_[False, values == 0, False]
    whole = [values[a:b] for a, b in zip(first, stop, strict=True) if dry[a] and dry[b + 1]][:_MOST_SPELLS]
    for span_s in (span for span in _SPANS_S if span > step_s and not span % step_s):
        rows = span_s // step_s
        if len(whole) < (8 if rows == 2 else 3 if rows < 12 else 1) or np.median([*map(len, whole)]) < rows:
            continue
        sums = (np.bincount(np.arange(len(one)) % rows, one, rows) for one in whole)
        even = [one for one, own in zip(whole, sums, strict=True) if np.ptp(own) <= 0.05 * one.max()]
        # A value that is only repeated for its span may as well have been spread over it.
        slides = any((np.flatnonzero(np.diff(one)) % rows != rows - 1).any() for one in even)
        if len(even) >= 0.75 * len(whole) and slides:
            return span_s
    return None


def is_total(values: FloatArray) -> bool:
    """Judge at a glance, without the times: it mostly stands still, seldom falls, and rises in showers.

    A latitude, in a table that is sorted by site, never rises twice on end.
    """
    change = np.diff(values)
    rises = change > 0
    in_showers = (rises[1:] & rises[:-1]).sum() >= max(0.2 * rises.sum(), 2)
    return bool(in_showers and (change == 0).mean() > 0.7 and rises.sum() > 2 * (change < 0).sum())


def is_duration(values: FloatArray) -> bool:
    """Rain often lasts the whole step, whereas its largest amount seldom comes twice."""
    wet = values[values > 0]
    return bool(len(wet) >= 30 and len(np.unique(wet)) > 4 and (wet == wet.max()).mean() > 0.2)


def sums_up(values: FloatArray, amounts: FloatArray) -> bool:
    """Say whether a column is a total or a moving sum of another, in rows of either order."""
    wet, change = amounts > 0, np.diff(values)
    if not wet.any() or (values > 0).sum() < 1.3 * wet.sum() or (values[wet] < amounts[wet]).mean() > 0.05:
        return False
    # A sum rises by no more than fell, whereas a gauge nearby often does.
    return any(
        (rise > 0).any() and (rise <= 1.1 * fell)[rise > 0].mean() > 0.9
        for rise, fell in ((change, amounts[1:]), (-change, amounts[:-1]))
    )
