"""Correct the prediction by a city's own counts: a Gaussian process on the logarithms of its misses.

It is solved for the effects, as one sparse system, so its cost grows with the counts plus the segments.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.traffic.estimate.errors import LOCAL_M, Errors
from roaddust.traffic.estimate.pooled import CLASSLESS, MINOR

_SELECTION_SLOPES, _SELECTION_SD = (0.5, 1.0), 0.5  # of the terms of `_selection`: assumptions
_MAIN_ROAD_AADT = 6000  # a road without a class that looks this busy is as likely counted as any
_OUTLIER_SD = 1.5  # a count further off than this, perhaps on the wrong road, weighs less (Huber's rule)
_TRANSFER_SD = 0.08  # counted roads are no random sample, however many there are: an assumption
_FREE_LOG_MEAN = 0.2  # half the variance of ln AADT on main roads
_ROWS_AT_ONCE = 50_000


class Lattice(NamedTuple):
    """A local effect at the nodes that counts touch. A last entry stands for all other nodes."""

    keys: pd.Index
    value: FloatArray
    evidence: FloatArray  # the root of the counts' precision there


@dataclass(frozen=True, eq=False)
class Correction:
    errors: Errors
    shared: FloatArray  # the levels' effects, then the slopes'
    covariance: FloatArray
    lattices: dict[str, Lattice]

    def shared_log_sd(self) -> FloatArray:
        """Return by class the error that all its roads have in common."""
        effects = self.errors.by_class
        variance = ((effects @ self.covariance) * effects).sum(axis=1)
        return np.sqrt(np.minimum(variance + _TRANSFER_SD**2, (effects**2).sum(axis=1)))

    def apply(self, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return the mean AADT of some segments, and the standard deviation of its logarithm."""
        blocks = np.array_split(rows, len(rows) // _ROWS_AT_ONCE + 1)
        shift, variance = np.hstack([self._posterior(block) for block in blocks])
        prediction = self.errors.prediction
        model, kind = prediction.model, prediction.roads.kind[rows]
        # The better a road is known, the nearer its mean comes to its median.
        resolved = np.maximum(1 - variance / self.errors.total_variance(rows), 0)
        shift -= resolved * np.log(model.mean_over_median)[kind]
        # Free to follow the counts, roads without a class land on their median.
        shift += _FREE_LOG_MEAN * self.errors.evenness * (kind == CLASSLESS)
        return prediction.aadt[rows] * np.exp(shift), np.sqrt(variance)

    def _posterior(self, rows: IntArray) -> FloatArray:
        errors, levels = self.errors, self.errors.levels()
        road_class, slopes, size = (
            errors.prediction.roads.road_class[rows],
            errors.slopes(rows),
            levels.shape[1],
        )
        shift = (levels @ self.shared[:size])[road_class] + slopes @ self.shared[size:]
        variance = self.shared_log_sd()[road_class] ** 2 + errors.variance("own", rows)
        for name, lattice in self.lattices.items():
            (keys, weight), prior = errors.local(name, rows), errors.variance(name, rows)
            node = lattice.keys.get_indexer(keys.ravel()).reshape(keys.shape)
            shift += np.sqrt(prior) * (weight * lattice.value[node]).sum(axis=0)
            variance += prior / (1 + (weight * lattice.evidence[node]).sum(axis=0) ** 2)
        return np.array([shift, variance])


def correct(errors: Errors, rows: IntArray, aadt: FloatArray, *, known_share: FloatArray) -> Correction:
    """Learn from the traffic on some segments. `known_share` is the part of each kind's length with any."""
    prediction = errors.prediction
    kind = prediction.roads.kind[rows]
    selection = _selection(kind, prediction.aadt[rows], aadt) * (1 - known_share[kind, None]) ** 2
    selection[:, 1] *= 1 - errors.evenness
    miss = np.log(aadt / prediction.aadt[rows] * np.take(prediction.model.mean_over_median, kind))
    miss -= selection @ _SELECTION_SLOPES
    wanted = np.hstack([errors.levels()[prediction.roads.road_class[rows]], errors.slopes(rows)])
    shared = np.hstack([wanted, _SELECTION_SD * selection])
    keys, local = zip(*(local_design(errors, name, rows) for name in LOCAL_M), strict=True)
    design, own = sparse.hstack(local, format="csr"), errors.variance("own", rows)

    noise = own
    for _ in range(2):
        effects, covariance, residual, values = _solve(shared, design, noise, miss)
        used, noise = noise, own * np.maximum(np.abs(residual) / np.sqrt(own) / _OUTLIER_SD, 1)
    lattices, rest = {}, used + sum(errors.variance(name, rows) for name in LOCAL_M)
    for name, index, part in zip(LOCAL_M, keys, local, strict=True):
        value, values = np.split(values, [len(index)])
        # Each lattice is judged as if the others were noise.
        evidence = np.sqrt(part.power(2).T @ (1 / (rest - errors.variance(name, rows))))
        lattices[name] = Lattice(index, np.append(value, 0), np.append(evidence, 0))
    size = wanted.shape[1]
    return Correction(errors, effects[:size], covariance[:size, :size], lattices)


def local_design(errors: Errors, name: str, rows: IntArray) -> tuple[pd.Index, sparse.csr_array]:
    """Return the nodes that some segments touch, and what each does to each, as (rows, nodes)."""
    keys, weight = errors.local(name, rows)
    node, distinct = pd.factorize(keys.T.ravel())
    values = (weight * np.sqrt(errors.variance(name, rows))).T.ravel()
    return pd.Index(distinct), sparse.csr_array((values, node, 4 * np.arange(len(rows) + 1)))


def _selection(kind: IntArray, predicted: FloatArray, aadt: FloatArray) -> FloatArray:
    """Describe, for minor and classless roads, how far a count may be high because it was chosen as busy.

    Agencies count the busy side streets, so this part of a miss is learned, and then given to no other road.
    It is largest on the roads that look quietest.
    """
    minor = kind == MINOR
    typical = np.exp(np.log(aadt[minor]).mean()) if minor.any() else 0
    below_main = np.maximum(np.log(_MAIN_ROAD_AADT / predicted), 0)
    return np.column_stack([minor * np.log1p(typical / predicted), (kind == CLASSLESS) * below_main])


def _solve(
    shared: FloatArray, local: sparse.csr_array, noise: FloatArray, miss: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Return the shared effects, their covariance, what is left of the misses, and the local effects."""
    weighted = local.T.multiply(1 / noise).tocsr()
    normal = (weighted @ local + sparse.eye_array(local.shape[1])).tocsc()
    factors = splu(normal, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    # The shared effects touch every count, and are kept out of the sparse system.
    sides = np.column_stack([shared, miss])
    solved = factors.solve(weighted @ sides)
    products = shared.T @ ((sides - local @ solved) / noise[:, None])
    covariance = np.linalg.inv(products[:, :-1] + np.eye(shared.shape[1]))
    effects = covariance @ products[:, -1]
    values = solved[:, -1] - solved[:, :-1] @ effects
    return effects, covariance, miss - shared @ effects - local @ values, values
