"""The effect of street cleaning on a street's air, against reference stations (Amato et al. 2010)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.errors import InputError
from roaddust.field.estimates import Estimate, persistence_factor

FEWEST_DAYS = 3


@dataclass(frozen=True)
class Days:
    """Mean concentrations over one kind of day."""

    days: int
    street_ug_m3: float
    reference_ug_m3: float


@dataclass(frozen=True)
class CleaningEffect:
    cleaned: Days
    other: Days
    effect_ug_m3: Estimate  # negative where cleaning lowered the concentration
    effect_percent: Estimate  # of what the street would have had on those days without it
    excess_ug_m3: FloatArray = field(repr=False)
    is_cleaned: BoolArray = field(repr=False)


def compare_days(street_ug_m3: ArrayLike, reference_ug_m3: ArrayLike, cleaned: ArrayLike) -> CleaningEffect:
    """Compare the street's excess over the reference on cleaned days with that on other days.

    Each value is one day's mean, in order of time: hours of one day are not independent evidence.
    The interval is Welch's, widened for persistence from day to day.
    """
    street, reference = np.asarray(street_ug_m3, dtype=float), np.asarray(reference_ug_m3, dtype=float)
    is_cleaned, excess = np.asarray(cleaned, dtype=bool), street - reference
    kinds = is_cleaned, ~is_cleaned
    days = np.array([kind.sum() for kind in kinds])
    if days.min() < FEWEST_DAYS:
        raise InputError(
            f"There are {days[0]} cleaned days and {days[1]} other days with data.",
            f"An interval needs at least {FEWEST_DAYS} of each. Check the dates of cleaning and the hours.",
        )
    means = [excess[kind].mean() for kind in kinds]
    variances = np.array([excess[kind].var(ddof=1) for kind in kinds]) / days
    welch = variances.sum() ** 2 / np.sum(variances**2 / (days - 1)) if variances.any() else days.sum() - 2
    inflation = persistence_factor(excess - np.where(is_cleaned, *means))
    effect = Estimate.of(means[0] - means[1], math.sqrt(variances.sum() * inflation), dof=welch)
    during, other = (Days(int(k.sum()), float(street[k].mean()), float(reference[k].mean())) for k in kinds)
    expected = during.street_ug_m3 - effect.value
    percent = effect.times(100 / expected if expected > 0 else math.nan)
    return CleaningEffect(during, other, effect, percent, excess, is_cleaned)
