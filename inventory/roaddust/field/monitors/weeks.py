"""Errors by resampling whole weeks, since weather and traffic make the days of one week alike."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.field.estimates import CONFIDENCE, Estimate

DRAWS = 4000


def days_from_first(days: pd.DatetimeIndex) -> IntArray:
    return (days - days[0]).days.to_numpy()


def resampled_sums(values: pd.DataFrame) -> pd.DataFrame:
    """Return the sums of daily values over each of many seeded resamples."""
    weekly = values.groupby(days_from_first(values.index) // 7).sum()
    weeks = len(weekly)
    counts = np.random.default_rng(0).multinomial(weeks, np.full(weeks, 1 / weeks), size=DRAWS)
    return pd.DataFrame(counts @ weekly.to_numpy(), columns=values.columns)


def estimate_from(value: float, draws: FloatArray) -> Estimate:
    draws = draws[np.isfinite(draws)]
    low, high = np.quantile(draws, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return Estimate(float(value), float(draws.std()), float(low), float(high))
