"""The error of the estimate on counts that it has not seen."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.traffic.estimate.correct import correct
from roaddust.traffic.estimate.errors import Errors
from roaddust.traffic.estimate.pooled import CLASSLESS, MINOR
from roaddust.traffic.estimate.samples import Samples

Z_90 = 1.645
_POOLED_ERROR_STREETS = 40  # with this many held out, a city's own error counts as much as the pooled one
_MAIN_RANK = 0.75  # from here on, a road without a class is taken for a main road
_FOLDS = (3, 10)  # fewest and most
_SAMPLE_FOLDS = 1600  # the work that decides between them


def hold_out(errors: Errors, samples: Samples) -> pd.DataFrame:
    """Predict each sample without any count of its street, by the estimate and by two baselines."""
    street, prediction = pd.factorize(samples.street)[0], errors.prediction
    fold = street % np.clip(_SAMPLE_FOLDS // len(street), *_FOLDS)
    road_class, logs = prediction.roads.road_class[samples.rows], np.log(samples.aadt)
    estimate, log_sd, class_median = np.empty((3, len(street)))
    for seen in (fold != number for number in np.unique(fold)):
        correction = correct(errors, samples.rows[seen], samples.aadt[seen], known_share=samples.known_share)
        estimate[~seen], log_sd[~seen] = correction.apply(samples.rows[~seen])
        medians = np.full(road_class.max() + 1, np.median(logs[seen]))
        for known in np.unique(road_class[seen]):
            medians[known] = np.median(logs[seen & (road_class == known)])
        class_median[~seen] = np.exp(medians[road_class[~seen]])
    return pd.DataFrame(
        {
            "counted": samples.aadt,
            "estimate": estimate,
            "log_sd": log_sd,
            "pooled": prediction.aadt[samples.rows],
            "class_median": class_median,
            "street": street,
            "fold": fold,
        },
        index=samples.rows,
    )


def error_factors(errors: Errors, held_out: pd.DataFrame) -> FloatArray:
    """Return by how much each segment's error should be scaled in this city, main and side streets apart.

    Side streets' are never narrowed, since those that are counted are the ones easy to predict.
    """
    roads = errors.prediction.roads
    looks_minor = roads.terms.get("rank", 0) < _MAIN_RANK - errors.evenness
    minor = (roads.kind == MINOR) | ((roads.kind == CLASSLESS) & looks_minor)
    squares = (np.log(held_out["estimate"] / held_out["counted"]) / held_out["log_sd"]).clip(-3, 3) ** 2
    by_street = squares.groupby([minor[held_out.index], held_out["street"]]).mean().groupby(level=0)
    scale = (by_street.sum() + _POOLED_ERROR_STREETS) / (by_street.size() + _POOLED_ERROR_STREETS)
    main, side = scale.reindex([False, True], fill_value=1.0)
    return np.sqrt(np.where(minor, max(side, 1), max(main, 0.5)))


def summarise_errors(held_out: pd.DataFrame) -> dict[str, float]:
    """Return the figures of `traffic_validation`."""
    figures = {
        "n": len(held_out),
        "streets": held_out["street"].nunique(),
        "folds": held_out["fold"].nunique(),
    }
    for prefix, guess in (("", "estimate"), ("class_median_", "class_median"), ("pooled_", "pooled")):
        miss = np.abs(np.log(held_out[guess] / held_out["counted"]))
        figures |= {
            f"{prefix}{'error' if guess == 'class_median' else 'median_error'}_factor": float(
                np.exp(miss.median())
            ),
            f"{prefix}within_factor_2": float((miss <= np.log(2)).mean()),
            f"{prefix}log_rmse": float(np.sqrt((miss**2).mean())),
        }
    miss = np.log(held_out["estimate"] / held_out["counted"])
    return figures | {
        "bias_factor": float(np.exp(miss.median())),
        "within_interval": float((miss.abs() <= Z_90 * held_out["log_sd"]).mean()),
    }
