"""Refit the loading model to local samples, and score it on samples that it has not seen."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.field.estimates import Estimate, r_squared
from roaddust.models.loading import (
    CAM_RANGE_MM,
    DIST_RANGE_M,
    MIN_TRAFFIC_PER_LANE,
    PADOAN_2018,
    LoadingModel,
    predict_held_mf10,
)

PARAMETERS = ("intercept", "cam_exponent", "traffic_exponent", "dist_exponent")
FEWEST_FOR_LEVEL, FEWEST_FOR_FULL = 3, 7
_PUBLISHED_DOF = 8  # twelve sites less four parameters


@dataclass(frozen=True)
class Samples:
    """Measured loadings and what predicts them, one value for each site."""

    site: list[str]
    mf10_mg_m2: FloatArray
    cam_mm: FloatArray
    traffic_per_lane: FloatArray
    dist_m: FloatArray

    def __len__(self) -> int:
        return len(self.site)

    @property
    def design(self) -> FloatArray:
        """Ones, and the logarithms of the predictors within the limits that a run holds them to."""
        held = (
            np.clip(self.cam_mm, *CAM_RANGE_MM),
            np.maximum(self.traffic_per_lane, MIN_TRAFFIC_PER_LANE),
            np.clip(self.dist_m, *DIST_RANGE_M),
        )
        return np.column_stack([np.ones(len(self)), *np.log(held)])

    @property
    def is_held(self) -> BoolArray:
        given = np.column_stack([self.cam_mm, self.traffic_per_lane, self.dist_m])
        return np.asarray(~np.isclose(np.exp(self.design[:, 1:]), given).all(axis=1))

    def predict(self, model: LoadingModel = PADOAN_2018) -> FloatArray:
        return predict_held_mf10(self.cam_mm, self.traffic_per_lane, self.dist_m, model=model)


@dataclass(frozen=True)
class Scores:
    """How well predictions meet measurements. Padoan et al. 2018 name these indices but give no formulas."""

    rpe: float  # the mean of |error| / measured
    secv_mg_m2: float  # the root mean square error
    q2: float  # the share of the variance of ln MF10 that is predicted
    log_rmse: float  # the root mean square error of ln MF10, which is what a fit lowers
    predicted_mg_m2: FloatArray = field(repr=False)


@dataclass(frozen=True)
class Refit:
    model: LoadingModel
    parameters: dict[str, Estimate]
    ratio_to_published: Estimate  # at the centre of the samples
    r2: float  # of ln MF10, on the samples that were fitted
    sample_residual_sd: float
    left_out: Scores


def score(samples: Samples, predicted_mg_m2: FloatArray) -> Scores:
    error = predicted_mg_m2 - samples.mf10_mg_m2
    return Scores(
        rpe=float(np.mean(np.abs(error) / samples.mf10_mg_m2)),
        secv_mg_m2=math.sqrt(np.mean(error**2)),
        q2=r_squared(np.log(samples.mf10_mg_m2), np.log(predicted_mg_m2)),
        log_rmse=math.sqrt(np.mean(np.log(predicted_mg_m2 / samples.mf10_mg_m2) ** 2)),
        predicted_mg_m2=predicted_mg_m2,
    )


def full_fit_obstacle(samples: Samples) -> str | None:
    """Say why the samples cannot give all four parameters, if they cannot."""
    if len(samples) < FEWEST_FOR_FULL:
        return f"Four parameters take {FEWEST_FOR_FULL} sites, so {count(len(samples), 'site')} will not do."
    design = samples.design
    if np.linalg.matrix_rank(design, tol=1e-6) < 4 or _leverage(design).max() > 1 - 1e-6:
        return "Texture, traffic and distance do not each vary enough among the sites to tell them apart."
    return None


def refit_loading(samples: Samples, *, level_only: bool = False) -> Refit:
    """Fit ln MF10 by least squares: all four parameters, or the level with the published exponents."""
    _check_enough(samples, level_only=level_only)
    design, measured = samples.design, np.log(samples.mf10_mg_m2)
    centre, free = design.mean(axis=0), design[:, :1] if level_only else design
    solver, dof = np.linalg.pinv(free), len(samples) - free.shape[1]
    values = PADOAN_2018.parameters
    values[: free.shape[1]] += solver @ (measured - design @ values)
    residuals = measured - design @ values
    own_sd = math.sqrt(residuals @ residuals / dof)
    # A handful of samples may agree by luck, so they cannot claim less scatter than the paper's sites have.
    sd = max(own_sd, PADOAN_2018.residual_sd) if dof < _PUBLISHED_DOF else own_sd
    level_se = sd / math.sqrt(len(samples))
    covariance = _level_covariance(centre, level_se) if level_only else sd**2 * solver @ solver.T
    model = replace(
        PADOAN_2018,
        **dict(zip(PARAMETERS, values.tolist(), strict=True)),
        covariance=tuple(map(tuple, covariance.tolist())),
        residual_sd=sd,
    )
    if not level_only:
        model = replace(
            model,
            fitted_cam_mm=_span(np.clip(samples.cam_mm, *CAM_RANGE_MM)),
            fitted_traffic_per_lane=_span(samples.traffic_per_lane),
        )
    errors = zip(PARAMETERS, values, np.sqrt(np.diag(covariance)), strict=True)
    return Refit(
        model=model,
        parameters={
            name: Estimate.of(value, se, dof=_PUBLISHED_DOF if level_only else dof)
            for name, value, se in errors
        },
        ratio_to_published=Estimate.positive(
            math.exp(centre @ (values - PADOAN_2018.parameters)), level_se, dof=dof
        ),
        r2=r_squared(measured, design @ values),
        sample_residual_sd=own_sd,
        left_out=score(samples, np.exp(measured - residuals / (1 - _leverage(free)))),
    )


def compare_models(samples: Samples) -> dict[str, Scores]:
    """Score the published model as it stands, and each fit with one site at a time left out."""
    scores = {
        "published": score(samples, samples.predict()),
        "level": refit_loading(samples, level_only=True).left_out,
    }
    if not full_fit_obstacle(samples):
        scores["full"] = refit_loading(samples).left_out
    measured = np.log(samples.mf10_mg_m2)
    return scores | {"constant": score(samples, np.exp((measured.sum() - measured) / (len(samples) - 1)))}


def _check_enough(samples: Samples, *, level_only: bool) -> None:
    if len(samples) < FEWEST_FOR_LEVEL:
        raise InputError(
            f"{len(samples)} usable sites are too few: even the level alone takes {FEWEST_FOR_LEVEL}.",
            "Sample more streets, or give each street its own measurement in a mf10_mg_m2 column.",
        )
    if not level_only and (obstacle := full_fit_obstacle(samples)):
        raise InputError(obstacle, "Add --level-only to fit the level and keep the published exponents.")


def _level_covariance(centre: FloatArray, level_se: float) -> FloatArray:
    """The exponents keep their published errors, and now turn about the centre of the local samples."""
    about_centre = np.zeros((4, 4))
    about_centre[0, 0], about_centre[1:, 1:] = level_se**2, np.array(PADOAN_2018.covariance)[1:, 1:]
    to_origin = np.eye(4)
    to_origin[0, 1:] = -centre[1:]
    return to_origin @ about_centre @ to_origin.T


def _leverage(design: FloatArray) -> FloatArray:
    return np.sum(design * np.linalg.pinv(design).T, axis=1)


def _span(values: FloatArray) -> tuple[float, float]:
    return float(values.min()), float(values.max())
