"""How strongly each error moves each part of a street."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, sum_by
from roaddust.core.threads import in_parts
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import Inventory
from roaddust.emissions.model import FROM_MODEL
from roaddust.models.loading import CAM_RANGE_MM, DIST_RANGE_M, MIN_TRAFFIC_PER_LANE
from roaddust.models.speed import speed_factor
from roaddust.network.segments import DEFAULT
from roaddust.scenario.uncertainty import UncertaintySettings
from roaddust.traffic.estimate import ESTIMATED

# The rows of `Parts.effects`: the loading's four parameters and the speed exponent, which all roads share;
# a road's own departure from its loading; and its traffic's errors: the network's, its class's and its own.
MODEL, LOADING, NETWORK, CLASS, STREET = slice(0, 5), 5, 6, 7, 8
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

    def join(self, *others: "Parts") -> "Parts":
        fields = zip(*(vars(one).values() for one in (self, *others)), strict=True)
        return Parts(*(np.concatenate(arrays, axis=-1) for arrays in fields))

    def merged(self) -> "Parts":
        """Merge the parts of a street that err alike, however many segments they were drawn as."""
        key = self.street * (self.road_class.max(initial=0) + 1) + self.road_class
        for row in (LOADING, STREET, NETWORK):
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
    road_class, shared_sd = classes.get_indexer(names)[codes], _shared_log_sd(inventory, names, codes)

    def parts_of(rows: slice) -> Parts:
        some, shared = segments.iloc[rows], shared_sd[rows]
        log_sd = some["aadt_log_sd"].to_numpy()
        effects, elasticity = _model_effects(some, inventory.inputs, settings)
        for row, share in enumerate(
            _traffic_shares(shared / np.maximum(log_sd, 1e-9), settings), start=NETWORK
        ):
            effects[row] = elasticity * log_sd * np.sqrt(share)
        # Modelled traffic is a mean, and the draws are centred on the median below it.
        kg = some["pm10_kg"].to_numpy() * np.exp(-elasticity * log_sd**2 / 2 * ~np.isnan(shared))
        parts = Parts(some["street"].to_numpy(), road_class[rows], kg, effects)
        return (parts if kg.all() else parts.take(kg > 0)).merged()

    first, *others = in_parts(parts_of, len(segments))
    return first.join(*others).merged() if others else first


def _shared_log_sd(inventory: Inventory, classes: pd.Index, road_class: IntArray) -> FloatArray:
    """Return the error that the traffic model gives a whole class; NaN where it did not set the traffic."""
    estimate, segments = inventory.inputs.network.account.get("traffic_estimate"), inventory.segments
    if estimate is None:
        return np.full(len(segments), np.nan)
    by_class = pd.Series({name: figures["shared_log_sd"] for name, figures in estimate["classes"].items()})
    modelled = segments["aadt_source"].isin([DEFAULT, ESTIMATED]) & ~segments["restricted"]
    return np.where(modelled, by_class.reindex(classes).to_numpy()[road_class], np.nan)


def _traffic_shares(shared: FloatArray, settings: UncertaintySettings) -> list[FloatArray]:
    """Divide the variance among the network, the class and the street. `shared` is a ratio of deviations."""
    network, by_class = settings.traffic_network_share, settings.traffic_class_share
    scale = np.ones(len(shared))
    if settings.keeps_shares:
        scale = np.nan_to_num(np.minimum(shared, 1) ** 2 / (network + by_class), nan=1.0)
    return [network * scale, by_class * scale, np.maximum(1 - (network + by_class) * scale, 0)]


def _model_effects(
    segments: pd.DataFrame, inputs: Inputs, settings: UncertaintySettings
) -> tuple[FloatArray, FloatArray]:
    """Return the effects, with those of traffic still 0, and the power of traffic that emission goes as."""
    loading, model = inputs.loading, inputs.model
    effects = np.zeros((STREET + 1, len(segments)))
    if model.method != "mf10":  # the other methods come without an error of their own
        return effects, np.ones(len(segments))
    b = model.ef_coefficients.b
    predicted = (segments["mf10_source"] == FROM_MODEL).to_numpy()
    terms = _loading_terms(segments, "cam_mm", "traffic_per_lane")
    if not predicted.all():
        # A measured loading owes to the model only what a measure has changed.
        terms -= _loading_terms(segments, "_sampled_cam_mm", "_sampled_per_lane") * ~predicted
    effects[:4] = b * _square_root(np.array(loading.covariance)) @ terms
    if model.speed_exponent:
        held_kmh = np.clip(segments["speed_kmh"].to_numpy(), *model.speed_range_kmh)
        effects[4] = np.log(speed_factor(held_kmh, exponent=SPEED_EXPONENT_SE))
    effects[LOADING] = b * np.where(predicted, loading.residual_sd, settings.measured_log_sd)
    # More traffic sweeps the road cleaner, which takes back some of its error.
    sweeps = predicted & (segments["traffic_per_lane"].to_numpy() > MIN_TRAFFIC_PER_LANE)
    return effects, 1 + b * loading.traffic_exponent * sweeps


def _loading_terms(segments: pd.DataFrame, cam_mm: str, per_lane: str) -> FloatArray:
    """Return what the loading's four parameters multiply, given the columns of texture and traffic."""
    return np.array(
        [
            np.ones(len(segments)),
            np.log(np.clip(segments[cam_mm].to_numpy(), *CAM_RANGE_MM)),
            np.log(np.maximum(segments[per_lane].to_numpy(), MIN_TRAFFIC_PER_LANE)),
            np.log(np.clip(segments["dist_m"].to_numpy(), *DIST_RANGE_M)),
        ]
    )


def _square_root(covariance: FloatArray) -> FloatArray:
    """Return the symmetric root. Unlike Cholesky's it exists when a calibration holds a parameter fixed."""
    variances, axes = np.linalg.eigh(covariance)
    return axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
