"""Choose the reader for a scenario's roads."""

from roaddust.errors import InputError
from roaddust.network import osm
from roaddust.network.layer import read_layer
from roaddust.network.roads import Roads
from roaddust.notes import Notes
from roaddust.settings.network import NetworkSettings


def read_roads(settings: NetworkSettings, notes: Notes) -> Roads:
    """Read the roads as their file gives them."""
    path = settings.path
    if not path.exists():
        raise InputError(
            f"The network file {path} does not exist.",
            "Correct network.path; it is relative to the scenario file.",
        )
    notes.used(path)
    if path.name.lower().endswith(osm.SUFFIXES):
        return osm.read_osm(path, notes, bbox=settings.bbox, service_roads=settings.service_roads)
    return read_layer(settings, notes)
