"""Emission factors from the dust that settles at several heights beside a road (Amato et al. 2012)."""

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray
from roaddust.models.fleet import RESUSPENSION_WEIGHTS, complete_shares

CANISTER_AREA_M2 = 0.0034  # Amato et al. 2017, Table 2


def deposited_mass(height_m: ArrayLike, m0_mg: float, m_inf_mg: float, decay_per_m: float) -> FloatArray:
    """Return the mass that a canister collects at a height (eq. 2). `decay_per_m` is vd/D.

    Amato et al. 2017 print the same equation without its minus sign.
    """
    return m_inf_mg + (m0_mg - m_inf_mg) * np.exp(-decay_per_m * np.asarray(height_m, dtype=float))


def deposition_flux(
    m_inf_mg: ArrayLike, dry_hours: ArrayLike, *, area_m2: float = CANISTER_AREA_M2
) -> FloatArray:
    """Return the flux in mg per m2 and hour from the profile's asymptote (eq. 1)."""
    return np.asarray(m_inf_mg, dtype=float) / (area_m2 * np.asarray(dry_hours, dtype=float))


def ef_from_flux(flux_mg_m2_h: ArrayLike, *, width_m: float, aadt: float) -> FloatArray:
    """Return mg per vehicle-km, if traffic lifts as much as settles. `aadt` is the traffic on that width."""
    return np.asarray(flux_mg_m2_h, dtype=float) * width_m * 1000 / (aadt / 24)


def class_to_fleet_ratios(shares: ArrayLike) -> FloatArray:
    """Return each vehicle class's factor over the fleet's (Table 2). NaN marks a share not given."""
    return RESUSPENSION_WEIGHTS / (complete_shares(shares) @ RESUSPENSION_WEIGHTS)
