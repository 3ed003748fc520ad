"""Links with columns for AB and BA, as TransCAD and AequilibraE have them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.layers import as_text
from roaddust.layers.read import read_companion
from roaddust.layers.request import Request
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.read.links import Links
from roaddust.network.read.models.cells import entries, reasons, rough_numbers, touches
from roaddust.network.read.models.nodes import link_ends
from roaddust.network.read.models.two_way import two_way_links
from roaddust.tables import match_column

_AB = re.compile(r"(?i)^ab|ab$|(?<=[_ ])ab(?=[_ ])")
_AEQUILIBRAE = {"link_id", "a_node", "b_node", "direction", "modes"}


def read_transcad(frame: pd.DataFrame, request: Request) -> Links | None:
    own, twins = {str(name).lower(): name for name in frame}, twins_of(frame)
    if not twins and not own.keys() >= _AEQUILIBRAE:
        return None
    columns = entries(
        frame, lanes=("ab_lanes", "lanes_ab", "ab_lane", "ab_numlanes", "numlanes_ab", "ablanes")
    )
    is_open, name = None, match_column(frame, "dir", "direction")
    if name and (direction := rough_numbers(frame[name])).isin((0, 1, -1)).mean() > 0.9:
        is_open = direction != -1, direction != 1
    links = two_way_links(frame, "TransCAD", twins, columns, is_open)
    return _as_aequilibrae(links, own, request) if own.keys() >= _AEQUILIBRAE else links


def twins_of(frame: pd.DataFrame) -> dict[str, str]:
    own = {str(name).lower(): name for name in frame}
    places = ((name, found.start()) for name in own for found in _AB.finditer(name))
    return {own[name]: own[back] for name, at in places if (back := f"{name[:at]}ba{name[at + 2 :]}") in own}


def _as_aequilibrae(links: Links, own: dict[str, str], request: Request) -> Links:
    """Each letter of `modes` is a mode, and every new project has c for cars."""
    frame = links.frame
    if "name" in own and pd.api.types.is_numeric_dtype(frame[own["name"]].dtype):
        frame = frame.drop(columns=own["name"])  # old projects declare it a number, so GDAL reads 0
    cars = as_text(frame[own["modes"]]).str.contains("c").fillna(False).to_numpy(bool)
    if not cars.any():
        request.notes.warn(f"No link of {request.name} has the mode c, so all count as open to cars.")
    nodes = read_companion(request, "nodes")
    is_connector = False
    if nodes is not None and {"node_id", "is_centroid"} <= set(nodes):
        centroids = as_text(nodes["node_id"][rough_numbers(nodes["is_centroid"]) == 1])
        # Small test networks load their trips at junctions, and have no connectors.
        ends = link_ends(frame)
        if not (ends["start"].isin(centroids) & ends["end"].isin(centroids)).any():
            is_road = frame[own["link_type"]].isin(ROAD_CLASSES) if "link_type" in own else False
            is_connector = touches(ends, centroids) & np.logical_not(is_road)
    return replace(
        links,
        frame=frame,
        layout="AequilibraE",
        columns=links.columns | entries(frame, id=("link_id",), road_class=("link_type",)),
        left_out=reasons(frame.index, closed=~cars & cars.any(), connector=is_connector),
    )
