"""A synthetic town whose traffic is left to the estimate."""

import numpy as np

from helpers import STANDARD, roads, scenario_file
from roaddust import load_scenario
from roaddust.notes import Notes
from roaddust.pipeline import build_network


def bare(lines, **columns):
    return roads(lines, **dict.fromkeys(STANDARD) | columns)


def town(blocks=16, block_m=100, **columns):
    """A crooked lattice of named streets, a segment a block. Every fourth is secondary."""
    nodes = np.stack(np.meshgrid(*[np.arange(blocks + 1.0)] * 2), axis=-1) * block_m
    nodes += np.random.default_rng(0).uniform(-10, 10, nodes.shape)
    ways = np.concatenate([nodes, nodes.transpose(1, 0, 2)])
    way, block = np.divmod(np.arange(len(ways) * blocks), blocks)
    table = {
        "id": np.arange(len(way)),
        "name": [f"Street {number}" for number in way],
        "road_class": np.where(way % (blocks + 1) % 4 == 0, "secondary", "residential"),
    }
    return bare(list(np.stack([ways[way, block], ways[way, block + 1]], axis=1)), **table | columns)


def count_table(folder, layer, rows, aadt):
    """Write counts of both directions in the middle of some segments, and return the [[counts]] tables."""
    points = layer.geometry.iloc[rows].interpolate(0.5, normalized=True)
    roads(list(points), **dict.fromkeys(STANDARD) | {"aadt": aadt}).to_file(folder / "counts.gpkg")
    return [{"path": "counts.gpkg", "direction": "both"}]


def mean_aadt(segments, query="length_m > 0"):
    chosen = segments.query(query)
    return np.average(chosen["aadt"], weights=chosen["length_m"])


def network_of(folder, layer=None, **tables):
    """A run as far as the traffic, which is several times quicker than all of it."""
    return build_network(load_scenario(scenario_file(folder, layer, **tables)), Notes())
