"""Each case compares a road's mean factor with a brute-force mean over the distances expected along it."""

import warnings

import numpy as np
import pytest

from helpers import CROSS, mean_ef, osm_file, roads, run
from roaddust.network.graph.braking import _dist_to_sources

MAIN, SIDE = [(-300, 0), (300, 0)], [(0, 0), (0, 200)]
FREE = mean_ef(lambda s: s * 0 + 340, 1)
BRAKED_IN_THE_MIDDLE = mean_ef(lambda s: abs(s - 300), 600)
BRAKED_AT_THE_START = mean_ef(lambda s: s, 200)


def factors(tmp_path, lines, **columns):
    return list(run(tmp_path, roads(lines, **columns)).segments.ef_mg_vkt)


def close(expected):
    return pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("gap", [0, 0.8, -0.8])
def test_an_end_within_a_metre_joins_in_mid_line(tmp_path, gap):
    assert factors(tmp_path, [MAIN, [(0, gap), (0, 200)]]) == close(
        [BRAKED_IN_THE_MIDDLE, BRAKED_AT_THE_START]
    )


@pytest.mark.parametrize("other", [[(0, 1.5), (0, 200)], [(0, -200), (0, 200)]], ids=["dead end", "bridge"])
def test_lines_that_do_not_meet_do_not_brake(tmp_path, other):
    assert factors(tmp_path, [MAIN, other]) == close([FREE, FREE])


@pytest.mark.parametrize(
    ("classes", "expected"),
    [
        (["primary", "residential"], [FREE, BRAKED_AT_THE_START]),
        (["secondary", "secondary"], [BRAKED_IN_THE_MIDDLE, BRAKED_AT_THE_START]),
        (["residential", "primary"], [BRAKED_IN_THE_MIDDLE, FREE]),
        (["residential", "service"], [FREE, BRAKED_AT_THE_START]),
        (["motorway", "motorway_link"], [FREE, FREE]),
        (["motorway", "motorway"], [FREE, FREE]),
        (["secondary", "motorway_link"], [BRAKED_IN_THE_MIDDLE, BRAKED_AT_THE_START]),
    ],
)
def test_a_road_brakes_for_an_equal_or_higher_class(tmp_path, classes, expected):
    assert factors(tmp_path, [MAIN, SIDE], road_class=classes) == close(expected)


def test_distance_follows_the_road_through_splits_and_bends(tmp_path):
    lines = [MAIN, [(0, 0), (0, 100)], [(0.5, 100), (50, 100)], [(50, 10), (50, 100)]]
    assert factors(tmp_path, lines)[3] == close(mean_ef(lambda s: 150 + s, 90))


def test_distance_passes_a_minor_junction_but_does_not_turn_into_it(tmp_path):
    lines = [[(0, -99), (0, 99)], [(0, 0), (100, 0)], [(100, 0), (300, 0)], [(100, 0), (100, 200)]]
    found = factors(tmp_path, lines, road_class=["primary"] * 3 + ["residential"])
    assert found[2:] == close([mean_ef(lambda s: 100 + s, 200), BRAKED_AT_THE_START])


def test_a_road_that_changes_class_at_a_minor_junction_runs_on(tmp_path):
    lines = [[(-300, 0), (0, 0)], [(0, 0), (300, 0)], SIDE]
    assert factors(tmp_path, lines, road_class=["primary", "secondary", "residential"])[:2] == close(
        [FREE] * 2
    )


def test_a_street_that_divides_into_carriageways_does_not_brake(tmp_path):
    lines = [[(-300, 0), (0, 0)], [(0, 0), (300, -15)], [(300, 15), (0, 0)]]
    assert factors(tmp_path, lines, name="Avenue", oneway=["no", "yes", "yes"]) == close([FREE] * 3)


def test_lines_drawn_over_each_other_make_no_junction(tmp_path):
    lines = [[(0, 0), (0, 100)], [(0, 100), (0, 200)], [(0, 200), (0, 100), (0, 0)]]
    assert factors(tmp_path, lines) == close([FREE] * 3)


def test_two_roads_between_the_same_two_nodes(tmp_path):
    lines = [
        MAIN,
        [(0, 0), (0, 50)],
        [(0, 50), (0, 100)],
        [(0, 50), (30, 75), (0, 100)],
        [(0, 100), (0, 200)],
    ]
    found = factors(tmp_path, lines, name=["A"] + ["B"] * 4, oneway=["no", "no", "yes", "yes", "no"])
    assert found[4] == close(mean_ef(lambda s: 100 + s, 100))


def osm_distances(tmp_path, node_tags, extra=None):
    nodes = {1: (-300, 0), 2: (0, 0), 3: (300, 0), 4: (0, 10), 5: (0, 200), 6: (-100, 0)}
    ways = [([1, 6, 2, 3], {"highway": "primary", **(extra or {})}), ([2, 4, 5], {"highway": "residential"})]
    network = osm_file(tmp_path, nodes, ways, node_tags=node_tags)
    return run(tmp_path, network=network).segments.dist_m[0]


def equivalent(distance_at):
    return np.mean(np.clip(distance_at(np.arange(0.005, 600, 0.01)), 5, 340) ** -0.11745) ** (1 / -0.11745)


@pytest.mark.parametrize(
    ("node_tags", "brakes_at"),
    [
        ({2: {"highway": "traffic_signals"}}, 300),
        ({6: {"highway": "crossing", "crossing": "traffic_signals"}}, 200),
        ({6: {"highway": "give_way"}}, 200),
        ({2: {"highway": "stop", "stop": "all"}}, 300),
        ({2: {"highway": "mini_roundabout"}}, 300),
        ({2: {"highway": "stop"}}, 9999),
        ({4: {"highway": "stop"}}, 9999),
        ({4: {"highway": "traffic_signals"}}, 9999),
    ],
)
def test_signals_and_signs_brake_their_own_road(tmp_path, node_tags, brakes_at):
    assert osm_distances(tmp_path, node_tags) == close(equivalent(lambda s: abs(s - brakes_at)))


def test_a_roundabout_brakes_whatever_the_class(tmp_path):
    assert osm_distances(tmp_path, {}, {"junction": "roundabout"}) == close(
        equivalent(lambda s: abs(s - 300))
    )


def test_a_span_that_rounding_left_below_zero_does_not_hang_the_search():
    # Seen among a million segments. Vertices 0 - 1 - 2, with the only source at 0.
    with warnings.catch_warnings(action="error"):
        dist_m = _dist_to_sources(np.array([0, 1, 1, 2]), np.array([30.0, -2e-8]), np.array([0]))
    assert dist_m == pytest.approx([0, 30, 30])


@pytest.mark.parametrize("level", ["bridge", "tunnel"])
def test_a_layer_cut_at_every_crossing_does_not_brake_under_a_bridge(tmp_path, level):
    segments = run(tmp_path, roads(CROSS, **{level: [False, True, False, True]})).segments
    assert list(segments["dist_m"]) == pytest.approx([340] * 4)


@pytest.mark.parametrize("bridge", [[False, True, False, False], [True, True, False, False]])
def test_a_junction_at_the_end_of_a_bridge_brakes(tmp_path, bridge):
    segments = run(tmp_path, roads(CROSS, bridge=bridge)).segments
    assert list(segments["ef_mg_vkt"]) == pytest.approx([17.2114] * 4, rel=1e-4)
