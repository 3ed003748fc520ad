"""Made-up grids in which each cell's rain is known, and real ERA5 and WRF files."""

import zipfile

import netCDF4
import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr

from roaddust.errors import InputError
from roaddust.weather import describe_weather
from roaddust.weather.gridded import cells

TIMES = pd.date_range("2023-06-01 01:00", periods=48, freq="h")
SHOWERS = np.zeros(48)
SHOWERS[[3, 4, 23, 24, 30]] = [1, 2, 0.5, 3, 1.5]
# Cell (row, column) gets the showers times 1 + 3 * row + column.
CUBE = SHOWERS[:, None, None] * np.arange(1, 10).reshape(3, 3)


def era5(mm=CUBE, *, lon=(9.0, 9.1, 9.2), lat=(45.7, 45.6, 45.5), time="valid_time"):
    field = (time, "latitude", "longitude"), (mm / 1000).astype("float32"), {"units": "m"}
    return xr.Dataset({"tp": field}, {time: TIMES, "latitude": list(lat), "longitude": list(lon)})


def daily_sums(mm):
    return mm.reshape(2, 24, 3, 3).cumsum(axis=1).reshape(mm.shape)


@pytest.fixture
def save(tmp_path):
    def save(data, name="rain.nc", **options):
        data.to_netcdf(tmp_path / name, **options)
        return tmp_path / name

    return save


def assert_factors(rain, *factors, showers=SHOWERS):
    np.testing.assert_allclose(rain.mm[rain.zone], np.outer(factors, showers), atol=2e-3)


@pytest.mark.parametrize("mm", [CUBE, daily_sums(CUBE)], ids=["ERA5", "ERA5-Land"])
def test_hourly_and_running_sums_are_told_apart(load, save, mm, monkeypatch):
    monkeypatch.setattr(cells, "_BLOCK_VALUES", 50)
    rain = load(save(era5(mm)), at=[(9.24, 45.74), (8.96, 45.46), (9.2, 45.7)])
    assert rain.period.start == pd.Timestamp("2023-06-01")
    assert len(rain.mm) == 2
    assert_factors(rain, 3, 7, 3)


def test_sums_that_could_be_either_are_asked_about(load, save):
    path = save(era5().isel(valid_time=slice(5)))
    with pytest.raises(InputError, match="`accumulation`"):
        load(path, at=[(9, 45.7)])
    assert_factors(load(path, at=[(9, 45.7)], accumulation="daily"), 1, showers=[0, 0, 0, 1, 1])


def test_a_road_in_a_sea_cell_takes_the_next_land_cell(load, save, notes):
    mm = daily_sums(CUBE)
    mm[:, 2] = np.nan
    assert_factors(load(save(era5(mm)), at=[(9.1, 45.5)]), 5)
    assert "of 1 segment have no values" in notes.warnings[0]


def test_the_older_layout_is_packed_split_by_version_and_runs_to_360(load, save):
    data = era5(lon=(359.5, 359.75, 0), time="time")
    final = data.time < TIMES[24]
    data = xr.concat([data.where(final), data.where(~final)], "expver").transpose("time", "expver", ...)
    data.tp.attrs["units"] = "m"
    packing = {"dtype": "int16", "scale_factor": 1e-6, "add_offset": 0.01, "_FillValue": -32767}
    path = save(data, encoding={"tp": packing, "time": {"units": "hours since 1900-01-01", "dtype": "int32"}})
    assert_factors(load(path, at=[(-0.3, 45.7), (0.1, 45.5)]), 2, 9)


def test_a_city_on_the_seam_of_a_global_grid(load, save):
    mm = SHOWERS[:, None, None] * np.ones((3, 1)) * (1 + np.arange(360) / 100)
    assert_factors(load(save(era5(mm, lon=range(360))), at=[(-0.6, 45.6), (-0.4, 45.6)]), 4.59, 1)


def test_a_zip_named_nc_and_files_by_month(load, save, tmp_path):
    for n, hours in enumerate([slice(30), slice(20, None)]):
        with zipfile.ZipFile(tmp_path / f"cds_{n}.nc", "w") as archive:
            archive.write(save(era5().rename(tp="t2m")), "data_stream-oper_stepType-instant.nc")
            archive.write(save(era5().isel(valid_time=hours)), "data_stream-oper_stepType-accum.nc")
    assert_factors(load(tmp_path / "cds_*.nc", at=[(9.1, 45.6)]), 5)
    assert describe_weather(tmp_path / "cds_0.nc").layout == "ERA5 or ERA5-Land"


def test_era5_at_every_third_hour_has_gaps_not_longer_sums(load, save):
    with pytest.raises(InputError, match="lacks 30 of"):
        load(save(era5().isel(valid_time=slice(0, None, 3))), at=[(9.1, 45.6)])


def test_a_single_point_serves_the_whole_city(load, save):
    assert_factors(load(save(era5().isel(latitude=0, longitude=1)), at=[(9, 45.6), (9.3, 45.8)]), 2, 2)


def test_roads_outside_the_grid_and_dates_outside_the_file(load, save):
    with pytest.raises(InputError, match="1 of 2 segments lie outside"):
        load(save(era5()), at=[(9.24, 45.6), (9.26, 45.6)])
    with pytest.raises(InputError, match="covers 2023-06-01 00:00 to 2023-06-03 00:00"):
        load(save(era5()), start="2023-06-02", end="2023-06-09")


def test_a_cf_flux_with_bounds_on_a_projected_grid(load, save):
    x, y = [510e3, 512e3, 514e3], [5030e3, 5032e3, 5034e3]
    attrs = {"units": "kg m-2 s-1", "standard_name": "precipitation_flux", "grid_mapping": "crs"}
    hour = pd.Timedelta(hours=1)
    data = xr.Dataset(
        {
            "water": (("time", "x", "y"), CUBE.transpose(0, 2, 1) / 3600, attrs),
            "crs": ((), 0, pyproj.CRS(32632).to_cf()),
            "time_bnds": (("time", "nv"), np.c_[TIMES - hour, TIMES]),
        },
        {"time": ("time", TIMES - hour, {"bounds": "time_bnds"}), "x": x, "y": y},
    )
    road = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform(513.1e3, 5030.9e3)
    rain = load(save(data, encoding={"time": {"units": "hours since 2023-01-01"}}), at=[road])
    assert rain.period.start == pd.Timestamp("2023-06-01")
    assert_factors(rain, 3)


def test_a_broken_file_is_a_message(load, save):
    path = save(era5())
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match=r"Cannot read rain\.nc"):
        load(path)


@pytest.fixture
def wrfout(save):
    """Write frames of a run on a skewed grid, whose cell (row, column) is at 9 + column / 10 + row / 50 E."""

    def wrfout(name, frames, *, born=0, bucket_mm=-1.0):
        totals = np.r_[np.zeros((1, 3, 3)), CUBE].cumsum(axis=0)
        totals = (totals - totals[born])[frames]
        times = pd.date_range("2023-06-01", periods=49, freq="h").strftime("%Y-%m-%d_%H:%M:%S")
        row, column = np.indices(totals.shape)[1:]
        fields = {"XLONG": 9 + column / 10 + row / 50, "XLAT": 45.5 + row / 10}
        for key, part in {"RAINC": totals / 4, "RAINNC": totals * 3 / 4}.items():
            fields[f"I_{key}"], fields[key] = np.divmod(part, bucket_mm if bucket_mm > 0 else 1e9)
        data = xr.Dataset(
            {key: (("Time", "south_north", "west_east"), value) for key, value in fields.items()}
        )
        data["Times"] = "Time", np.array(times[frames], dtype="S19")
        return save(data.assign_attrs(BUCKET_MM=bucket_mm, SIMULATION_START_DATE=times[born]), name)

    return wrfout


@pytest.mark.parametrize("bucket_mm", [-1.0, 2.0])
def test_wrf_totals_across_a_restart(load, wrfout, bucket_mm):
    paths = [wrfout("b", slice(24, None), bucket_mm=bucket_mm), wrfout("a", slice(25), bucket_mm=bucket_mm)]
    rain = load(paths, at=[(9.26, 45.74), (8.96, 45.46)])
    assert rain.period.start == pd.Timestamp("2023-06-01")
    assert_factors(rain, 9, 1)


def test_wrf_cold_starts_that_overlap(load, wrfout):
    assert_factors(load([wrfout("a", slice(26)), wrfout("b", slice(20, None), born=20)], at=[(9.1, 45.5)]), 2)


def test_wrf_refusals(load, wrfout):
    for place in [(9.1, 45.44), (9.3, 45.6), (-70, -30)]:
        with pytest.raises(InputError, match="outside the grid"):
            load(wrfout("a", slice(3)), at=[place])
    with pytest.raises(InputError, match="one time only"):
        load(wrfout("a", slice(1)))


def test_real_era5_matches_its_stated_cell_and_mean(load, data, notes):
    path = data / "weather/era5-telangana/data_stream-oper_stepType-accum.nc"
    rain = load(path, at=[(78.47, 17.39)])
    assert rain.mm.sum() == pytest.approx(185.3, abs=0.05)
    assert (rain.mm >= 0.254).sum() == 68
    assert rain.period.start == pd.Timestamp("2023-08-31 23:00")
    everywhere = np.reshape(np.meshgrid(np.linspace(77, 82, 21), np.linspace(15, 20, 21)), (2, -1)).T
    assert load(path, at=everywhere).mm.sum(axis=1).mean() == pytest.approx(97.5, abs=0.05)
    assert not notes.warnings


def test_a_real_moving_nest_is_refused(load, data):
    with pytest.raises(InputError, match="moving nest"):
        load(data / "weather/wrf-mercator/mercator_sample.nc", at=[(-89, 25)])


@pytest.mark.parametrize("pattern", ["wrf-mcip-pair/WRFOUT_*", "wrf/wrf_d01_allvars_cropped.nc"])
def test_real_wrf_gives_each_cell_its_own_increase(load, data, pattern):
    totals = []
    for path in sorted((data / "models").glob(pattern)):
        with netCDF4.Dataset(path) as file:
            totals += list(
                sum(file[name][:] for name in ["RAINC", "RAINNC", "RAINSH"] if name in file.variables)
            )
            centres = np.c_[file["XLONG"][:].ravel(), file["XLAT"][:].ravel()][: totals[0].size]
    rain = load(data / "models" / pattern, at=centres)
    assert len(rain.mm) == len(centres)
    np.testing.assert_allclose(rain.mm[rain.zone].sum(axis=1), (totals[-1] - totals[0]).ravel(), atol=1e-4)
