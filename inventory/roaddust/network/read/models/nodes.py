"""Draw links from a table of their nodes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import FloatArray
from roaddust.core.lines import Geometries
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.layers import as_text, column_numbers
from roaddust.layers.geometries import keep_shapes
from roaddust.layers.read import as_features, read_frame
from roaddust.layers.request import Request
from roaddust.layers.tabular import geometry_from_columns
from roaddust.scenario.network import NodeSettings
from roaddust.tables import find_column, match_column, name_key

_ENDS = (
    "from_node_id to_node_id, from_node to_node, fromnodeno tonodeno, vonknotnr nachknotnr, inode jnode, "
    "a_node b_node, init_node term_node, start_node end_node, node_from node_to, node_a node_b, fnode tnode, "
    "from_id to_id, from_node_ to_node_id, source target, from to, a b, i j, u v"
)
_CORNERS = (
    "x1 y1 x2 y2, from_x from_y to_x to_y, start_x start_y end_x end_y, lon1 lat1 lon2 lat2, "
    "from_lon from_lat to_lon to_lat, start_lon start_lat end_lon end_lat"
)
NODES = re.compile(r"(?i)node|n[ou]d[oi]|n[oe]+uds?|nus(os)?(?![a-z])|knoten|knopen|junction|vertices")
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".gz", ".parquet", ".shp", ".geojson", ".gpkg")
_SHAPE = r'(?i)(?:SRID=\d+;)?\s*(?:MULTI)?LINESTRING|0[01][0-9a-f]{60}|\{.*"coordinates"'
_MOST = 0.8


def end_columns(frame: pd.DataFrame) -> tuple[str, ...] | None:
    """Return the columns of each link's start and end node, if they have usual names."""
    return _first_set(frame, _ENDS)


def as_ids(cells: pd.Series) -> pd.Series:
    """Spell ids alike, with no '.0'. Plain objects are looked up far faster than Arrow's texts."""
    return as_text(cells).str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True).astype(object)


def link_ends(frame: pd.DataFrame, names: tuple[str, ...] = ()) -> pd.DataFrame:
    start, end = names or end_columns(frame) or ()
    return pd.DataFrame({"start": as_ids(frame[start]), "end": as_ids(frame[end])})


def has_lines(frame: pd.DataFrame, request: Request) -> bool:
    """Tell whether rows bring their own geometry."""
    if isinstance(frame, gpd.GeoDataFrame) or request.wkt or request.x:
        return True
    first = (frame[name].dropna().head(20) for name in frame)
    return any(cells.astype(object).map(_is_shape).any() for cells in first)


def find_nodes(path: Path) -> Path | None:
    """Return the table of nodes beside a table of links: of several, the one with the likest name."""
    files = [
        file for file in sorted(path.parent.iterdir()) if file.suffix.lower() in _TABLES and file != path
    ]
    words = set(re.findall(r"[a-z]+|\d+", path.name.lower()))
    named = (file for file in files if NODES.search(file.name))
    return min(
        named, key=lambda file: len(words ^ set(re.findall(r"[a-z]+|\d+", file.name.lower()))), default=None
    )


def read_nodes(
    frame: pd.DataFrame, request: Request, stated: NodeSettings | None
) -> tuple[gpd.GeoDataFrame, pd.DataFrame] | None:
    """Return the nodes by their ids, and each link's `start` and `end`. None if there is no such table."""
    path = stated.path if stated else find_nodes(request.path)
    if path is None:
        return None
    own = Request(path, request.notes, "network.nodes", None, request.encoding, request.decimal, kind="point")
    own = replace(own, layer=stated.layer, x=stated.x, y=stated.y) if stated else own
    table = read_frame(own)
    if (key := _find_key(frame, table, stated, own, request)) is None:
        return None
    if not (own.x or own.y or isinstance(table, gpd.GeoDataFrame)) and (
        xy := _first_set(table, "x_coord y_coord, x y")
    ):
        own = replace(own, x=xy[0], y=xy[1])
    points = table if isinstance(table, gpd.GeoDataFrame) and not own.x else geometry_from_columns(table, own)
    points = keep_shapes(points, own).explode(index_parts=False)
    points = points.set_axis(as_ids(points[key[0]]).rename(None))
    return points[~points.index.duplicated()], link_ends(frame, key[1:])


def straight_lines(ends: pd.DataFrame, places: gpd.GeoSeries, request: Request) -> Geometries:
    """Join each link's nodes. A link whose node is not known gets no line."""
    rows = np.column_stack([places.index.get_indexer(ends[end]) for end in ("start", "end")])
    known = rows.min(axis=1, initial=0) >= 0
    xy = np.column_stack([shapely.get_x(places.to_numpy()), shapely.get_y(places.to_numpy())])
    known[known] = np.isfinite(xy[rows[known]]).all(axis=(1, 2))
    if not len(known) or known.mean() < _MOST:
        raise InputError(
            f"{request.name} has {count(int(np.sum(~known)), 'link')} whose nodes have no position, of "
            f"{len(known):,}.",
            "Give the nodes that belong to these links.",
        )
    lines = np.full(len(ends), None, dtype=object)
    lines[known] = shapely.linestrings(xy[rows[known]])
    return lines


def points_of(ids: Sequence[str | None], x: Sequence[str | None], y: Sequence[str | None]) -> gpd.GeoSeries:
    """Make nodes of a model's own file, which writes numbers in one way only."""
    xy = [pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce").astype(float) for texts in (x, y)]
    points = gpd.GeoSeries(
        shapely.points(*(values.to_numpy() for values in xy)), index=pd.Index(ids, dtype=object)
    )
    return points[~points.index.duplicated()]


def with_lines(frame: pd.DataFrame, lines: Geometries, crs: object, request: Request) -> gpd.GeoDataFrame:
    """Check drawn lines as a layer's own are checked."""
    rest = pd.DataFrame(frame).drop(columns="geometry", errors="ignore")
    layer = gpd.GeoDataFrame(rest, geometry=gpd.array.from_shapely(lines, crs=crs))
    layer.attrs = frame.attrs
    return as_features(layer, replace(request, x=None, y=None, wkt=None))


def lines_from_corners(frame: pd.DataFrame, request: Request) -> gpd.GeoDataFrame | None:
    """Draw links that have the coordinates of both ends in their own row."""
    if not (names := _first_set(frame, _CORNERS)):
        return None
    xy = np.column_stack([numbers_of(frame, name, request) for name in names])
    lines = np.full(len(frame), None, dtype=object)
    known = np.isfinite(xy).all(axis=1)
    lines[known] = shapely.linestrings(xy[known].reshape(-1, 2, 2))
    return with_lines(frame, lines, 4326 if "lat" in names[1].lower() else None, request)


def numbers_of(frame: pd.DataFrame, name: str, request: Request) -> FloatArray:
    return column_numbers(frame, name, source=request.name, notes=request.notes, decimal=request.decimal)


def _is_shape(cell: object) -> bool:
    return isinstance(cell, bytes) or (isinstance(cell, str) and bool(re.match(_SHAPE, cell)))


def _first_set(frame: pd.DataFrame, sets: str) -> tuple[str, ...] | None:
    own = {name_key(name): name for name in reversed(frame.columns)}
    listed = ([name_key(name) for name in names.split()] for names in sets.split(","))
    return next((tuple(own[key] for key in keys) for keys in listed if own.keys() >= set(keys)), None)


def _find_key(
    links: pd.DataFrame, nodes: pd.DataFrame, stated: NodeSettings | None, own: Request, request: Request
) -> tuple[str, ...] | None:
    """Return the nodes' column of ids, and the links' two columns that hold those ids."""
    named = end_columns(links)
    if stated and stated.on:
        named = tuple(find_column(links.columns, name, source=request.name) for name in stated.on)
    usual = match_column(nodes, "node_id", "node", "id", "no", "nr", "n")
    ids = (
        [find_column(nodes.columns, stated.id, source=own.name)] if stated and stated.id else [usual, *nodes]
    )
    sample = links.iloc[:: len(links) // 1000 + 1]
    texts = {name: as_ids(sample[name]) for name in named or links if links[name].dtype != "geometry"}
    for name in (name for name in ids if name and nodes[name].dtype != "geometry"):
        values = as_ids(nodes[name]).dropna()
        fitting = [other for other, cells in texts.items() if cells.isin(values.unique()).mean() > _MOST]
        if len(fitting) == 2 and values.nunique() > _MOST * len(nodes):
            request.notes.remark(
                f"The links run from '{fitting[0]}' to '{fitting[1]}', the '{name}' of {own.name}."
            )
            return name, *fitting
    if stated:
        raise InputError(
            f"No two columns of {request.name} hold the ids of {own.name}.",
            f'Set network.nodes.on = ["...", "..."] to two of: {some(links.columns, most=40)}; and '
            f"network.nodes.id to one of: {some(nodes.columns, most=40)}.",
        )
    return None
