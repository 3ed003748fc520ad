"""Synthetic counts, and what became of them."""

import geopandas as gpd
import numpy as np
import shapely

from helpers import LOCAL


def counts(folder, shapes, direction="both", **columns):
    geometry = [shapely.Point(one) if np.ndim(one) == 1 else shapely.LineString(one) for one in shapes]
    gpd.GeoDataFrame(columns, geometry=geometry, crs=LOCAL).to_file(folder / "counts.gpkg")
    stated = {key: key for key in ("name", "bearing", "ref", "heavy_share") if key in columns}
    return [{"path": "counts.gpkg", "direction": direction, **stated}]


def counted(result):
    """The traffic of each counted or carried segment, by its id."""
    segments = result.segments[result.segments["aadt_source"].isin(["count", "carried"])]
    return dict(zip(segments["id"], segments["aadt"], strict=True))


def warnings_of(result):
    return " ".join(result.summary["warnings"])
