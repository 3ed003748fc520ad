"""Combine the scenario's [columns] table with what a layer's layout says, and map its rows."""

from typing import Any

import pandas as pd

from roaddust.errors import some
from roaddust.layers.selection import word
from roaddust.network.read.columns import find_columns, map_columns, map_readable_columns
from roaddust.network.read.directions import closed_directions, with_twins
from roaddust.network.read.links import Links
from roaddust.network.read.quantities import Origin
from roaddust.notes import Notes
from roaddust.scenario.columns import FLOWS, UNIT_FACTORS, Column, Columns
from roaddust.scenario.network import NetworkSettings
from roaddust.tables import find_column, match_column
from roaddust.tables.numbers import distinct_cells


def settle_entries(links: Links, settings: NetworkSettings, origin: Origin) -> NetworkSettings:
    """Return the settings with an entry for each input that the columns give, the scenario's first."""
    frame, columns = links.frame, settings.columns
    ignored = {find_column(frame.columns, name, source=origin.source) for name in columns.ignore}
    stated = {
        key: spec for key, spec in columns.entries.items() if spec and not _is_settled(key, spec, links)
    }
    has_flows = bool(stated.keys() & {"aadt", "car_aadt"})
    absent: dict[str, Any] = dict.fromkeys(columns.absent, False)
    own = {
        key: spec
        for key, spec in links.columns.items()
        if key not in (*stated, *columns.absent)
        and ignored.isdisjoint(spec.column)
        and not (key in FLOWS and has_flows)
    }
    for key in own.keys() & links.doubts.keys():
        origin.notes.warn(f"{origin.of(some(own[key].column))}: {links.doubts[key]}.")
    ignore = (*ignored, *(name for name in links.taken if name in frame))
    quiet = Origin(origin.source, origin.key, Notes())
    specs = find_columns(frame, Columns(**(absent | own | stated), ignore=ignore), quiet)
    specs |= with_twins({key: specs[key] for key in specs if key in UNIT_FACTORS}, links, ignored, origin)
    if "oneway" in specs:
        specs["oneway"] = _with_all_codes(specs["oneway"], frame)
    return settings.model_copy(update={"columns": Columns(**(absent | specs), ignore=ignore)})


def map_links(
    layer: pd.DataFrame, links: Links, settings: NetworkSettings, origin: Origin, *, lenient: bool = False
) -> pd.DataFrame:
    """Return the inputs of some of the links' rows. With `lenient`, unreadable ones are left out."""
    read = map_readable_columns if lenient else map_columns
    table = read(layer, settings, origin, closed=closed_directions(links, layer.index))
    for name in links.known:
        known = links.known[name].loc[layer.index]
        is_given = name in table and name not in settings.keep
        table[name] = (
            table[name].astype(object).where(table[name].notna(), known).infer_objects()
            if is_given
            else known
        )
    return table if "id" in table else table.assign(id=table.index)


def _is_settled(key: str, spec: Column, links: Links) -> bool:
    """An entry that only names one of OpenStreetMap's tags asks for what their interpreter does anyway."""
    is_bare = spec == Column(column=spec.column[:1])
    return (
        is_bare
        and key in links.known
        and key != "id"
        and bool(match_column(links.taken, spec.column[0]))
        and (key == "road_class" or match_column(spec.column, key, "maxspeed") is not None)
    )


def _with_all_codes(spec: Column, frame: pd.DataFrame) -> Column:
    """F means from, not false, if any row of the whole layer has B for both."""
    if "b" not in map(word, distinct_cells(frame[spec.column[0]])[1]):
        return spec
    return spec.model_copy(update={"values": {"f": "yes", "t": "reverse"} | spec.values})
