"""A grid's coordinate system in the terms of the CF conventions."""

import math
import warnings
from typing import Any

import numpy as np
from pyproj import CRS

from roaddust.core.crs import WGS84, transform
from roaddust.grid.definition import Grid


def grid_mapping_attributes(grid: Grid) -> dict[str, Any]:
    """Return the attributes of the grid mapping variable."""
    with warnings.catch_warnings(action="ignore"):  # of parameters that only the WKT can hold
        attributes = _rotated(grid.crs) if grid.is_rotated else grid.crs.to_cf()
    if "azimuth_of_central_line" in attributes:  # CF checkers look for it under an older name
        attributes["azimuth"] = attributes["azimuth_of_central_line"]
    _complete(attributes)
    if not grid.regular:
        return {"long_name": "coordinate system", **attributes}
    # GDAL cannot work out the cell size from the centres of a single row or column.
    transform = (grid.x0, grid.dx, 0, grid.y0 + grid.ny * grid.dy, 0, -grid.dy)
    return {"long_name": "coordinate system", **attributes, "GeoTransform": " ".join(map(str, transform))}


def pole_attributes(crs: CRS) -> dict[str, Any]:
    """Describe a rotated pole by where the two poles lie, which holds however the system was written."""
    pole = np.array(0.0), np.array(90.0)
    lon, lat = transform(*pole, crs, WGS84)
    grid_lon, _ = transform(*pole, WGS84, crs)
    places = {
        "grid_north_pole_longitude": lon,
        "grid_north_pole_latitude": lat,
        "north_pole_grid_longitude": grid_lon,
    }
    return {
        "grid_mapping_name": "rotated_latitude_longitude",
        **{key: round(value.item(), 9) + 0.0 for key, value in places.items()},
    }


def _rotated(crs: CRS) -> dict[str, Any]:
    base: Any = crs.source_crs
    return base.to_cf() | pole_attributes(crs) | {"crs_wkt": crs.to_wkt()}


def _complete(attributes: dict[str, Any]) -> None:
    """Add what CF requires and pyproj leaves to be inferred, and drop what CF takes only one of."""
    name, parallel = attributes.get("grid_mapping_name"), attributes.get("standard_parallel")
    if parallel is None:
        return
    if name == "polar_stereographic":
        attributes.setdefault("latitude_of_projection_origin", math.copysign(90, parallel))
    elif name == "lambert_conformal_conic":
        attributes.setdefault("latitude_of_projection_origin", parallel)
    elif name == "mercator" and "scale_factor_at_projection_origin" in attributes:
        del attributes["standard_parallel"]


def axis_attributes(crs: CRS) -> tuple[dict[str, str], dict[str, str]]:
    """Return the attributes of the x and y coordinates."""
    if crs.is_geographic and crs.is_derived:
        names, units = ("grid_longitude", "grid_latitude"), ("degrees", "degrees")
    elif crs.is_geographic:
        names, units = ("longitude", "latitude"), ("degrees_east", "degrees_north")
    else:
        metres = crs.axis_info[0].unit_conversion_factor
        unit = "m" if metres == 1 else "US_survey_foot" if abs(metres - 1200 / 3937) < 1e-9 else f"{metres} m"
        names, units = ("projection_x_coordinate", "projection_y_coordinate"), (unit, unit)
    x, y = (
        {
            "standard_name": name,
            "long_name": f"{axis.lower()} of the cell centre",
            "units": unit,
            "axis": axis,
        }
        for name, unit, axis in zip(names, units, "XY", strict=True)
    )
    return x, y
