"""GRIDDESC and COORD as people save them, and as they should not."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roaddust import InputError
from roaddust.grid.files import read_grid
from roaddust.notes import Notes

GRIDDESC = (
    "' '\n'LAM'\n 2 37.0 43.0 -3.0 -3.0 40.0\n' '\n'BCN'\n'LAM' 420000.0 160000.0 3000.0 3000.0 7 5 1\n' '\n"
)
COORD = "".join(f"{2 + i / 4:.2f} {41 + j / 2:.2f}\n" for j in range(3) for i in range(4))


@pytest.fixture
def read(tmp_path):
    def parse(text, *, file="domain", name=None, encoding="utf-8"):
        (tmp_path / file).write_bytes(text.encode(encoding))
        return read_grid(tmp_path / file, name=name, notes=Notes())

    return parse


def layout(grid):
    return [grid.x0, grid.y0, grid.dx, grid.dy, grid.nx, grid.ny]


@pytest.mark.parametrize(
    "change",
    [
        ("\n", "\r\n\r\n"),
        ("' '\n'LAM'\n", "'LAM'\n"),
        ("' '\n'LAM'\n", "grids of 2023\n'LAM' ! it's 1\n"),
        ("' '\n'BCN'", "BCN"),
        ("'", '"'),
        (".0 ", ".0D0, "),
        ("3000.0 3000.0", "\n2*3.e3"),
        (" 1\n", " 1 nest of 12 km\n'OTHER'\n'NOWHERE' 1\n"),
    ],
)
def test_griddesc_spellings(read, change):
    grid = read(GRIDDESC.replace(*change), name="bcn", encoding="utf-16")
    assert layout(grid) == [420_000, 160_000, 3000, 3000, 7, 5]
    assert grid.crs.to_cf()["standard_parallel"] == (37, 43)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ((".0", ",0"), "Line 3 .* 6 numbers"),
        ((" 7 5 1", " 7"), "Line 6 .* 7 numbers"),
        (("'LAM' 4", "'LAMB' 4"), "Did you mean 'LAM'"),
        (("3000.0 3000.0", "3000.0 -3000.0"), "must be positive"),
        ((" 2 37", " 4 37"), "GDTYP 4"),
        ((" 2 37", " 1 37"), "does not fit on the earth"),
        (("43.0", "-37.0"), "not a possible one"),
        ((" 7 5 1", " 70000 50000 1"), "over the limit"),
        (("'BCN'\n", "'A'\n'LAM' 0 0 1 1 1 1 1\n'BCN'\n"), "2 grids: A, BCN"),
    ],
)
def test_griddesc_faults_are_named(read, change, cause):
    with pytest.raises(InputError, match=cause):
        read(GRIDDESC.replace(*change))


def test_the_origin_of_a_griddesc_need_not_be_on_the_central_meridian(read):
    grid = read(GRIDDESC.replace("-3.0 40.0", "2.0 41.0").replace("420000.0 160000.0", "0 0"))
    assert np.allclose(grid.lonlat(np.zeros(1), np.zeros(1)), [[2], [41]], rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        COORD,
        "lon,lat\n" + COORD.replace(" ", ","),
        COORD.replace(" ", ";").replace(".", ","),
        COORD.replace("\n", "D0 6.5E8\r\n\r\n"),
        "lat lon\n" + "\n".join(" ".join(line.split()[::-1]) for line in COORD.splitlines()),
    ],
)
def test_coord_spellings(read, text):
    assert layout(read(text)) == pytest.approx([1.875, 40.75, 0.25, 0.5, 4, 3])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (COORD[:-11], "do not fill rows"),
        (COORD.replace("2.25 41.50", "2.25 ******"), "Line 6 "),
        (COORD.replace("2.25 41.50", "2.95 41.50"), "fold over"),
        (COORD.replace("41.", "4100."), "not longitudes and latitudes"),
        (COORD[:44], "single row"),
        ("\n".join(" ".join(line.split()[::-1]) for line in COORD.splitlines()), "longitude before latitude"),
    ],
)
def test_coord_faults_are_named(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_coord_file_keeps_its_own_order(read):
    lon, lat = read("\n".join(COORD.splitlines()[::-1])).centres
    assert (lon[0, 0], lat[0, 0], lon.shape) == (2.75, 42, (3, 4))


def test_corners_beside_a_coord_file_set_the_edges(read, tmp_path):
    def points(lons, lats):
        return "".join(f"{lon} {lat}\n" for lat in lats for lon in lons)

    centres = points([2.05, 2.2, 2.5], [41.05, 41.15])
    (tmp_path / "COORDcorner_X").write_text(points([2, 2.1, 2.3, 2.7], [41, 41.1, 41.2]))
    assert read(centres, file="COORD_X").corners[0][0] == pytest.approx([2, 2.1, 2.3, 2.7])
    (tmp_path / "COORDcorner_X").write_text(points([3, 3.1, 3.3, 3.7], [41, 41.1, 41.2]))
    with pytest.raises(InputError, match="COORDcorner_X"):
        read(centres, file="COORD_X")


@given(
    nx=st.integers(2, 9),
    ny=st.integers(2, 9),
    west=st.floats(-180, 350),
    south=st.floats(-80, 70),
    step=st.tuples(st.floats(0.01, 1), st.floats(0.01, 1)),
)
def test_any_regular_coord_file_gives_its_grid(read, nx, ny, west, south, step):
    text = "".join(
        f"{west + i * step[0]:.7f} {south + j * step[1]:.7f}\n" for j in range(ny) for i in range(nx)
    )
    assert layout(read(text)) == pytest.approx(
        [west - step[0] / 2, south - step[1] / 2, *step, nx, ny], abs=1e-6
    )


WORDS = [
    "0",
    "-1",
    "1",
    "5",
    "6",
    "7",
    "90",
    "-90",
    "1e99",
    "1e-99",
    "nan",
    "'",
    "' '",
    "\n",
    ",",
    "!",
    "#",
    "\0",
    "",
]


@settings(max_examples=200)
@given(
    text=st.sampled_from([GRIDDESC, COORD]),
    edits=st.lists(st.tuples(st.integers(0, 99), st.sampled_from(WORDS) | st.text(max_size=4)), max_size=4),
    length=st.integers(0, 400),
)
def test_a_damaged_file_gives_a_grid_or_an_input_error(read, text, edits, length):
    words = text.replace("\n", " \n ").split(" ")
    for place, word in edits:
        words[place % len(words)] = word
    with contextlib.suppress(InputError):
        grid = read(" ".join(words)[: 400 - length])
        assert min(grid.nx, grid.ny, grid.dx, grid.dy) > 0
        assert np.isfinite(grid.lonlat(np.zeros(1), np.zeros(1))).all()
