"""Choose the reader for a scenario's roads, and lay its other layers onto them."""

from dataclasses import replace
from pathlib import Path

from roaddust.errors import InputError, some
from roaddust.layers import select_rows
from roaddust.network.attach import attach_layer, attach_signals
from roaddust.network.read import osm
from roaddust.network.read.download import read_download
from roaddust.network.read.graphml import read_graphml
from roaddust.network.read.layer import read_layer
from roaddust.network.read.roads import Roads
from roaddust.network.segments import SWITCH_COLUMNS
from roaddust.notes import Notes
from roaddust.scenario.network import NetworkSettings

_FOR_LAYERS = ("layer", "x", "y", "wkt", "columns", "keep", "repeats")


def read_roads(settings: NetworkSettings, notes: Notes) -> Roads:
    """Read the roads as their files give them."""
    path = settings.path
    if path and is_layer(path):
        roads = read_layer(path, settings, notes)
    else:
        roads = _read_streets(path, settings, notes)
    if roads.table.empty:
        raise InputError(
            f"The network is empty: {settings.source_name} holds no road lines.",
            "Give a layer of lines or an OSM file with roads, and check network.layer, where and bbox.",
        )
    for number, attached in enumerate(settings.attach, start=1):
        roads = attach_layer(roads, attached, key=f"network.attach[{number}]", notes=notes)
    for name in roads.table.columns.intersection(SWITCH_COLUMNS):
        roads.table[name] = roads.table[name] == 1  # until here, a blank could still be filled
    return attach_signals(roads, settings.signals, notes) if settings.signals else roads


def is_layer(path: Path) -> bool:
    """Tell a layer with columns of its own from a file of OpenStreetMap's streets."""
    return not path.name.lower().endswith((*osm.SUFFIXES, ".graphml"))


def _read_streets(path: Path | None, settings: NetworkSettings, notes: Notes) -> Roads:
    """Read OpenStreetMap's streets: from a download, a graph or an extract."""
    fields = NetworkSettings.model_fields
    if stray := [key for key in _FOR_LAYERS if getattr(settings, key) != fields[key].default]:
        raise InputError(
            f"[network] has keys for a layer ({some(stray)}), but its streets are OpenStreetMap's.",
            "Remove them. To add your own data to these streets, use [[network.attach]].",
        )
    if path is None:
        roads = read_download(settings, notes)
    elif not path.is_file():
        raise InputError(
            f"The network file {path} does not exist.",
            "Correct network.path; it is relative to the scenario file.",
        )
    elif path.suffix.lower() == ".graphml":
        notes.used(path)
        roads = read_graphml(path, notes, crs=settings.crs, service_roads=settings.service_roads)
    else:
        notes.used(path)
        roads = osm.read_osm(path, notes, bbox=settings.bbox, service_roads=settings.service_roads)
    if not settings.where or roads.table.empty:
        return roads
    chosen = select_rows(roads.table, settings.where, key="network.where", source="the streets", notes=notes)
    notes.remark(f"network.where keeps {chosen.sum():,} of {len(chosen):,} streets.")
    table, excluded = (roads.table[rows].reset_index(drop=True) for rows in (chosen, ~chosen))
    return replace(roads, table=table, excluded=excluded if len(excluded) else None)
