"""The tables of a scenario for a layer of roads, and for one that is attached to the roads."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from roaddust.drafting.network.columns import guess_columns
from roaddust.drafting.network.day_periods import periods_entry
from roaddust.drafting.network.placing import crs_from_others
from roaddust.drafting.network.recognise import Opened, is_volumes, open_network
from roaddust.drafting.network.repeated import AS_COUNTS, repeats_entries
from roaddust.drafting.network.trial import columns_of, decimal_entries
from roaddust.drafting.source import Source
from roaddust.drafting.toml_text import Block, Choice, Entry, likely, needed, sure
from roaddust.errors import InputError, some
from roaddust.layers.ogr import table_names
from roaddust.network.read.links import Links
from roaddust.network.read.models import transcad, visum
from roaddust.scenario.columns import FLOWS

_DESCRIBE_THE_ROAD = ("id", "name", "ref", "road_class", "oneway", "tunnel", "bridge", "roundabout")


def network_blocks(source: Source, others: list[Source]) -> list[Block]:
    """Describe the file of roads."""
    head = [sure("path", source.path), *(crs_from_others(source, others) or source.entries)]
    if source.kind == "streets":
        return [Block("[network]", head)]
    links, frame = Links(source.frame), source.frame
    if source.layout or any(other.kind == "part" for other in others):
        with suppress(InputError):
            (links, frame, _), volumes = _with_volumes(source.path, others)
            head += volumes
    columns = guess_columns(frame, source.path.name, links)
    head += decimal_entries(frame, columns)
    if not (links.distinct or links.ends is not None):
        head += repeats_entries(frame, columns, source.path.name)
    head += [] if links.periods or AS_COUNTS in columns else periods_entry(frame, columns, links)
    remarks = [f"Read as a network of {links.layout}."] * bool(links.layout)
    if is_scattered(source):
        head[0] = likely("path", source.path, "roads, though few meet; if they mark counts, add a network")
    specs = (*(columns_of(entry) for entry in columns), *(spec.column for spec in links.columns.values()))
    used = {"geometry", *links.taken, *links.periods, *(name for names in specs for name in names)}
    unused = [name for name in frame if name not in used]
    if not any(entry.key in FLOWS for entry in columns) and "aadt" not in links.columns:
        columns.append(Entry("aadt", "...", "no column of traffic was recognised", active=False))
    return [
        Block("[network]", head, remarks),
        Block("[network.columns]", columns, [f"Not used: {some(unused, most=40)}"] * bool(unused)),
    ]


def attach_blocks(source: Source, head: list[Entry]) -> list[Block]:
    """Describe a layer that gives the roads some inputs. There are no tables if it gives none."""
    twins = visum.twins_of(source.frame) or transcad.twins_of(source.frame)
    columns = guess_columns(source.frame, source.path.name, Links(source.frame, twins=twins), asks=False)
    given = [entry for entry in columns if entry.key not in _DESCRIBE_THE_ROAD]
    if source.kind == "points":  # such lanes are those that a counter watches
        given = [entry for entry in given if entry.key != "lanes"]
    if not given:
        return []
    head = head + decimal_entries(source.frame, given)
    if source.kind == "lines":
        given += [entry for entry in columns if entry.key in ("name", "oneway")]
        head += repeats_entries(source.frame, given, source.path.name)
    return [Block("[[network.attach]]", head), Block("[network.attach.columns]", given)]


def has_rows_of_counts(blocks: list[Block]) -> bool:
    """Say whether a layer's tables leave its traffic to [[counts]]."""
    return any(AS_COUNTS in block.entries for block in blocks)


def is_scattered(source: Source) -> bool:
    """Tell arrows or short marks at counters from links, which meet end to end."""
    if not isinstance(source.frame, gpd.GeoDataFrame):
        return False
    parts = shapely.get_parts(source.frame.geometry.to_numpy())
    ends = pd.DataFrame({place: shapely.to_wkb(shapely.get_point(parts, place)) for place in (0, -1)})
    distinct = ends.drop_duplicates().stack()
    return len(distinct) > 40 and distinct.duplicated(keep=False).mean() < 0.1


def _with_volumes(path: Path, others: list[Source]) -> tuple[Opened, list[Entry]]:
    """Join the results that fit the network. Of MATSim's, those of the last iteration have most to say."""
    files = [other.path for other in others if other.kind == "part" and is_volumes(other.path)]
    files += [
        file for file in [path.with_name("results_database.sqlite")] if file.is_file() and file not in files
    ]
    if statistics := [file for file in files if "linkstats" in file.name]:
        files = [max(statistics, key=lambda file: [int(n) for n in re.findall(r"\d+", file.name)])]
    values: list[Any] = [
        {"path": file, "layer": table} if table else file
        for file in files
        for table in table_names(file) or [""]
    ]
    fitting, faults = [], []
    for value in values:
        try:
            fitting.append((value, open_network(path, volumes=value)))
        except InputError as error:
            faults.append(f"{error.cause} {error.mend}")
    if not fitting:
        return open_network(path), [needed("volumes", faults[0], map(Choice, values))] if faults else []
    if fitting[1:]:
        question = "Which results hold the traffic? To use several periods, join them in one table."
        return fitting[0][1], [needed("volumes", question, [Choice(value) for value, _ in fitting])]
    return fitting[0][1], [sure("volumes", fitting[0][0])]
