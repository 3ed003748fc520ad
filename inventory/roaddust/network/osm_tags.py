"""OpenStreetMap tags as they are really written, turned into the model's inputs."""

import re
from collections import Counter
from collections.abc import Callable
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from roaddust.errors import some
from roaddust.network.classes import ROAD_CLASSES, UNKNOWN
from roaddust.network.surfaces import parse_surface
from roaddust.notes import Notes

CREDIT = "Streets \u00a9 OpenStreetMap contributors (ODbL)"
WAY_TAGS = (
    *("highway", "name", "ref", "area", "oneway", "junction", "tunnel", "covered", "bridge", "surface"),
    *("lanes", "lanes:forward", "lanes:backward", "lanes:both_ways"),
    *("maxspeed", "maxspeed:forward", "maxspeed:backward", "maxspeed:type", "zone:maxspeed"),
    *("motorcar", "motor_vehicle", "vehicle", "access"),
)
KMH_PER_MPH = 1.609344
_KMH_PER_UNIT = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": KMH_PER_MPH, "knots": 1.852}
# Limits that a zone's name implies. They differ a little by country; these are the commonest.
_ZONE_KMH = {
    **{"walk": 7, "living_street": 20, "bicycle_road": 30, "urban": 50, "rural": 90, "trunk": 100},
    **{"motorway": 120, "none": 130, "nsl_restricted": 48.3, "nsl_single": 96.6, "nsl_dual": 112.7},
    **{"ch:rural": 80, "fi:rural": 80, "fr:rural": 80, "de:rural": 100, "at:rural": 100},
    **{"ru:urban": 60, "by:urban": 60, "be-bru:urban": 30},
}
_NO_FIXED_LIMIT = {"signals", "variable", "unknown", "default", "implicit", "sign", "unposted"}
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), 1),
    **dict.fromkeys(("-1", "reverse"), -1),
    **dict.fromkeys(("no", "false", "0", "reversible", "alternating"), 0),
}


def road_classes(*, service_roads: bool) -> set[str]:
    """Return the values of `highway` that are read as roads."""
    return {"road", *ROAD_CLASSES} - {UNKNOWN} - (set() if service_roads else {"service"})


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


def interpret_tags(tags: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Turn a table of WAY_TAGS into road columns. `direction` is 1 or -1 on a one-way road, else 0."""
    unreadable: Counter[str] = Counter()

    def read(key: str, parse: Callable[[str], Any]) -> pd.Series:
        codes, texts = pd.factorize(tags[key])
        values = [parse(text) for text in texts]
        for text, value, count in zip(texts, values, np.bincount(codes[codes >= 0]), strict=True):
            if value is None:
                unreadable[f"{key}={text}"] = int(count)
        parsed = pd.Series([np.nan if value is None else value for value in [*values, None]])
        return parsed.take(codes).set_axis(tags.index)

    roundabout = tags["junction"].isin(("roundabout", "circular"))
    implied = (roundabout | (tags["highway"] == "motorway")).astype(float)
    direction = read("oneway", lambda text: _ONEWAY.get(text.strip().lower())).fillna(implied)
    forward, backward = read("lanes:forward", parse_lanes), read("lanes:backward", parse_lanes)
    # Where a two-way road has lanes tagged for one direction only, the other has one.
    other_side = (direction == 0) * 1.0
    by_direction = (forward.fillna(other_side) + backward.fillna(other_side)).where(
        forward.notna() | backward.notna()
    ) + read("lanes:both_ways", parse_lanes).fillna(0)
    lanes = read("lanes", parse_lanes).fillna(by_direction)
    directed = [read(f"maxspeed:{side}", parse_maxspeed) for side in ("forward", "backward")]
    limit = read("maxspeed", parse_maxspeed).fillna(pd.concat(directed, axis=1).mean(axis=1))
    for key in ("zone:maxspeed", "maxspeed:type"):
        limit = limit.fillna(read(key, lambda text: parse_maxspeed(text) or np.nan))
    access = tags["motorcar"].fillna(tags["motor_vehicle"]).fillna(tags["vehicle"]).fillna(tags["access"])
    table = pd.DataFrame(
        {
            "name": tags["name"].fillna(tags["ref"]),
            "road_class": tags["highway"].replace("road", UNKNOWN),
            "direction": direction,
            "lanes": lanes.where(lanes > 0),
            "speed_limit_kmh": limit,
            "surface": read("surface", parse_surface),
            "tunnel": _is_set(tags["tunnel"]) | (tags["covered"] == "yes"),
            "bridge": _is_set(tags["bridge"]),
            "roundabout": roundabout,
            "restricted": access.isin(("no", "private", "agricultural", "forestry", "delivery")),
        }
    )
    if unreadable:
        notes.record("unreadable_tags", dict(unreadable.most_common(100)))
        examples = some(f"{tag} ({count})" for tag, count in unreadable.most_common())
        notes.warn(f"{unreadable.total():,} OSM tags could not be read and count as absent: {examples}.")
    return table


def _is_set(tag: pd.Series) -> pd.Series:
    return tag.notna() & (tag != "no")
