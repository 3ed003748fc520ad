"""Find a file's coordinates and their system, by trying which of them put it on the roads."""

from contextlib import suppress
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Proj
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from roaddust.core.arrays import FloatArray
from roaddust.core.crs import WGS84, transform
from roaddust.core.lines import Lines
from roaddust.drafting.columns.cells import numbers_in
from roaddust.drafting.toml_text import Choice, Entry, likely, needed, sure
from roaddust.errors import InputError
from roaddust.layers import as_text
from roaddust.tables.names import split_words

_SAMPLE = 400
_ON_ROAD_M = 12.0  # the median distance of counters; points at random in a city lie about twice as far
_SAME_PLACE_M = 8.0
_MARGIN_DEG = 0.005


class _Trial(NamedTuple):
    x: str
    y: str
    crs: str
    distance_m: float  # the median, from the roads
    on_roads: int
    xy: FloatArray


def find_positions(frame: pd.DataFrame, lines: Lines) -> list[Entry]:
    """Return `crs`, and for a table the columns; nothing if no reading puts the rows among the roads."""
    frame = frame.iloc[:: len(frame) // 20_000 + 1]
    is_layer = isinstance(frame, gpd.GeoDataFrame)
    if is_layer:
        xy = shapely.get_coordinates(frame.geometry.to_numpy())
        columns = {"x": xy[:, 0], "y": xy[:, 1]}
    else:
        columns = {
            name: found.values for name in frame if (found := numbers_in(frame[name], as_counts=False))
        }
    trials: list[_Trial] = []
    for system in dict.fromkeys([lines.crs.to_string(), "EPSG:4326", *systems_at(*lines.centre)]):
        pairs = [(x, y) for x, y in _pairs_within(columns, system, lines) if not is_layer or x == "x"]
        trials += filter(None, (_try(x, y, columns, system, lines) for x, y in pairs))
        # Once some columns lie on the roads, only their system is still open.
        if placed := {n for t in trials if t.distance_m <= _ON_ROAD_M and t.on_roads >= 30 for n in t[:2]}:
            columns = {name: values for name, values in columns.items() if name in placed}
    if not trials:
        return []
    most = max(trial.on_roads for trial in trials)
    trials = [trial for trial in trials if trial.on_roads >= 0.5 * most]
    nearest = min(trial.distance_m for trial in trials)
    best = next(trial for trial in trials if trial.distance_m <= 1.2 * nearest + 1.5)
    rivals = [
        t
        for t in trials
        if t.distance_m <= 1.5 * nearest + 2 and not _same_place(t, best) and t[:2] == best[:2]
    ]
    shows = f"{CRS(best.crs).name} puts the rows {best.distance_m:.0f} m from the roads"
    if best.distance_m <= _ON_ROAD_M and not rivals:
        crs = (sure if best.on_roads >= 3 else likely)("crs", best.crs, shows)
    elif (
        best.distance_m <= 2.5 * _ON_ROAD_M
        and best.on_roads >= 10
        and all(_same_place(t, best) for t in trials)
    ):
        crs = likely("crs", best.crs, f"{shows}, and no other system puts them near")
    elif is_layer or best.on_roads >= 3:
        offered = sorted(trials, key=lambda trial: trial.distance_m)[:5]
        choices = [Choice(t.crs, f"{CRS(t.crs).name}: {t.distance_m:.0f} m from the roads") for t in offered]
        crs = needed("crs", "Which coordinate system has this file?", choices)
    else:
        return []
    if is_layer:
        return [crs]
    others = [
        t
        for t in trials
        if t.crs == best.crs
        and t.distance_m <= _ON_ROAD_M
        and not {t.x, t.y} & {best.x, best.y}
        and not _same_place(t, best)
    ]
    ends = [
        entry
        for end in others[:1]
        for entry in (
            likely("x_end", end.x, "also on the roads: a section's other end"),
            sure("y_end", end.y),
        )
    ]
    return [sure("x", best.x), sure("y", best.y), crs, *ends]


def site_named(file: str, sites: pd.DataFrame) -> tuple[str, tuple[float, float]] | None:
    """Return the id or name in a file's name, if just one place has it, and that place in degrees.

    A lone site needs no name.
    """
    if not isinstance(sites, gpd.GeoDataFrame) or not sites.crs or len(sites) > 20_000:
        return None
    words = _plain_words(file)
    for name in (name for name in sites if name != "geometry"):
        labels = as_text(sites[name]).fillna("")
        if labels.nunique() < len(sites) / 4:
            continue
        plain = labels.map(_plain_words)
        has_label = plain.map(lambda text: text in words) & (labels != "")
        # A year or a month in the name could pass for a running number.
        is_date = labels.str.fullmatch(r"\d\d?|(19|20)\d\d") & (plain != _plain_words(Path(file).stem))
        if len(own := sites[has_label & ~is_date]) and own.geometry.nunique() == 1:
            return labels[own.index[0]], _degrees(own)
    return ("", _degrees(sites)) if len(sites) == 1 and sites.geom_type.iloc[0] == "Point" else None


def _degrees(sites: gpd.GeoDataFrame) -> tuple[float, float]:
    point = sites.geometry.to_crs(WGS84).iloc[0].representative_point()
    return point.x, point.y


def _plain_words(text: str) -> str:
    return f" {' '.join(word.lstrip('0') or '0' for word in split_words(text))} "


@lru_cache(maxsize=4)
def systems_at(lon: float, lat: float) -> list[str]:
    """List the map projections in use around a place, a little beyond since countries stretch a zone."""
    area = AreaOfInterest(max(lon - 3, -180), max(lat - 0.2, -90), min(lon + 3, 180), min(lat + 0.2, 90))
    found = query_crs_info("EPSG", PJType.PROJECTED_CRS, area)
    # Of twins, which differ by a metre or two, name the one that people know.
    found.sort(
        key=lambda info: (not info.name.startswith(("ETRS89 / UTM", "NAD83 /")), int(info.code) < 20_000)
    )
    return [f"EPSG:{info.code}" for info in found]


@lru_cache(maxsize=2048)
def _extent(crs: str, box: tuple[float, float, float, float]) -> FloatArray:
    lon, lat = np.array(list(product(box[::2], box[1::2]))).T
    with suppress(ProjError):
        x, y = (lon, lat) if CRS(crs).is_geographic else Proj(crs, preserve_units=True)(lon, lat)
        return np.array([[min(x), max(x)], [min(y), max(y)]])
    return np.full((2, 2), np.nan)


def _pairs_within(columns: dict[str, FloatArray], crs: str, lines: Lines) -> list[tuple[str, str]]:
    box = (
        *(at.min() - _MARGIN_DEG for at in (lines.lon, lines.lat)),
        *(at.max() + _MARGIN_DEG for at in (lines.lon, lines.lat)),
    )
    inside = [
        {name: fits for name, values in columns.items() if (fits := (values >= low) & (values <= high)).any()}
        for low, high in _extent(crs, box)
    ]
    return [
        (x, y)
        for x, y in product(*inside)
        if x != y
        and (inside[0][x] & inside[1][y]).sum() >= min(max(3, len(columns[x]) / 200), len(columns[x]))
    ]


def _try(x: str, y: str, columns: dict[str, FloatArray], crs: str, lines: Lines) -> _Trial | None:
    xy = np.unique(np.column_stack([columns[x], columns[y]]), axis=0)
    xy = xy[~np.isnan(xy).any(axis=1)]
    try:
        lon, lat = transform(xy[:, 0], xy[:, 1], CRS(crs), WGS84)
    except InputError:
        return None
    placed = np.column_stack(transform(lon, lat, WGS84, lines.metric_crs))
    low, high = (np.array([edge(at) for at in lines.metric_xy]) for edge in (np.min, np.max))
    inside = placed[((placed >= low - 300) & (placed <= high + 300)).all(axis=1)]
    if len(inside) < min(3, len(xy)):
        return None
    points = shapely.points(inside[:: len(inside) // _SAMPLE + 1])
    distance_m = lines.metric_tree.query_nearest(points, return_distance=True, all_matches=False)[1]
    on_roads = round(np.mean(distance_m <= 2 * _ON_ROAD_M) * len(inside))
    # The roads need not fill their extent, so only the points among them tell anything.
    among = distance_m[distance_m <= 5 * _ON_ROAD_M]
    among = among if len(among) >= max(20, len(distance_m) / 20) else distance_m
    return _Trial(x, y, crs, float(np.median(among)), on_roads, placed)


def _same_place(one: _Trial, other: _Trial) -> bool:
    if one.xy.shape != other.xy.shape:
        return False
    with np.errstate(invalid="ignore"):
        return bool(np.nanmedian(np.hypot(*(one.xy - other.xy).T)) < _SAME_PLACE_M)
