"""How strongly each error moves each part of a street."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, sum_by
from roaddust.emissions.inventory import Inventory
from roaddust.emissions.model import FROM_MODEL
from roaddust.models.loading import CAM_RANGE_MM, DIST_RANGE_M, MIN_TRAFFIC_PER_LANE
from roaddust.models.speed import speed_factor
from roaddust.scenario.uncertainty import UncertaintySettings

# The rows of `Parts.effects`: the loading's four parameters and the speed exponent, which all roads share;
# a road's own departure from its loading; and its traffic.
MODEL, LOADING, TRAFFIC = slice(0, 5), 5, 6
SPEED_EXPONENT_SE = 0.29  # of the power fitted to the three speeds of Amato et al. 2017, Table 3
_ALIKE = 0.05  # effects of traffic or loading closer than this are merged


@dataclass(frozen=True, eq=False)
class Parts:
    """Stretches of street that err alike. A part emits kg x exp(effects . z), for standard normal z."""

    street: IntArray
    road_class: IntArray
    kg: FloatArray
    effects: FloatArray  # (errors, parts)

    def take(self, chosen: BoolArray) -> "Parts":
        return Parts(self.street[chosen], self.road_class[chosen], self.kg[chosen], self.effects[:, chosen])

    def join(self, other: "Parts") -> "Parts":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Parts(*(np.concatenate(pair, axis=-1) for pair in pairs))

    def merged(self) -> "Parts":
        """Merge the parts of a street that err alike, however many segments they were drawn as."""
        key = self.street * (self.road_class.max(initial=0) + 1) + self.road_class
        for row in (LOADING, TRAFFIC):
            step = np.rint(np.abs(self.effects[row]) / _ALIKE).astype(np.int64)
            key = key * (step.max(initial=0) + 1) + step
        part, keys = pd.factorize(key)
        member = np.empty(len(keys), dtype=np.int64)
        member[part] = np.arange(len(part))
        kg = sum_by(part, self.kg, len(keys))
        effects = np.array([sum_by(part, self.kg * row, len(keys)) / kg for row in self.effects])
        return Parts(self.street[member], self.road_class[member], kg, effects)


def find_parts(inventory: Inventory, classes: pd.Index, settings: UncertaintySettings) -> Parts:
    """Describe the errors of every road that emits. Road classes are numbered as in `classes`."""
    segments = inventory.segments
    codes, names = pd.factorize(segments["road_class"])
    kg = segments["pm10_kg"].to_numpy()
    parts = Parts(
        segments["street"].to_numpy(), classes.get_indexer(names)[codes], kg, _effects(inventory, settings)
    )
    return (parts if kg.all() else parts.take(kg > 0)).merged()


def _effects(inventory: Inventory, settings: UncertaintySettings) -> FloatArray:
    segments, loading, model = inventory.segments, inventory.inputs.loading, inventory.inputs.model
    effects = np.zeros((TRAFFIC + 1, len(segments)))
    effects[TRAFFIC] = segments["aadt_log_sd"]
    if model.method != "mf10":  # the other methods come without an error of their own
        return effects
    b = model.ef_coefficients.b
    predicted = (segments["mf10_source"] == FROM_MODEL).to_numpy()
    per_lane = segments["traffic_per_lane"].to_numpy()
    terms = [
        np.ones(len(segments)),
        np.log(np.clip(segments["cam_mm"].to_numpy(), *CAM_RANGE_MM)),
        np.log(np.maximum(per_lane, MIN_TRAFFIC_PER_LANE)),
        np.log(np.clip(segments["dist_m"].to_numpy(), *DIST_RANGE_M)),
    ]
    effects[:4] = b * _square_root(np.array(loading.covariance)) @ np.array(terms) * predicted
    held_kmh = np.clip(segments["speed_kmh"].to_numpy(), *model.speed_range_kmh)
    effects[4] = np.log(speed_factor(held_kmh, exponent=SPEED_EXPONENT_SE))
    effects[LOADING] = b * np.where(predicted, loading.residual_sd, settings.measured_log_sd)
    # More traffic sweeps the road cleaner, which takes back some of its error.
    effects[TRAFFIC] *= 1 + b * loading.traffic_exponent * (predicted & (per_lane > MIN_TRAFFIC_PER_LANE))
    return effects


def _square_root(covariance: FloatArray) -> FloatArray:
    """Return the symmetric root. Unlike Cholesky's it exists when a calibration holds a parameter fixed."""
    variances, axes = np.linalg.eigh(covariance)
    return axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
