"""Many points are converted by a polynomial and clipped in parts. PROJ and GEOS give the expected values."""

import numpy as np
import pytest
import shapely
from pyproj import CRS, Transformer

from roaddust.core import threads
from roaddust.core.crs import WGS84, transform
from roaddust.core.lines import Lines
from roaddust.core.smooth import approximate
from roaddust.grid.clip import clip_lines
from roaddust.grid.definition import Grid


def scatter(lon, lat, reach_deg):
    return np.random.default_rng(0).uniform(-reach_deg, reach_deg, (2, 30_000)) + np.array([[lon], [lat]])


@pytest.mark.parametrize(
    ("code", "lon", "lat", "reach_deg"),
    [
        (32631, 2, 41, 0.1),
        (2249, -71, 42, 0.5),  # in feet
        (3857, 25, 60, 4),
        (32760, 179.9, -17, 0.3),  # across the date line
        (3413, 0, 89.6, 0.4),
        (3857, 0, 0, 80),
    ],
)
def test_many_points_land_within_a_ten_thousandth_of_a_millimetre(code, lon, lat, reach_deg):
    proj = Transformer.from_crs(WGS84, code, always_xy=True)
    places = scatter(lon, lat, reach_deg)
    xy = np.array(proj.transform(*places))
    assert np.abs(transform(*places, WGS84, CRS(code)) - xy).max() < 1e-7
    back = np.array(proj.transform(*xy, direction="INVERSE"))
    assert np.abs(transform(*xy, CRS(code), WGS84) - back).max() * 111_000 < 1e-7


def test_exact_points_have_the_bits_of_proj():
    xy = scatter(4, 46, 0.1) * 100_000
    proj = Transformer.from_crs(32631, WGS84, always_xy=True)
    assert np.array_equal(transform(*xy, CRS(32631), WGS84, exact=True), proj.transform(*xy))


def test_equal_points_stay_equal():
    lon, lat = np.tile(scatter(2, 41, 0.1)[:, :20_001], 2)
    exact = Transformer.from_crs(WGS84, 32631, always_xy=True).transform
    assert np.array_equal(*np.hsplit(np.array(approximate(exact, lon, lat, within=1e-7)), 2))


@pytest.mark.parametrize(
    "exact",
    [
        lambda x, y: (x + 1e-6 * (x + y > 1.99), y),  # another datum shift in one corner
        lambda x, y: (x + 1e-4 * np.abs(y - 0.3), y),  # a grid of shifts
        lambda x, y: (np.where(x > 0.99, np.inf, x), y),
    ],
)
def test_a_rough_map_is_not_approximated(exact):
    assert approximate(exact, *scatter(0, 0, 1), within=1e-7) is None


def test_an_impossible_point_spoils_no_other():
    lon, lat = scatter(2, 41, 0.1)
    lat[0], lon[1] = 91, np.nan
    assert np.flatnonzero(~np.isfinite(transform(lon, lat, WGS84, CRS(32631))[0])).tolist() == [0, 1]


def test_lines_clipped_in_parts_have_one_piece_for_each_stay_in_a_cell(monkeypatch):
    monkeypatch.setattr(threads, "_WORTH_A_THREAD", 7)
    steps = np.random.default_rng(0).uniform(1, 25, (12, 10, 2))
    shapes = shapely.linestrings(steps.cumsum(axis=1) + np.array([500_000, 0]))
    grid = Grid(CRS(32631), 500_000, 0, 100, 100, 3, 3)
    pieces = clip_lines(Lines.from_geometries(shapes, grid.crs), grid)
    row, column = np.divmod(np.arange(9), 3)
    cells = shapely.box(500_000 + 100 * column, 100 * row, 500_100 + 100 * column, 100 + 100 * row)
    inside_m = shapely.length(shapely.intersection(shapes[:, None], cells)) / 0.9996
    assert np.array_equal([pieces.line, pieces.cell], np.nonzero(inside_m))
    assert pieces.to_m - pieces.from_m == pytest.approx(inside_m[inside_m > 0])
