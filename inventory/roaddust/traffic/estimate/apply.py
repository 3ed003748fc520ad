"""Give modelled traffic to the segments that have none."""

from dataclasses import replace

import numpy as np
import shapely

from roaddust.core import wording
from roaddust.core.arrays import BoolArray, FloatArray, sum_by
from roaddust.network.account import ClassEstimate, TrafficEstimate
from roaddust.network.graph.through_roads import ThroughRoads
from roaddust.network.network import Network
from roaddust.network.segments import DEFAULT
from roaddust.notes import Notes
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.defaults import is_stated, is_unmodelled, set_traffic, warn_of_classless
from roaddust.traffic.estimate.correct import correct
from roaddust.traffic.estimate.errors import Errors
from roaddust.traffic.estimate.pooled import CLASSLESS
from roaddust.traffic.estimate.predict import Prediction
from roaddust.traffic.estimate.samples import find_samples, whole_streets
from roaddust.traffic.estimate.validate import error_factors, hold_out, summarise_errors

ESTIMATED = "estimated"
_FEWEST_TO_VALIDATE = 3  # streets
_FEW_CLASSLESS = 0.02  # of the length
# Roughly, in degrees: with the Atlantic islands and Cyprus, without Africa and Anatolia.
_EUROPE = shapely.from_wkt(
    "POLYGON ((-32 27, -13.3 27.5, -11 35.9, -5 35.95, 8 38, 11.5 37.6, 12 34.6, 34.8 34.4, 34.8 35.8, "
    "26.5 36, 26.5 40.5, 29.5 40.7, 38 44, 60 50, 60 82, -26 82, -32 27))"
)


def estimate_traffic(
    network: Network,
    prediction: Prediction,
    through: ThroughRoads | None,
    settings: TrafficSettings,
    notes: Notes,
    *,
    fewest_streets: int = 1,
) -> Network:
    """Fill the blanks from the prediction, corrected by the known traffic if enough streets have some.

    Without `through`, nothing is corrected.
    """
    segments, roads = network.segments, prediction.roads
    wanted = segments["aadt"].isna().to_numpy() & ~is_unmodelled(segments) & ~is_stated(segments, settings)
    if not wanted.any():
        return network
    street = whole_streets(segments, through) if through else segments["street"].to_numpy()
    samples = find_samples(segments, roads, street) if through else None
    streets = len(np.unique(samples.street)) if samples else 0
    if samples and streets >= fewest_streets:
        errors = Errors(prediction, street, samples.evenness)
        correction = correct(errors, samples.rows, samples.aadt, known_share=samples.known_share)
        aadt, log_sd, shared_log_sd = (
            prediction.aadt.copy(),
            np.zeros(len(street)),
            correction.shared_log_sd(),
        )
        aadt[wanted], log_sd[wanted] = correction.apply(np.flatnonzero(wanted))
    else:
        errors, streets = Errors(prediction, street), 0
        aadt, log_sd = prediction.aadt, np.sqrt(errors.total_variance(np.arange(len(street))))
        shared_log_sd = np.linalg.norm(errors.by_class, axis=1)
    if samples and streets >= _FEWEST_TO_VALIDATE:
        held_out = hold_out(errors, samples)
        log_sd = np.maximum(log_sd * error_factors(errors, held_out), shared_log_sd[roads.road_class])
        network = replace(
            network,
            account=network.account | {"traffic_validation": summarise_errors(held_out)},
            held_out=held_out.assign(name=segments["name"], road_class=segments["road_class"]),
        )
    figures = TrafficEstimate(streets=streets, classes=_by_class(prediction, aadt, wanted, shared_log_sd))
    network = replace(
        network,
        segments=set_traffic(segments, aadt, log_sd, where=wanted, source=ESTIMATED if streets else DEFAULT),
        account=network.account | {"traffic_estimate": figures},
    )
    _own_up(network, prediction, wanted, notes)
    return network


def _by_class(
    prediction: Prediction, aadt: FloatArray, wanted: BoolArray, shared_log_sd: FloatArray
) -> dict[str, ClassEstimate]:
    """Return what the correction did to each modelled class's vehicle-km, and its shared error."""
    roads, length_m = prediction.roads, prediction.roads.length_m * wanted
    before, after = (sum_by(roads.road_class, values * length_m, 0) for values in (prediction.aadt, aadt))
    return {
        str(name): ClassEstimate(
            correction=float(after[n] / before[n]), shared_log_sd=float(shared_log_sd[n])
        )
        for n, name in sorted(enumerate(roads.classes), key=lambda pair: pair[1])
        if before[n]
    }


def _own_up(network: Network, prediction: Prediction, wanted: BoolArray, notes: Notes) -> None:
    """Say how much traffic is modelled, how well, and where the model is out of its depth."""
    roads, account = prediction.roads, network.account
    streets = account["traffic_estimate"]["streets"]
    notes.credit(prediction.model.credit)
    amount = f"{wording.count(wanted.sum(), 'segment')} ({roads.length_m[wanted].sum() / 1000:,.1f} km)"
    if not streets:
        notes.remark(f"Traffic on {amount} comes from a model of other cities, with no local count.")
    else:
        tested = "too few to test it"
        if validation := account.get("traffic_validation"):
            tested = (
                f"held-out streets are typically off by a factor of {validation['median_error_factor']:.2f}, "
                f"against {validation['class_median_error_factor']:.2f} for their class's median"
            )
        notes.warn(
            f"Traffic on {amount} is estimated from other cities and {wording.count(streets, 'street')} "
            f"with known traffic: {tested}.",
            moves=0,
        )
    if not shapely.intersects_xy(_EUROPE, *network.lines.centre):
        notes.warn(
            "The traffic model was learned in Europe, and these roads lie outside it, where it is untested. "
            f"Give {'more ' * bool(streets)}[[counts]], or traffic.total_vkt_per_day."
        )
    if not streets and (blind := wanted & (roads.kind == CLASSLESS)).any():
        share = roads.length_m[blind].sum() / roads.length_m.sum()
        classes, moves = network.segments["road_class"][blind], share if share < _FEW_CLASSLESS else None
        warn_of_classless(classes, "a guess from the shape of the network", notes, moves=moves)
