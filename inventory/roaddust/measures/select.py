"""Find the segments that measures select."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray
from roaddust.core.crs import WGS84, transform
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.model import model_dust
from roaddust.errors import InputError
from roaddust.exposure.nearness import main_nearness
from roaddust.measures.areas import read_area
from roaddust.measures.attributes import among, describe_absent, find_attribute, in_range, with_results
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.network import Network
from roaddust.notes import Notes
from roaddust.scenario.measures import Measure
from roaddust.scenario.selection import Between
from roaddust.scenario.surfaces import UNPAVED


def select(inputs: Inputs, measures: Mapping[str, Measure], notes: Notes) -> tuple[Inputs, list[BoolArray]]:
    """Cut the segments at the edges of the measures' areas, and mark those of each measure.

    The keys name the measures in messages. All select from the same roads, whatever their order.
    """
    network, inside = _cut_at_areas(inputs.network, measures, notes)
    inputs = replace(inputs, network=network)
    return inputs, [
        _select_one(inputs, measure, inside[label], label, notes) for label, measure in measures.items()
    ]


def fingerprint(network: Network) -> str:
    """Return a code that changes when streets are numbered anew, but not when segments are cut."""
    streets, first = np.unique(network.segments["street"].to_numpy(np.int64), return_index=True)
    lines = network.lines
    start = lines.first[first]
    # Stored plans hold this code, so not one bit of a position may change.
    starts = np.array(transform(lines.x[start], lines.y[start], lines.crs, WGS84, exact=True), dtype="<f4")
    return hashlib.sha256(streets.astype("<i8").tobytes() + starts.tobytes()).hexdigest()[:12]


def _cut_at_areas(
    network: Network, measures: Mapping[str, Measure], notes: Notes
) -> tuple[Network, dict[str, BoolArray]]:
    inside = {label: np.ones(len(network.segments), dtype=bool) for label in measures}
    for label, measure in measures.items():
        if not (measure.area or measure.point):
            continue
        area = read_area(measure, network.lines, label=label, notes=notes)
        starts_m = network.segments["axis_m"].to_numpy()
        network, within = network.split_at(area)
        parent = np.searchsorted(starts_m, network.segments["axis_m"].to_numpy(), side="right") - 1
        inside = {other: marked[parent] for other, marked in inside.items()} | {label: within}
        if not within.any():
            (lon, lat), place = network.lines.centre, area.to_crs(4326).union_all().centroid
            raise InputError(
                f"{label} selects no road: its area lies around longitude {place.x:.4f}, latitude "
                f"{place.y:.4f}, and the roads around {lon:.4f}, {lat:.4f}.",
                "Check the coordinates (longitude comes first) and their crs, or widen radius_m.",
            )
    return network, inside


def _select_one(inputs: Inputs, measure: Measure, chosen: BoolArray, label: str, notes: Notes) -> BoolArray:
    segments = with_results(inputs, [*measure.where, *measure.exclude])
    if measure.network_fingerprint not in (None, measure.network_fingerprint and fingerprint(inputs.network)):
        raise InputError(
            f"{label} lists street_ids of another network: the roads have changed since they were listed.",
            "Run `roaddust plan` again, or select by ids, where or area.",
        )
    if measure.ids_are_an_index:
        notes.warn(
            f"{label} takes a frame's index as ids. An index counts rows from 0, and ids are the `id` "
            'column, or else count from 1. Give result.segments["id"][mask].'
        )
    lists = {"id": measure.ids, "street": measure.street_ids}
    for name, condition in (*measure.where.items(), *lists.items()):
        if condition is None:
            continue
        column = find_attribute(segments, name, label=label)
        if isinstance(condition, Between):
            chosen = chosen & _in_range(segments, column, condition, label, notes)
            continue
        found, absent = among(column, condition)
        if not found.any():
            cause = describe_absent(column, absent) if absent else f"The list for '{name}' is empty."
            raise InputError(f"{label} selects no road.", cause)
        if absent:
            notes.warn(f"{label}: {describe_absent(column, absent)}")
        chosen = chosen & found
    chosen = chosen & ~_excluded(segments, measure, label, notes)
    if measure.kind == "resurface":
        chosen = _paved(segments, chosen, label, notes)
    return _top(inputs, measure, chosen, label, notes) if measure.top and chosen.any() else chosen


def _excluded(segments: pd.DataFrame, measure: Measure, label: str, notes: Notes) -> BoolArray:
    excluded = np.zeros(len(segments), dtype=bool)
    for name, condition in measure.exclude.items():
        column = find_attribute(segments, name, label=label)
        if isinstance(condition, Between):
            found = _in_range(segments, column, condition, label, notes)
            if not found.any():
                notes.warn(f"{label}, exclude: no road has {column.name} in that range, so it excludes none.")
            excluded |= found
            continue
        found, absent = among(column, condition)
        excluded |= found
        # A class that the city happens to lack is no slip of the pen.
        if absent := [value for value in absent if column.name != "road_class" or value not in ROAD_CLASSES]:
            notes.warn(f"{label}, exclude: {describe_absent(column, absent)}")
    return excluded


def _in_range(
    segments: pd.DataFrame, column: pd.Series, between: Between, label: str, notes: Notes
) -> BoolArray:
    if km := segments["length_m"][column.isna()].sum() / 1000:
        notes.warn(f"{label}: {km:,.2f} km of road has no {column.name}, and counts as outside its range.")
    return in_range(column, between, label=label)


def _paved(segments: pd.DataFrame, chosen: BoolArray, label: str, notes: Notes) -> BoolArray:
    # The model gives them no emission, so paving them would seem to add dust.
    unpaved = chosen & segments["surface"].isin([UNPAVED]).to_numpy()
    if unpaved.any():
        km = segments["length_m"][unpaved].sum() / 1000
        notes.warn(f"{label} leaves out {km:,.2f} km of unpaved road, which the model does not cover.")
    return chosen & ~unpaved


def _top(inputs: Inputs, measure: Measure, chosen: BoolArray, label: str, notes: Notes) -> BoolArray:
    """Keep the worst streets, judged by their parts that are chosen so far."""
    segments = model_dust(inputs)[0]
    if measure.top_by == "exposure":
        segments["pm10_kg"] *= main_nearness(inputs, segments, notes, needed_by=f"{label}: top_by")
    streets = segments.loc[chosen, ["street", "pm10_kg", "length_m"]].groupby("street", sort=False).sum()
    score = streets["pm10_kg"] / (streets["length_m"] if measure.top_by == "per_km" else 1)
    worst = score.sort_values(ascending=False, kind="stable").index[: measure.top]
    if len(worst) != measure.top:
        notes.remark(f"{label} asks for the top {measure.top:,} streets, and there are {len(worst):,}.")
    return chosen & segments["street"].isin(worst).to_numpy()
