"""Give estimated traffic to the segments that have none."""

from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, label_connected
from roaddust.network.classes import CREDIT
from roaddust.network.graph.through_roads import ThroughRoads, name_codes
from roaddust.network.graph.topology import Topology
from roaddust.network.network import Network
from roaddust.notes import Notes
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic import defaults
from roaddust.traffic.counts import CARRIED
from roaddust.traffic.estimate.fit import Model, fit_model
from roaddust.traffic.estimate.predictors import describe
from roaddust.traffic.estimate.validate import hold_out, summarise_errors

ESTIMATED = "estimated"
_FEWEST_TO_VALIDATE = 3  # streets
_OWN_STREET_PRIOR = 1.0  # a street's own miss counts n / (n + 1) times, from n counts


def estimate_traffic(
    network: Network,
    topology: Topology,
    through: ThroughRoads,
    settings: TrafficSettings,
    notes: Notes,
    *,
    fewest_streets: int,
) -> Network:
    """Calibrate on the counted and given traffic, if enough streets have some, and fill the other roads."""
    segments, account = network.segments, network.account
    street = _whole_streets(segments, through)
    covered = np.flatnonzero((segments["aadt"] > 0) & ~segments["restricted"])
    rows = covered[segments["aadt_source"].iloc[covered] != CARRIED]
    samples = pd.DataFrame(
        {"row": rows, "street": street[rows], "log_aadt": np.log(segments["aadt"].iloc[rows])}
    )
    # One figure is one sample, however many segments it lies on.
    samples = samples.drop_duplicates(["street", "log_aadt"]).reset_index(drop=True)
    streets = samples["street"].nunique()
    if streets < fewest_streets:
        return network
    default = defaults.default_aadt(segments, settings.default_aadt)
    predictors = describe(segments, topology, through, street, default)
    model = fit_model(predictors, samples)

    wanted = segments["aadt"].isna().to_numpy() & ~_keeps_default(segments, settings)
    everywhere = np.arange(len(segments))
    log_aadt = _with_own_street(model.predict(everywhere), samples, segments, model)
    log_sd, tested = defaults.default_log_sd(segments), "too few to test it"
    if streets >= _FEWEST_TO_VALIDATE:
        validation = summarise_errors(hold_out(predictors, samples))
        account = account | {"traffic_validation": validation}
        # The held-out error holds for roads like the counted ones; the others keep that of their class.
        support = model.support(everywhere)
        log_sd = np.sqrt(support * validation["log_rmse"] ** 2 + (1 - support) * log_sd**2)
        tested = (
            f"held-out streets are typically off by a factor of {validation['median_error_factor']:.2f}, "
            f"against {validation['class_median_error_factor']:.2f} for their class's median"
        )
    segments = defaults.set_traffic(segments, np.exp(log_aadt), log_sd, where=wanted, source=ESTIMATED)
    if wanted.any():
        notes.credit(CREDIT)
        notes.warn(
            f"Traffic on {wanted.sum():,} segments ({segments['length_m'][wanted].sum() / 1000:,.1f} km) is "
            f"estimated from the class defaults and {streets:,} streets with known traffic: {tested}."
        )
    return replace(network, segments=segments, account=account)


def _whole_streets(segments: pd.DataFrame, through: ThroughRoads) -> IntArray:
    """Join the segments that share a name, a street or a through road: no count leaves such a group."""
    count, name = len(segments), name_codes(segments["name"])
    own, named = np.arange(count), np.flatnonzero(name >= 0)
    labels = [through.road + count, segments["street"].to_numpy() + 2 * count, name[named] + 3 * count]
    return label_connected(np.concatenate([own, own, named]), np.concatenate(labels), 4 * count)[:count]


def _keeps_default(segments: pd.DataFrame, settings: TrafficSettings) -> BoolArray:
    """Mark closed roads, service roads, and the classes whose traffic the scenario states."""
    stated = ["service", *(name.lower() for name in settings.default_aadt)]
    return (segments["restricted"] | segments["road_class"].str.lower().isin(stated)).to_numpy(bool)


def _with_own_street(
    log_aadt: FloatArray, samples: pd.DataFrame, segments: pd.DataFrame, model: Model
) -> FloatArray:
    """Move the rest of a counted street, such as its other carriageway, towards what its counts show."""
    road_class, rows = model.predictors.road_class, samples["row"].to_numpy()
    part = pd.factorize(segments["street"].to_numpy() * (road_class.max() + 1) + road_class)[0]
    misses = (samples["log_aadt"] - log_aadt[rows]).groupby(part[rows])
    shift = misses.sum() / (misses.size() + _OWN_STREET_PRIOR)
    return log_aadt + shift.reindex(part, fill_value=0.0).to_numpy()
