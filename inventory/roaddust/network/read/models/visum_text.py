"""Visum's network and attribute files (.net and .att), in English or German."""

import csv
import re
from contextlib import suppress

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from roaddust.core.crs import parse_crs
from roaddust.errors import InputError
from roaddust.layers.request import Request
from roaddust.network.read.models.nodes import end_columns, link_ends, points_of, straight_lines, with_lines
from roaddust.tables import match_column
from roaddust.tables.files import read_bytes
from roaddust.tables.text import decode_text

_TABLE = re.compile(r"(?m)^\$([A-Z]+):(.*(?:\n[^$*\r\n].*)*)")
_X, _Y = ("xcoord", "xkoord"), ("ycoord", "ykoord")
_MEND = "Save the network with its nodes, links and link polygons, or export the links as a shapefile."


def read_visum_text(request: Request) -> gpd.GeoDataFrame:
    """Return a row for each direction of each link."""
    text = decode_text(read_bytes(request.path), encoding=request.encoding, source=request.name)
    request.notes.used(request.path)
    texts = dict(_TABLE.findall(text))
    links, nodes, bends = (
        _table(texts.get(english) or texts.get(german), request)
        for english, german in (("LINK", "STRECKE"), ("NODE", "KNOTEN"), ("LINKPOLY", "STRECKENPOLY"))
    )
    if not end_columns(links):
        raise InputError(f"{request.name} has no table of links with their nodes.", _MEND)
    if name := match_column(links, "wktpoly"):
        texts_of_lines = links.pop(name).where(lambda cells: cells.str.startswith("LINESTRING"))
        lines = shapely.from_wkt(texts_of_lines.to_numpy(object, na_value=None), on_invalid="ignore")
    else:
        ends = link_ends(links)
        lines = _bent(
            straight_lines(ends, _points(nodes, ("no", "nr"), request), request), ends, bends, request
        )
    return with_lines(links, lines, _crs(text), request)


def _table(text: str | None, request: Request) -> pd.DataFrame:
    if not text:
        return pd.DataFrame()
    lines = text.replace("\0", "").splitlines()
    try:
        names, *rows = csv.reader(lines, delimiter=max(";\t", key=lines[0].count), quoting=csv.QUOTE_NONE)
    except csv.Error as error:
        raise InputError(f"{request.name} has a broken table: {error}.", _MEND) from None
    if len(set(names)) < len(names) or any(len(row) != len(names) for row in rows):
        raise InputError(f"{request.name} has rows that do not fit their header, {lines[0][:40]}.", _MEND)
    return pd.DataFrame(rows, columns=names, index=range(1, len(rows) + 1), dtype=object)


def _points(table: pd.DataFrame, ids: tuple[str, ...], request: Request) -> gpd.GeoSeries:
    key, x, y = (match_column(table, *names) for names in (ids, _X, _Y))
    if not (key and x and y):
        raise InputError(f"{request.name} lacks the positions of its nodes.", _MEND)
    return points_of(table[key].tolist(), *(table[name].str.replace(",", ".").tolist() for name in (x, y)))


def _bent(lines: np.ndarray, ends: pd.DataFrame, bends: pd.DataFrame, request: Request) -> np.ndarray:
    """A link's points between its nodes are listed for one of its directions."""
    if bends.empty or not end_columns(bends):
        return lines
    xy = shapely.get_coordinates(_points(bends.assign(row=bends.index), ("row",), request).to_numpy())
    if not np.isfinite(xy).all():
        raise InputError(f"{request.name} has a link polygon without coordinates.", _MEND)
    between = {pair: xy[rows] for pair, rows in link_ends(bends).groupby(["start", "end"]).indices.items()}
    between = {pair[::-1]: points[::-1] for pair, points in between.items()} | between
    for row, pair in enumerate(zip(ends["start"], ends["end"], strict=True)):
        if pair in between and lines[row] is not None:
            start, end = shapely.get_coordinates(lines[row])
            lines[row] = shapely.linestrings(np.vstack([start, between[pair], end]))
    return lines


def _crs(text: str) -> CRS | None:
    if found := re.search(r"(?:PROJCS|GEOGCS)\[[^;\t\r\n]*\]", text):
        with suppress(InputError):
            return parse_crs(found[0].replace('""', '"'), key="")
    return None
