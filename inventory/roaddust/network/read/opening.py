"""Find the network in whatever a user gives: a layer, a model's own file, a folder or a zip."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray
from roaddust.layers.archive import datasets_among, is_workbook, unzip
from roaddust.layers.content import identify
from roaddust.layers.ogr import layer_names
from roaddust.layers.read import check_exists, read_frame
from roaddust.layers.request import Request
from roaddust.network.read.links import Links
from roaddust.network.read.models.cells import rough_numbers
from roaddust.network.read.models.emme import IS_BASE_NETWORK
from roaddust.network.read.models.layouts import read_links, read_own_format
from roaddust.network.read.osm.forms import find_ways, is_osm_file
from roaddust.network.read.osm.ways import links_of_layer
from roaddust.network.read.osm_tags import road_classes
from roaddust.notes import Notes
from roaddust.scenario.network import NetworkSettings
from roaddust.tables import match_column

_LINK_TABLE = re.compile(r"(?i)(.*[ _.-])?(links?|edges?|trams)([ _.-].*)?\.(csv|tsv|txt)(\.gz)?")
_NOT_LINKS = re.compile(r"(?i)perform|type|flow|result|stats|tod|geometry|volume")


@contextmanager
def network_file(path: Path, notes: Notes) -> Iterator[Path]:
    """Yield the file that holds the network, which may lie in a zip or folder."""
    check_exists(path, "network.path")
    if path.is_dir():
        yield _network_among(sorted(path.iterdir())) or path
    elif identify(path).form != "zip" or is_workbook(path) or _is_plain_zip(path):
        yield path
    else:
        with tempfile.TemporaryDirectory(prefix="roaddust-") as folder:
            yield _network_among(unzip(path, Path(folder))) or path
        notes.inputs[:] = [file for file in notes.inputs if not file.is_relative_to(folder)]
        notes.used(path)


def request_for(path: Path, settings: NetworkSettings, notes: Notes) -> Request:
    options = {key: value for key, value in settings.reading.items() if key != "where"}
    return Request(path, notes, "network", kind="line", **options)


def open_links(request: Request, settings: NetworkSettings) -> Links:
    """Read any file of roads but OpenStreetMap's own formats."""
    if links := read_own_format(request, identify(request.path), settings):
        return links
    frame = read_frame(request)
    is_model = (
        settings.nodes or settings.volumes or match_column(frame, "from_node_id", "a_node", "permlanes")
    )
    if is_model or _has_own_classes(settings) or (ways := find_ways(frame, request)) is None:
        return read_links(frame, request, settings)
    classes = road_classes(service_roads=settings.service_roads)
    return links_of_layer(ways, classes, request.notes, used=_with_traffic(ways.frame, settings))


def _is_plain_zip(path: Path) -> bool:
    """A zip of shapefiles needs no unpacking to tell that it is a layer."""
    return bool(layer_names(path))


def _network_among(files: list[Path]) -> Path | None:
    files = [file for file in files if file.is_file() and not file.name.startswith(".")]
    contents = {file: identify(file) for file in files}
    choices = (
        [file for file in files if file.name == "project_database.sqlite"],
        [file for file, own in contents.items() if own.root in ("net", "network") or is_osm_file(file, own)],
        [
            file
            for file, own in contents.items()
            if IS_BASE_NETWORK.search(own.head) or own.head.startswith("$VISION")
        ],
        [file for file in files if _LINK_TABLE.fullmatch(file.name) and not _NOT_LINKS.search(file.name)],
        datasets_among(files),
    )
    found = next(filter(None, choices), [])
    return found[0] if len(found) == 1 else None


def _has_own_classes(settings: NetworkSettings) -> bool:
    """A scenario that takes the class from elsewhere does not mean the layer as OpenStreetMap's."""
    spec = settings.columns.road_class
    if match_column(settings.columns.ignore, "highway", "fclass"):
        return True
    return bool(
        spec and (spec.values or not match_column(spec.column, "highway", "fclass", "class", "subtype"))
    )


def _with_traffic(frame: pd.DataFrame, settings: NetworkSettings) -> BoolArray | None:
    spec = settings.columns.aadt or settings.columns.car_aadt
    names = [match_column(frame, name) for name in (spec.column if spec else ("aadt", "car_aadt"))]
    used = [(rough_numbers(frame[name]) > 0).to_numpy() for name in names if name]
    return np.any(used, axis=0) if used else None
