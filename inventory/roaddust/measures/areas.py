"""The ground that a measure covers."""

import geopandas as gpd
import numpy as np
import shapely

from roaddust.core.crs import WGS84
from roaddust.core.lines import Lines
from roaddust.errors import InputError
from roaddust.layers import read_features
from roaddust.notes import Notes
from roaddust.scenario.selection import Selection

_ARC_STEPS = 32  # in a quarter circle: the polygon is within 0.03 % of the radius


def read_area(selection: Selection, lines: Lines, *, label: str, notes: Notes) -> gpd.GeoSeries:
    """Return the polygons of a selection's `area` or `point`, widened by its radius."""
    if source := selection.area:
        shapes = read_features(source.path, notes=notes, key="measures.area", **source.reading).geometry
    else:
        shapes = gpd.GeoSeries([shapely.Point(selection.point)], crs=WGS84)
    if selection.reach_m:
        shapes = shapes.to_crs(lines.metric_crs)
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
        notes.warn(f"{label} ignores {others:,} points or lines in its area; radius_m would widen them.")
    return polygons
