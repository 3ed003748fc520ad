"""Properties that hold for any network: mass is kept, and how lines were drawn does not matter."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import CRS, Geod
from shapely.ops import substring

from helpers import LOCAL, roads, run
from roaddust.core.lines import Lines
from roaddust.grid.clip import OFF_GRID, clip_lines
from roaddust.grid.definition import Grid

GRID = Grid(CRS(LOCAL), 0, 0, 100, 100, 4, 3)
# Multiples of 50 put many vertices on edges and corners, and some outside the grid.
ON_EDGES = st.integers(-2, 10).map(lambda n: 50.0 * n)
ANYWHERE = st.integers(-100_000, 500_000).map(lambda n: n / 1000 + 0.0005)
SEEDS = st.integers(0, 10_000)


def line_sets(coordinate):
    line = st.lists(st.tuples(coordinate, coordinate), min_size=2, max_size=4, unique=True)
    return st.lists(line, min_size=1, max_size=6, unique_by=frozenset)


def lengths_by_cell(lines):
    pieces = clip_lines(
        Lines.from_geometries(np.array([shapely.LineString(xy) for xy in lines]), GRID.crs), GRID
    )
    return np.bincount(pieces.cell - OFF_GRID, pieces.to_m - pieces.from_m, minlength=13)[1:]


def town(seed):
    """A crooked street grid with some streets missing, and mixed traffic and classes."""
    rng = np.random.default_rng(seed)
    nodes = np.stack(np.meshgrid(*[np.arange(5) * 180.0] * 2), axis=-1) + rng.uniform(-30, 30, (5, 5, 2))
    lines = [
        way[i : i + 3] for way in (*nodes, *nodes.transpose(1, 0, 2)) for i in (0, 2) if rng.random() < 0.85
    ]
    classes = rng.choice(["primary", "tertiary", "residential"], len(lines))
    return roads(lines, aadt=rng.uniform(500, 20_000, len(lines)), road_class=classes)


@given(line_sets(ANYWHERE))
def test_lengths_in_cells_equal_those_of_geos(lines):
    steps = np.array([shapely.LineString(line[i : i + 2]) for line in lines for i in range(len(line) - 1)])
    cells = [shapely.box(x, y, x + 100, y + 100) for y in (0, 100, 200) for x in (0, 100, 200, 300)]
    expected = [shapely.length(shapely.intersection(steps, cell)).sum() for cell in cells]
    assert lengths_by_cell(lines) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ([(100, 0), (100, 200)], {1: 100, 5: 100}),
        ([(0, 300), (200, 300)], {8: 100, 9: 100}),
        ([(400, 100), (400, -100)], {3: 100}),
        ([(0, 200), (200, 0)], {4: 141.42136, 1: 141.42136}),
        ([(-100, 100), (100, -100)], {}),
    ],
)
def test_lines_on_edges_and_through_corners_count_once(line, expected):
    found = {cell: length for cell, length in enumerate(lengths_by_cell([line])) if length}
    assert found == pytest.approx(expected)


@settings(max_examples=15)
@given(line_sets(ON_EDGES | ANYWHERE))
def test_mass_on_and_off_the_grid_is_the_mass_of_the_segments(tmp_path, lines):
    grid = {"crs": LOCAL, "cell_m": 100, "bounds": [0, 0, 400, 300]}
    result = run(tmp_path, roads([*lines, [(11, 11), (22, 21)]]), grid=grid)
    data = result.to_xarray()
    on_grid = float((data.pm10 * data.cell_area).sum()) * 3600
    assert on_grid + result.summary["pm10_off_grid_kg"] == pytest.approx(
        result.segments.pm10_kg.sum(), rel=1e-6
    )


@settings(max_examples=10)
@given(SEEDS)
def test_splitting_reversing_and_reordering_leave_the_total(tmp_path, seed):
    layer, rng = town(seed), np.random.default_rng(seed)
    redrawn = layer.loc[layer.index.repeat(3)].reset_index(drop=True)
    cuts = np.pad(np.sort(rng.random((len(layer), 2))), ((0, 0), (1, 1)), constant_values=(0, 1))
    parts = [
        substring(line, *cut[i : i + 2], normalized=True)
        for line, cut in zip(layer.geometry, cuts, strict=True)
        for i in range(3)
    ]
    redrawn.geometry = [part.reverse() if rng.random() < 0.5 else part for part in parts]
    redrawn = redrawn.set_crs(LOCAL, allow_override=True).sample(frac=1, random_state=seed)
    assert run(tmp_path, redrawn).summary["pm10_kg"] == pytest.approx(
        run(tmp_path, layer).summary["pm10_kg"], rel=1e-3
    )


@settings(max_examples=3)
@given(SEEDS)
def test_degrees_utm_feet_and_web_mercator_agree(tmp_path, seed):
    layer = town(seed)
    systems = [4326, 25831, 3857, "+proj=utm +zone=31 +datum=WGS84 +units=us-ft"]
    totals = [run(tmp_path, layer.to_crs(crs)).summary["pm10_kg"] for crs in systems]
    assert totals == pytest.approx([run(tmp_path, layer).summary["pm10_kg"]] * 4, rel=1e-5)


@pytest.mark.parametrize(
    ("crs", "corner", "cell"),
    [(4326, (20, 60), 0.5), (3857, (2.7e6, 8.4e6), 100), (32635, (3e5, 6.6e6), 5000)],
)
def test_cell_areas_are_true(crs, corner, cell):
    grid = Grid(CRS(crs), *corner, cell, cell, 2, 2)
    outline = shapely.get_coordinates(shapely.box(0, 0, 1, 1).segmentize(0.001))
    expected = Geod(ellps="WGS84").polygon_area_perimeter(*grid.lonlat(*outline.T))[0]
    assert grid.cell_area_m2[0, 0] == pytest.approx(expected, rel=1e-6)


def test_a_road_across_the_date_line(tmp_path):
    result = run(tmp_path, roads([[(179.999, -16.8), (-179.999, -16.8)]], crs=4326), grid={"cell_deg": 0.001})
    assert result.summary["length_km"] == pytest.approx(
        Geod(ellps="WGS84").inv(0, -16.8, 0.002, -16.8)[2] / 1000
    )
    assert result.summary["pm10_off_grid_kg"] == 0


def test_threads_give_the_values_of_one_core(tmp_path, monkeypatch):
    steps = range(0, 700, 100)
    lines = [[(x, y), (x + 100, y + 0.4)] for x in steps for y in steps] + [[(x, 0), (x, 650)] for x in steps]
    whole = run(tmp_path, roads(lines))
    monkeypatch.setattr("roaddust.core.threads._WORTH_A_THREAD", 5)
    monkeypatch.setattr("roaddust.core.threads.THREADS", 1)
    one = run(tmp_path)
    monkeypatch.setattr("roaddust.core.threads.THREADS", 3)
    several = run(tmp_path)
    # The size of the parts, which no machine changes, moves the last digits.
    assert one.segments["pm10_kg"].tolist() == pytest.approx(whole.segments["pm10_kg"].tolist(), rel=1e-10)
    assert several.segments.equals(one.segments)
    assert (several.ranking.equals(one.ranking), several.summary == one.summary) == (True, True)
