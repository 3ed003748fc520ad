"""OpenStreetMap tags as they are really written, turned into the model's inputs."""

import re
from collections import Counter
from collections.abc import Callable
from functools import reduce
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from roaddust.core.units import KMH_PER_MPH
from roaddust.core.wording import count
from roaddust.errors import some
from roaddust.network.classes import ROAD_CLASSES, UNKNOWN
from roaddust.notes import Notes
from roaddust.scenario.surfaces import parse_surface

CREDIT = "Streets \u00a9 OpenStreetMap contributors (ODbL)"
_ACCESS_TAGS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
NODE_TAGS = ("highway", "crossing", "stop")
WAY_TAGS = (
    *("highway", "name", "ref", "area", "oneway", "junction", "tunnel", "covered", "bridge", "surface"),
    "footway",
    *("lanes", "lanes:forward", "lanes:backward", "lanes:both_ways"),
    *("maxspeed", "maxspeed:forward", "maxspeed:backward", "maxspeed:type", "zone:maxspeed"),
    *_ACCESS_TAGS,
)
_KMH_PER_UNIT = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": KMH_PER_MPH, "knots": 1.852}
# Limits that a zone's name implies. They differ a little by country; these are the commonest.
_ZONE_KMH = {
    **{"walk": 7, "living_street": 20, "bicycle_road": 30, "urban": 50, "rural": 90, "trunk": 100},
    **{"motorway": 120, "none": 130, "nsl_restricted": 48.3, "nsl_single": 96.6, "nsl_dual": 112.7},
    **{"ch:rural": 80, "fi:rural": 80, "fr:rural": 80, "de:rural": 100, "at:rural": 100},
    **{"ru:urban": 60, "by:urban": 60, "be-bru:urban": 30},
}
_NO_FIXED_LIMIT = {"signals", "variable", "unknown", "default", "implicit", "sign", "unposted"}
# Values that admit only some, who are few. `destination`, `customers` and `permit` admit many.
_CLOSED = {
    *("no", "private", "agricultural", "forestry", "delivery", "psv", "bus", "taxi", "tram", "emergency"),
    *("military", "police", "foot", "bicycle"),
}
_PATHS = {"pedestrian", "track", "footway", "path", "steps", "cycleway", "bridleway", "busway"}
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), 1),
    **dict.fromkeys(("-1", "reverse"), -1),
    **dict.fromkeys(("no", "false", "0", "reversible", "alternating"), 0),
}


def road_classes(*, service_roads: bool, paths: bool = False) -> set[str]:
    """Return the values of `highway` that are read."""
    roads = {"road", *ROAD_CLASSES} - {UNKNOWN} - (set() if service_roads else {"service"})
    return roads | _PATHS if paths else roads


def parse_maxspeed(text: str) -> float | None:
    """Return a limit in km/h: the mean of several, NaN if none is fixed, and None if unreadable."""
    parts = [part.strip() for part in re.split(r"[;|]", text.lower()) if part.strip()]
    limits = [_parse_one_limit(part) for part in parts if part not in _NO_FIXED_LIMIT]
    if not limits:
        return np.nan if parts else None
    readable = [limit for limit in limits if limit is not None and 0 < limit <= 200]
    if len(readable) < len(limits):
        return None
    # In "35;40 mph" the unit stands once.
    if parts[-1].endswith("mph") and any(part.isdecimal() for part in parts):
        return parse_maxspeed(";".join(f"{part} mph" if part.isdecimal() else part for part in parts))
    return fmean(readable)


def _parse_one_limit(text: str) -> float | None:
    if found := re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*([a-z/]*)", text):
        unit = _KMH_PER_UNIT.get(found[2])
        return float(found[1].replace(",", ".")) * unit if unit else None
    if found := re.fullmatch(r"([a-z-]+):(?:zone:?)?(\d+)", text):
        return float(found[2]) * (KMH_PER_MPH if found[1] in ("gb", "uk", "us") else 1)
    return _ZONE_KMH.get(text, _ZONE_KMH.get(text.rpartition(":")[2]))


def parse_lanes(text: str) -> float | None:
    """Return a number of lanes, the mean of several as in `2;1`, or None if unreadable."""
    parts = [part.strip() for part in text.split(";")]
    if not all(re.fullmatch(r"\d{1,2}([.,]\d+)?", part) for part in parts):
        return None
    lanes = fmean(float(part.replace(",", ".")) for part in parts)
    return lanes if lanes <= 30 else None


def is_control(tags: Any) -> bool | None:
    """Tell whether a node stops every road through it (True), only minor ones (False), or none (None)."""
    highway = tags.get("highway")
    if highway in ("traffic_signals", "mini_roundabout") or tags.get("crossing") == "traffic_signals":
        return True
    return tags.get("stop") == "all" if highway in ("stop", "give_way") else None


class _TagReader:
    """Parses each distinct value of a tag once, and counts the ways whose value is unreadable."""

    def __init__(self, tags: pd.DataFrame) -> None:
        self.tags = tags
        self.unreadable: Counter[str] = Counter()

    def read(self, key: str, parse: Callable[[str], Any], *, absent: Any = np.nan) -> np.ndarray:
        codes, texts = pd.factorize(self.tags[key].to_numpy())
        values = [parse(text) for text in texts]
        for text, value, ways in zip(texts, values, np.bincount(codes[codes >= 0]), strict=True):
            if value is None:
                self.unreadable[f"{key}={text}"] = int(ways)
        return np.array([absent if value is None else value for value in [*values, None]])[codes]

    def has(self, key: str, *values: str) -> np.ndarray:
        return self.read(key, lambda text: text in values, absent=False)

    def is_set(self, key: str) -> np.ndarray:
        return self.read(key, lambda text: text != "no", absent=False)


def interpret_tags(tags: pd.DataFrame, notes: Notes) -> tuple[pd.DataFrame, dict[str, int]]:
    """Turn a table of WAY_TAGS into road columns. Returns the commonest unreadable tags too.

    `oneway` is 1 or -1 on a one-way road, else 0.
    """
    reader = _TagReader(tags)
    roundabout = reader.has("junction", "roundabout", "circular")
    stated = reader.read("oneway", lambda text: _ONEWAY.get(text.strip().lower()))
    direction = _first_known(stated, 1.0 * (roundabout | reader.has("highway", "motorway")))
    closed = [reader.read(key, _is_closed) for key in _ACCESS_TAGS]
    table = pd.DataFrame(
        {
            "name": _first_known(tags["name"].to_numpy(), tags["ref"].to_numpy()),
            "ref": tags["ref"].to_numpy(),
            "road_class": np.where(reader.has("highway", "road"), UNKNOWN, tags["highway"]),
            "oneway": direction,
            "lanes": _lanes(reader, two_way=direction == 0),
            "speed_limit_kmh": _limit_kmh(reader),
            "surface": reader.read("surface", parse_surface, absent=None),
            "tunnel": reader.is_set("tunnel") | reader.has("covered", "yes"),
            "bridge": reader.is_set("bridge"),
            "roundabout": roundabout,
            "restricted": _first_known(*closed) == 1,
        },
        index=tags.index,
    )
    if unreadable := reader.unreadable:
        examples = some(f"{tag} ({ways})" for tag, ways in unreadable.most_common())
        notes.warn(
            f"{count(unreadable.total(), 'OSM tag')} could not be read and counted as absent: {examples}."
        )
    return table, dict(unreadable.most_common(100))


def _is_closed(text: str) -> float:
    return float({part.strip() for part in re.split("[;,]", text.lower())} <= _CLOSED)


def _lanes(reader: _TagReader, *, two_way: np.ndarray) -> np.ndarray:
    total, forward, backward, middle = (
        reader.read(f"lanes{part}", parse_lanes) for part in ("", ":forward", ":backward", ":both_ways")
    )
    # Where a two-way road has lanes tagged for one direction only, the other has one.
    sides = _first_known(forward + backward, forward + two_way, backward + two_way)
    lanes = _first_known(total, sides + np.nan_to_num(middle))
    return np.where(lanes > 0, lanes, np.nan)


def _limit_kmh(reader: _TagReader) -> np.ndarray:
    both, forward, backward = (
        reader.read(f"maxspeed{part}", parse_maxspeed) for part in ("", ":forward", ":backward")
    )
    zones = (
        reader.read(key, lambda text: parse_maxspeed(text) or np.nan)
        for key in ("zone:maxspeed", "maxspeed:type")
    )
    return _first_known(both, (forward + backward) / 2, forward, backward, *zones)


def _first_known(*choices: np.ndarray) -> np.ndarray:
    return reduce(lambda first, other: np.where(pd.isna(first), other, first), choices)
