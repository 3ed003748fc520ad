"""Overture's transportation segments. Their rules become tags, and a segment is cut where they change."""

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.lines import Lines
from roaddust.errors import InputError
from roaddust.layers.nested import parse_json
from roaddust.layers.read import as_features
from roaddust.layers.request import Request
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.read.osm.ways import Ways
from roaddust.tables import match_column

Rule = dict[str, Any]
_CREDIT = "Overture Maps Foundation"
_RULES = ("access_restrictions", "speed_limits", "road_flags", "road_surface", "subclass_rules", "routes")
_PLAIN = ("id", "subtype", "class", "subclass", "names", "names.primary")
_CARS = {"car", "motor_vehicle", "vehicle"}
_ANYONE = {"at_destination", "as_customer", "as_permitted"}  # open in OpenStreetMap's tags too
_HEADINGS = ("forward", "backward")


def read_overture(frame: pd.DataFrame, request: Request) -> Ways | None:
    """Return None unless the rows are segments."""
    own = {key: name for key in (*_PLAIN, *_RULES) if (name := match_column(frame, key, key[:10]))}
    is_segment = "subtype" in own and frame[own["subtype"]].astype(str).eq("road").any()
    if "class" not in own or not (is_segment or own.keys() & _RULES[:4]):
        return None
    lines = as_features(frame, request).explode(index_parts=False)
    cells = zip(*(lines[name] for name in own.values()), strict=True)
    try:
        pieces = [
            (row, *piece)
            for row, values in enumerate(cells)
            for piece in _pieces(dict(zip(own, values, strict=True)), request.name)
        ]
    except InputError as error:
        raise InputError(error.cause, "Use Overture's own GeoParquet or GeoJSON.") from None
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"{request.name} has a rule that is not as Overture writes it ({error!r:.100}).",
            "Use Overture's own GeoParquet or GeoJSON.",
        ) from None
    request.notes.credit(_CREDIT)
    row, start, end = (np.array([piece[place] for piece in pieces]) for place in range(3))
    cut = _cut(lines, row, start, end)
    tags = pd.DataFrame([piece[3] for piece in pieces], index=cut.index, dtype=object)
    return Ways(cut, tags if "id" in own else tags.drop(columns="id"), "Overture", tuple(own.values()))


def _cut(lines: gpd.GeoDataFrame, row: np.ndarray, start: np.ndarray, end: np.ndarray) -> gpd.GeoDataFrame:
    shapes = lines.geometry.to_numpy()[row]
    if (part := (end - start < 1) & (shapely.length(shapes) > 0)).any():
        whole = Lines.from_geometries(shapes[part], lines.crs)
        shapes[part] = whole.cut(
            np.arange(len(whole)), start[part] * whole.length_m, end[part] * whole.length_m
        )
    pieces = lines.iloc[row].set_axis(pd.RangeIndex(1, len(row) + 1, name="row"))
    return pieces.set_geometry(gpd.array.from_shapely(shapes, crs=lines.crs))


def _pieces(segment: dict[str, Any], source: str) -> Iterator[tuple[float, float, dict[str, Any]]]:
    """Yield the stretches of a segment, as shares of its length, with their tags."""
    rules = {key: list(_nested(segment.get(key), source) or ()) for key in _RULES}
    places = {0.0, 1.0, *(at for listed in rules.values() for rule in listed for at in _span(rule))}
    name = (_nested(segment.get("names"), source) or {}).get("primary") or segment.get("names.primary")
    fixed = {"id": segment.get("id"), "name": name}
    start, before = 0.0, None
    for here in sorted(places)[:-1]:
        now = {key: [r for r in listed if _span(r)[0] <= here < _span(r)[1]] for key, listed in rules.items()}
        tags = fixed | _tags(segment, now)
        if before not in (None, tags):
            yield start, here, before
            start = here
        before = tags
    yield start, 1.0, before or {}


def _nested(cell: Any, source: str) -> Any:
    """GeoParquet has lists and tables in its cells; other formats have them as JSON."""
    if isinstance(cell, str):
        return parse_json(cell, source=f"A cell of {source}") if cell.strip() else None
    return cell.tolist() if isinstance(cell, np.ndarray) else cell if isinstance(cell, list | dict) else None


def _span(rule: Rule) -> list[float]:
    return (
        [0.0, 1.0] if rule.get("between") is None else [min(max(float(at), 0), 1) for at in rule["between"]]
    )


def _listed(rule: Rule, key: str) -> set[str]:
    return set() if rule.get(key) is None else set(rule[key])


def _tags(segment: dict[str, Any], rules: dict[str, list[Rule]]) -> dict[str, Any]:
    flags = {flag for rule in rules["road_flags"] for flag in _listed(rule, "values")}
    subclass = _last(rules["subclass_rules"], "value") or segment.get("subclass")
    kind = segment["class"] if segment.get("subtype", "road") == "road" else segment["subtype"]
    if (subclass == "link" or "is_link" in flags) and f"{kind}_link" in ROAD_CLASSES:
        kind = f"{kind}_link"
    if flags & {"is_under_construction", "is_abandoned"}:
        kind = "construction"
    surface = _last(rules["road_surface"], "value")
    return {
        "highway": "road" if kind == "unknown" else kind,
        "footway": {"sidewalk": "sidewalk", "crosswalk": "crossing"}.get(str(subclass)),
        "ref": _last(rules["routes"][::-1], "ref"),
        "surface": None if surface == "unknown" else surface,
        **{tag: "yes" for tag in ("bridge", "tunnel", "covered") if f"is_{tag}" in flags},
        **_access(list(filter(_is_for_cars, rules["access_restrictions"]))),
        **_limits(list(filter(_is_for_cars, rules["speed_limits"]))),
    }


def _last(rules: list[Rule], key: str) -> Any:
    """Of the rules that match, the last one decides."""
    return next((rule[key] for rule in reversed(rules) if rule.get(key) is not None), None)


def _is_for_cars(rule: Rule) -> bool:
    """Rules for some hours, or for vehicles of some size, leave the road as it is."""
    when = rule.get("when") or {}
    is_partial = when.get("during") or (when.get("vehicle") is not None and len(when["vehicle"]))
    return not is_partial and bool((_listed(when, "mode") or _CARS) & _CARS)


def _access(rules: list[Rule]) -> dict[str, str]:
    is_open: dict[str | None, bool] = {None: True}
    for rule in rules:
        when, allowed = rule.get("when") or {}, rule["access_type"] != "denied"
        if not (who := _listed(when, "using") | _listed(when, "recognized")):
            is_open[when.get("heading")] = allowed
        elif allowed and not when.get("heading"):  # allowed to some only, and so to no others
            is_open[None] = bool(who & _ANYONE)
    forward, backward = (is_open.get(heading, is_open[None]) for heading in _HEADINGS)
    tags = {} if forward or backward else {"access": "no"}
    if not (forward or backward):
        forward, backward = (is_open.get(heading, True) for heading in _HEADINGS)
    return tags | ({"oneway": "yes" if forward else "-1"} if forward != backward else {})


def _limits(rules: list[Rule]) -> dict[str, str]:
    tags = {}
    for heading in _HEADINGS:
        fitting = [rule for rule in rules if (rule.get("when") or {}).get("heading") in (None, heading)]
        if limit := _last(fitting, "max_speed"):
            tags[f"maxspeed:{heading}"] = f"{limit['value']:g} {limit['unit']}"
    return tags
