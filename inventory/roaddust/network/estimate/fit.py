"""A regression of ln AADT that starts from the defaults and moves as far as the counts justify."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from roaddust.arrays import FloatArray, IntArray, sum_by
from roaddust.network.estimate.traits import Traits

_SCATTER = 0.55  # of ln AADT about the regression; larger misses are given less weight
_STREET_SHARE = 0.1  # how much the counts of one street repeat each other
_FEW_STREETS = 4  # with this many counted, the estimate goes 63 % of the way from the default
_BANDS, _SMOOTH_BANDS = 20, 1.5  # of rank in through flow
_COVERED = 0.5  # roads counted half as densely as the typical counted road are taken to be represented


@dataclass(frozen=True, eq=False)
class Model:
    traits: Traits
    coefficients: FloatArray
    trust: float  # from 0, the defaults, to 1
    represented: FloatArray  # per cell of class and rank, from 0 where counters never stand to 1

    def predict(self, rows: IntArray) -> FloatArray:
        """Return ln AADT of some segments."""
        default = self.traits.default[rows]
        like_counted = default + self.traits.terms[rows] @ self.coefficients
        # Counters stand on busy roads, so what they show raises only the roads that they represent.
        doubtful = np.maximum(like_counted - self.traits.quiet[rows], 0)
        doubtful *= 1 - self.represented[_cells(self.traits, rows)]
        return default + self.trust * (like_counted - doubtful - default)

    def support(self, rows: IntArray) -> FloatArray:
        """Return how far the counts speak for some segments, from 0 to 1."""
        is_main = np.isinf(self.traits.quiet[rows])
        return self.trust * np.where(is_main, 1.0, self.represented[_cells(self.traits, rows)])


class Learner:
    """Fits models to any part of the counts."""

    def __init__(self, traits: Traits) -> None:
        self.traits = traits
        self._road_m = self._length_by_cell(np.arange(len(traits.default)))

    def fit(self, samples: pd.DataFrame, covered: IntArray) -> Model:
        """Learn from samples (`row`, `street`, `log_aadt`), which give traffic to the segments `covered`."""
        street = pd.factorize(samples["street"])[0]
        weight = 1 / (1 + _STREET_SHARE * (np.bincount(street)[street] - 1))
        rows = samples["row"].to_numpy()
        coefficients = self._regress(rows, samples["log_aadt"].to_numpy(), weight)
        trust = 1 - np.exp(-(street.max() + 1) / _FEW_STREETS)
        coverage = self._length_by_cell(covered) / np.maximum(self._road_m, 1e-9)
        typical = np.median(coverage[_cells(self.traits, rows)])
        return Model(self.traits, coefficients, trust, np.minimum(coverage / (_COVERED * typical), 1))

    def _regress(self, rows: IntArray, log_aadt: FloatArray, weight: FloatArray) -> FloatArray:
        """Ridge regression towards the priors, reweighted by Huber's rule against mismatched counts."""
        traits = self.traits
        terms, target = traits.terms[rows], log_aadt - traits.default[rows]
        stiffness = (_SCATTER / traits.prior_sd) ** 2
        robust = weight
        for _ in range(4):
            weighted = terms.T.multiply(robust)
            normal = (weighted @ terms).toarray() + np.diag(stiffness)
            coefficients = np.linalg.solve(normal, weighted @ target + stiffness * traits.prior_mean)
            robust = weight * _SCATTER / np.maximum(np.abs(target - terms @ coefficients), _SCATTER)
        return coefficients

    def _length_by_cell(self, rows: IntArray) -> FloatArray:
        cells = (self.traits.road_class.max() + 1) * _BANDS
        length_m = sum_by(_cells(self.traits, rows), self.traits.length_m[rows], cells)
        return gaussian_filter1d(length_m.reshape(-1, _BANDS), _SMOOTH_BANDS, axis=1).ravel()


def _cells(traits: Traits, rows: IntArray) -> IntArray:
    return traits.road_class[rows] * _BANDS + np.minimum(traits.rank[rows] * _BANDS, _BANDS - 1).astype(int)
