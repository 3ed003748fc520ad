"""Tell which rows of a table are of one site."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, label_connected
from roaddust.layers import as_text
from roaddust.scenario.counts import CountsSettings

SITE_SPREAD_M = 500.0  # rows of one id that lie further apart are not one site
LANES_APART_M = 12.0
_MOST_PLACES, _GPS_M = 20, 60.0


def site_numbers(frame: gpd.GeoDataFrame, settings: CountsSettings) -> IntArray:
    """Number the sites: rows at one position with one id. An id that never repeats numbers only rows.

    The lanes of a site may each have their own id and position.
    """
    place = place_numbers(frame)
    if settings.lane:
        return _clusters(frame.geometry.iloc[np.unique(place, return_index=True)[1]])[place]
    if settings.id and (ids := as_text(frame[settings.id]).str.casefold()).duplicated().any():
        codes = pd.factorize(ids)[0]
        place = np.where(_wavers(frame, codes, place), -1, place)
        return pd.factorize(place * (len(frame) + 1) + codes + 1)[0]
    return place


def _wavers(frame: gpd.GeoDataFrame, ids: IntArray, place: IntArray) -> BoolArray:
    """A counter with its own GPS writes another position in each row."""
    is_many = (pd.Series(place).groupby(ids).transform("nunique") > _MOST_PLACES).to_numpy() & (ids >= 0)
    return is_many & (spread_m(frame.geometry, pd.Series(ids)) < _GPS_M) if is_many.any() else is_many


def place_numbers(frame: gpd.GeoDataFrame) -> IntArray:
    """Number the distinct shapes. The rows that a file of sites has placed share theirs."""
    shapes = frame.geometry.to_numpy()
    _, first, own = np.unique(np.fromiter(map(id, shapes), np.int64), return_index=True, return_inverse=True)
    return pd.factorize(pd.factorize(shapely.to_wkb(shapes[first]))[0][own])[0]


def _clusters(shapes: gpd.GeoSeries) -> IntArray:
    pairs = KDTree(rough_metres(shapes)).query_pairs(LANES_APART_M, output_type="ndarray")
    return label_connected(pairs[:, 0], pairs[:, 1], len(shapes))


def rough_metres(shapes: gpd.GeoSeries) -> FloatArray:
    west, south, east, north = shapes.to_crs(4326).bounds.to_numpy().T
    return np.column_stack([(west + east) * np.cos(np.radians(south[0])), south + north]) * 55_600


def spread_m(shapes: gpd.GeoSeries, group: pd.Series) -> FloatArray:
    """Return how far apart the features of each row's group lie."""
    by_group = pd.DataFrame(rough_metres(shapes)).groupby(pd.factorize(group)[0])
    return np.hypot(*(by_group.transform("max") - by_group.transform("min")).to_numpy().T)
