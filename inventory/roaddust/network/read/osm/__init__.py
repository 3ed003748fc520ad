"""OpenStreetMap in every form. Each module finds the ways and their tags; `ways` makes roads of them."""

from roaddust.network.read.osm.forms import is_osm, read_osm

__all__ = ["is_osm", "read_osm"]
