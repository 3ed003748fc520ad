"""Which roads the counts speak for.

Agencies count their main roads, so what the counts show must not be spread over every side street. Where
the counters stand is modelled as a Poisson process along the roads, by class and prominence.
"""

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray, sum_by
from roaddust.traffic.estimate.predictors import Predictors

_PRIOR_SLOPES = np.array([0.5, 0.3, 0.3])  # counters are expected on prominent roads before any is seen
_STIFFNESS = 10.0
_MOST_SEGMENTS = 20_000  # that stand for the whole network
_STEPS = 6
# Roads where counters are this dense, as a share of their density on the typical counted road, are fully
# represented. Lower values score better on held-out counts, by giving side streets the traffic of avenues.
_DENSE_ENOUGH = 0.25


class Coverage:
    """The density of counters on each road, fitted to the segments that have one."""

    def __init__(self, predictors: Predictors, counted: IntArray) -> None:
        self.predictors = predictors
        stride = len(predictors.length_m) // _MOST_SEGMENTS + 1
        rows = np.arange(0, len(predictors.length_m), stride)
        road_class, terms = predictors.road_class[rows], predictors.prominence[rows]
        classes = predictors.road_class.max() + 1
        counters = np.bincount(predictors.road_class[counted], minlength=classes)

        self.slopes = _PRIOR_SLOPES.copy()
        for _ in range(_STEPS):
            exposure = predictors.length_m[rows] * np.exp(terms @ self.slopes)
            self.level = counters / np.maximum(sum_by(road_class, exposure, classes), 1e-9)
            expected = exposure * self.level[road_class]
            means = np.column_stack([sum_by(road_class, expected * term, classes) for term in terms.T])
            centred = terms - (means / np.maximum(counters, 1)[:, None])[road_class]
            gradient = predictors.prominence[counted].sum(axis=0) - expected @ terms
            gradient -= _STIFFNESS * (self.slopes - _PRIOR_SLOPES)
            curvature = (centred.T * expected) @ centred + _STIFFNESS * np.eye(len(gradient))
            self.slopes += np.clip(np.linalg.solve(curvature, gradient), -0.5, 0.5)
        self.enough = _DENSE_ENOUGH * np.median(self._density(counted))

    def represented(self, rows: IntArray) -> FloatArray:
        """Return 1 for segments like the counted ones, falling to 0 where counters never stand."""
        return np.minimum(self._density(rows) / self.enough, 1) ** 2

    def _density(self, rows: IntArray) -> FloatArray:
        return self.level[self.predictors.road_class[rows]] * np.exp(
            self.predictors.prominence[rows] @ self.slopes
        )
