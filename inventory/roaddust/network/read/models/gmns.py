"""The General Modeling Network Specification: link.csv, with node.csv, geometry.csv and config.csv."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.crs import parse_crs
from roaddust.errors import InputError
from roaddust.layers import as_text
from roaddust.layers.request import Request
from roaddust.layers.selection import word
from roaddust.network.read.categories import per_word
from roaddust.network.read.links import Links
from roaddust.network.read.models.cells import any_word, entries, in_unit, reasons, rough_numbers, touches
from roaddust.network.read.models.nodes import link_ends, read_nodes, straight_lines, with_lines
from roaddust.scenario.network import NodeSettings
from roaddust.tables import match_column, read_table

_SPEEDS = {"mph": "mph", "kph": "km/h", "kmh": "km/h", "kmph": "km/h", "km/h": "km/h", "m/s": "m/s"}
# Each network may define uses of its own, so only a link with none but these is closed.
_NOT_CARS = re.compile(
    r"walk\w*|ped\w*|foot|bike|bicycle|cycle|bus|transit|rail\w*|lrt|tram|train|ferry|aeroway|none|[wb]"
)
_NO_ROAD = re.compile(r"sidewalk|crosswalk|footway|bikeway|cycleway|rail(way)?|aeroway|ferry")


def is_gmns(frame: pd.DataFrame) -> bool:
    return all(_name(frame, name) for name in ("link_id", "from_node_id", "to_node_id"))


def read_gmns(frame: pd.DataFrame, request: Request, stated: NodeSettings | None) -> Links:
    config = _beside(request, "config.csv", "dataset_name", "speed", "crs")
    about = {} if config is None else config.rename(columns=str.lower).iloc[0].dropna().to_dict()
    nodes = (read_nodes(frame, request, stated) or [None])[0]
    frame = _draw(frame, nodes, about.get("crs"), request)
    ends = link_ends(frame)
    columns = entries(
        frame,
        id=("link_id",),
        road_class=("facility_type", "facility_t", "link_type_name"),
        speed_limit_kmh=("free_speed",),
    )
    if unit := _SPEEDS.get(word(about.get("speed", ""))):
        columns = in_unit(columns, "speed_limit_kmh", unit)
    directed = _cells(frame, "directed")
    is_undirected = per_word(directed, lambda cell: word(cell) in ("0", "false", "f", "no", "n"), bool)
    uses = _cells(frame, "allowed_uses")
    is_closed = any_word(uses, bool) & ~any_word(uses, lambda use: not _NOT_CARS.fullmatch(use))
    is_closed |= any_word(_cells(frame, "facility_type"), _NO_ROAD.fullmatch) & ~any_word(uses, bool)
    return Links(
        frame,
        "GMNS",
        columns=columns | entries(frame, lanes=("lanes",)),
        left_out=reasons(frame.index, closed=is_closed, connector=touches(ends, _centroids(nodes, ends))),
        ends=ends.mask(is_undirected, axis=0),
        distinct=as_text(frame[columns["id"].column[0]]).is_unique if "id" in columns else False,
        controls=_controls(nodes, frame.crs, request),
    )


def _name(frame: pd.DataFrame, wanted: str) -> str | None:
    return match_column(frame, wanted, wanted[:10])  # as a shapefile cuts it


def _cells(frame: pd.DataFrame, wanted: str) -> pd.Series:
    name = _name(frame, wanted)
    return frame[name] if name else pd.Series(None, index=frame.index, dtype=object)


def _beside(request: Request, name: str, *expect: str) -> pd.DataFrame | None:
    file = next((file for file in request.path.parent.iterdir() if file.name.lower() == name), None)
    return None if file is None else read_table(file, notes=request.notes, expect=expect).frame


def _draw(
    frame: pd.DataFrame, nodes: gpd.GeoDataFrame | None, crs: object, request: Request
) -> gpd.GeoDataFrame:
    """A link has its own line, or one in geometry.csv, or else runs straight."""
    system = parse_crs(str(crs), key="config.csv: crs") if crs and not request.crs else None
    if isinstance(frame, gpd.GeoDataFrame):
        lines, system = frame.geometry.to_numpy().copy(), frame.crs or system
    else:
        texts, ids = as_text(_cells(frame, request.wkt or "geometry")), as_text(_cells(frame, "geometry_id"))
        if (texts.isna() & ids.notna()).any() and (
            table := _beside(request, "geometry.csv", "geometry_id", "geometry")
        ) is not None:
            shared = dict(
                zip(*(as_text(_cells(table, key)) for key in ("geometry_id", "geometry")), strict=True)
            )
            texts = texts.fillna(ids.map(shared))
        lines = _parse(texts)
    against = (rough_numbers(_cells(frame, "dir_flag")) == -1).to_numpy()
    lines[against] = shapely.reverse(lines[against])
    if (bare := shapely.is_missing(lines) | shapely.is_empty(lines)).any() and nodes is not None:
        lines[bare] = straight_lines(link_ends(frame), nodes.geometry, request)[bare]
        system = system or nodes.crs
    elif bare.all():
        raise InputError(
            f"{request.name} is a table of GMNS links, which have no lines without their nodes.",
            "Put node.csv beside it, or name that file as network.nodes.",
        )
    return with_lines(frame, lines, system, request)


def _parse(texts: pd.Series) -> np.ndarray:
    is_line = texts.str.match(r"(?i)\s*(MULTI)?LINESTRING").fillna(False).astype(bool)
    return shapely.from_wkt(texts.where(is_line).to_numpy(object, na_value=None), on_invalid="ignore")


def _centroids(nodes: gpd.GeoDataFrame | None, ends: pd.DataFrame) -> pd.Index:
    """Many programs mark a centroid only by giving a node its zone's number."""
    if nodes is None:
        return pd.Index([])
    if (typed := any_word(_cells(nodes, "node_type"), lambda kind: "centroid" in kind)).any():
        return nodes.index[typed]
    numbered = nodes.index[(as_text(_cells(nodes, "zone_id")) == nodes.index).fillna(False).to_numpy(bool)]
    are_joined = (ends["start"].isin(numbered) & ends["end"].isin(numbered)).any()
    return pd.Index([]) if are_joined or len(numbered) < 2 else numbered


def _controls(nodes: gpd.GeoDataFrame | None, crs: object, request: Request) -> gpd.GeoDataFrame | None:
    if nodes is None:
        return None
    kinds = as_text(_cells(nodes, "ctrl_type")).str.lower()
    stops = nodes[kinds.isin(("signal", "4_stop")).to_numpy()]
    points = shapely.transform(stops.geometry.to_numpy(), lambda xy: xy[:, ::-1] if request.swap_xy else xy)
    return gpd.GeoDataFrame(
        {"all_arms": np.ones(len(points), dtype=bool)}, geometry=points, crs=nodes.crs or crs
    )
