"""How rain, humid air and snow stop resuspension. Hours run along the last axis."""

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import BoolArray, FloatArray

WET_THRESHOLD_MM = 0.254
RECOVERY_PER_HOUR = 0.0872  # Barcelona (Amato et al. 2012)
_DRY_AIR_PERCENT, _DAMP_AIR_PERCENT = 60, 85  # fitted at 16 kerbside monitors
_SNOW_BELOW_C = 1.0
_MELT_MM_PER_DEGREE_HOUR = 3 / 24
_COVERING_SNOW_MM = 1.0
_STORE_PER_HOUR = 0.003  # fitted; 0.0013 to 0.0042 as cities are left out


def is_wet(precipitation_mm: ArrayLike, *, threshold_mm: float = WET_THRESHOLD_MM) -> BoolArray:
    """Mark the hours at or over the threshold."""
    amount = np.asarray(precipitation_mm, dtype=float)
    # The slack lets 0.01 inch count after a unit conversion or storage in single precision.
    return (amount >= threshold_mm * (1 - 1e-5)) & (amount > 0)


def hours_since(event: BoolArray) -> FloatArray:
    """Count hours since the last marked one: 0 in it, 1 in the next, and infinity before the first."""
    hour = np.arange(event.shape[-1], dtype=float)
    return hour - np.maximum.accumulate(np.where(event, hour, -np.inf), axis=-1)


def onoff_factor(wet: BoolArray, *, hold_hours: float = 3) -> FloatArray:
    """Return 0 in a wet hour and for `hold_hours` after it, else 1."""
    return (hours_since(wet) > hold_hours).astype(float)


def recovery_factor(wet: BoolArray, *, rate_per_hour: float = RECOVERY_PER_HOUR) -> FloatArray:
    """Return 0 in a wet hour, then 1 - exp(-rate x dry hours), counting the present hour as HERMES does."""
    return -np.expm1(-rate_per_hour * hours_since(wet))


def humidity_factor(
    wet: BoolArray, humidity_percent: ArrayLike, *, rate_per_hour: float = RECOVERY_PER_HOUR
) -> FloatArray:
    """Return the recovery from rain, times a ramp from 1 at 60 % relative humidity to 0 at 85 %."""
    ramp = (_DAMP_AIR_PERCENT - carry_forward(humidity_percent)) / (_DAMP_AIR_PERCENT - _DRY_AIR_PERCENT)
    return recovery_factor(wet, rate_per_hour=rate_per_hour) * ramp.clip(0, 1)


def snow_depth_mm(precipitation_mm: ArrayLike, temperature_c: ArrayLike) -> FloatArray:
    """Return the water that lies as snow: what falls below 1 °C, less 3 mm for each degree-day above 0."""
    temperature = carry_forward(temperature_c)
    fallen = np.nan_to_num(np.asarray(precipitation_mm, dtype=float)) * (temperature < _SNOW_BELOW_C)
    balance = np.cumsum(fallen - _MELT_MM_PER_DEGREE_HOUR * temperature.clip(min=0), axis=-1)
    # Bare ground cannot melt, so the balance counts from its lowest point. Rounding undoes the sum's noise.
    return (balance - np.minimum.accumulate(balance.clip(max=0), axis=-1)).round(9)


def winter_factor(dryness: FloatArray, snow_mm: FloatArray) -> FloatArray:
    """Delay the dust that `dryness`, the humidity factor, or a cover of snow holds down.

    A store starts at 1, fills while the road emits less than a dry one, and empties as it dries. So the
    factor exceeds 1 in spring, and its mean over a year is near 1.
    """
    free = np.where(snow_mm <= _COVERING_SNOW_MM, dryness, 0.0)
    factor = np.empty_like(free)
    store = np.ones(free.shape[:-1])
    for hour in range(free.shape[-1]):
        factor[..., hour] = emitted = free[..., hour] * store
        store = store + _STORE_PER_HOUR * (1 - emitted)
    return factor


def carry_forward(values: ArrayLike) -> FloatArray:
    """Give a missing hour the last value before it, or the first value if there is none before."""
    series = np.asarray(values, dtype=float)
    known = ~np.isnan(series)
    first = known.argmax(axis=-1, keepdims=True)
    last = np.maximum.accumulate(np.where(known, np.arange(series.shape[-1]), first), axis=-1)
    return np.take_along_axis(series, last, axis=-1)


def relative_humidity(temperature_c: ArrayLike, dew_point_c: ArrayLike) -> FloatArray:
    """Return the relative humidity over water in per cent, as weather stations report it."""
    return np.minimum(100 * saturation_pa(dew_point_c) / saturation_pa(temperature_c), 100)


def saturation_pa(temperature_c: ArrayLike) -> FloatArray:
    """Return the vapour pressure over water, from -40 to 50 °C (Alduchov and Eskridge 1996, eq. 21)."""
    temperature = np.asarray(temperature_c, dtype=float)
    return 610.94 * np.exp(17.625 * temperature / (temperature + 243.04))
