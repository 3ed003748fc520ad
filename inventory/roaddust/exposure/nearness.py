"""The people near each segment: each counts 1 on the road, and less in a straight line to 0 at a radius."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from roaddust.core.arrays import FloatArray, expand, sum_by
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.model import dust_density
from roaddust.errors import InputError
from roaddust.exposure.people import People, Reach, people_in_features
from roaddust.grid.clip import OFF_GRID, Pieces
from roaddust.grid.weights import piece_shares
from roaddust.notes import Notes
from roaddust.scenario.ranking import Population, Receptors

_RASTERS = (".tif", ".tiff", ".asc", ".img", ".vrt", ".nc", ".bil", ".grd")
_STEPS_ALONG, _STEPS_ACROSS = 10, 5  # in one radius: along the roads, and over a cell or polygon
_POINTS_PER_QUERY = 20_000


def exposure_sources(inputs: Inputs) -> dict[str, Receptors]:
    """Return the files of people by their key, with the one that defines `exposure` first."""
    settings = inputs.ranking
    given = {"population": settings.population, "receptors": settings.receptors}
    return {key: source for key, source in given.items() if source}


def main_nearness(inputs: Inputs, segments: pd.DataFrame, notes: Notes, *, needed_by: str) -> FloatArray:
    """Return the population near each segment, or else the receptors."""
    sources = exposure_sources(inputs)
    if not sources:
        raise InputError(
            f'{needed_by} = "exposure" needs to know where people are.',
            "Give population or receptors under [ranking].",
        )
    return nearness(inputs, segments, next(iter(sources)), notes)


def nearness(inputs: Inputs, segments: pd.DataFrame, key: str, notes: Notes) -> FloatArray:
    """Return the people near the places where each modelled segment emits, weighted by that emission."""
    lines, radius_m = inputs.network.lines, inputs.ranking.radius_m
    pieces = _even_pieces(lines.length_m, radius_m / _STEPS_ALONG)
    middles = lines.interpolate(pieces.line, (pieces.from_m + pieces.to_m) / 2, *lines.metric_xy)
    roads = KDTree(np.column_stack(middles), balanced_tree=False)
    (west, south), (east, north) = roads.mins - radius_m, roads.maxes + radius_m
    reach = Reach(lines.metric_crs, (west, south, east, north), radius_m / _STEPS_ACROSS)
    source, near = exposure_sources(inputs)[key], np.zeros(roads.n)
    for x, y, number in _people(source, reach, notes, key=f"ranking.{key}"):
        for start in range(0, len(x), _POINTS_PER_QUERY):
            part = slice(start, start + _POINTS_PER_QUERY)
            people = KDTree(np.column_stack([x[part], y[part]]), balanced_tree=False)
            pairs = people.sparse_distance_matrix(roads, radius_m, output_type="ndarray")
            np.add.at(near, pairs["j"], number[part][pairs["i"]] * (1 - pairs["v"] / radius_m))
    if not near.any():
        lon, lat = lines.centre
        raise InputError(
            f"{source.path.name} has nobody within {radius_m:g} m of a road. "
            f"The roads lie around longitude {lon:.4f}, latitude {lat:.4f}.",
            f"Check ranking.{key} and its crs, or widen ranking.radius_m.",
        )
    shares = piece_shares(pieces, dust_density(inputs, segments, pieces))
    near = sum_by(pieces.line, near * shares, len(lines))
    if key == "population" and (empty := lines.length_m[near == 0].sum() / lines.length_m.sum()) > 0.25:
        notes.warn(f"{empty:.0%} of the road length has nobody near. Does {source.path.name} cover it all?")
    return near


def _people(source: Receptors, reach: Reach, notes: Notes, *, key: str) -> Iterator[People]:
    if isinstance(source, Population) and (source.band or source.path.suffix.lower() in _RASTERS):
        from roaddust.exposure.raster import people_in_raster

        return people_in_raster(source, reach, notes)
    return people_in_features(source, reach, notes, key=key)


def _even_pieces(length_m: FloatArray, longest_m: float) -> Pieces:
    counts = np.maximum(np.ceil(length_m / longest_m), 1).astype(np.int64)
    line, place = expand(counts)
    step_m = (length_m / counts)[line]
    return Pieces(line, np.full(len(line), OFF_GRID), place * step_m, (place + 1) * step_m)
