"""A regression of ln AADT that starts from the defaults and moves as far as the counts justify."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.traffic.estimate.coverage import Coverage
from roaddust.traffic.estimate.predictors import Predictors

_SCATTER = 0.55  # of ln AADT about the regression; larger misses are given less weight
_STREET_SHARE = 0.1  # how much the counts of one street repeat each other
_FEW_STREETS = 4  # with this many counted, the estimate goes 63 % of the way from the default


@dataclass(frozen=True, eq=False)
class Model:
    predictors: Predictors
    coefficients: FloatArray
    trust: float  # from 0, the defaults, to 1
    coverage: Coverage

    def predict(self, rows: IntArray) -> FloatArray:
        """Return ln AADT of some segments."""
        default = self.predictors.default[rows]
        like_counted = default + self.predictors.terms[rows] @ self.coefficients
        # Counters stand on busy roads, so what they show raises only the roads that they represent.
        doubtful = np.maximum(like_counted - self.predictors.quiet[rows], 0)
        doubtful *= 1 - self.coverage.represented(rows)
        return default + self.trust * (like_counted - doubtful - default)

    def support(self, rows: IntArray) -> FloatArray:
        """Return how far the counts speak for some segments, from 0 to 1."""
        is_main = np.isinf(self.predictors.quiet[rows])
        return self.trust * np.where(is_main, 1.0, self.coverage.represented(rows))


def fit_model(predictors: Predictors, samples: pd.DataFrame) -> Model:
    """Learn from samples, each with its segment's `row`, its `street` and `log_aadt`."""
    street = pd.factorize(samples["street"])[0]
    weight = 1 / (1 + _STREET_SHARE * (np.bincount(street)[street] - 1))
    rows = samples["row"].to_numpy()
    coefficients = _regress(predictors, rows, samples["log_aadt"].to_numpy(), weight)
    trust = 1 - np.exp(-(street.max() + 1) / _FEW_STREETS)
    return Model(predictors, coefficients, trust, Coverage(predictors, rows))


def _regress(predictors: Predictors, rows: IntArray, log_aadt: FloatArray, weight: FloatArray) -> FloatArray:
    """Ridge regression towards the priors, reweighted by Huber's rule against mismatched counts."""
    terms, target = predictors.terms[rows], log_aadt - predictors.default[rows]
    stiffness = (_SCATTER / predictors.prior_sd) ** 2
    robust = weight
    for _ in range(4):
        weighted = terms.T.multiply(robust)
        normal = (weighted @ terms).toarray() + np.diag(stiffness)
        coefficients = np.linalg.solve(normal, weighted @ target + stiffness * predictors.prior_mean)
        robust = weight * _SCATTER / np.maximum(np.abs(target - terms @ coefficients), _SCATTER)
    return coefficients
