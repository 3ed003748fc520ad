"""Give each file beside the roads its role, and draft its tables. A file with traffic is never dropped."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd

from roaddust.drafting.columns.cells import numbers_in
from roaddust.drafting.counts.block import counts_block, unreadable_block
from roaddust.drafting.counts.column import columns_with_digits
from roaddust.drafting.counts.modes import is_of_other_mode
from roaddust.drafting.counts.recognise import holds_traffic
from roaddust.drafting.counts.units import NO_TRAFFIC
from roaddust.drafting.expected import Expected
from roaddust.drafting.network import attach_blocks, has_rows_of_counts, is_scattered
from roaddust.drafting.network.trial import columns_of
from roaddust.drafting.positions import find_positions, site_named
from roaddust.drafting.source import Kind, Source, is_data
from roaddust.drafting.toml_text import NEEDED, Block, Choice, Entry, likely, needed, samples, sure
from roaddust.drafting.vocabulary import ranked, says
from roaddust.drafting.weather import names_traffic
from roaddust.errors import InputError, some
from roaddust.layers import read_features
from roaddust.layers.degrees import lacks_points
from roaddust.layers.tabular import is_table, named_positions
from roaddust.notes import Notes
from roaddust.scenario.columns import FLOWS
from roaddust.scenario.traffic import ProfileFile
from roaddust.tables import name_key
from roaddust.tables.text import written_near
from roaddust.traffic.calendar import Clock
from roaddust.traffic.observations import words as count_words
from roaddust.traffic.observations.joining import find_keys, is_same_list, stack_sites, whole_key
from roaddust.traffic.profiles.read import read_profiles

_Keys = list[tuple[str, str, bool]]  # as `find_keys` returns them
_PLACED = ("points", "lines", "polygons")


class Role(NamedTuple):
    name: str
    blocks: list[Block]
    profile: Any = None  # the value of traffic.profile that this file could give
    sites: Path | None = None  # the file that places its rows
    is_unknown: bool = False  # it is not used, and nothing shows what it is


def place_by(source: Source, expected: Expected | None) -> Source:
    """Find the positions of a file that does not state them, if some reading puts it on the roads."""
    lacks_crs = any(entry.key == "crs" and entry.mark == NEEDED for entry in source.entries)
    if not expected:
        return source
    is_unplaced = lacks_crs or source.kind == "table"
    is_spoilt = is_unplaced and any(
        count_words.says(name, "position") and lacks_points(source.frame[name]) for name in source.frame
    )
    if is_spoilt and (mended := _read_near_roads(source, expected)):
        return mended
    frame = source.frame
    if (
        source.kind == "points"
        and is_table(source.path)
        and not lacks_crs
        and expected.at(frame.geometry).empty
    ):
        frame = pd.DataFrame(frame.drop(columns="geometry"))  # its columns may be swapped or misnamed
    elif not is_unplaced:
        return source
    if not (found := find_positions(frame, expected.network.lines)):
        return source
    ends = [entry for entry in found if entry.key in ("x_end", "y_end")]
    entries = [
        *(one for one in source.entries if one.key != "crs"),
        *(one for one in found if one not in ends),
    ]
    keys = {entry.key: entry.choices[0].value if entry.mark == NEEDED else entry.value for entry in entries}
    if isinstance(frame, gpd.GeoDataFrame):
        return replace(source, frame=frame.set_crs(keys["crs"], allow_override=True), entries=entries)
    try:
        frame = read_features(source.path, notes=Notes(), key="counts", **keys)
    except InputError as error:
        return replace(source, problem=error.cause.replace(str(source.path), source.path.name))
    return Source(source.path, "points" if source.kind == "table" else source.kind, frame, entries, ends=ends)


def _read_near_roads(source: Source, expected: Expected) -> Source | None:
    """Degrees that have lost their decimal points can be read once the roads' place is known."""
    entries = [entry for entry in source.entries if entry.key != "crs"]
    with suppress(InputError), written_near(expected.network.lines.centre):
        frame = read_features(source.path, notes=Notes(), key="counts", **{e.key: e.value for e in entries})
        if len(expected.at(frame.geometry)):
            return Source(source.path, "points", frame, entries)
    return None


def role_of(source: Source, others: list[Source], network: Source | None, expected: Expected | None) -> Role:
    head = [sure("path", source.path), *source.entries]
    if source.kind == "weather":
        return _of_weather(source, others, network, expected)
    if source.kind == "grid":
        return Role("grid", [Block("[grid]", head)])
    if source.kind == "population":
        return Role(
            "population", [Block("[ranking.population]", [*head, likely("unit", "people", 'or "per_km2"')])]
        )
    if source.kind == "streets":
        if network and network.kind == "lines":
            return Role("what the roads lack", [Block("[[network.attach]]", head)])
        return Role("not used: the roads come from elsewhere", [])
    if source.kind in _PLACED:
        return _of_layer(source, head, expected)
    if source.kind == "table":
        return _of_table(source, head, others, network, expected)
    if is_data(source.path):
        return Role("cannot be read", [unreadable_block(head, source.problem)])
    return Role(f"not used: {source.problem}", [])


def _of_weather(
    source: Source, others: list[Source], network: Source | None, expected: Expected | None
) -> Role:
    """A counter's table may have the rain beside its vehicles."""
    if not any(map(names_traffic, source.frame)) or holds_traffic(source.frame) < 1:
        return Role("weather", [])
    kind: Kind = "points" if isinstance(source.frame, gpd.GeoDataFrame) else "table"
    role = role_of(replace(source, kind=kind), others, network, expected)
    return role._replace(name=f"weather, and {role.name}")


def _of_layer(source: Source, head: list[Entry], expected: Expected | None) -> Role:
    traffic, names = holds_traffic(source.frame, source.path.stem), (source.path.stem, *source.frame)
    is_roads = source.kind == "lines" and not is_scattered(source)
    if source.kind == "points" and traffic < 1 and any(says(name, "signals") for name in names):
        return Role("signals", [Block("[network.signals]", head)])
    if source.kind == "points" and traffic < 2 and says(source.path.stem, "receptors"):
        return Role("receptors", [Block("[ranking.receptors]", head)])
    if source.kind != "lines" and traffic < 2 and (people := ranked(source.frame, "population")):
        return Role(
            "population", [Block("[ranking.population]", [*head, likely("column", people[0], "people")])]
        )
    attached = attach_blocks(source, head) if is_roads or traffic < 1 else []
    if has_rows_of_counts(attached):
        return as_counts(source, head, expected)
    gives_flow = _gives_flow(attached)
    if attached and (is_roads if gives_flow else traffic < 1 and not _is_counter(source, attached)):
        return _attached(attached)
    if traffic >= (source.kind == "polygons") or gives_flow:
        return as_counts(source, head, expected)
    if source.kind == "polygons" and not any(entry.mark == NEEDED for entry in head):
        named = [likely("name", name, "the areas' names") for name in ranked(source.frame, "name")[:1]]
        return Role("areas to sum by", [Block("[output.areas]", [*head, *named])])
    return Role(f"not used: no column of its {source.kind} is traffic or another input", [], is_unknown=True)


def _of_table(
    source: Source, head: list[Entry], others: list[Source], network: Source | None, expected: Expected | None
) -> Role:
    placed = [one for one in others if one.kind in _PLACED and one is not source]
    stacked = (stack_sites(source.frame, one.frame) for one in placed)
    source = replace(source, frame=next((frame for frame in stacked if frame is not None), source.frame))
    traffic = holds_traffic(source.frame, source.path.stem)
    keyed = [(one, find_keys(source.frame, one.frame)) for one in placed]
    lists = [
        (one, keys)
        for one, keys in keyed
        if one is not network and not says(one.path.stem, "signals", "receptors")
    ]
    if traffic >= 0 and (named := _site_in_name(source, lists, has_traffic=traffic > 0)):
        role = as_counts(source, [*head, *named[1]], expected)
        return role._replace(sites=named[0], profile=role.profile or _as_profile(source.path))
    joins = [(one, keys) for one, keys in keyed if keys]
    joins.sort(key=lambda join: (not join[1][0][2], join[0] is network, -len(join[0].frame)))
    if joins and joins[0][0] is network and not source.frame[joins[0][1][0][0]].duplicated().any():
        ours, theirs, is_sure = joins[0][1][0]
        on = (sure if is_sure else likely)("on", {theirs: ours}, "the network's column, and this table's")
        is_number = numbers_in(source.frame[ours]) is not None
        if is_number and not is_sure and name_key(ours) != name_key(theirs):  # they may match by chance
            choices = [Choice({other: one}, samples(source.frame[one])) for one, other, _ in joins[0][1][:5]]
            on = needed("on", "Which columns name the same roads in the network and here?", choices)
        if (attached := attach_blocks(source, [*head, on])) and (traffic < 1 or _gives_flow(attached)):
            return _attached(attached)
    profile = None if joins and joins[0][1][0][2] and traffic >= 0 else _as_profile(source.path)
    if joins and (traffic >= 0 or (joins[0][0] is not network and joins[0][1][0][2])) and not profile:
        sites = _sites_entry(source, *joins[0])
        path = joins[0][0].path
        return as_counts(source, [*head, sites], expected, sites=path.stem)._replace(sites=path)
    if profile and not named_positions(source.frame):  # else they are counts whose positions cannot be read
        return Role("traffic profile", [], profile)
    if traffic < 0 or (traffic < 2 and len(source.frame) == 1):
        return Role(f"not used: {source.problem}", [], is_unknown=True)
    question = (
        f"{source.problem} Where are these counts? "
        "Name a file of their sites or, in place of this key, set x, y and crs, or one site's lon and lat. "
        f"Its columns are {some(source.frame, most=25)}."
    )
    return as_counts(source, [*head, needed("sites", question, [NO_TRAFFIC])], expected)


def _site_in_name(
    source: Source, lists: list[tuple[Source, _Keys]], *, has_traffic: bool
) -> tuple[Path, list[Entry]] | None:
    """Place a file that has no column of sites, but is named after one."""
    frame = source.frame
    if any(count_words.says(name, "site") and 1 < frame[name].nunique() <= len(frame) / 2 for name in frame):
        return None
    for sites, keys in lists:
        if any(is_sure for *_, is_sure in keys):
            return None
        found = site_named(source.path.name, sites.frame)
        if found and (found[0] or (has_traffic and holds_traffic(sites.frame) < 1)):
            site, (lon, lat) = found
            reason = (
                f"of {site} in {sites.path.name}, by the file's name"
                if site
                else f"the one site of {sites.path.name}"
            )
            return sites.path, [likely("lon", round(lon, 6), reason), sure("lat", round(lat, 6))]
    return None


def _sites_entry(source: Source, sites: Source, keys: _Keys) -> Entry:
    keys_of_sites = {entry.key: entry.value for entry in (*sites.entries, *sites.ends)}

    def value(ours: str, theirs: str, **more: Any) -> dict[str, Any]:
        on = whole_key(source.frame, sites.frame, ours, theirs)
        return {"path": sites.path, "on": on, **keys_of_sites, **more}

    ours, theirs, is_sure = keys[0]
    if unsettled := next((entry for entry in sites.entries if entry.mark == NEEDED), None):
        options = unsettled.choices or [Choice("EPSG:...")]
        choices = [Choice(value(ours, theirs, **{unsettled.key: one.value}), one.shows) for one in options]
        return needed("sites", f"{sites.path.name}: {unsettled.comment}", choices)
    if is_sure:
        return sure("sites", value(ours, theirs))
    alike = [(one, other) for one, other, _ in keys if is_same_list(source.frame[one], sites.frame[other])]
    if len(alike) == 1:
        return likely("sites", value(*alike[0]), "the only columns with the same running numbers")
    choices = [Choice(value(one, other), samples(source.frame[one])) for one, other, _ in keys[:5]]
    return needed(
        "sites", f"Which columns name the same sites here and in {sites.path.name}?", [*choices, NO_TRAFFIC]
    )


def as_counts(source: Source, head: list[Entry], expected: Expected | None, *, sites: str = "") -> Role:
    """`sites` is the name of the file that places the rows, which may say what was counted."""
    stem = source.path.stem
    if is_of_other_mode(source.frame, stem) or (sites and is_of_other_mode(source.frame, f"{stem} {sites}")):
        return Role("not used: it is named for cycles or pedestrians, and shows no motor vehicles", [])
    block = counts_block([*head, *source.ends], source.frame, expected)
    keys = {entry.key: entry.value for entry in block.entries}
    profile = None
    is_open = any(entry.mark == NEEDED for entry in block.entries)
    is_whole_file = not keys.keys() & {"vehicle_class", "sheets", "surveys", "where"}
    if "date" in keys and isinstance(keys["aadt"], str) and not is_open and is_whole_file:
        time = [name for key in ("date", "time") for name in pd.Series(keys.get(key, []), dtype=str)]
        more = {key: keys[own] for key, own in (("site", "id"), ("sheet", "layer")) if own in keys}
        profile = _as_profile(source.path, value=keys["aadt"], time=time, **more)
    return Role("counts", [block], profile)


def _as_profile(path: Path, **keys: Any) -> Any:
    try:
        read_profiles(ProfileFile(path=(path,), **keys), Clock("UTC"), Notes(), key="traffic.profile")
    except InputError:
        return None
    return {"path": path, **keys}


def _is_counter(source: Source, attached: list[Block]) -> bool:
    """Points that give only speeds, beside other numbers, are more likely counters than a survey."""
    entries = attached[-1].entries
    rest = source.frame.drop(columns=[name for entry in entries for name in columns_of(entry)])
    is_speeds = all(entry.key.startswith("speed") for entry in entries)
    return source.kind == "points" and is_speeds and holds_traffic(rest) >= 0


def _gives_flow(blocks: list[Block]) -> bool:
    return any(entry.key in FLOWS and entry.active for block in blocks for entry in block.entries)


def _attached(blocks: list[Block]) -> Role:
    return Role(
        f"{some(entry.key for entry in blocks[-1].entries if entry.active)}, attached to the roads", blocks
    )


def ask_role(source: Source) -> Role | None:
    """A file that the user names is meant to be used, so one with any numbers is not passed over."""
    if not (shown := columns_with_digits(source.frame)):
        return None
    question = f"Nothing here is known as traffic or rain. Which column is it? {shown}"
    entries = [sure("path", source.path), *source.entries, needed("aadt", question, [NO_TRAFFIC])]
    return Role("not recognised", [Block("[[counts]]", entries)])


def has_own_traffic(source: Source) -> bool:
    """A file of sites may have numbers too, but is counts only if it names a day's traffic."""
    return isinstance(source.frame, gpd.GeoDataFrame) and holds_traffic(source.frame) == 2
