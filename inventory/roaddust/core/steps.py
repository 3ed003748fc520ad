"""A period divided into hours, days or months, in UTC."""

from typing import Literal

import numpy as np

from roaddust.core.arrays import IntArray, starts_of_runs
from roaddust.core.periods import Period

Step = Literal["hour", "day", "month", "total"]
_UNITS = {"hour": "h", "day": "D", "month": "M"}


def step_edges(period: Period, step: Step) -> IntArray:
    """Return the hour at which each step starts, then the period's end, which may cut a step short."""
    if step == "total":
        return np.array([0, period.hours])
    calendar = period.times.to_numpy().astype(f"datetime64[{_UNITS[step]}]")
    return np.append(np.flatnonzero(starts_of_runs(calendar)), period.hours)
