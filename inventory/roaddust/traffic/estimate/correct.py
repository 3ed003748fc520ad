"""Correct the prediction by a city's own counts: a Gaussian process on the logarithms of its misses.

It is solved for the effects, as one sparse system, so its cost grows with the counts plus the segments.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.threads import in_parts
from roaddust.traffic.estimate.density import shares
from roaddust.traffic.estimate.errors import CORNERS, LOCAL_M, Errors
from roaddust.traffic.estimate.pooled import CLASSLESS, MINOR

_SELECTION_SLOPES, _SELECTION_SD = (0.5, 1.0), 0.5  # of the terms of `_selection`: assumptions
_MAIN_ROAD_AADT = 6000  # a road without a class that looks this busy is as likely counted as any
_OUTLIER_SD = 1.5  # a count further off than this, perhaps on the wrong road, weighs less (Huber's rule)
_TRANSFER_SD = 0.08  # counted roads are no random sample, however many there are: an assumption
_FREE_LOG_MEAN = 0.2  # half the variance of ln AADT on main roads


class Lattice(NamedTuple):
    """A local effect at the corners, as (4, cells), of the cells that counts reach."""

    cells: pd.Index
    value: FloatArray
    evidence: FloatArray  # the root of the counts' precision there

    @classmethod
    def around(cls, nodes: IntArray, value: FloatArray, evidence: FloatArray) -> Self:
        cell, cells = pd.factorize((nodes - CORNERS).ravel())
        at_corners = np.zeros((2, 4, len(cells)))
        at_corners[:, np.arange(4)[:, None], cell.reshape(4, -1)] = value[None], evidence[None]
        return cls(pd.Index(cells), *at_corners)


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
        aadt, log_sd = np.hstack(in_parts(lambda part: self._apply(rows[part]), len(rows)))
        return aadt, log_sd

    def _apply(self, rows: IntArray) -> FloatArray:
        shift, variance = self._posterior(rows)
        prediction = self.errors.prediction
        model, kind = prediction.model, prediction.roads.kind[rows]
        # The better a road is known, the nearer its mean comes to its median.
        resolved = np.maximum(1 - variance / self.errors.total_variance(rows), 0)
        shift -= resolved * np.log(model.mean_over_median)[kind]
        # Free to follow the counts, roads without a class land on their median.
        shift += _FREE_LOG_MEAN * self.errors.evenness * (kind == CLASSLESS)
        return np.array([prediction.aadt[rows] * np.exp(shift), np.sqrt(variance)])

    def _posterior(self, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        errors, levels = self.errors, self.errors.levels()
        road_class, slopes, size = (
            errors.prediction.roads.road_class[rows],
            errors.slopes(rows),
            levels.shape[1],
        )
        shift = (levels @ self.shared[:size])[road_class] + slopes @ self.shared[size:]
        priors = errors.variances(rows)
        variance = self.shared_log_sd()[road_class] ** 2 + priors["own"]
        for name, lattice in self.lattices.items():
            (key, offset), prior = errors.cells(name, rows), priors[name]
            cell = lattice.cells.get_indexer(key)
            reached = np.flatnonzero(cell >= 0)
            weight = _weights(offset.take(reached, axis=1))
            value, evidence = (
                np.einsum("ij,ij->j", weight, table.take(cell[reached], axis=1))
                for table in (lattice.value, lattice.evidence)
            )
            shift[reached] += np.sqrt(prior[reached]) * value
            prior[reached] /= 1 + evidence**2
            variance += prior
        return shift, variance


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
    nodes, local = zip(*(local_design(errors, name, rows) for name in LOCAL_M), strict=True)
    design, priors = sparse.hstack(local, format="csr"), errors.variances(rows)

    noise = own = priors["own"]
    for _ in range(2):
        effects, covariance, pull = _solve(shared, design, noise, miss)
        used, noise = noise, own * np.maximum(np.abs(noise * pull) / np.sqrt(own) / _OUTLIER_SD, 1)
    lattices, rest = {}, used + sum(priors[name] for name in LOCAL_M)
    for name, keys, part in zip(LOCAL_M, nodes, local, strict=True):
        # Each lattice is judged as if the others were noise.
        evidence = np.sqrt((1 / (rest - priors[name])) @ part.power(2))
        lattices[name] = Lattice.around(keys, pull @ part, evidence)
    size = wanted.shape[1]
    return Correction(errors, effects[:size], covariance[:size, :size], lattices)


def local_design(errors: Errors, name: str, rows: IntArray) -> tuple[IntArray, sparse.csr_array]:
    """Return the keys of the nodes that some segments touch, and what each does to each, as (rows, nodes)."""
    key, offset = errors.cells(name, rows)
    node, distinct = pd.factorize((key + CORNERS).T.ravel())
    values = (_weights(offset) * np.sqrt(errors.variances(rows)[name])).T.ravel()
    return distinct, sparse.csr_array((values, node, 4 * np.arange(len(rows) + 1)))


def _weights(offset: FloatArray) -> FloatArray:
    """Return the weights of a cell's corners, whose squares sum to 1."""
    share = shares(offset)
    return share / np.sqrt(np.einsum("ij,ij->j", share, share))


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
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the shared effects, their covariance, and what is left of each miss over its noise."""
    # A node that one count alone touches, as most are, only adds to that count's noise.
    alone = np.bincount(local.indices, minlength=local.shape[1]) == 1
    local, noise = local[:, ~alone], noise + local.power(2) @ alone
    weighted = (sparse.diags_array(1 / noise) @ local).T
    normal = (weighted @ local + sparse.eye_array(local.shape[1], format="csc")).tocsc()
    factors = splu(normal, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    # The shared effects touch every count, and are kept out of the sparse system.
    sides = np.column_stack([shared, miss])
    left = (sides - local @ factors.solve(weighted @ sides)) / noise[:, None]
    products = shared.T @ left
    covariance = np.linalg.inv(products[:, :-1] + np.eye(shared.shape[1]))
    effects = covariance @ products[:, -1]
    return effects, covariance, left[:, -1] - left[:, :-1] @ effects
