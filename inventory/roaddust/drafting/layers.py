"""The tables of a scenario for each layer: the network, counts, and what is attached."""

import geopandas as gpd
import pandas as pd
import shapely

from roaddust.drafting.columns import columns_of, guess_columns, problem_with
from roaddust.drafting.source import Source
from roaddust.drafting.toml_text import GUESS, Block, Entry, guess
from roaddust.drafting.vocabulary import ranked
from roaddust.errors import some
from roaddust.network.read.layer import single_lines
from roaddust.network.read.repeats import label_repeated_lines
from roaddust.scenario.columns import FLOWS

_DESCRIBE_THE_ROAD = ("id", "name", "road_class", "oneway", "tunnel", "bridge", "roundabout")
_SAMPLE = 200


def network_blocks(source: Source, others: list[Source]) -> list[Block]:
    """Describe the file of roads."""
    block = Block("[network]", [Entry("path", source.path), *source.entries])
    if source.kind == "streets":
        return [block]
    columns = guess_columns(source.frame, source.path.name)
    if is_scattered(source):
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


def attach_blocks(source: Source, head: list[Entry]) -> list[Block]:
    columns = guess_columns(source.frame, source.path.name)
    given = [entry for entry in columns if entry.key not in _DESCRIBE_THE_ROAD]
    if source.kind == "points":
        given = [entry for entry in given if entry.key != "lanes"]
    if not given:
        return []
    if source.kind == "lines":
        given += [entry for entry in columns if entry.key in ("name", "oneway")]
        head = head + _repeats(source, given)
    return [Block("[[network.attach]]", head), Block("[network.attach.columns]", given)]


def is_scattered(source: Source) -> bool:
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
