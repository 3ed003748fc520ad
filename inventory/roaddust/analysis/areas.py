"""Districts, or any polygons to sum by: read, named, and laid in the roads' plane."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.crs import WGS84
from roaddust.core.lines import Lines
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.frames.staging import naming_frames, stage_layer
from roaddust.layers import as_text, read_features
from roaddust.notes import Notes
from roaddust.scenario.base import resolve_path
from roaddust.scenario.output import AreaSettings
from roaddust.tables import find_column, match_column

OUTSIDE = "outside"
_NAMES = ("name", "nom", "nombre", "nome", "naam", "nimi", "namn", "navn", "nazwa", "nazev", "district")
_MARGIN = 0.5  # of the roads' extent: what lies further off is cut away, since it may not project
_STEPS_ACROSS = 500  # a straight edge bends in another projection


def read_areas(
    settings: AreaSettings, lines: Lines, notes: Notes, *, key: str = "output.areas"
) -> gpd.GeoSeries:
    """Return one shape for each name, in the lines' `metric_crs`. Polygons of one name are joined."""
    source = settings.path.name
    layer = read_features(settings.path, notes=notes, key=key, kind="polygon", **settings.reading)
    names = _names(layer, settings, notes, key)
    shapes = _near(layer.geometry.make_valid(method="structure", keep_collapsed=False), lines)
    if repeated := int(names.duplicated().sum()):
        notes.remark(
            f"{source}: polygons of one name are joined, which leaves {count(len(names) - repeated, 'area')}."
        )
    areas = gpd.GeoDataFrame({"area": names}, geometry=shapes).dissolve("area", sort=False).geometry
    if not len(lines.metric_tree.query(areas.to_numpy(), predicate="intersects")[0]):
        lon, lat = lines.centre
        raise InputError(
            f"No road lies in any polygon of {source}. The roads are around {lon:.3f}, {lat:.3f}.",
            f"Check {key} and its crs. A bare geometry is read as longitude and latitude.",
        )
    return areas


def warn_of_cut_areas(areas: gpd.GeoSeries, bbox: Sequence[float] | None, notes: Notes) -> None:
    """Name the areas whose totals are partial, because the run took only the roads in a box of degrees."""
    if bbox is None:
        return
    box = gpd.GeoSeries([shapely.box(*bbox).segmentize(0.001)], crs=WGS84).to_crs(areas.crs).iloc[0]
    if len(cut := areas.index[~areas.within(box.buffer(1))]):
        notes.warn(
            f"network.bbox leaves out part or all of {count(len(cut), 'area')} ({some(cut)}), whose totals "
            "are of the roads inside it alone."
        )


@naming_frames()
def given_areas(polygons: Any, lines: Lines, notes: Notes, *, name: str | None) -> gpd.GeoSeries:
    """Read areas from a file, a frame, or geometries in degrees: one, a list, or a mapping by name."""
    if isinstance(polygons, str | os.PathLike):
        return read_areas(
            AreaSettings(path=resolve_path(os.fspath(polygons)), name=name), lines, notes, key="by"
        )
    if isinstance(polygons, shapely.Geometry | list | tuple | Mapping):
        listed = [polygons] if isinstance(polygons, shapely.Geometry) else polygons
        polygons = gpd.GeoSeries(listed, crs=WGS84)
    if isinstance(polygons, gpd.GeoSeries):
        polygons = polygons.to_frame("geometry")
    if not isinstance(polygons, pd.DataFrame):
        raise InputError(
            f"Totals cannot be taken by a {type(polygons).__name__}.",
            'Give polygons, a file of them, "month", or a column of the segments such as "road_class".',
        )
    index = polygons.index
    if name is None and index.nlevels == 1 and (index.name or not pd.api.types.is_integer_dtype(index)):
        name = str(index.name or "area")
        polygons = polygons.assign(**{name: index}).reset_index(drop=True)
    return read_areas(AreaSettings(path=stage_layer(polygons, "areas"), name=name), lines, notes, key="by")


def _names(layer: gpd.GeoDataFrame, settings: AreaSettings, notes: Notes, key: str) -> pd.Series:
    source, columns = settings.path.name, layer.columns.drop("geometry")
    column = find_column(columns, settings.name, source=source) if settings.name else _name_column(layer)
    by_row = "row " + layer.index.to_series().astype("string")
    if column is None:
        if len(layer) > 1:
            notes.remark(f"The polygons of {source} are named by their rows; `name` chooses a column.")
        return by_row
    if not settings.name:
        notes.remark(f"The polygons of {source} are named by '{column}'; `name` chooses another column.")
    names = as_text(layer[column]).str.split().str.join(" ").astype("string")
    if names.isna().any():
        notes.warn(
            f"{source} has {count(int(names.isna().sum()), 'polygon')} without a name in '{column}', listed "
            f"by row ({some(layer.index[names.isna()])})."
        )
    return names.mask(names.str.lower().eq(OUTSIDE).fillna(False), names + " (area)").fillna(by_row)


def _name_column(layer: gpd.GeoDataFrame) -> str | None:
    """Take a column that is called a name, or else one of distinct words."""
    columns = layer.columns.drop("geometry")
    if named := next(filter(None, (match_column(columns, word) for word in _NAMES)), None):
        return named
    texts = {column: as_text(layer[column]) for column in columns}
    distinct = [column for column, text in texts.items() if text.nunique() == len(layer)]
    return next((one for one in distinct if not texts[one].str.fullmatch(r"[\d\s.,+-]*").any()), None)


def _near(shapes: gpd.GeoSeries, lines: Lines) -> gpd.GeoSeries:
    x, y = lines.metric_xy
    margin_m = _MARGIN * max(np.ptp(x), np.ptp(y)) + 2000
    box = shapely.box(x.min() - margin_m, y.min() - margin_m, x.max() + margin_m, y.max() + margin_m)
    window = gpd.GeoSeries([box.segmentize(margin_m / 10)], crs=lines.metric_crs).to_crs(shapes.crs)
    west, south, east, north = window.total_bounds
    if not np.isfinite(window.total_bounds).all():
        return gpd.GeoSeries(shapely.Polygon(), index=shapes.index, crs=lines.metric_crs)
    shapes = shapes.intersection(shapely.box(west, south, east, north))
    if shapes.crs != lines.metric_crs:
        shapes = shapes.segmentize((north - south) / _STEPS_ACROSS).to_crs(lines.metric_crs)
    return shapes.buffer(0)  # drops the lines and points that a cut leaves
