"""MF10, the mass of road dust under 10 um on a square metre of road (Padoan et al. 2018)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray

CAM_RANGE_MM = (0.36, 1.54)  # the textures measured in Table 1
DIST_RANGE_M = (5.0, 340.0)
MIN_TRAFFIC_PER_LANE = 100.0  # an assumption: the power law has no limit at zero traffic


@dataclass(frozen=True)
class LoadingModel:
    """ln MF10 as a linear function of ln CAM, ln TR and ln DIST, with its errors."""

    intercept: float
    cam_exponent: float
    traffic_exponent: float
    dist_exponent: float
    covariance: tuple[tuple[float, ...], ...]  # of the four parameters, in the order above
    residual_sd: float  # of ln MF10, from road to road
    fitted_cam_mm: tuple[float, float]
    fitted_traffic_per_lane: tuple[float, float]

    @property
    def parameters(self) -> FloatArray:
        return np.array([self.intercept, self.cam_exponent, self.traffic_exponent, self.dist_exponent])


def _published_covariance() -> tuple[tuple[float, ...], ...]:
    # The paper prints standard errors but not their strong correlation. Taken as independent they give
    # a false spread, so the slopes turn about the sample's centre, where a refit finds an error of 0.085.
    to_origin = np.eye(4)
    to_origin[0, 1:] = -np.log([0.89, 2224.0, 106.0])
    covariance = to_origin @ np.diag(np.square([0.085, 0.123, 0.105, 0.076])) @ to_origin.T
    return tuple(map(tuple, covariance.tolist()))


PADOAN_2018 = LoadingModel(
    intercept=2.901,
    cam_exponent=-0.264,
    traffic_exponent=-0.218,
    dist_exponent=-0.145,
    covariance=_published_covariance(),
    residual_sd=0.30,
    fitted_cam_mm=(0.61, 1.52),
    fitted_traffic_per_lane=(1000.0, 4733.0),
)


def predict_mf10(
    cam_mm: ArrayLike, traffic_per_lane: ArrayLike, dist_m: ArrayLike, *, model: LoadingModel = PADOAN_2018
) -> FloatArray:
    """Predict the dry summer loading in mg/m2 (Padoan et al. 2018, eq. 3).

    Traffic is in vehicles a day per lane, and `dist_m` is the distance to the nearest braking zone.
    Inputs are used as given: `predict_held_mf10` keeps them within the model's limits.
    """
    return (
        np.exp(model.intercept)
        * np.asarray(cam_mm, dtype=float) ** model.cam_exponent
        * np.asarray(traffic_per_lane, dtype=float) ** model.traffic_exponent
        * np.asarray(dist_m, dtype=float) ** model.dist_exponent
    )


def predict_held_mf10(
    cam_mm: ArrayLike, traffic_per_lane: ArrayLike, dist_m: ArrayLike, *, model: LoadingModel = PADOAN_2018
) -> FloatArray:
    """Predict the loading in mg/m2 with each input held within the model's limits."""
    return predict_mf10(
        np.clip(cam_mm, *CAM_RANGE_MM),
        np.maximum(traffic_per_lane, MIN_TRAFFIC_PER_LANE),
        np.clip(dist_m, *DIST_RANGE_M),
        model=model,
    )


def integrate_dist_power(dist_m: ArrayLike, exponent: float) -> FloatArray:
    """Integrate DIST^exponent from a braking point to `dist_m`, with DIST held within 5-340 m."""
    near, far = DIST_RANGE_M
    dist = np.asarray(dist_m, dtype=float)
    held = np.clip(dist, near, far)
    power = exponent + 1
    between = np.log(held / near) if power == 0 else (held**power - near**power) / power
    return np.minimum(dist, near) * near**exponent + between + np.maximum(dist - far, 0) * far**exponent
