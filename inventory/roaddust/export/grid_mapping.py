"""A grid's coordinate system in the terms of the CF conventions."""

import warnings
from typing import Any

from pyproj import CRS

from roaddust.grid.definition import Grid


def grid_mapping_attributes(grid: Grid) -> dict[str, Any]:
    """Return the attributes of the grid mapping variable."""
    with warnings.catch_warnings(action="ignore"):  # of parameters that only the WKT can hold
        attributes = grid.crs.to_cf()
    if "azimuth_of_central_line" in attributes:  # CF checkers look for it under an older name
        attributes["azimuth"] = attributes["azimuth_of_central_line"]
    # GDAL cannot work out the cell size from the centres of a single row or column.
    transform = (grid.x0, grid.dx, 0, grid.y0 + grid.ny * grid.dy, 0, -grid.dy)
    return {"long_name": "coordinate system", **attributes, "GeoTransform": " ".join(map(str, transform))}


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
