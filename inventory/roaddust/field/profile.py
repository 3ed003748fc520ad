"""Fit a vertical profile of deposited dust, and turn it into emission factors (Amato et al. 2012)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from roaddust.core.arrays import FloatArray
from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.field.estimates import Estimate, r_squared
from roaddust.models import deposition
from roaddust.models.fleet import CLASSES, REFERENCE_SHARES

FEWEST_HEIGHTS = 5


@dataclass(frozen=True)
class ProfileFit:
    canisters: int
    m0_mg: Estimate
    m_inf_mg: Estimate
    decay_per_m: Estimate  # vd/D
    r2: float
    height_m: FloatArray = field(repr=False)
    mass_mg: FloatArray = field(repr=False)

    def predict(self, height_m: ArrayLike) -> FloatArray:
        parameters = self.m0_mg.value, self.m_inf_mg.value, self.decay_per_m.value
        return deposition.deposited_mass(height_m, *parameters)


@dataclass(frozen=True)
class Exposure:
    """What it takes to go from a profile to a factor. NaN marks what is not known."""

    dry_hours: float = math.nan
    pm10_fraction: float = math.nan  # of the weighed mass
    width_m: float = math.nan
    aadt: float = math.nan  # on that width
    area_m2: float = deposition.CANISTER_AREA_M2


@dataclass(frozen=True)
class ProfileFactors:
    flux_mg_m2_h: Estimate
    pm10_flux_mg_m2_h: Estimate
    ef_mg_vkt: Estimate
    class_ef_mg_vkt: dict[str, Estimate]


def fit_profile(height_m: ArrayLike, mass_mg: ArrayLike, *, relative: bool = False) -> ProfileFit:
    """Fit m0, m_inf and vd/D by least squares: on the masses, as the papers do, or on their logarithms.

    The lowest canisters hold many times m_inf, so where errors grow with the mass, `relative` finds
    m_inf far more closely. m_inf is not bound to be positive, so that its interval stays honest.
    """
    height, mass = np.asarray(height_m, dtype=float), np.asarray(mass_mg, dtype=float)
    if len(np.unique(height)) < FEWEST_HEIGHTS:
        raise InputError(
            f"A curve with three parameters cannot be fitted to {count(len(np.unique(height)), 'height')}.",
            f"Give at least {FEWEST_HEIGHTS}; the papers use 15.",
        )

    def residuals(parameters: FloatArray) -> FloatArray:
        curve = deposition.deposited_mass(height, *parameters)
        return np.log(np.maximum(curve, 1e-12) / mass) if relative else curve - mass

    start = _first_guess(height, mass, 1 / mass if relative else np.ones_like(mass))
    fit = least_squares(residuals, start, x_scale="jac", bounds=([-np.inf, -np.inf, 0], np.inf))
    scale = np.linalg.norm(fit.jac, axis=0)
    if fit.x[0] <= fit.x[1] * (1 + 1e-9) or not scale.all() or np.linalg.cond(fit.jac / scale) > 1e6:
        raise InputError(
            "the masses do not fall with height towards a steady value, so the method does not apply.",
            "Check the columns, and that heights are measured up from the ground.",
        )
    dof = len(mass) - 3
    variances = np.sum(np.linalg.pinv(fit.jac / scale) ** 2, axis=1) / scale**2 * 2 * fit.cost / dof
    m0, m_inf, decay = (Estimate.of(*pair, dof=dof) for pair in zip(fit.x, np.sqrt(variances), strict=True))
    r2 = r_squared(mass, deposition.deposited_mass(height, *fit.x))
    return ProfileFit(len(mass), m0, m_inf, decay, r2, height, mass)


def _first_guess(height: FloatArray, mass: FloatArray, weight: FloatArray) -> FloatArray:
    """Try decays from gentle to abrupt: for a given one, the other two parameters are a linear fit."""
    guesses = []
    for decay in np.geomspace(0.1, 40, 25) / max(np.ptp(height), height.min()):
        fading = np.exp(-decay * height)
        design = np.column_stack([fading, 1 - fading]) * weight[:, None]
        levels = np.linalg.lstsq(design, mass * weight)[0]
        guesses.append([np.sum((design @ levels - mass * weight) ** 2), *levels, decay])
    return np.array(min(guesses)[1:])


def factors_from_profile(
    m_inf_mg: Estimate, exposure: Exposure, *, shares: ArrayLike = REFERENCE_SHARES
) -> ProfileFactors:
    """Go from the asymptote to fluxes and PM10 factors, which are NaN from the first unknown on."""
    usable = m_inf_mg if m_inf_mg.value > 0 else Estimate(math.nan)
    flux = usable.times(float(deposition.deposition_flux(1, exposure.dry_hours, area_m2=exposure.area_m2)))
    pm10 = flux.times(exposure.pm10_fraction)
    ef = pm10.times(float(deposition.ef_from_flux(1, width_m=exposure.width_m, aadt=exposure.aadt)))
    by_class = map(ef.times, deposition.class_to_fleet_ratios(shares))
    return ProfileFactors(flux, pm10, ef, dict(zip(CLASSES, by_class, strict=True)))
