"""Give each file its role, and put the scenario together."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import shapely

from roaddust.drafting.files import list_sources
from roaddust.drafting.layers import layer_blocks, network_blocks
from roaddust.drafting.source import Source
from roaddust.drafting.toml_text import GUESS, NEEDED, Block, Entry, guess, render
from roaddust.drafting.weather import hour_blocks
from roaddust.errors import InputError
from roaddust.scenario.output import OutputSettings
from roaddust.traffic.calendar import timezone_at

_HEADING = [
    f"Drafted by `roaddust init`. Confirm each {GUESS} and settle each {NEEDED}; then try `roaddust check`.",
    "Paths are relative to this file.",
]
_ONLY_ONE = ("[network.signals]", "[ranking.receptors]", "[ranking.population]", "[grid]")


@dataclass(frozen=True)
class Draft:
    text: str
    roles: dict[Path, str]  # what each file was taken for, or why it is not used
    doubts: list[str]  # the lines that are marked


def draft_scenario(
    paths: Sequence[Path],
    *,
    folder: Path,
    place: str | None = None,
    start: dt.datetime | None = None,
    end: dt.datetime | None = None,
) -> Draft:
    """Draft a scenario that is to be saved in `folder`. With `place`, streets and rain are downloaded."""
    sources = list_sources(paths)
    layouts = [source.layout for source in sources if source.kind == "weather"]
    for source in (source for source in sources if source.layout not in ("", *layouts[:1])):
        source.kind, source.problem = "", "the rain comes from a file of another kind"
    network = None if place else _choose_network(sources)
    blocks = network_blocks(network) if network else [Block("[network]", [Entry("place", place)])]
    roles = {network.path: "the roads"} if network else {}
    for source in (source for source in sources if source is not network):
        role, own = _describe(source, network)
        if own and own[0].header in _ONLY_ONE and own[0].header in (block.header for block in blocks):
            role, own = f"not used: another file already gives the {role}", []
        roles[source.path] = role
        blocks += own
    blocks.sort(key=lambda block: not block.header.lstrip("[").startswith("network"))

    weather, profiles = ([one.path for one in sources if one.kind == kind] for kind in ("weather", "profile"))
    blocks += hour_blocks(weather, timezone=_timezone(sources), download=bool(place), start=start, end=end)
    blocks.append(_traffic(profiles))
    if "[grid]" not in (block.header for block in blocks):
        blocks.append(
            Block("[grid]", [Entry("cell_m", 100, "or the path of a model's domain file")], active=False)
        )
    formats = Entry("formats", OutputSettings().formats, "also cmaq, chimere, wrfchem, monarch, rline")
    blocks.append(Block("[output]", [formats], active=False))

    title = network.path.name.partition(".")[0] if network else str(place).partition(",")[0]
    name = re.sub(r"[^\w-]+", "-", title).strip("-").lower()[:60] or "city"
    unused = [f"{path.name} is {role}" for path, role in roles.items() if role.startswith("not used")]
    text = render(
        [Block("", remarks=[*_HEADING, *unused]), Block("", [Entry("name", name)]), *blocks], folder
    )
    marked = [line for line in text.splitlines()[1:] if f"# {GUESS}" in line or NEEDED in line]
    return Draft(text, roles, marked)


def _choose_network(sources: list[Source]) -> Source:
    """OpenStreetMap has every street; failing that, the layer with most lines comes nearest."""
    candidates = [source for source in sources if source.kind in ("streets", "lines")]
    if not candidates:
        reasons = "".join(
            f"\n  - {one.path.name}: {one.problem or f'it holds {one.kind}'}" for one in sources
        )
        raise InputError(
            f"None of the files holds roads.{reasons}",
            'Add a layer of lines or an OSM extract, or download the streets with --place "Turin, Italy".',
        )
    return max(candidates, key=lambda source: (source.kind == "streets", len(source.frame)))


def _describe(source: Source, network: Source | None) -> tuple[str, list[Block]]:
    head = [Entry("path", source.path), *source.entries]
    if source.kind in ("weather", "profile"):
        return "rain" if source.kind == "weather" else "traffic profile", []
    if source.kind == "grid":
        return "grid", [Block("[grid]", head)]
    if source.kind == "population":
        return "population", [Block("[ranking.population]", [*head, guess("unit", "people", 'or "per_km2"')])]
    if source.kind == "streets":
        return "not used: the roads come from elsewhere", []
    role, blocks = layer_blocks(source, network) if source.kind else ("", [])
    reason = source.problem or f"no column of its {source.kind} was recognised."
    return role or f"not used: {reason}", blocks


def _traffic(profiles: list[Path]) -> Block:
    profile = guess("profile", {"path": profiles} if profiles[1:] else profiles[0]) if profiles else None
    fleet = {"heavy": 0.05, "van": 0.1, "motorbike": 0.02}
    entries = [
        profile or Entry("profile", "urban", 'or "flat", a table of factors, or hourly counts'),
        Entry("fleet", fleet, "your city's shares; the default is Barcelona's, with 31 % motorbikes", False),
    ]
    return Block("[traffic]", entries)


def _timezone(sources: list[Source]) -> str:
    for frame in (source.frame for source in sources):
        if isinstance(frame, gpd.GeoDataFrame) and frame.crs:
            return timezone_at(*shapely.get_coordinates(frame.geometry.head(1).to_crs(4326))[0])
    return "UTC"
