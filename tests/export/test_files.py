"""The written files, read back by other tools."""

import json
import shutil
import subprocess

import geopandas as gpd
import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from compliance_checker.runner import CheckSuite

from helpers import CROSS, LOCAL, rain_file, roads, run

GRIDS = {
    "default": {},
    "degrees": {"crs": "EPSG:4326", "cell_deg": 0.001},
    "web mercator": {"crs": "EPSG:3857", "cell_m": 100},
    "lambert": {"crs": "EPSG:2154", "cell_m": 100},
    "equal area": {"crs": "EPSG:3035", "cell_m": 100},
    "feet": {"crs": "+proj=utm +zone=31 +datum=WGS84 +units=us-ft", "cell_m": 100},
    "unnamed in CF": {"crs": "EPSG:28992", "cell_m": 100},
    "swiss": {"crs": "EPSG:2056", "cell_m": 100},
    "many tiles": {"crs": "EPSG:25831", "cell_m": 50, "bounds": [417_000, 4_570_000, 445_050, 4_585_000]},
}
HOT_SPOT = [(300, 350), (305, 350)]  # in the north-east corner


@pytest.fixture(scope="module", params=GRIDS)
def written(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    layer = roads([*CROSS, HOT_SPOT], aadt=[8000] * 4 + [90_000], mf10_mg_m2=[np.nan] * 4 + [50])
    weather = rain_file(folder, [0] * 5 + [1] + [0] * 18)
    output = {"formats": ["netcdf", "geotiff", "segments", "ranking"], "species": ["cu"]}
    result = run(folder, layer, grid=GRIDS[request.param], weather=weather, output=output)
    result.write(folder / "out")
    return result, folder / "out"


def test_mass_is_recovered_from_every_file(written):
    result, folder = written
    kg = pytest.approx(result.segments.pm10_kg.sum(), rel=1e-6)
    with netCDF4.Dataset(folder / "emissions.nc") as file:
        mass = {
            name: (file[name][:] * file["cell_area"][:]).sum() * 3600 for name in ("pm10", "pm25", "pm10_cu")
        }
    assert mass["pm10"] == kg
    assert mass["pm25"] / 0.24 == kg
    assert mass["pm10_cu"] / (0.030 / 14.35) == kg
    with rasterio.open(folder / "pm10_total.tif") as raster:
        assert raster.read(1).sum() == kg
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
    assert gpd.read_file(folder / "segments.gpkg", layer="segments").pm10_kg.sum() == kg
    assert pd.read_csv(folder / "ranking.csv").pm10_kg.sum() == pytest.approx(kg.expected, rel=1e-5)
    assert json.loads((folder / "summary.json").read_bytes())["pm10_on_grid_kg"] == kg


@pytest.mark.parametrize("name", ["{}/pm10_total.tif", 'NETCDF:"{}/emissions.nc":pm10'])
def test_gdal_finds_the_hot_spot_where_the_road_is(written, name):
    with rasterio.open(name.format(written[1])) as raster:
        values = raster.read(1)
        place = roads([HOT_SPOT]).centroid.to_crs(raster.crs)[0]
        assert raster.index(place.x, place.y) == np.unravel_index(values.argmax(), values.shape)


def test_the_cf_checker_finds_no_errors(written):
    suite = CheckSuite()
    suite.load_all_available_checkers()
    with netCDF4.Dataset(written[1] / "emissions.nc") as file:
        groups, crashes = suite.run_all(file, ["cf:1.8"])["cf:1.8"]
    assert not crashes
    assert [group.msgs for group in groups if group.weight == 3 and group.value[0] < group.value[1]] == []


def test_the_lazy_dataset_equals_the_file(written):
    result, folder = written
    with xr.open_dataset(folder / "emissions.nc") as file:
        lazy = result.to_xarray()
        part = {"time": slice(2, None, 3), "x": slice(None, None, -2), "y": 3}
        xr.testing.assert_equal(lazy.pm10.isel(part), file.pm10.isel(part))
        xr.testing.assert_equal(lazy, file)
        assert str(file.time.values[5]).startswith("2023-06-01T05:00")
        assert file.pm10[5].max() == 0 < file.pm10[4].max()


@pytest.mark.skipif(not (shutil.which("cdo") and shutil.which("ncdump")), reason="needs cdo and ncdump")
def test_plain_netcdf_tools_read_the_chunks(tmp_path):
    run(tmp_path, roads(CROSS), output={"formats": ["netcdf"]}).write(tmp_path)
    path = str(tmp_path / "emissions.nc")
    area_mean = ["cdo", "-s", "outputf,%.9g", "-timsum", "-fldint", "-selname,pm10", path]
    assert float(subprocess.check_output(area_mean)) * 3600 == pytest.approx(0.220306, rel=1e-5)
    dump = subprocess.check_output(["ncdump", "-v", "pm10", path], text=True).split("pm10 =")[-1]
    assert sum(map(float, dump.strip(" ;}\n").split(","))) * 2500 * 3600 == pytest.approx(0.220306, rel=1e-3)


def test_street_names_stay_text(tmp_path):
    names = ["=1+1", "Pla\u00e7a $\\frac{", "@home", "[/bold]"]
    run(tmp_path, roads(CROSS, name=names), name="$^^$").write(tmp_path / "out")
    assert (tmp_path / "out/ranking.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert set(pd.read_csv(tmp_path / "out/ranking.csv").name) == {"'=1+1", names[1], "'@home", names[3]}
    assert list(gpd.read_file(tmp_path / "out/segments.gpkg", layer="segments").name) == names


def test_a_grid_with_roads_in_every_cell_is_stored_exactly(tmp_path):
    # Such chunks take another way through the compressor.
    lines = [[(0, y), (1200, y + 3)] for y in range(2, 1200, 10)]
    grid = {"crs": LOCAL, "bounds": [0, 0, 1200, 1200], "cell_m": 10}
    result = run(tmp_path, roads(lines, aadt=range(500, 620)), grid=grid, traffic={"profile": "urban"})
    result.write(tmp_path / "out")
    with xr.open_dataset(tmp_path / "out/emissions.nc") as written:
        assert (written["pm10"] > 0).all()
        assert written["pm10"].equals(result.to_xarray()["pm10"])


@pytest.mark.parametrize("remembered", [0, 10**9])
def test_weeks_that_repeat_are_stored_at_their_own_hours(tmp_path, monkeypatch, remembered):
    monkeypatch.setattr("roaddust.export.gridded.chunks._REMEMBERED_BYTES", remembered)
    monkeypatch.setattr("roaddust.export.gridded.chunks._VALUES_PER_CHUNK", 200)
    mm = np.zeros(505)
    mm[[30, 200, 201]] = 1
    tables = {
        "period": {"end": "2023-06-22T01:00:00"},
        "traffic": {"profile": "urban"},
        "grid": {"cell_m": 200},
    }
    result = run(
        tmp_path,
        roads(CROSS),
        weather=rain_file(tmp_path, mm),
        model={"sources": ["tyre"]},
        output={"formats": ["netcdf"]},
        **tables,
    )
    result.write(tmp_path / "out")
    with xr.open_dataset(tmp_path / "out/emissions.nc") as file:
        assert np.flatnonzero(file["pm10"].sum(("y", "x")) == 0).tolist() == [
            *range(30, 34),
            *range(200, 205),
        ]
        xr.testing.assert_equal(file, result.to_xarray())
