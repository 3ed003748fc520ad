"""Draw the errors, and apply them to the parts of streets."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.special import ndtri

from roaddust.analysis.uncertainty.parts import CLASS, LOADING, MODEL, NETWORK, STREET, Parts
from roaddust.core.arrays import FloatArray, IntArray, sum_by
from roaddust.scenario.uncertainty import UncertaintySettings

Table = NDArray[np.float32]  # a column for each draw
QUANTILES = (0.05, 0.95)
_MOST_VALUES = 6_000_000  # streets x draws; it bounds time and memory on any network
_VALUES_PER_BLOCK = 1_000_000


@dataclass(frozen=True, eq=False)
class Draws:
    """One set of errors. Two inventories that are given the same set are paired."""

    streets: pd.Index  # those with errors of their own; the others are pooled
    model: Table  # (parameters, draws)
    network_traffic: Table  # (1, draws)
    class_traffic: Table  # (classes, draws)
    street_traffic: Table  # (streets, draws)
    street_loading: Table

    @classmethod
    def make(cls, settings: UncertaintySettings, *, weight: FloatArray, classes: int) -> Self:
        """Draw for the streets of most weight, as many as fit."""
        random, draws = np.random.default_rng(settings.seed), settings.draws
        heaviest = np.argsort(-weight, kind="stable")[: _MOST_VALUES // draws]
        streets = pd.Index(heaviest[weight[heaviest] > 0])

        def stratified(rows: int) -> Table:  # shared errors decide the total, so they are spread evenly
            levels = ndtri((np.arange(draws) + 0.5) / draws).astype(np.float32)
            return random.permuted(np.tile(levels, (rows, 1)), axis=1)

        def mirrored() -> Table:
            half = random.standard_normal((len(streets), (draws + 1) // 2), dtype=np.float32)
            return np.hstack([half, -half])[:, :draws]

        return cls(
            streets, stratified(MODEL.stop), stratified(1), stratified(classes), mirrored(), mirrored()
        )

    def apply(self, parts: Parts) -> tuple[Table, FloatArray]:
        """Return the mass of each of `streets`, and of the whole network, in each draw."""
        row = self.streets.get_indexer(parts.street)
        by_street = self._sum(parts.take(row >= 0), row[row >= 0], own_errors=True)
        pools = self._pool(parts.take(row < 0))
        pooled = self._sum(pools, pools.street, own_errors=False)
        return by_street, by_street.sum(axis=0, dtype=float) + pooled.sum(axis=0, dtype=float)

    def _pool(self, parts: Parts) -> Parts:
        """Pool small streets. Their own errors average out to their mean; the shared ones remain."""
        own_variance = parts.effects[LOADING] ** 2 + parts.effects[STREET] ** 2
        mean_kg = parts.kg * np.exp(own_variance / 2)
        return replace(parts, street=np.zeros_like(parts.street), kg=mean_kg).merged()

    def _sum(self, parts: Parts, row: IntArray, *, own_errors: bool) -> Table:
        draws = self.model.shape[1]
        total = np.zeros((len(self.streets) if own_errors else 1, draws), dtype=np.float32)
        effects, kg = parts.effects.T.astype(np.float32), parts.kg.astype(np.float32)
        for block in np.array_split(np.argsort(row), len(row) * draws // _VALUES_PER_BLOCK + 1):
            log = np.einsum("pe,ed->pd", effects[block, MODEL], self.model)
            log += effects[block, NETWORK, None] * self.network_traffic
            log += effects[block, CLASS, None] * self.class_traffic[parts.road_class[block]]
            if own_errors:
                log += effects[block, STREET, None] * self.street_traffic[row[block]]
                log += effects[block, LOADING, None] * self.street_loading[row[block]]
            rows, place = np.unique(row[block], return_inverse=True)
            adding = csr_array((kg[block], (place, np.arange(len(block)))), shape=(len(rows), len(block)))
            total[rows] += adding @ np.exp(log, out=log)
        return total


def approximate_bounds(parts: Parts, streets: int) -> FloatArray:
    """Return every street's 5 and 95 % points without draws, as (2, streets). Masses may be negative.

    Each street is moved along the errors that it is most sensitive to, which is exact for a street of
    one part.
    """
    gradient = np.array([sum_by(parts.street, parts.kg * row, streets) for row in parts.effects])
    gradient /= np.maximum(np.linalg.norm(gradient, axis=0), 1e-300)
    step = np.einsum("ep,ep->p", parts.effects, gradient[:, parts.street])
    low, high = (sum_by(parts.street, parts.kg * np.exp(z * step), streets) for z in ndtri(QUANTILES))
    return np.array([np.minimum(low, high), np.maximum(low, high)])
