"""MATSim's network, its tables of links, and the sample of the population that they stand for."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from roaddust.core.crs import parse_crs
from roaddust.errors import InputError
from roaddust.layers.nested import xml_elements
from roaddust.layers.request import Request
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.read.categories import parse_class, per_word
from roaddust.network.read.links import Links
from roaddust.network.read.models.cells import any_word, entries, in_unit, reasons, rough_numbers
from roaddust.network.read.models.nodes import end_columns, link_ends, points_of, straight_lines, with_lines
from roaddust.notes import Notes
from roaddust.scenario.columns import Column
from roaddust.tables import match_column

_DAY, _HOUR = "HRS0-24avg", re.compile(r"HRS(\d+)-(\d+)avg")
_MOTOR = re.compile(r"(?i)vol_(car|truck\w*|freight\w*|hgv|lgv|van|motorcycle|motorbike)")
_NUMBERS = ("length", "freespeed", "capacity", "permlanes")
_SYSTEMS = {"DHDN_GK4": 31468, "GK4": 31468, "CH1903_LV03": 21781, "CH1903_LV03_PLUS": 2056, "WGS84": 4326}


def read_network(request: Request) -> gpd.GeoDataFrame:
    """Return the links of network.xml as straight lines, with their attributes as columns."""
    nodes, links, system = [], [], None
    for item in xml_elements(request.path, {"node", "link"}):
        if item.tag == "node":
            nodes.append(item.attrib)
        else:
            links.append({own.get("name", ""): own.text for own in item.iter("attribute")} | item.attrib)
    frame = pd.DataFrame(links, index=range(1, len(links) + 1))
    if not {"id", "from", "to"} <= set(frame):
        raise InputError(f"{request.name} has no links as MATSim writes them.", "Give its network.xml.")
    request.notes.used(request.path)
    for name in frame.columns.intersection(_NUMBERS):
        frame[name] = pd.to_numeric(frame[name], errors="coerce")
    places = points_of(*([node.get(key) for node in nodes] for key in ("id", "x", "y")))
    for item in xml_elements(request.path, {"attribute", "node"}):
        if item.tag == "node":
            break
        system = item.text if item.get("name") == "coordinateReferenceSystem" else system
    crs = _known_crs(system) or stated_crs(request.path)
    return with_lines(frame, straight_lines(link_ends(frame), places, request), crs, request)


def is_matsim(frame: pd.DataFrame) -> bool:
    """Others write free_speed, and mean km/h or mph."""
    return "freespeed" in (str(name).lower() for name in frame) and bool(end_columns(frame))


def read_matsim(frame: pd.DataFrame, request: Request, results: Path) -> Links:
    """`results` is the file that the volumes came from, beside which their run's configuration lies."""
    columns = entries(
        frame,
        id=("id", "link"),
        name=("osm:way:name", "name"),
        lanes=("permlanes", "lanes"),
        speed_limit_kmh=("freespeed",),
    )
    known = pd.DataFrame(index=frame.index)
    if name := match_column(frame, "osm:way:highway", "type"):
        classes = per_word(frame[name], lambda cell: parse_class(str(cell).removeprefix("highway.")), object)
        known["road_class"] = classes.where(classes.isin(ROAD_CLASSES))
    modes, length = (match_column(frame, name) for name in ("modes", "length"))
    is_closed = modes and any_word(frame[modes], bool) & ~any_word(frame[modes], "car".__eq__)
    volumes, doubts = _volumes(frame, results, request.notes)
    return Links(
        frame,
        "MATSim",
        known=known,
        taken=("oneway",),  # always 1, and of no meaning
        columns=in_unit(columns, "speed_limit_kmh", "m/s") | volumes,
        doubts=doubts,
        left_out=reasons(frame.index, closed=is_closed if modes else False),
        ends=link_ends(frame),
        distinct=True,
        length_m=rough_numbers(frame[length]) if length else None,
        periods={name: float(hour[1]) for name in frame if (hour := _HOUR.fullmatch(name)) and name != _DAY},
    )


def stated_crs(path: Path) -> CRS | None:
    return _known_crs(next(_settings(path, "global", "coordinateSystem"), (None, None))[0])


def _volumes(frame: pd.DataFrame, results: Path, notes: Notes) -> tuple[dict[str, Column], dict[str, str]]:
    names = [_DAY] if _DAY in frame else [name for name in frame if _MOTOR.fullmatch(name)]
    if not names:
        return {}, {}
    share, config = next(_settings(results, "qsim", "flowCapacityFactor"), ("", results))
    entry = Column(column=tuple(names), unit="veh/day", missing=())
    with suppress(ValueError):
        if 1e-6 < float(share) <= 1:
            notes.used(config)
            notes.remark(f"{config.name} shows that MATSim simulated {float(share):.4g} of the traffic.")
            return {"aadt": entry.model_copy(update={"scale": 1 / float(share)})}, {}
    doubt = "MATSim is taken to have simulated everyone; for a sample of 10 %, give aadt scale = 10"
    return {"aadt": entry}, {"aadt": doubt}


def _settings(path: Path, module: str, name: str) -> Iterator[tuple[str, Path]]:
    """Find a value in the configuration that a run leaves in its folder, which is above ITERS/it.N/."""
    folder = path.parents[2] if path.parent.parent.name == "ITERS" else path.parent
    for config in sorted(folder.glob("*output_config.xml"))[:1]:
        for item in xml_elements(config, {"module"}):
            own = (param for param in item.iterfind("param") if param.get("name") == name)
            yield from ((param.get("value", ""), config) for param in own if item.get("name") == module)


def _known_crs(name: str | None) -> CRS | None:
    """MATSim has names of its own, such as Atlantis for none."""
    if utm := re.fullmatch(r"WGS84_UTM(\d\d)([NS])", name or ""):
        name = f"EPSG:32{6 if utm[2] == 'N' else 7}{utm[1]}"
    with suppress(InputError):
        return parse_crs(_SYSTEMS.get((name or "").upper(), name or ""), key="")
    return None
