from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from layer_helpers import bare, saved
from roaddust.network.build import read_network
from roaddust.network.graph.through_roads import name_codes, trace_through_roads
from roaddust.notes import Notes
from roaddust.scenario import load_scenario


def trace(folder, lines, keys=None, **columns):
    path = saved(folder, bare(lines, **columns))
    settings = load_scenario({"network": {"path": path, **(keys or {})}}).network
    network, topology = read_network(settings, Notes())
    return trace_through_roads(topology, network.segments)


def test_a_road_is_laid_out_in_order_however_its_pieces_are_drawn(tmp_path):
    lines = [[(0, 0), (100, 0)], [(350, 0), (500, 0)], [(300, 0), (100, 0)], [(100, 0), (100, 90)]]
    through = trace(tmp_path, lines, name=["Long Road"] * 3 + ["Side Street"])
    assert through.from_m[:3] - through.from_m[0] == pytest.approx([0, 350, 100], abs=0.01)
    assert list(through.heading[:3]) == [1, 1, -1]
    assert list(through.road) == [0, 0, 0, 1]


@pytest.mark.parametrize("step", [(100, 0), (0, 100), (-70, 70)])
def test_a_road_runs_on_through_signals_at_the_ends_of_its_pieces(tmp_path, step):
    corners = np.outer(range(4), step)
    pieces = list(pairwise(corners))
    bare(pieces).geometry.interpolate(0).to_file(signals := tmp_path / "signals.gpkg")
    assert list(trace(tmp_path, pieces, {"signals": signals}, oneway=True).road) == [0, 0, 0]


def test_a_ring_is_opened_and_a_closed_line_stands_alone(tmp_path):
    corners = [(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)]
    loop = [(x + 500, y) for x, y in corners]
    through = trace(tmp_path, [*pairwise(corners), loop], name="Ring")
    assert np.diff(np.sort(through.from_m[:4])) == pytest.approx([100] * 3, abs=0.01)
    assert list(through.road) == [0, 0, 0, 0, 1]


def test_names_are_numbered_whatever_their_case_accents_and_punctuation():
    names = pd.Series(
        ["Rue d'Ar\u00e8s", "RUE D ARES", None, "-", "\u5927\u8857", "rue dares"], dtype="string"
    )
    assert list(name_codes(names)) == [0, 0, -1, -1, 1, 0]
