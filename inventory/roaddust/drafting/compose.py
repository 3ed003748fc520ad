"""Choose the roads among the files, and put the scenario together."""

import datetime as dt
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args
from zoneinfo import ZoneInfo

import geopandas as gpd
import numpy as np
import shapely

from roaddust.core.crs import WGS84
from roaddust.drafting.draft import Draft
from roaddust.drafting.expected import Expected
from roaddust.drafting.files import list_sources
from roaddust.drafting.network import attach_blocks, has_rows_of_counts, is_scattered, network_blocks
from roaddust.drafting.roles import Role, as_counts, ask_role, has_own_traffic, place_by, role_of
from roaddust.drafting.source import Source
from roaddust.drafting.toml_text import NEEDED, Block, Entry, likely, sure
from roaddust.drafting.weather import hour_blocks, recognise_weather
from roaddust.errors import InputError, some, suggest
from roaddust.layers.encodings import place_of
from roaddust.network.read.source import is_layer
from roaddust.scenario.output import Format, OutputSettings
from roaddust.tables.table import parsing_once
from roaddust.tables.text import local_page, written_near
from roaddust.traffic.calendar import timezone_at
from roaddust.traffic.observations.words import year_in

_ONLY_ONE = ("[network.signals]", "[ranking.receptors]", "[ranking.population]", "[grid]", "[output.areas]")
_STREET_MODELS = ("aermod", "gral", "munich", "rline")
_MOST_STREETS = 0.7  # of OpenStreetMap's length; a layer with less is a selection of roads


@parsing_once()
def draft_scenario(
    paths: Sequence[Path],
    *,
    folder: Path,
    place: str | None = None,
    start: dt.datetime | None = None,
    end: dt.datetime | None = None,
    formats: Sequence[str] = (),
) -> Draft:
    """Draft a scenario that is to be saved in `folder`. With `place`, streets and rain are downloaded."""
    sources = list_sources(paths)
    network = None if place else _choose_network(sources, folder)
    others = [source for source in sources if source is not network]
    blocks = network_blocks(network, others) if network else [Block("[network]", [sure("place", place)])]
    is_judged = any(source.kind in ("points", "lines", "polygons", "table", "weather") for source in others)
    expected = Expected.of(blocks, folder) if is_judged or formats or has_rows_of_counts(blocks) else None
    if network and has_rows_of_counts(blocks):
        blocks += as_counts(network, [sure("path", network.path), *network.entries], expected).blocks
    centre = (
        expected.network.lines.centre
        if expected
        else next(filter(None, (place_of(one.frame) for one in sources)), None)
    )
    with written_near(centre):
        if local_page(centre):  # in which a table's names may turn out to be of rain
            sources = [(one.kind == "table" and recognise_weather(one.path)) or one for one in sources]
        roles = _roles([one for one in sources if one is not network], network, expected, named=paths)
    for role in roles.values():
        blocks += role.blocks
    blocks.sort(key=lambda block: not block.header.lstrip("[").startswith("network"))

    timezone = timezone_at(*centre) if centre else "UTC"
    weather = {source.path: source.layout for source in sources if source.kind == "weather"}
    blocks += hour_blocks(
        list(weather),
        timezone=timezone,
        download=bool(place),
        start=start,
        end=end,
        centre=centre,
        layouts=list(weather.values()),
    )
    blocks.append(_traffic([role.profile for role in roles.values() if role.profile]))
    if "[grid]" not in (block.header for block in blocks):
        blocks.append(
            Block("[grid]", [sure("cell_m", 100, "or the path of a model's domain file")], active=False)
        )
    blocks += _output([name.lower() for name in formats], timezone)
    blocks.sort(key=lambda block: block.header == "[output.areas]")

    title = network.path.name.partition(".")[0] if network else str(place).partition(",")[0]
    name = re.sub(r"[^\w-]+", "-", title).strip("-").lower()[:60] or "city"
    named = {one.path: roles[one.path].name if one is not network else "the roads" for one in sources}
    return Draft([Block("", [sure("name", name)]), *blocks], folder, named)


def _choose_network(sources: list[Source], folder: Path) -> Source:
    """Take the largest layer of streets, unless it has only some of those that OpenStreetMap has."""
    layers = [source for source in sources if source.kind == "lines"]
    layer = max(layers, key=lambda source: (not is_scattered(source), len(source.frame)), default=None)
    streets = next((source for source in sources if source.kind == "streets"), None)
    if layer and streets and any(entry.mark == NEEDED for entry in layer.entries):
        placed = place_by(layer, Expected.of(network_blocks(streets, sources), folder))
        layer.frame, layer.entries = placed.frame, placed.entries
    if layer and streets:
        return layer if _has_most_streets(layer, streets, sources, folder) else streets
    if chosen := layer or streets:
        return chosen
    reasons = "".join(f"\n  - {one.path.name}: {one.problem or f'it holds {one.kind}'}" for one in sources)
    raise InputError(
        f"None of the files holds roads.{reasons}",
        'Add a layer of lines or an OSM extract, or download the streets with --place "Turin, Italy".',
    )


def _has_most_streets(layer: Source, streets: Source, sources: list[Source], folder: Path) -> bool:
    frame = layer.frame
    if (
        not isinstance(frame, gpd.GeoDataFrame)
        or not frame.crs
        or is_scattered(layer)
        or is_layer(streets.path)
    ):
        return False
    if not attach_blocks(layer, []):  # beside OpenStreetMap's streets it would give nothing
        return True
    if len(frame) < 100 or not (osm := Expected.of(network_blocks(streets, sources), folder)):
        return False
    lines, extent = osm.network.lines, shapely.box(*frame.to_crs(WGS84).total_bounds)
    within = shapely.intersects_xy(extent, *osm.network.midpoints)
    own = frame.geometry.to_crs(lines.metric_crs).clip_by_rect(
        *np.ravel([np.min(lines.metric_xy, 1), np.max(lines.metric_xy, 1)])
    )
    return bool(own.length.sum() >= _MOST_STREETS * lines.length_m[within].sum() > 0)


def _roles(
    sources: list[Source], network: Source | None, expected: Expected | None, *, named: Sequence[Path]
) -> dict[Path, Role]:
    """Tables come first, since they decide which layers are only their sites."""
    sources = [place_by(source, expected) for source in sources]
    roles: dict[Path, Role] = {}
    # Of layers that are attached, the last has its way.
    for source in sorted(sources, key=lambda one: (one.kind != "table", year_in(one.path.stem) or 0)):
        served = [path.name for path, role in roles.items() if role.sites == source.path]
        if source.kind == "part":
            role = Role("part of the roads", [])
        elif served and source.kind != "table" and not has_own_traffic(source):
            role = Role(f"the sites of {some(served)}", [])
        else:
            role = role_of(source, [*sources, *filter(None, [network])], network, expected)
        taken = {block.header for other in roles.values() for block in other.blocks} & set(_ONLY_ONE)
        if role.blocks and role.blocks[0].header in taken:
            role = Role(f"not used: another file already gives the {role.name}", [])
        if first := roles.get(source.path):  # another sheet of it
            role = first._replace(blocks=first.blocks + role.blocks)
        roles[source.path] = role
    entries = (entry for role in roles.values() for block in role.blocks for entry in block.entries)
    # Sites that are still to be named may be in a file of no known role.
    if not any(entry.key == "sites" and entry.mark == NEEDED for entry in entries):
        unknown = (one for one in sources if one.path in named and roles[one.path].is_unknown)
        roles |= {one.path: asked for one in unknown if (asked := ask_role(one))}
    return roles


def _traffic(profiles: list[dict[str, Any]]) -> Block:
    fleet = {"heavy": 0.05, "van": 0.1, "motorbike": 0.02}
    shares = Entry(
        "fleet", fleet, "your city's shares; the default is Barcelona's, with 31 % motorbikes", False
    )
    if not profiles:
        return Block(
            "[traffic]", [sure("profile", "urban", 'or "flat", a table of factors, or hourly counts'), shares]
        )
    keys = min(profiles, key=len) | {"path": None}  # a file that is only a profile comes first
    paths = [one["path"] for one in profiles if one | {"path": None} == keys]
    value = keys | {"path": paths if paths[1:] else paths[0]}
    return Block("[traffic]", [sure("profile", value if len(value) > 1 or paths[1:] else paths[0]), shares])


def _output(formats: list[str], timezone: str) -> list[Block]:
    known, usual = get_args(get_args(Format)[0]), OutputSettings().formats
    for name in (name for name in formats if name not in known):
        raise InputError(f"--format {name} is not known.", suggest(name, known))
    chosen = list(dict.fromkeys([*usual, *formats]))
    entries = [
        sure("formats", chosen, f"also {some((name for name in known if name not in chosen), most=20)}"),
        Entry("step", "day", 'or "month" or "total": means, in a far smaller emissions.nc', active=False),
    ]
    blocks = [Block("[output]", entries, active=bool(formats))]
    offsets = (dt.datetime(2025, month, 1, tzinfo=ZoneInfo(timezone)).utcoffset() for month in (1, 7))
    hours = min(offset or dt.timedelta() for offset in offsets) // dt.timedelta(hours=1)
    for name in _STREET_MODELS:
        own = [sure("group_by", "factors", "one group for each link takes far more memory")] * (
            name == "rline"
        )
        if name in formats:
            own.append(
                likely("utc_offset_hours", hours, "that of the meteorology; this is local standard time")
            )
        if name in formats or (own and not formats):
            blocks.append(Block(f"[output.{name}]", own, active=name in formats))
    return blocks
