"""Read a synthetic layer as a scenario would, without running the model."""

from helpers import roads
from roaddust.network.read.source import read_roads
from roaddust.notes import Notes
from roaddust.scenario import load_scenario


def bare(lines, **columns):
    """A layer with only the columns given."""
    return roads(lines, **dict.fromkeys(("aadt", "lanes", "mtd_mm", "speed_kmh")) | columns)


def parallel(**columns):
    """Separate 100 m streets, as many as the columns are long."""
    rows = len(next(iter(columns.values())))
    return bare([[(0, 100 * n), (100, 100 * n)] for n in range(rows)], **columns)


def saved(folder, layer, name="roads"):
    layer.to_parquet(folder / f"{name}.parquet")
    return str(folder / f"{name}.parquet")


def roads_of(**network):
    return read_roads(load_scenario({"network": network}).network, Notes())


def read_network(**network):
    """Return the table of roads, and the notes."""
    notes = Notes()
    return read_roads(load_scenario({"network": network}).network, notes).table, notes


def read(folder, layer, **network):
    return read_network(path=saved(folder, layer), **network)


def warned(notes, text):
    return any(text in warning for warning in notes.warnings)
