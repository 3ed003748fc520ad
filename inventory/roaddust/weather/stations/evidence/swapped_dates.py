"""Undo a spreadsheet's reading of 04/05 as the fifth of April, in a series where 13/05 stayed as it was."""

import numpy as np
import pandas as pd

_LEAP = pd.Timedelta(days=20)


def unswapped(clock: pd.DatetimeIndex) -> pd.DatetimeIndex | None:
    """Exchange day and month up to the twelfth, if only then the times follow each other."""
    if (leaps := _count_leaps(clock)) < 3:
        return None
    # Hour 24 belongs to the day before.
    best = min((_exchanged(clock, pd.Timedelta(seconds=n)) for n in (0, 1)), key=_count_leaps)
    return best if 4 * _count_leaps(best) < leaps else None


def _exchanged(clock: pd.DatetimeIndex, back: pd.Timedelta) -> pd.DatetimeIndex:
    days = (clock - back).normalize()
    other = pd.to_datetime({"year": days.year, "month": days.day, "day": days.month}, errors="coerce")
    return clock + pd.TimedeltaIndex(pd.DatetimeIndex(other) - days).fillna(pd.Timedelta(0))


def _count_leaps(clock: pd.DatetimeIndex) -> int:
    return int(np.sum(abs(clock[1:] - clock[:-1]) > _LEAP))
