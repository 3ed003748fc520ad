"""A result in Python: opened again, drawn and shown."""

import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest
import shapely
import xarray as xr
from matplotlib.figure import Figure

import roaddust
from helpers import CROSS, roads, run

RELEASE_0_1 = Path(__file__).parent / "compatibility/v1/results"
NORTH = shapely.box(2, 41.401, 3, 42)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("result")
    layer = roads(CROSS, name=["=1+1", "NA", "<b>$x^$", "007"], aadt=[9000, 5000, 2000, 0])
    result = run(folder, layer, output={"formats": ["netcdf", "segments", "ranking"]})
    result.write(folder / "out")
    return result, folder / "out"


def test_a_folder_opens_as_the_result_that_wrote_it(written):
    result, folder = written
    stored = roaddust.open_result(folder)
    assert stored.summary == result.summary
    pd.testing.assert_frame_equal(
        stored.ranking, result.ranking, check_dtype=False, check_index_type=False, rtol=1e-5
    )
    for by in (None, "month", "road_class", NORTH):
        pd.testing.assert_frame_equal(stored.totals(by), result.totals(by))
    with stored.to_xarray() as grids:
        xr.testing.assert_equal(grids, result.to_xarray())
    assert roaddust.run(stored.scenario).summary["pm10_kg"] == result.summary["pm10_kg"]


def test_a_folder_of_release_0_1_opens():
    stored = roaddust.open_result(RELEASE_0_1)
    kg = pytest.approx(stored.summary["pm10_kg"], rel=1e-5)
    assert stored.ranking["pm10_kg"].sum() == kg
    for by in (None, "road_class", "month", stored.segments.head(1).buffer(10)):
        assert stored.totals(by)["pm10_kg"].sum() == kg
    assert stored.ranking["name"].iloc[0] in stored._repr_html_()
    assert stored.plot(ax=Figure().subplots()).lines


def test_what_a_folder_lacks_is_named(written, tmp_path):
    with pytest.raises(roaddust.InputError, match=r"no summary\.json"):
        roaddust.open_result(tmp_path)
    shutil.copy(written[1] / "summary.json", tmp_path)
    stored = roaddust.open_result(tmp_path)
    for reach, key in (
        (lambda: stored.segments, "segments"),
        (lambda: stored.ranking, "ranking"),
        (stored.to_xarray, "netcdf"),
    ):
        with pytest.raises(roaddust.InputError, match=f'"{key}" in output.formats'):
            reach()
    for text, words in (
        ("{", "cannot be read"),
        ("{}", "not the summary"),
        ('{"format_version": 9}', "Upgrade"),
    ):
        (tmp_path / "summary.json").write_text(text)
        with pytest.raises(roaddust.InputError, match=words):
            roaddust.open_result(tmp_path)


def test_a_notebook_sees_the_warnings_and_names_as_text(written):
    view = written[0]._repr_html_()
    assert "No weather" in view
    assert "&lt;b&gt;$x^$" in view
    assert "warning" in repr(written[0])


@pytest.mark.parametrize("column", ["pm10_kg_per_km", "name"])
def test_the_plot_draws_every_segment_in_its_class(written, column):
    ax = written[0].plot(column)
    ax.figure.canvas.draw()
    plt.close(ax.figure)
    assert sorted(tuple(line.get_xydata()[1]) for line in ax.lines) == sorted(end for _, end in CROSS)
    assert len({line.get_color() for line in ax.lines}) == 4


def test_dir_lists_the_api():
    assert {"run", "open_result", "compare", "plan", "load_scenario"} <= set(dir(roaddust))
    assert all(getattr(roaddust, name) for name in dir(roaddust))
