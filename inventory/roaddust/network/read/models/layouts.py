"""Tell which model a table or layer of links comes from, and give it its lines and its results."""

from dataclasses import replace

import pandas as pd

from roaddust.errors import InputError
from roaddust.layers.content import Content
from roaddust.layers.read import as_features
from roaddust.layers.request import Request
from roaddust.network.read.directions import pair_directions
from roaddust.network.read.links import CONNECTOR, Links
from roaddust.network.read.models import emme, gmns, matsim, nodes, sumo, transcad, visum
from roaddust.network.read.models.cells import reasons, rough_numbers
from roaddust.network.read.models.connectors import find_connectors
from roaddust.network.read.models.visum_text import read_visum_text
from roaddust.network.read.models.volumes import Volumes, join_volumes
from roaddust.scenario.network import NetworkSettings
from roaddust.tables import match_column

_DIRECTED_FROM = 0.2  # of the links have their reverse on the same line
_LENGTHS = ("length_m", "length", "longitud", "longueur", "laenge", "lunghezza", "lengte", "distance")


def read_own_format(request: Request, content: Content, settings: NetworkSettings) -> Links | None:
    """Read a file that a model writes in a format of its own. None if it is another kind of file."""
    if content.root == "network":
        return read_links(matsim.read_network(request), request, settings, is_placed=True)
    if content.head.startswith("$VISION"):
        return read_links(read_visum_text(request), request, settings, is_placed=True)
    if content.root == "net":
        links = sumo.read_sumo(request)
    elif content.form == "text" and emme.IS_BASE_NETWORK.search(content.head):
        links = emme.read_base_network(request)
    elif content.head.startswith("<NUMBER OF"):
        raise InputError(
            f"{request.name} is a TNTP file, which roaddust does not read.",
            "Save its links and its nodes as two CSV tables.",
        )
    else:
        return None
    volumes = _volumes(links.frame, request, settings)
    return _with_results(replace(links, frame=volumes.frame), volumes)


def read_links(
    frame: pd.DataFrame, request: Request, settings: NetworkSettings, *, is_placed: bool = False
) -> Links:
    """Describe the rows of a layer or table. Those of no model come back as they are."""
    volumes = _volumes(frame, request, settings)
    if gmns.is_gmns(volumes.frame):
        links = gmns.read_gmns(volumes.frame, request, settings.nodes)
    else:
        links = _read_layout(volumes.frame, request, settings, is_placed)
    if links.left_out is None or not (links.left_out == CONNECTOR).any():
        is_model = links.ends is not None or bool(links.twins)
        if (is_connector := find_connectors(links.frame, is_model=is_model)).any():
            left_out = reasons(links.frame.index) if links.left_out is None else links.left_out
            links = replace(links, left_out=left_out.mask(is_connector, CONNECTOR))
    return _with_results(links, volumes)


def _volumes(frame: pd.DataFrame, request: Request, settings: NetworkSettings) -> Volumes:
    if not (stated := settings.volumes):
        return Volumes(frame)
    own = Request(
        stated.path, request.notes, "network.volumes", stated.layer, request.encoding, request.decimal
    )
    return join_volumes(frame, own, stated.on)


def _with_results(links: Links, volumes: Volumes) -> Links:
    return replace(links, columns=links.columns | volumes.columns, periods=links.periods | volumes.periods)


def _read_layout(frame: pd.DataFrame, request: Request, settings: NetworkSettings, is_placed: bool) -> Links:
    drawn = None if is_placed else _draw(frame, request, settings)
    is_matsim = matsim.is_matsim(frame)
    if not (
        drawn or is_matsim or nodes.end_columns(frame) or visum.twins_of(frame) or transcad.twins_of(frame)
    ):
        return Links(frame, is_placed=is_placed)
    if drawn:
        frame = drawn.frame
    elif not is_placed:
        crs = request.crs or (
            matsim.stated_crs(request.path) if is_matsim and not hasattr(frame, "crs") else None
        )
        frame = as_features(frame, replace(request, crs=crs))
    if is_matsim:
        return matsim.read_matsim(frame, request, settings.volumes.path if settings.volumes else request.path)
    found = (
        links
        for read in (visum.read_visum, transcad.read_transcad, emme.read_emme)
        if (links := read(frame, request))
    )
    plain = drawn or Links(frame, ends=nodes.link_ends(frame) if nodes.end_columns(frame) else None)
    links = next(found, None) or _directed_or_not(plain)
    return replace(links, distinct=plain.distinct, length_m=plain.length_m)


def _draw(frame: pd.DataFrame, request: Request, settings: NetworkSettings) -> Links | None:
    """Give a table without lines the straight ones between its nodes."""
    if nodes.has_lines(frame, request) and not settings.nodes:
        return None
    if found := nodes.read_nodes(frame, request, settings.nodes):
        points, ends = found
        drawn = nodes.with_lines(
            frame, nodes.straight_lines(ends, points.geometry, request), points.crs, request
        )
        # Two roads between the same junctions fall on one line. If many do, they are years or periods.
        distinct = not ends.duplicated().mean() > 0.3
        links = Links(drawn, "nodes and edges", ends=ends.loc[drawn.index], distinct=distinct)
    elif (drawn := nodes.lines_from_corners(frame, request)) is not None:
        links = Links(
            drawn, "nodes and edges", ends=nodes.link_ends(drawn) if nodes.end_columns(drawn) else None
        )
    else:
        return None
    name = match_column(drawn, *_LENGTHS)
    return replace(links, length_m=rough_numbers(drawn[name]) if name else None)


def _directed_or_not(links: Links) -> Links:
    """Links carry one direction each if many have their reverse, whatever a column says of their road."""
    frame = links.frame
    if links.ends is None or 2 * len(pair_directions(frame, links.ends)[0]) <= _DIRECTED_FROM * len(frame):
        return replace(links, ends=None)
    return replace(links, layout="directed links", taken=tuple(filter(None, [match_column(frame, "oneway")])))
