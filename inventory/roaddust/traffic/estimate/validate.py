"""The error of the estimate on counts that it has not seen."""

from typing import Any

import numpy as np
import pandas as pd

from roaddust.traffic.estimate.fit import fit_model
from roaddust.traffic.estimate.predictors import Predictors

_FEWEST_FOLDS = 10
_SAMPLE_FOLDS = 60_000  # within this much work, each street is a fold of its own


def hold_out(predictors: Predictors, samples: pd.DataFrame) -> pd.DataFrame:
    """Predict each sample without any count of its street. Returns the log errors, and a baseline's."""
    streets = np.random.default_rng(0).permutation(samples["street"].unique())
    folds = min(len(streets), max(_FEWEST_FOLDS, _SAMPLE_FOLDS // len(samples)))
    fold_of = np.full(streets.max() + 1, -1)
    fold_of[streets] = np.arange(len(streets)) % folds
    samples = samples.assign(road_class=predictors.road_class[samples["row"]])
    errors = []
    for fold, unseen in samples.groupby(fold_of[samples["street"]]):
        seen = samples.drop(index=unseen.index)
        model = fit_model(predictors, seen)
        medians = seen.groupby("road_class")["log_aadt"].median()
        guesses = {
            "estimate": model.predict(unseen["row"].to_numpy()),
            "class_median": unseen["road_class"].map(medians).fillna(seen["log_aadt"].median()),
        }
        errors.append(pd.DataFrame(guesses).sub(unseen["log_aadt"], axis=0).assign(fold=fold))
    return pd.concat(errors).assign(street=samples["street"])


def summarise_errors(errors: pd.DataFrame) -> dict[str, Any]:
    """Return the figures of `traffic_validation`."""
    missed = errors[["estimate", "class_median"]].abs()
    return {
        "n": len(errors),
        "streets": errors["street"].nunique(),
        "folds": errors["fold"].nunique(),
        "median_error_factor": float(np.exp(missed["estimate"].median())),
        "within_factor_2": float((missed["estimate"] <= np.log(2)).mean()),
        "class_median_error_factor": float(np.exp(missed["class_median"].median())),
        "class_median_within_factor_2": float((missed["class_median"] <= np.log(2)).mean()),
        "bias_factor": float(np.exp(errors["estimate"].median())),
        "log_rmse": float(np.sqrt((errors["estimate"] ** 2).mean())),
        "class_median_log_rmse": float(np.sqrt((errors["class_median"] ** 2).mean())),
    }
