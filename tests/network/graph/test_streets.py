from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

from helpers import CROSS, LOCAL, roads, run
from roaddust.emissions.model import model_dust


def test_streets_are_connected_segments_of_one_name(tmp_path):
    lines = [
        *CROSS,
        [(400, 20), (-400, 20)],
        [(2000, 0), (2100, 0)],
        [(0, 900), (50, 900)],
        [(50, 900), (99, 900)],
    ]
    names = ["Main", "North", "MAIN ", None, "Main", "Main", None, None]
    ranking = run(tmp_path, roads(lines, name=names)).ranking
    assert list(ranking.length_km) == pytest.approx([1.6, 0.4, 0.4, 0.1, 0.099])
    assert list(ranking.name[["unnamed" in name for name in ranking.name]]) == [
        "(unnamed, id 4)",
        "(unnamed, id 7)",
    ]
    assert ranking.share.sum() == pytest.approx(1)


def test_cutting_at_a_polygon_keeps_length_and_mass(tmp_path):
    inputs = run(tmp_path, roads(CROSS)).inventory.inputs
    ring = shapely.box(-300, -300, 300, 300).difference(shapely.box(-100, -100, 100, 100))
    network, inside = inputs.network.split_at(gpd.GeoSeries([ring], crs=LOCAL).to_crs(4326))
    assert list(network.segments.length_m) == pytest.approx([100, 200, 100] * 4, abs=0.01)
    assert np.array_equal(inside, [False, True, False] * 4)
    assert model_dust(replace(inputs, network=network))[0].pm10_kg.sum() == pytest.approx(0.220306, abs=1e-6)
