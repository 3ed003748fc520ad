"""A value with its error, and the small pieces of statistics that the methods share."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from roaddust.core.arrays import FloatArray

CONFIDENCE = 0.95
_MOST_PERSISTENCE = 0.9


@dataclass(frozen=True)
class Estimate:
    """A value, its standard error and its 95 % interval. The errors are NaN where the data give none."""

    value: float
    se: float = math.nan
    low: float = math.nan
    high: float = math.nan

    @classmethod
    def of(cls, value: float, se: float, *, dof: float) -> Self:
        """Make Student's interval, with `dof` degrees of freedom."""
        half = float(stdtrit(dof, (1 + CONFIDENCE) / 2) * se)
        return cls(float(value), float(se), float(value - half), float(value + half))

    @classmethod
    def positive(cls, value: float, relative_se: float, *, dof: float) -> Self:
        """Make the interval in logarithms, for a quantity that cannot be negative."""
        spread = math.exp(cls.of(0, relative_se, dof=dof).high)
        return cls(float(value), float(value * relative_se), float(value / spread), float(value * spread))

    def times(self, factor: float) -> Self:
        """Multiply by a positive number that is taken as exact."""
        return type(self)(*(float(part * factor) for part in (self.value, self.se, self.low, self.high)))

    def plus(self, amount: float) -> Self:
        """Add a number that is taken as exact."""
        return type(self)(self.value + amount, self.se, self.low + amount, self.high + amount)

    def covers(self, value: float) -> bool:
        return self.low <= value <= self.high


def relative_se_of_mean(values: ArrayLike) -> float:
    """Return the standard error of a mean as a share of that mean, or NaN for a single value."""
    sample = np.asarray(values, dtype=float)
    if len(sample) < 2:
        return math.nan
    return float(sample.std(ddof=1) / math.sqrt(len(sample)) / sample.mean())


def r_squared(observed: FloatArray, predicted: FloatArray) -> float:
    """Return the share of the variance that a prediction explains; it is negative for a poor one."""
    total = float(np.sum((observed - observed.mean()) ** 2))
    return 1 - float(np.sum((observed - predicted) ** 2)) / total if total > 1e-20 else math.nan


def persistence_factor(errors: FloatArray) -> float:
    """Return how much the likeness of successive errors inflates the variance of their mean.

    Weather lasts for days, so days are not independent. The errors are taken as a first-order
    autoregression, whose coefficient a short series underestimates by about (1 + 3 rho) / n.
    """
    power = float(errors @ errors)
    if power == 0:
        return 1.0
    rho = float(errors[1:] @ errors[:-1]) / power
    rho = min(max(rho + (1 + 3 * rho) / len(errors), 0.0), _MOST_PERSISTENCE)
    return (1 + rho) / (1 - rho)
