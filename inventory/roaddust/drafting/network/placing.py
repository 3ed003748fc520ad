"""Find the coordinate system that a network does not state, from the other files that lie on its roads."""

from contextlib import suppress

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS, Proj
from pyproj.exceptions import ProjError

from roaddust.core.crs import WGS84, middle, transform
from roaddust.drafting.positions import systems_at
from roaddust.drafting.source import Source
from roaddust.drafting.toml_text import NEEDED, Entry, likely
from roaddust.errors import InputError
from roaddust.network.read.osm import read_osm
from roaddust.notes import Notes

_SAMPLE, _FEWEST = 300, 10
_ON_ROAD_M = 12.0  # the median distance of counters; points at random in a city lie about twice as far


def crs_from_others(source: Source, others: list[Source]) -> list[Entry]:
    """Return `crs` if it is needed, and one system puts the points of another file on the roads."""
    if not any(entry.key == "crs" and entry.mark == NEEDED for entry in source.entries):
        return []
    roads = source.frame["geometry"].to_numpy()
    tree, extent = shapely.STRtree(roads), shapely.box(*shapely.total_bounds(roads))
    for other in others:
        lon, lat = _places(other).T
        distances = {}
        for crs in systems_at(*middle(lon, lat)) if len(lon) >= _FEWEST else ():
            with suppress(ProjError, InputError):
                # The projection alone is quick, and rules out all but a few.
                if shapely.intersects_xy(extent, *Proj(crs, preserve_units=True)(lon, lat)).sum() >= _FEWEST:
                    points = shapely.points(*transform(lon, lat, WGS84, CRS(crs)))
                    apart = tree.query_nearest(
                        points[shapely.intersects(extent, points)], return_distance=True
                    )[1]
                    distances[crs] = (
                        np.median([*apart, np.inf]) * CRS(crs).axis_info[0].unit_conversion_factor
                    )
        if (nearest := min(distances.values(), default=np.inf)) <= _ON_ROAD_M:
            best = next(crs for crs, metres in distances.items() if metres <= 1.2 * nearest + 1.5)
            return [
                likely("crs", best, f"{CRS(best).name} puts {other.path.name} {nearest:.0f} m from the roads")
            ]
    return []


def _places(source: Source) -> np.ndarray:
    frame = source.frame
    if source.kind == "streets":
        with suppress(InputError):
            frame = read_osm(source.path, Notes()).table
    if not isinstance(frame, gpd.GeoDataFrame) or not frame.crs or source.kind == "polygons":
        return np.empty((0, 2))
    some = frame.geometry.drop_duplicates() if source.kind == "points" else frame.geometry
    return shapely.get_coordinates(
        some.iloc[:: len(some) // _SAMPLE + 1].representative_point().to_crs(WGS84)
    )
