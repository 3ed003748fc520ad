"""How well each wetness scheme times the daily PM10 increment, on weeks that the fit has not seen."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.field.estimates import Estimate
from roaddust.field.monitors.days import daily_means
from roaddust.field.monitors.weeks import days_from_first, estimate_from, resampled_sums
from roaddust.models import wetness

FEWEST_DAYS = 56
NONE = "none"
HOLDS = (0, 3, 24)
_SHORTEST_YEAR_DAYS = 122


@dataclass(frozen=True)
class Score:
    r2: float  # against each year's own mean
    gain: Estimate  # the share of the squared error without wetness that the scheme removes
    mean_factor: float


@dataclass(frozen=True, eq=False)
class Scores:
    days: int
    schemes: dict[str, Score]
    best: str | None  # of those whose gain is above zero throughout its interval
    daily: pd.DataFrame = field(repr=False)  # `measured`, and each scheme's prediction


def scheme_factors(
    weather: pd.DataFrame,
    *,
    hold_hours: int = 3,
    threshold_mm: float = wetness.WET_THRESHOLD_MM,
    recovery_per_hour: float = wetness.RECOVERY_PER_HOUR,
) -> pd.DataFrame:
    """Return the hourly factor of each scheme that the columns rain, humidity and temperature allow."""
    wet = wetness.is_wet(weather["rain"].fillna(0), threshold_mm=threshold_mm)
    factors = {NONE: np.ones(len(wet))}
    factors |= {f"hold{n}": wetness.onoff_factor(wet, hold_hours=n) for n in sorted({*HOLDS, hold_hours})}
    factors["recovery"] = wetness.recovery_factor(wet, rate_per_hour=recovery_per_hour)
    if "humidity" in weather:
        factors["humidity"] = wetness.humidity_factor(
            wet, weather["humidity"], rate_per_hour=recovery_per_hour
        )
        if "temperature" in weather:
            snow_mm = wetness.snow_depth_mm(weather["rain"], weather["temperature"])
            factors["winter"] = wetness.winter_factor(factors["humidity"], snow_mm)
    return pd.DataFrame(factors, weather.index)


def score_schemes(increments: pd.DataFrame, factors: pd.DataFrame) -> Scores:
    """Fit pm10 = c + w x tracer + e x tracer x factor to alternate weeks of each year, and predict the rest.

    The constant takes any offset, and w what weather does not stop. The level is refitted, so only the timing
    is scored. Both tables are hourly, and the factors cover the increments.
    """
    lifted = factors.loc[increments.index].mul(increments["tracer"], axis=0)
    days = daily_means(increments.join(lifted))
    elapsed, measured = days_from_first(days.index), days["pm10"]
    year = _years(elapsed)
    predicted = pd.DataFrame(
        {
            name: _held_out(days[["tracer", name]].to_numpy(), measured.to_numpy(), year, elapsed // 7)
            for name in factors
        },
        days.index,
    )
    errors = predicted.sub(measured, axis=0) ** 2
    variance = float(((measured - measured.groupby(year).transform("mean")) ** 2).sum())
    # The floor keeps a perfect fit from making a gain out of rounding errors.
    errors = errors.clip(lower=1e-12 * max(variance, 1) / len(days))
    sums, resamples = errors.sum(), resampled_sums(errors)
    means = factors.loc[days.index[0] : days.index[-1] + pd.Timedelta(hours=23)].mean()
    schemes = {
        name: Score(
            r2=1 - sums[name] / variance if variance else np.nan,
            gain=estimate_from(
                1 - sums[name] / sums[NONE], (1 - resamples[name] / resamples[NONE]).to_numpy()
            ),
            mean_factor=means[name],
        )
        for name in factors
    }
    helpful = {name: one.gain.value for name, one in schemes.items() if one.gain.low > 1e-9}
    best = max(helpful, key=helpful.__getitem__, default=None)
    return Scores(len(days), schemes, best, predicted.assign(measured=measured))


def _years(elapsed: IntArray) -> IntArray:
    """Number blocks of 365 days. One with few days joins the one before it, or the first the next."""
    year = elapsed // 365
    for number in np.unique(year):
        if np.sum(year == number) < _SHORTEST_YEAR_DAYS and (others := year[year != number]).size:
            earlier = others[others < number]
            year = np.where(year == number, earlier.max() if earlier.size else others.min(), year)
    return year


def _held_out(terms: FloatArray, measured: FloatArray, year: IntArray, week: IntArray) -> FloatArray:
    predicted = np.empty(len(measured))
    for number in np.unique(year):
        odd = week % 2 == 1
        if len(np.unique(odd[year == number])) < 2:  # samples of every other week only
            odd = np.unique(week, return_inverse=True)[1] % 2 == 1
        for half in (odd, ~odd):
            fitted, unseen = (year == number) & half, (year == number) & ~half
            centre, level = terms[fitted].mean(axis=0), measured[fitted].mean()
            slopes = nnls(terms[fitted] - centre, measured[fitted] - level)[0]
            predicted[unseen] = level + (terms[unseen] - centre) @ slopes
    return predicted


def scheme_label(name: str) -> str:
    """Write a scored scheme as a scenario would choose it."""
    return {NONE: "no wetness"}.get(name, f"onoff, hold {name[4:]} h" if name.startswith("hold") else name)
