"""Scale the uncounted roads so that the vehicle-km meet an official total."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from roaddust.core import wording
from roaddust.core.arrays import BoolArray, FloatArray, sum_by
from roaddust.errors import InputError, suggest
from roaddust.layers import read_features
from roaddust.network.account import TrafficTotal
from roaddust.network.classes import MAJOR_CLASSES, ROAD_CLASSES
from roaddust.network.network import Network
from roaddust.network.segments import DEFAULT, with_columns
from roaddust.notes import Notes
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.defaults import is_stated
from roaddust.traffic.estimate.apply import ESTIMATED

_KEY = "traffic.total_vkt_per_day"
_TOTAL_LOG_SD = 0.1  # of an official total, itself made from a sample: an assumption
_DOUBTFUL, _IMPOSSIBLE = 2.0, 100.0  # factors
_CHECK = "Check that it is in km and for one day, and that traffic.area is the ground that it covers."


def scale_to_totals(network: Network, settings: TrafficSettings, notes: Notes) -> Network:
    """Meet each total inside the area. Counted, given, closed and `default_aadt` roads do not move."""
    if settings.total_vkt_per_day is None:
        return network
    segments, inside = network.segments, _share_inside(network, settings, notes)
    aadt, log_sd = segments["aadt"].to_numpy(), segments["aadt_log_sd"].to_numpy()
    guessed = segments["aadt_source"].isin([DEFAULT, ESTIMATED]) & ~segments["restricted"]
    free = guessed.to_numpy() & ~is_stated(segments, settings) & (inside > 0)
    vkt, factor = aadt * segments["length_m"].to_numpy() / 1000 * inside, np.ones(len(aadt))
    totals: dict[str, TrafficTotal] = {}
    for name, (total, chosen) in _groups(segments["road_class"], settings.total_vkt_per_day).items():
        moved, label = chosen & free, _KEY if name == "all" else f"{_KEY}.{name}"
        fixed, before = float(vkt[chosen & ~free].sum()), float(vkt[moved].sum())
        if not before:
            notes.warn(
                f"{label} has no effect: none of its roads has estimated traffic. "
                f"They carry {fixed:,.0f} vehicle-km a day, against the {total:,.0f} given."
            )
            continue
        _check(label, total, fixed, before, notes)
        factor[moved] = _factors(vkt[moved], log_sd[moved], total - fixed)
        totals[name] = {"vkt_per_day": total, "fixed_vkt_per_day": fixed, "factor": (total - fixed) / before}
        network = _narrow_shared_errors(network, moved * inside, _TOTAL_LOG_SD * total / (total - fixed))
    return replace(
        network,
        segments=with_columns(segments, aadt=aadt * factor),
        account=network.account | {"traffic_totals": totals},
    )


def _share_inside(network: Network, settings: TrafficSettings, notes: Notes) -> FloatArray:
    """Return the part of each segment that lies in the area."""
    segments = network.segments
    if settings.area is None:
        return np.ones(len(segments))
    shapes = read_features(
        settings.area.path, notes=notes, key="traffic.area", **settings.area.reading
    ).geometry
    polygons, share = shapes[shapely.get_dimensions(shapes.to_numpy()) == 2], np.zeros(len(segments))
    if len(polygons):
        lines = segments[["axis_m", "length_m", "geometry"]].assign(row=np.arange(len(segments)))
        pieces, inside = network.with_segments(lines).split_at(polygons)
        inside_m = sum_by(
            pieces.segments["row"].to_numpy(), pieces.segments["length_m"].to_numpy() * inside, 0
        )
        share = inside_m / segments["length_m"].to_numpy()
    if not share.any():
        raise InputError(
            f"No road lies inside a polygon of traffic.area, {settings.area.path.name}.",
            "Give the polygons for which the total holds, and check their crs.",
        )
    return share


def _groups(road_class: pd.Series, given: float | dict[str, float]) -> dict[str, tuple[float, BoolArray]]:
    """Return each total with its segments. A class with a total of its own is no part of a group."""
    if not isinstance(given, dict):
        return {"all": (given, np.ones(len(road_class), dtype=bool))}
    codes, classes = pd.factorize(road_class)
    classes = classes.str.lower()
    known = classes.isin(ROAD_CLASSES.keys() - {"unknown"})
    group = np.where(classes.isin(given), classes, np.where(classes.isin(MAJOR_CLASSES), "major", "minor"))
    for name in given:
        if name in ("major", "minor") and name not in classes and not known.any():
            raise InputError(
                f"{_KEY}.{name} needs OpenStreetMap's road classes, which the network does not have.",
                "Give one total for all roads, or totals by the layer's own classes.",
            )
        if name not in group:
            raise InputError(
                f"{_KEY} names '{name}', but no road is of it.", suggest(name, {*group, *classes})
            )
    return {name: (total, (group == name)[codes]) for name, total in given.items()}


def _check(label: str, total: float, fixed: float, before: float, notes: Notes) -> None:
    stated, factor = f"{label} is {total:,.0f} vehicle-km", (total - fixed) / before
    if factor <= 0:
        raise InputError(f"{stated}, but the roads with known traffic alone carry {fixed:,.0f}.", _CHECK)
    text = f"{stated}, so the traffic of uncounted roads is multiplied by {wording.round_figure(factor)}."
    if factor > _IMPOSSIBLE:
        raise InputError(f"{stated}, where the roads are thought to carry {fixed + before:,.0f}.", _CHECK)
    if max(factor, 1 / factor) > _DOUBTFUL:
        notes.warn(f"{text} {_CHECK}")
    else:
        notes.remark(text)


def _factors(vkt: FloatArray, log_sd: FloatArray, total: float) -> FloatArray:
    """Return factors that give the total, and move each road in proportion to its error.

    One factor for all would spoil the main roads, which are known better than the others.
    """
    from scipy.optimize import brentq

    reach = abs(np.log(total / vkt.sum())) / log_sd.min() + 1
    return np.exp(log_sd * brentq(lambda z: np.log(vkt @ np.exp(z * log_sd) / total), -reach, reach))


def _narrow_shared_errors(network: Network, scaled: FloatArray, log_sd: float) -> Network:
    """Let the total's error replace the one that a class shares, on the part of it that was scaled."""
    if not (estimate := network.account.get("traffic_estimate")):
        return network
    segments = network.segments
    vkt = segments["aadt"] * segments["length_m"] * segments["aadt_source"].isin([DEFAULT, ESTIMATED])
    share = (
        (vkt * scaled).groupby(segments["road_class"]).sum() / vkt.groupby(segments["road_class"]).sum()
    ).fillna(0)
    classes = {name: old.copy() for name, old in estimate["classes"].items()}
    for name, figures in classes.items():
        figures["shared_log_sd"] -= float(share.get(name, 0)) * max(figures["shared_log_sd"] - log_sd, 0)
    return replace(network, account=network.account | {"traffic_estimate": estimate | {"classes": classes}})
