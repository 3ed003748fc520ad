"""The districts: their map, and the tables of totals."""

from typing import Any

import numpy as np
import shapely

from roaddust.analysis.analyse import Analysis
from roaddust.analysis.totals import from_rows
from roaddust.core.crs import WGS84
from roaddust.report.packing import Plane, pack_layer, pack_numbers, pack_shapes

MOST_VERTICES = 40_000


def describe_areas(analysis: Analysis, plane: Plane) -> dict[str, Any] | None:
    """Return the rings of the areas that have roads, and the ways to colour them."""
    if analysis.areas is None:
        return None
    totals = from_rows(analysis.summary["totals"]["area"]).iloc[:-1]
    has_roads = totals["length_km"].to_numpy() > 0
    totals, areas = totals[has_roads], analysis.areas[has_roads]
    if areas.empty:
        return None
    shapes = shapely.transform(areas.to_crs(WGS84).to_numpy(), lambda xy: plane.place(*xy.T))
    labels = shapely.get_point(shapely.maximum_inscribed_circle(shapes), 0)
    for tolerance_m in 2.0 ** np.arange(12):
        simple = shapely.simplify(shapes, tolerance_m)
        if shapely.get_num_coordinates(simple).sum() <= MOST_VERTICES:
            break
    # A hole stays unfilled only if it winds against its shell.
    parts, area = shapely.get_parts(shapely.orient_polygons(simple), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    layers = [
        pack_layer(totals[key].to_numpy(), title=title, unit=unit, even=True)
        for key, title, unit in (
            ("pm10_kg_per_km", "Per km of road", "kg of PM10 per km of road"),
            ("pm10_kg", "Total", "kg of PM10"),
        )
    ]
    return {
        "shapes": pack_shapes(
            shapely.get_coordinates(rings), shapely.get_num_coordinates(rings).astype(np.int64)
        ),
        "area": area[part].tolist(),
        "layers": [layer | {"classes": np.array(layer["classes"])[area[part]].tolist()} for layer in layers],
        "names": totals.index.tolist(),
        "labels": shapely.get_coordinates(labels).round().tolist(),
        **{key: pack_numbers(totals[key]) for key in ("pm10_kg", "pm10_kg_per_km", "length_km")},
    }
