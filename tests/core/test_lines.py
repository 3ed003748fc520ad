"""Flat lines against shapely, which does the same one geometry at a time."""

import gc

import numpy as np
import pytest
import shapely
from pyproj import CRS

from roaddust.core import threads
from roaddust.core.garbage import collector_paused
from roaddust.core.lines import Lines


def random_lines(crs, seed=0):
    random = np.random.default_rng(seed)
    origin, unit = ([2.1, 41.4], 1e-5) if crs == 4326 else ([430_000, 4_580_000], 1)
    starts = random.uniform(0, 600, (150, 2))
    walks = [start + random.normal(0, 25, (random.integers(2, 7), 2)).cumsum(axis=0) for start in starts]
    walks.append(np.array([[-900, -900], [1500, 1500]]))  # far longer than a row of the search is high
    return Lines.from_geometries(np.array([shapely.LineString(origin + unit * xy) for xy in walks]), CRS(crs))


@pytest.fixture(params=["one part", "many parts"])
def parts(request, monkeypatch):
    if request.param == "many parts":
        monkeypatch.setattr(threads, "_WORTH_A_THREAD", 20)


@pytest.mark.parametrize("crs", [4326, 25831])
@pytest.mark.parametrize(("points", "within_m"), [(0, 5), (1, 300), (400, 0.05), (400, 12), (30, 5000)])
def test_near_finds_the_pairs_that_shapely_finds(parts, crs, points, within_m):
    lines, random = random_lines(crs), np.random.default_rng(1)
    vertex = random.integers(len(lines.line), size=points)
    x, y = (values[vertex] + random.normal(0, within_m, points) for values in lines.metric_xy)
    shapes = shapely.linestrings(*lines.metric_xy, indices=lines.line)
    expected = np.argwhere(shapely.distance(shapely.points(x, y)[:, None], shapes) <= within_m)
    assert sorted(zip(*lines.near(x, y, within_m), strict=True)) == list(map(tuple, expected))
    assert bool(len(expected)) == bool(points)


def test_lines_that_forgot_their_tables_make_them_again():
    lines = random_lines(25831)
    places, start_m = (lines.x[lines.first], lines.y[lines.first]), np.zeros(len(lines))
    lines.near(*places, 1)
    lines.forget()
    assert "metric_bounds" not in vars(lines)
    assert {(n, n) for n in range(len(lines))} <= set(zip(*lines.near(*places, 1), strict=True))
    assert np.array_equal(lines.interpolate(np.arange(len(lines)), start_m, lines.x, lines.y), places)


def test_a_place_at_or_past_an_end_stays_on_its_own_line():
    lines = random_lines(25831)
    every = np.arange(len(lines))
    for along_m, place in ((-3, 0), (0, 0), (lines.length_m, -1), (lines.length_m + 3, -1)):
        found = np.column_stack(lines.interpolate(every, np.zeros(len(lines)) + along_m, lines.x, lines.y))
        expected = shapely.get_coordinates(shapely.get_point(lines.geometries, place))
        assert np.abs(found - expected).max() < 1e-6


def test_tasks_return_in_their_order_and_an_error_is_raised(parts):
    assert threads.together(*(lambda n=n: n * n for n in range(5)), size=100) == (0, 1, 4, 9, 16)
    with pytest.raises(ZeroDivisionError):
        threads.together(int, int, lambda: 1 / 0, size=100)


def test_the_collector_runs_again_after_an_error():
    with pytest.raises(ZeroDivisionError):
        collector_paused()(lambda: 1 / gc.isenabled())()
    assert gc.isenabled()
