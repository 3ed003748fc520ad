"""The tables of a scenario for each layer: the network, counts, and what is attached."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.drafting.columns import columns_of, guess_columns, problem_with
from roaddust.drafting.source import Source
from roaddust.drafting.toml_text import GUESS, Block, Entry, guess
from roaddust.drafting.vocabulary import ranked, says
from roaddust.errors import some
from roaddust.layers import as_text
from roaddust.network.read.layer import single_lines
from roaddust.network.read.repeats import label_repeated_lines
from roaddust.scenario.columns import FLOWS

_DESCRIBE_THE_ROAD = ("id", "name", "road_class", "oneway", "tunnel", "bridge", "roundabout")
_SAMPLE = 200


def network_blocks(source: Source) -> list[Block]:
    """Describe the file of roads."""
    block = Block("[network]", [Entry("path", source.path), *source.entries])
    if source.kind == "streets":
        return [block]
    columns = guess_columns(source.frame, source.path.name)
    if _is_scattered(source):
        block.remarks.append(
            f"{GUESS}: these are roads, though few meet. If they mark counts, add a network or --place."
        )
    block.entries += _repeats(source, columns)
    used = {name for entry in columns for name in columns_of(entry)}
    remarks = (
        [f"Not used: {some(unused, most=40)}"]
        if (unused := [n for n in source.frame if n not in (*used, "geometry")])
        else []
    )
    if not any(entry.key in FLOWS for entry in columns):
        columns.append(Entry("aadt", "...", "no column of traffic was recognised", active=False))
    return [block, Block("[network.columns]", columns, remarks)]


def layer_blocks(source: Source, network: Source | None) -> tuple[str, list[Block]]:
    """Return the role of a layer or table beside the network, and its tables; none if it has no role."""
    columns = guess_columns(source.frame, source.path.name)
    head = [Entry("path", source.path), *_with_crs(source, network)]
    flows = [entry for entry in columns if entry.key == "aadt"]
    given = [entry for entry in columns if entry.key not in _DESCRIBE_THE_ROAD]
    if source.kind == "points":  # such lanes are those that a counter watches
        given = [entry for entry in given if entry.key != "lanes"]
    if flows and (source.kind == "points" or (source.kind == "lines" and _is_scattered(source))):
        return "counts", [Block("[[counts]]", [*head, *_count_entries(source, flows[0])])]
    if source.kind == "points" and any(says(name, "signals") for name in (source.path.stem, *source.frame)):
        return "signals", [Block("[network.signals]", head)]
    if source.kind == "points" and says(source.path.stem, "receptors"):
        return "receptors", [Block("[ranking.receptors]", head)]
    if source.kind in ("points", "polygons") and (people := ranked(source.frame, "population")):
        return "population", [Block("[ranking.population]", [*head, guess("column", people[0])])]
    key = _shared_key(source, network) if source.kind == "table" else []
    if not given or (source.kind == "table" and not key):
        return "", []
    head += key
    if source.kind == "lines":
        given += [entry for entry in columns if entry.key in ("name", "oneway")]
        head += _repeats(source, given)
    role = f"{some(entry.key for entry in given)}, attached to the roads"
    return role, [Block("[[network.attach]]", head), Block("[network.attach.columns]", given)]


def _count_entries(source: Source, flow: Entry) -> list[Entry]:
    sample = source.frame.drop(columns="geometry").head(_SAMPLE)
    shown = ranked(sample, "one_direction") or [
        name for name in sample if np.mean([says(cell, "one_direction") for cell in sample[name]]) > 0.2
    ]
    why = f"as '{shown[0]}' suggests" if shown else "nothing in the file shows a direction"
    other = "both" if shown else "one"
    return [
        flow,
        guess("direction", "one" if shown else "both", f'{why}; "{other}" changes the traffic up to twofold'),
    ]


def _is_scattered(source: Source) -> bool:
    """Tell arrows or short marks at counters from links, which meet end to end."""
    parts = shapely.get_parts(source.frame["geometry"].to_numpy())
    ends = pd.DataFrame({place: shapely.to_wkb(shapely.get_point(parts, place)) for place in (0, -1)})
    distinct = ends.drop_duplicates().stack()
    return len(distinct) > 40 and distinct.duplicated(keep=False).mean() < 0.1


def _repeats(source: Source, columns: list[Entry]) -> list[Entry]:
    """Say how to merge rows on one line, and add to `columns` the date that this may need."""
    frame = source.frame
    flows = [name for entry in columns if entry.key in FLOWS for name in columns_of(entry)]
    if not flows or not isinstance(frame, gpd.GeoDataFrame) or frame.crs is None:
        return []
    frame = frame[shapely.get_dimensions(frame.geometry.to_numpy()) == 1]
    lines = single_lines(pd.DataFrame(frame.drop(columns="geometry")).add_prefix("_"), frame.geometry)
    label = label_repeated_lines(lines)
    if label is None:
        return []
    sets = lines.drop(columns="geometry").astype(str).groupby(label).nunique().gt(1).sum()
    found = f"{pd.Index(label).duplicated().sum():,} rows repeat a line"
    repeated = pd.Series(label).value_counts().gt(1).sum()
    for name in ranked(source.frame, "date", unless=["not_a_survey_date"]):
        date = guess("date", name)
        if sets[f"_{name}"] > repeated / 2 and not problem_with(date, frame, source.path.name):
            columns.append(date)
            return [guess("repeats", "latest", f'{found}, as surveys on other dates; or "mean" or "sum"')]
    if sets[[f"_{name}" for name in flows]].max() > repeated / 2:
        return [guess("repeats", "sum", f'{found} with other traffic, as directions do; "mean" for surveys')]
    return [guess("repeats", "mean", f'{found} with the same traffic, as copies do; "sum" for directions')]


def _with_crs(source: Source, network: Source | None) -> list[Entry]:
    """A layer without a coordinate system that lies on the network's numbers is likely in the same one."""
    roads = network.frame if network else None
    if (
        [entry.key for entry in source.entries] != ["crs"]
        or not isinstance(roads, gpd.GeoDataFrame)
        or not roads.crs
    ):
        return source.entries
    inside = shapely.intersects(shapely.box(*roads.total_bounds), source.frame["geometry"].to_numpy())
    return (
        [guess("crs", roads.crs.to_string(), "that of the roads")] if inside.mean() > 0.2 else source.entries
    )


def _shared_key(source: Source, network: Source | None) -> list[Entry]:
    """Find a pair of columns that identify the same rows, preferring equal names."""

    def keys(frame: pd.DataFrame) -> dict[str, set[str]]:
        texts = {name: set(as_text(frame[name]).dropna()) for name in frame if name != "geometry"}
        return {name: values for name, values in texts.items() if len(values) > 0.8 * len(frame)}

    ours, theirs = keys(network.frame) if network else {}, keys(source.frame)
    # Two running numbers match each other whatever they number, so names must agree unless the keys are text.
    scores = {
        (one, other): (says(one, "key"), len(ours[one] & theirs[other]))
        for one in ours
        for other in theirs
        if len(ours[one] & theirs[other]) > 0.5 * len(theirs[other])
        and (one.lower() == other.lower() or not any(map(str.isdecimal, theirs[other])))
    }
    if not scores:
        return []
    one, other = max(scores, key=lambda pair: scores[pair])
    return [guess("on", {one: other}, "the network's column, and this table's")]
