"""The ground that a measure covers."""

import geopandas as gpd
import numpy as np
import shapely

from roaddust.core.crs import WGS84, parse_crs
from roaddust.core.lines import Lines
from roaddust.errors import InputError
from roaddust.layers import read_features
from roaddust.notes import Notes
from roaddust.scenario.selection import Selection, Shapes

_NEAR_DEG = 5.0
_ARC_STEPS = 32  # in a quarter circle: the polygon is within 0.03 % of the radius


def read_area(
    selection: Selection, lines: Lines, *, label: str, notes: Notes, key: str = "measures.area"
) -> gpd.GeoSeries:
    """Return the polygons of a selection's `area` or `point`, widened by its radius."""
    if isinstance(source := selection.area, Shapes):
        shapes = _stated_shapes(source, lines, label, key, notes)
    elif source:
        shapes = read_features(source.path, notes=notes, key=key, **source.reading).geometry
    else:
        shapes = gpd.GeoSeries([shapely.Point(selection.point)], crs=WGS84)
    if selection.reach_m:
        shapes = shapes.to_crs(
            "+proj=aeqd +lon_0={} +lat_0={} +datum=WGS84".format(*lines.centre)
        )  # true metres
        if not np.isfinite(shapes.total_bounds).all():
            raise InputError(
                f"{label} selects no road: its area lies in another part of the world.",
                "Check the coordinates (longitude comes first) and their crs.",
            )
        return shapes.make_valid().buffer(selection.reach_m, _ARC_STEPS)
    polygons = shapes[shapely.get_dimensions(shapes.to_numpy()) == 2]
    if polygons.empty:
        raise InputError(
            f"The area of {label} holds only points or lines, which enclose no road.",
            "Give polygons, or add radius_m to take the roads around them.",
        )
    if others := len(shapes) - len(polygons):
        notes.warn(
            f"{label} ignores the points and lines in its area ({others:,}); radius_m would widen them."
        )
    return polygons


def _stated_shapes(source: Shapes, lines: Lines, label: str, key: str, notes: Notes) -> gpd.GeoSeries:
    shapes = gpd.GeoSeries(shapely.force_2d(shapely.from_wkt(source.geometry, on_invalid="ignore")))
    if shapes.isna().any() or not np.isfinite(shapes.total_bounds).all():
        raise InputError(
            f"The geometry of {label} is not WKT with coordinates.",
            'Write it as "POLYGON ((2.1 41.3, 2.2 41.3, 2.2 41.4, 2.1 41.3))", or give the path of a file.',
        )
    if source.crs is not None:
        return shapes.set_crs(parse_crs(source.crs, key=f"{key}.crs"))
    # A bare geometry does not know its system, but only one of the two puts it near the roads.
    near_deg = shapely.box(*shapes.total_bounds).distance(shapely.Point(lines.centre)) < _NEAR_DEG
    in_degrees = near_deg and np.abs(shapes.total_bounds).max() <= 180
    system = "longitude and latitude" if in_degrees else f"the roads' system, {lines.crs.name}"
    notes.remark(f"The area of {label} names no coordinate system, and is read in {system}.")
    return shapes.set_crs(WGS84 if in_degrees else lines.crs)
