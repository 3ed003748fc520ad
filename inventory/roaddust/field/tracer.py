"""A fleet's emission factor from kerbside increments, with NOx to measure dilution (Amato et al. 2010)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray
from roaddust.errors import InputError
from roaddust.field.estimates import Estimate, persistence_factor, r_squared

LEAST_NOX_UG_M3 = 20.0
FEWEST_SAMPLES = 5


@dataclass(frozen=True)
class TracerFit:
    samples: int
    under_threshold: int
    total_mg_vkt: Estimate
    exhaust_mg_vkt: float | None
    non_exhaust_mg_vkt: Estimate | None  # dust, and direct wear of brakes, tyres and road
    constant_ug_m3: Estimate  # from other local sources
    r2: float
    traffic_signal: FloatArray = field(repr=False)
    increment_ug_m3: FloatArray = field(repr=False)


def traffic_signal(nox_increment_ug_m3: ArrayLike, nox_g_vkt: ArrayLike) -> FloatArray:
    """Return the increment, in ug/m3, that a factor of 1 mg per vehicle-km would cause (eq. 3)."""
    return np.asarray(nox_increment_ug_m3, dtype=float) / (1000 * np.asarray(nox_g_vkt, dtype=float))


def fit_tracer(
    increment_ug_m3: ArrayLike,
    nox_increment_ug_m3: ArrayLike,
    nox_g_vkt: ArrayLike,
    *,
    exhaust_mg_vkt: ArrayLike = math.nan,
    least_nox_ug_m3: float = LEAST_NOX_UG_M3,
) -> TracerFit:
    """Regress a pollutant's increments, in order of time, on the traffic signal (eq. 2).

    The errors allow for unequal scatter and for persistence, but take both given factors as exact.
    """
    given = (increment_ug_m3, nox_increment_ug_m3, nox_g_vkt, exhaust_mg_vkt)
    increment, nox, nox_ef, exhaust = np.broadcast_arrays(*(np.asarray(one, dtype=float) for one in given))
    kept = nox > least_nox_ug_m3
    x, y = traffic_signal(nox[kept], nox_ef[kept]), increment[kept]
    if len(np.unique(x)) < FEWEST_SAMPLES:
        raise InputError(
            f"{len(np.unique(x))} different NOx increments of {len(nox):,} are over {least_nox_ug_m3:g} "
            f"ug/m3, and the fit needs {FEWEST_SAMPLES}.",
            "Check that kerbside and background are not swapped, or give a longer series.",
        )
    design = np.column_stack([np.ones_like(x), x])
    solver = np.linalg.pinv(design)
    line = solver @ y
    # How far each parameter moves when one sample is left out: the jackknife, or HC3.
    moves = solver * (y - design @ line) / (1 - np.sum(design * solver.T, axis=1))
    constant, total = map(_with_error, line, moves)
    exhaust_mean = float(np.average(exhaust[kept], weights=x))
    known = not math.isnan(exhaust_mean)
    return TracerFit(
        samples=len(x),
        under_threshold=int((~kept).sum()),
        total_mg_vkt=total,
        exhaust_mg_vkt=exhaust_mean if known else None,
        non_exhaust_mg_vkt=total.plus(-exhaust_mean) if known else None,
        constant_ug_m3=constant,
        r2=r_squared(y, design @ line),
        traffic_signal=x,
        increment_ug_m3=y,
    )


def _with_error(value: float, moves: FloatArray) -> Estimate:
    inflation = persistence_factor(moves)
    return Estimate.of(value, math.sqrt(moves @ moves * inflation), dof=max(len(moves) / inflation - 2, 2))
