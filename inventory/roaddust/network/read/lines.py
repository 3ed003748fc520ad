"""Bring a table's geometries into the form that roads have: single lines that point with the traffic."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import FloatArray
from roaddust.core.crs import wrap_lon


def single_lines(table: pd.DataFrame, geometry: gpd.GeoSeries) -> gpd.GeoDataFrame:
    """Give each part of a multi-line a row of its own, and point one-way lines the way that traffic goes."""
    lines = geometry.to_numpy()
    if (shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING).any():
        lines, row = shapely.get_parts(lines, return_index=True)
        drawn = ~shapely.is_empty(lines)
        lines, table = lines[drawn], table.iloc[row[drawn]]
    return face_traffic(gpd.GeoDataFrame(table, geometry=gpd.array.GeometryArray(lines, crs=geometry.crs)))


def face_traffic(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Reverse the lines whose `oneway` is -1."""
    if "oneway" not in table or not (against := (table["oneway"] == -1).to_numpy()).any():
        return table
    lines = table.geometry.to_numpy().copy()
    lines[against] = shapely.reverse(lines[against])
    return table.assign(
        oneway=np.abs(table["oneway"]), geometry=gpd.array.GeometryArray(lines, crs=table.crs)
    )


def split_at_date_line(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Cut lines where they cross 180 degrees, lest they be drawn the long way round the earth."""
    if not table.crs.is_geographic:
        return table
    lines = table.geometry.to_numpy()
    west, _, east, _ = shapely.bounds(lines).T
    if not (crosses := east - west > 180).any():
        return table
    lines = lines.copy()
    lines[crosses] = [_split(shapely.get_coordinates(line)) for line in lines[crosses]]
    geometry = gpd.GeoSeries(lines, crs=table.crs)
    return single_lines(pd.DataFrame(table.drop(columns="geometry")), geometry).reset_index(drop=True)


def _split(xy: FloatArray) -> shapely.MultiLineString:
    xy = np.column_stack([wrap_lon(xy[:, 0]), xy[:, 1]])
    parts = [[xy[0]]]
    for before, after in pairwise(xy):
        if abs(after[0] - before[0]) > 180:
            edge = np.copysign(180, before[0])
            share = (edge - before[0]) / ((after[0] + 2 * edge - before[0]) or 1)
            lat = before[1] + share * (after[1] - before[1])
            parts[-1].append(np.array([edge, lat]))
            parts.append([np.array([-edge, lat])])
        parts[-1].append(after)
    return shapely.MultiLineString([part for part in parts if np.ptp(part, axis=0).any()])
