"""The street's emission factor: PM10 per NOx in the air, times the fleet's NOx per vehicle-km."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.field.estimates import Estimate
from roaddust.field.monitors.weeks import estimate_from, resampled_sums
from roaddust.notes import Notes

FEWEST_DAYS = 28
NOX_ERROR = 0.3  # an assumption: the fleet's true NOx factor is within this share of the given one
# Assumptions on when a slope is not to be trusted.
_FEW_DAYS, _LOW_NOX_UG_M3, _LOW_CORRELATION, _FAR_APART = 200, 20.0, 0.3, 2.0
_DAYS_OF_A_YEAR = 120


@dataclass(frozen=True, eq=False)
class Slope:
    days: int
    slope: Estimate  # ug of PM10 for each ug of NOx
    ratio: float  # of the means, which carries any offset between the instruments
    correlation: float
    mean_pm10_ug_m3: float
    mean_nox_ug_m3: float
    by_year: pd.DataFrame = field(repr=False)
    anomalies: pd.DataFrame = field(repr=False)  # each day less its month's mean
    draws: FloatArray = field(repr=False)


@dataclass(frozen=True)
class Level:
    """Emission factors in mg per vehicle-km. The intervals hold the error of the NOx factor too."""

    total_mg_vkt: Estimate
    exhaust_mg_vkt: float | None
    non_exhaust_mg_vkt: Estimate | None
    wear_mg_vkt: float
    dust_detected: bool | None  # whether the whole interval is above zero
    dust_mg_vkt: Estimate | None  # never a negative value
    dust_at_most_mg_vkt: float | None


def fit_slope(days: pd.DataFrame) -> Slope:
    """Regress daily `pm10` on `tracer` within calendar months, which drops offsets and their drift."""
    anomalies = days - days.groupby(days.index.to_period("M")).transform("mean")
    products = anomalies.mul(anomalies["tracer"], axis=0)
    if len(days) < FEWEST_DAYS:
        raise InputError(
            f"Both stations have PM10 and NOx on {count(len(days), 'day')}, and a slope needs {FEWEST_DAYS}.",
            "Give a longer series, and check that the stations' files cover the same dates.",
        )
    if not products["tracer"].sum() > 1e-9:
        raise InputError("The NOx increment never varies.", "Check that the two stations are different ones.")
    means, sums, resamples = days.mean(), products.sum(), resampled_sums(products)
    if means["tracer"] <= 0:
        raise InputError(
            f"The kerb has {-means['tracer']:.1f} ug/m3 less NOx than the background.",
            "Check that the stations are not swapped, and that their NOx is in the same unit.",
        )
    draws = (resamples["pm10"] / resamples["tracer"]).to_numpy()
    years, yearly = days.groupby(days.index.year), products.groupby(days.index.year).sum()
    by_year = pd.DataFrame(
        {
            "days": years.size(),
            "slope": yearly["pm10"] / yearly["tracer"],
            "mean_pm10_ug_m3": years["pm10"].mean(),
        }
    )
    return Slope(
        days=len(days),
        slope=estimate_from(sums["pm10"] / sums["tracer"], draws),
        ratio=means["pm10"] / means["tracer"],
        correlation=days["pm10"].corr(days["tracer"]) if days["pm10"].std() > 0 else 0.0,
        mean_pm10_ug_m3=means["pm10"],
        mean_nox_ug_m3=means["tracer"],
        by_year=by_year[by_year["days"] >= _DAYS_OF_A_YEAR],
        anomalies=anomalies,
        draws=draws,
    )


def split_level(
    fit: Slope,
    *,
    nox_g_vkt: float,
    exhaust_mg_vkt: float | None,
    wear_mg_vkt: float,
    nox_error: float = NOX_ERROR,
) -> Level:
    """Turn a slope into the total factor, and take exhaust and direct wear from that."""
    scatter = np.random.default_rng(1).normal(size=len(fit.draws)) / 1.96
    nox_mg_vkt = 1000 * nox_g_vkt
    total = estimate_from(fit.slope.value * nox_mg_vkt, fit.draws * nox_mg_vkt * (1 + nox_error) ** scatter)
    if exhaust_mg_vkt is None:
        return Level(total, None, None, wear_mg_vkt, None, None, None)
    dust = total.plus(-exhaust_mg_vkt - wear_mg_vkt)
    return Level(
        total,
        exhaust_mg_vkt,
        total.plus(-exhaust_mg_vkt),
        wear_mg_vkt,
        dust_detected=dust.low > 0,
        dust_mg_vkt=dust if dust.value > 0 else None,
        dust_at_most_mg_vkt=dust.high if dust.high > 0 else None,
    )


def warn_of_doubts(fit: Slope, notes: Notes) -> bool:
    """Warn of each sign that the slope is unsound, and return whether there is any."""
    slope, years = fit.slope.value, fit.by_year
    negative = years.index[years["mean_pm10_ug_m3"] < 0]
    when = "" if fit.mean_pm10_ug_m3 < 0 else f" in {some(negative)}"
    doubts = {
        "The slope's interval reaches zero, so it gives no emission factor.": fit.slope.low <= 0,
        f"Only {fit.days} days have data; a slope is unsteady under {_FEW_DAYS}.": fit.days < _FEW_DAYS,
        f"The mean NOx increment is {fit.mean_nox_ug_m3:.1f} ug/m3, under {_LOW_NOX_UG_M3:g}: the street "
        "adds "
        "too little to the background for a sound slope.": fit.mean_nox_ug_m3 < _LOW_NOX_UG_M3,
        f"The daily increments of PM10 and NOx have a correlation of {fit.correlation:.2f}, under "
        f"{_LOW_CORRELATION:g}: something other than traffic rules the PM10.": fit.correlation
        < _LOW_CORRELATION,
        f"The mean PM10 increment is negative{when}: the instruments disagree, or the background has a "
        "source of its own.": fit.mean_pm10_ug_m3 < 0 or len(negative) > 0,
        f"The slope ({slope:.3f}) and the ratio of the means ({fit.ratio:.3f}) are over twofold apart. "
        "The slope "
        "reads low where NOx is noisy; the ratio holds any offset and any dust that does not follow "
        "traffic.": not (slope > 0 and 1 / _FAR_APART <= fit.ratio / slope <= _FAR_APART),
    }
    for text in filter(doubts.get, doubts):
        notes.warn(text)
    if len(years) < 3:
        notes.remark(
            "A slope varies by about a quarter between years, beyond its interval: pool three years."
        )
    return any(doubts.values())
