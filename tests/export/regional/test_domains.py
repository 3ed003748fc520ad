"""Grids from models' files: where their cells lie, and the default outputs on them."""

import contextlib
import shutil
import subprocess

import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
from compliance_checker.runner import CheckSuite
from rasterio.transform import Affine
from rasterio.warp import transform

from helpers import CROSS, roads, run
from roaddust import InputError
from roaddust.grid.files import read_grid
from roaddust.notes import Notes

SYNTHETIC = [
    "GRIDDESC",
    "geo_em.d02.nc",
    "geo_em_rotated.nc",
    "COORD_REG",
    "COORD_LAM",
    "LANDUSE.nc",
    "rotated.nc",
]


def grid_of(path, name=None):
    return read_grid(path, name=name, notes=Notes())


def distance_m(one, other):
    return pyproj.Geod(a=6_370_000, f=0).inv(*one, *other)[2]


def check_cf(path):
    suite = CheckSuite()
    suite.load_all_available_checkers()
    with netCDF4.Dataset(path) as file:
        groups, crashes = suite.run_all(file, ["cf:1.8"])["cf:1.8"]
    assert not crashes
    assert [group.msgs for group in groups if group.weight == 3 and group.value[0] < group.value[1]] == []


def check_gdal_finds(folder, lon, lat):
    for name in (folder / "pm10_total.tif", f'NETCDF:"{folder}/emissions.nc":pm10'):
        with rasterio.open(name) as raster:
            (x,), (y,) = transform("EPSG:4326", raster.crs, [lon], [lat])
            assert np.argwhere(raster.read().sum(axis=0)).tolist() == [list(raster.index(x, y))]


@pytest.mark.parametrize("name", SYNTHETIC)
def test_cells_lie_where_the_formulas_put_them_and_share_a_road_by_length(tmp_path, domain, name):
    made = domain(name)
    layer = roads([made.road((5.25, 3.5), (6, 3.5), (7.25, 3.5))], crs=4326, mf10_mg_m2=2.0)
    result = run(tmp_path, layer, grid={"path": name})
    dataset, kg = result.to_xarray(), result.summary["pm10_kg"]
    assert distance_m((dataset.lon.values, dataset.lat.values), (made.lon, made.lat)).max() < 0.01
    assert dataset.cell_area.values == pytest.approx(made.area_m2, rel=2e-6)
    shares = (dataset.pm10 * dataset.cell_area).sum("time").values * 3600 / kg
    assert shares[3, 5:] == pytest.approx([0.375, 0.5], abs=2e-4)
    assert result.summary["pm10_off_grid_kg"] / kg == pytest.approx(0.125, abs=2e-4)


@pytest.mark.parametrize("name", ["GRIDDESC", "COORD_REG", "rotated.nc"])
def test_default_outputs_are_valid_and_placed(corner_run, name):
    made = corner_run(name, {})
    check_cf(made.out / "emissions.nc")
    check_gdal_finds(made.out, *made.road((6.97, 0.06))[0])
    assert distance_m(grid_of(made.out / "emissions.nc").centres, (made.lon, made.lat)).max() < 0.01


@pytest.mark.parametrize(
    "projection",
    ["2 41 41 0 0 41", "6 1 60 10 10 90", "7 0 0 -5 -5 0", "7 30 0 -5 -5 0"],
    ids=["tangent", "polar", "mercator", "secant mercator"],
)
def test_every_projection_is_valid_cf_and_placed(tmp_path, projection):
    origin = {"2": "-1.D6 -1.D6", "6": "-2.D6 -6.D6", "7": "0 3.5D6"}[projection[0]]
    (tmp_path / "GRIDDESC").write_text(f"' '\n'P'\n{projection}\n' '\n'G'\n'P' {origin} 1.D5 1.D5 20 21 1\n")
    run(
        tmp_path, roads(CROSS[:1]), grid={"path": "GRIDDESC"}, output={"formats": ["netcdf", "geotiff"]}
    ).write(tmp_path)
    check_cf(tmp_path / "emissions.nc")
    check_gdal_finds(tmp_path, 2.172, 41.4)


def test_a_curvilinear_grid_runs_with_the_defaults_and_says_what_is_left_out(corner_run):
    made = corner_run("LANDUSE.nc", {})
    assert not (made.out / "pm10_total.tif").exists()
    assert "pm10_total.tif is not written" in made.notes
    check_cf(made.out / "emissions.nc")


@pytest.mark.skipif(not shutil.which("gdalwarp"), reason="needs gdalwarp")
def test_gdal_warps_a_curvilinear_grid_into_place(tmp_path, domain):
    made = domain("LANDUSE.nc")
    layer = roads([made.road((5.4, 1.5), (5.6, 1.5))], crs=4326)
    run(tmp_path, layer, grid={"path": "LANDUSE.nc"}, output={"formats": ["netcdf"]}).write(tmp_path)
    source = f'NETCDF:"{tmp_path}/emissions.nc":pm10'
    subprocess.run(["gdalwarp", "-q", "-tr", "0.002", "0.002", source, tmp_path / "warped.tif"], check=True)
    with rasterio.open(tmp_path / "warped.tif") as raster:
        middle = np.mean(raster.xy(*np.nonzero(raster.read(1, masked=True).filled(0))), axis=1)
    assert distance_m(middle, made.road((5.5, 1.5))[0]) < 300


def test_a_local_datum_is_shifted_to_wgs84_and_no_further(tmp_path, domain):
    # ED50 is 200 m off here, and geocentric latitudes would be 21 km off. The road is 30 m from two edges.
    layer = roads([domain("GRIDDESC").road((3.01, 2.01), (3.02, 2.01))], crs=4326)
    for crs in (23031, 25831):
        result = run(tmp_path, layer.to_crs(crs), grid={"path": "GRIDDESC"})
        assert np.argwhere(result.to_xarray().pm10[0].values).tolist() == [[2, 3]]


def test_centres_agree_with_the_coordinates_in_every_real_file(data):
    pairs = [("XLONG_M", "XLAT_M"), ("XLONG", "XLAT"), ("LON", "LAT")]
    paths = [
        path for path in sorted(data.glob("models/wrf*/*")) if not path.name.startswith(("GRIDDESC", "emis"))
    ]
    assert len(paths) == 15
    for path in paths:
        with netCDF4.Dataset(path) as file:
            names = next(pair for pair in pairs if pair[0] in file.variables)
            stated = [np.array(file[name][:], float).reshape(-1, *file[name].shape[-2:])[0] for name in names]
        # Near the pole, single precision loses more.
        allowed_m = 250 if path.name == "geo_em_d01_polarstereo.nc" else 10
        assert distance_m(grid_of(path).centres, stated).max() < allowed_m, path.name
        if path.name.startswith("GRIDCRO2D"):
            for other in ("GRIDDESC", "emis_record_2022-12-07.nc"):
                assert distance_m(grid_of(path.parent / other).centres, stated).max() < 10


@pytest.mark.parametrize(
    ("file", "name", "middle"),
    [
        ("pseudonetcdf", "108NHEMI2", (0, 90)),
        ("prepmegan", "lcc_sec_test", (-65, -35)),
        ("siem", None, (-46.545, -23.55)),
    ],
)
def test_real_griddesc_files_give_the_places_that_they_are_known_for(data, file, name, middle):
    grid = grid_of(data / f"models/cmaq/GRIDDESC.{file}", name)
    assert distance_m(grid.lonlat(np.array(grid.nx / 2), np.array(grid.ny / 2)), middle) < 2000


@pytest.mark.parametrize(
    ("name", "variable", "key", "value"),
    [
        ("geo_em.d02.nc", None, "DX", 3200.0),
        ("geo_em.d02.nc", None, "CEN_LAT", 41.5),
        ("rotated.nc", "rotated_pole", "grid_north_pole_latitude", 55.02),
    ],
)
def test_attributes_that_contradict_the_coordinates_are_refused(domain, name, variable, key, value):
    with netCDF4.Dataset(path := domain(name).path, "r+") as file:
        (file[variable] if variable else file).setncattr(key, value)
    with pytest.raises(InputError, match="do not match the coordinates"):
        grid_of(path)


def test_an_ioapi_header_that_contradicts_its_coordinates_is_refused(tmp_path, data):
    path = shutil.copyfile(data / "models/wrf-mcip-pair/GRIDCRO2D_au-test_v1", tmp_path / "GRIDCRO2D")
    with netCDF4.Dataset(path, "r+") as file:
        file.XORIG += 5000
    with pytest.raises(InputError, match="do not match the coordinates"):
        grid_of(path)


def test_a_moving_nest_is_refused(domain):
    with netCDF4.Dataset(path := domain("geo_em.d02.nc").path, "r+") as file:
        file["XLONG_M"][1], file["XLAT_M"][1] = file["XLONG_M"][0] + 0.1, file["XLAT_M"][0]
    with pytest.raises(InputError, match="moving nest"):
        grid_of(path)


@pytest.mark.parametrize("name", ["geo_em.d02.nc", "rotated.nc"])
def test_a_file_cut_short_is_an_input_error(domain, name):
    path = domain(name).path
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="cannot be read"):
        grid_of(path)


def test_axes_that_run_north_to_south_and_past_the_date_line_are_put_in_order(tmp_path, netcdf):
    variables = {
        "longitude": (("i",), [179.0, 179.5, -180, -179.5], {}),
        "latitude": (("j",), [-16.0, -17, -18], {}),
    }
    netcdf(tmp_path / "era.nc", {"i": 4, "j": 3}, variables)
    result = run(tmp_path, roads([[(-179.6, -16.2), (-179.59, -16.2)]], crs=4326), grid={"path": "era.nc"})
    assert np.argwhere(result.to_xarray().pm10[0].values).tolist() == [[2, 3]]


def test_a_mesh_may_hold_the_pole(tmp_path, netcdf):
    x, y = np.meshgrid(np.arange(-4.5, 5) * 200e3, np.arange(-4.5, 5) * 200e3)
    to_degrees = pyproj.Proj(proj="stere", lat_0=90, R=6_370_000)
    lon, lat = to_degrees(x, y, inverse=True)
    netcdf(
        tmp_path / "arctic.nc",
        {"j": 10, "i": 10},
        {"lon": (("j", "i"), lon, {}), "lat": (("j", "i"), lat, {})},
    )
    road = np.column_stack(to_degrees([-50e3, -49e3], [810e3, 810e3], inverse=True))
    result = run(tmp_path, roads([road], crs=4326), grid={"path": "arctic.nc"})
    assert np.argwhere(result.to_xarray().pm10[0].values).tolist() == [[9, 4]]


@pytest.mark.parametrize("name", ["LANDUSE.nc", "GRIDDESC"])
@pytest.mark.parametrize("place", [(24.9, 60.2), (-177.8, -41.4)], ids=["far", "antipodes"])
def test_a_domain_that_misses_the_roads_is_refused(tmp_path, domain, name, place):
    domain(name)
    with pytest.raises(InputError, match="misses the roads"):
        run(
            tmp_path,
            roads([[place, (place[0] + 0.01, place[1])]], crs=4326),
            grid={"path": name, "crop": True},
        )


@pytest.mark.parametrize("shear", [0, 10])
def test_a_template_raster_is_matched_cell_for_cell(tmp_path, shear):
    layout = {
        "width": 30,
        "height": 20,
        "crs": "EPSG:25831",
        "transform": Affine(70, shear, 429_600, 0, -90, 4_584_500),
    }
    with rasterio.open(tmp_path / "template.tif", "w", count=1, dtype="uint8", **layout):
        pass
    with pytest.raises(InputError, match="turned") if shear else contextlib.nullcontext():
        run(tmp_path, roads(CROSS), grid={"path": "template.tif"}, output={"formats": ["geotiff"]}).write(
            tmp_path
        )
        with rasterio.open(tmp_path / "pm10_total.tif") as raster:
            assert {key: getattr(raster, key) for key in layout} == layout
            assert raster.read().sum() == pytest.approx(0.220306, rel=1e-5)


def test_a_city_in_a_continent_is_computed_in_a_window(tmp_path):
    (tmp_path / "GRIDDESC").write_text(
        "' '\n'P'\n1 0 0 0 0 0\n' '\n'G'\n'P' -30.005 30.005 0.01 0.01 8000 5000 1\n"
    )
    result = run(tmp_path, roads([[(2.161, 41.4), (2.164, 41.4)]], crs=4326), grid={"path": "GRIDDESC"})
    dataset = result.to_xarray()
    assert dataset.pm10.shape == (24, 3, 3)
    assert (dataset.domain_first_column, dataset.domain_first_row, dataset.domain_nx) == (3215, 1138, 8000)
    assert np.argwhere(dataset.pm10[0].values).tolist() == [[1, 1]]
    assert any("grid.crop" in remark for remark in result.summary["remarks"])


def test_species_are_the_midpoints_of_amato_2012_table_3(tmp_path):
    dataset = run(tmp_path, roads(CROSS), output={"species": "all"}).to_xarray()
    mg_vkt = {"mineral": 7.2, "oc": 2.4, "ec": 1.65, "al": 0.48, "ca": 1.31, "fe": 1.08}
    ug_vkt = {
        "cu": 30,
        "sb": 1.75,
        "ba": 27.5,
        "pb": 19,
        "zn": 50,
        "as": 0.25,
        "ni": 1.35,
        "zr": 0.4,
        "sn": 0.35,
    }
    mg_vkt |= {name: ug / 1000 for name, ug in (ug_vkt | {"mo": 0.384, "mn": 19.5}).items()}
    found = {
        name[5:]: float(dataset[name].sum() / dataset.pm10.sum()) * 14.35
        for name in dataset
        if "pm10_" in name
    }
    assert found == pytest.approx(mg_vkt, rel=1e-5)
