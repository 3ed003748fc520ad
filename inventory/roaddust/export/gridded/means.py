"""Means over days, months or the whole period, taken of the factors and so without a cube of hours."""

from dataclasses import replace

import numpy as np

from roaddust.core.arrays import IntArray
from roaddust.core.periods import split_hours
from roaddust.emissions.hourly import HourlyFactors
from roaddust.emissions.inventory import Field

_HOURS_AT_ONCE = 168


def step_means(field: Field, edges: IntArray) -> Field:
    """Return a field that has, in place of each hour, the mean hour of each step."""
    hours, groups = np.diff(edges), field.weights.shape[1]
    if (hours == 1).all():
        return field
    step, sums = np.repeat(np.arange(len(hours)), hours), np.zeros((groups, len(hours)))
    for block in split_hours(len(step), _HOURS_AT_ONCE):
        steps, starts = np.unique(step[block], return_index=True)
        sums[:, steps] += np.add.reduceat(field.factors.block(block), starts, axis=1)
    return replace(field, factors=HourlyFactors((sums / hours,), (np.arange(groups),)))
