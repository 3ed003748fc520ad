"""Choose the reader for a scenario's roads, and lay its other layers onto them."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.layers import select_rows
from roaddust.network.attach import attach_layer, attach_signals
from roaddust.network.read.download import read_download
from roaddust.network.read.layer import chosen_roads, roads_of_links
from roaddust.network.read.lines import split_at_date_line
from roaddust.network.read.links import CONNECTOR
from roaddust.network.read.opening import network_file, open_links, request_for
from roaddust.network.read.osm import read_osm
from roaddust.network.read.osm.forms import is_osm_file
from roaddust.network.read.roads import Roads
from roaddust.network.segments import SWITCH_COLUMNS
from roaddust.notes import Notes
from roaddust.scenario.network import NetworkSettings
from roaddust.tables import match_column

_FOR_LAYERS = (
    *("layer", "x", "y", "wkt", "swap_xy", "columns", "keep", "repeats"),
    *("nodes", "volumes", "periods", "connectors"),
)


def read_roads(settings: NetworkSettings, notes: Notes) -> Roads:
    """Read the roads as their files give them."""
    if settings.path is None:
        roads = _read_streets(None, settings, notes)
    else:
        with network_file(settings.path, notes) as path:
            roads = (
                _read_layer(path, settings, notes) if is_layer(path) else _read_streets(path, settings, notes)
            )
    if roads.table.empty:
        raise InputError(
            f"The network is empty: {settings.source_name} holds no road lines.",
            "Give a layer of lines or an OSM file with roads, and check network.layer, where and bbox.",
        )
    roads = replace(roads, table=split_at_date_line(roads.table))
    for number, attached in enumerate(settings.attach, start=1):
        roads = attach_layer(roads, attached, key=f"network.attach[{number}]", notes=notes)
    for name in roads.table.columns.intersection(SWITCH_COLUMNS):
        roads.table[name] = roads.table[name] == 1  # until here, a blank could still be filled
    return attach_signals(roads, settings.signals, notes) if settings.signals else roads


def is_layer(path: Path) -> bool:
    """Tell a file with columns of its own from one in OpenStreetMap's formats."""
    return not is_osm_file(path)


def rows_to_map(settings: NetworkSettings) -> pd.DataFrame:
    """Return the rows that [network.columns] applies to, without the columns that their layout reads."""
    assert settings.path
    with network_file(settings.path, notes := Notes()) as path:
        if not is_layer(path):
            return pd.DataFrame()
        request = request_for(path, settings, notes)
        links = open_links(request, settings)
    named = {name for spec in settings.columns.entries.values() if spec for name in spec.column}
    layer = chosen_roads(links, request, settings)
    return layer.drop(
        columns=[
            name
            for name in links.taken
            if name in layer and not match_column([*named, *settings.columns.ignore], name)
        ]
    )


def _read_layer(path: Path, settings: NetworkSettings, notes: Notes) -> Roads:
    request = request_for(path, settings, notes)
    links = open_links(request, settings)
    if settings.service_roads and links.source != "osm":
        notes.warn(f"network.service_roads has no effect, since {path.name} is not OpenStreetMap's.")
    if settings.connectors and (links.left_out is None or CONNECTOR not in links.left_out.to_numpy()):
        notes.warn(f"network.connectors has no effect, since none was found in {path.name}.")
    return roads_of_links(links, request, settings)


def _read_streets(path: Path | None, settings: NetworkSettings, notes: Notes) -> Roads:
    """Read OpenStreetMap's streets: from a download, a graph or an extract."""
    fields = NetworkSettings.model_fields
    if stray := [
        key
        for key in _FOR_LAYERS
        if getattr(settings, key) != fields[key].get_default(call_default_factory=True)
    ]:
        raise InputError(
            f"[network] has keys for a layer ({some(stray)}), but its streets are OpenStreetMap's.",
            "Remove them. To add your own data to these streets, use [[network.attach]].",
        )
    if path is None:
        roads = read_download(settings, notes)
    else:
        roads = read_osm(
            path, notes, bbox=settings.bbox, service_roads=settings.service_roads, crs=settings.crs
        )
    if not settings.where or roads.table.empty:
        return roads
    chosen = select_rows(roads.table, settings.where, key="network.where", source="the streets", notes=notes)
    notes.remark(f"network.where keeps {chosen.sum():,} of {count(len(chosen), 'street')}.")
    table, excluded = (roads.table[rows].reset_index(drop=True) for rows in (chosen, ~chosen))
    return replace(roads, table=table, excluded=excluded if len(excluded) else None)
