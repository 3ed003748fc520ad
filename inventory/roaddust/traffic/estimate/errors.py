"""How the model's errors hang together: a sum of independent effects, most of which touch few roads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray, sum_by
from roaddust.core.threads import in_parts
from roaddust.network.classes import UNKNOWN
from roaddust.traffic.estimate.density import in_cells
from roaddust.traffic.estimate.pooled import CLASSLESS, MINOR, kind_of
from roaddust.traffic.estimate.predict import Prediction, lanes_term

# Effects that vary from place to place, and the step of the lattice on which each is drawn. "nearby" has one
# for each class, and "street" one for each street.
LOCAL_M = {"district": 3000.0, "nearby": 1000.0, "street": 2000.0}
# Assumptions: how far a city's slopes differ from the pooled ones, as standard deviations, and the variance
# of a class whose name says nothing to the model.
_SLOPE_SD = {
    "oneway": 0.1,
    "lanes": 0.15,
    "flow": 0.05,
    "rural": 0.2,
    "busy": 0.45,
    "top": 0.4,
    "level": 1.5,
    "spread": 1.0,
}
CORNERS = np.array([[0], [1], [1 << 18], [(1 << 18) + 1]])  # added to a cell's key, they give its nodes'
_MIDDLING_AADT = 2000
_OWN_CLASS_VARIANCE = 0.5


@dataclass(frozen=True, eq=False)
class Errors:
    """Gives, for some segments, what one standard deviation of each effect does to ln AADT."""

    prediction: Prediction
    street: IntArray
    evenness: float = 0.0  # as in Samples

    def levels(self) -> FloatArray:
        """Return the effects of the city and of each class, as (classes, 1 + classes)."""
        model, classes = self.prediction.model, self.prediction.roads.classes
        kind = kind_of(classes)
        own = np.where((kind == CLASSLESS) & (classes != UNKNOWN), _OWN_CLASS_VARIANCE, 0)
        variances = [model.variance("city")[kind], np.diag(np.maximum(model.variance("class")[kind], own))]
        return np.sqrt(np.column_stack(variances))

    def slopes(self, rows: IntArray | slice) -> FloatArray:
        """Return the effects of the city's own slopes, as (rows, terms)."""
        roads = self.prediction.roads
        terms = {name: roads.terms[name][rows] for name in _SLOPE_SD if name in roads.terms}
        terms["lanes"] = lanes_term(roads, self.prediction.model, rows)
        if "rank" in roads.terms:  # counts on avenues say more of avenues than of alleys
            rank = roads.terms["rank"][rows] * (roads.kind[rows] == CLASSLESS)
            terms |= {"busy": np.clip((rank - 0.45) / 0.25, 0, 1), "top": np.clip((rank - 0.7) / 0.25, 0, 1)}
            # Where the known roads are like all others, they may overturn what the network's shape suggests.
            free = self.evenness * (roads.kind[rows] == CLASSLESS)
            terms |= {"level": free, "spread": free * np.log(self.prediction.aadt[rows] / _MIDDLING_AADT)}
        return np.array([_SLOPE_SD[name] * term for name, term in terms.items()]).T

    @cached_property
    def by_class(self) -> FloatArray:
        """The effects of the levels and then the slopes on each class's vehicle-km, as (classes, effects)."""
        roads = self.prediction.roads
        vkt = self.prediction.aadt * roads.length_m
        classes = len(roads.classes)

        def sums_of(part: slice) -> list[FloatArray]:
            return [sum_by(roads.road_class[part], vkt[part] * term, classes) for term in self.slopes(part).T]

        sums = np.sum(in_parts(sums_of, len(vkt)), axis=0)
        return np.hstack([self.levels(), sums.T / sum_by(roads.road_class, vkt, 0)[:, None]])

    def cells(self, name: str, rows: IntArray) -> tuple[IntArray, FloatArray]:
        """Return the key of the cell of a local effect's lattice that holds each segment, and where in it."""
        roads = self.prediction.roads
        (column, row), offset = in_cells(roads.xy.take(rows, axis=1) / LOCAL_M[name])
        owner = roads.road_class[rows] if name == "nearby" else 0
        if name == "street":  # the quiet end of a main road is another street
            owner = 2 * self.street[rows] + (roads.kind[rows] == MINOR)
        return owner << 36 | (column + 2**17) << 18 | row + 2**17, offset

    def variances(self, rows: IntArray) -> dict[str, FloatArray]:
        """Return the variance of each local effect and of a road's "own" error: larger out of town."""
        roads, model = self.prediction.roads, self.prediction.model
        kind, spread = roads.kind[rows], 1 + roads.terms["rural"][rows] ** 2 / 2
        return {name: model.variance(name)[kind] * spread for name in (*LOCAL_M, "own")}

    def total_variance(self, rows: IntArray) -> FloatArray:
        """Return the variance of ln AADT before any count."""
        shared = (self.by_class**2).sum(axis=1)[self.prediction.roads.road_class[rows]]
        return shared + sum(self.variances(rows).values())
