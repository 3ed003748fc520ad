"""Means over days, months and the period, read back by other tools."""

import shutil
import subprocess

import numpy as np
import pytest
import xarray as xr

from helpers import CROSS, LOCAL, rain_file, roads, run
from roaddust.export.gridded import netcdf
from roaddust.export.size import hourly_size_advice

# Eighteen hours of January, all of a leap February, and six hours of March.
PERIOD = {"start": "2024-01-31T06:00", "end": "2024-03-01T06:00"}
HOURS = {"hour": [1] * 720, "day": [18, *[24] * 29, 6], "month": [18, 696, 6], "total": [720]}


def stepped(folder, step, formats=("netcdf",)):
    return run(
        folder,
        roads(CROSS),
        period=PERIOD,
        traffic={"profile": "urban"},
        weather=rain(folder),
        model={"sources": ["tyre"]},
        output={"step": step, "formats": list(formats)},
    )


def rain(folder):
    return rain_file(folder, 2.0 * (np.arange(768) % 101 == 50), start="2024-01-31")


@pytest.mark.skipif(not shutil.which("cdo"), reason="needs cdo")
@pytest.mark.parametrize("step", HOURS)
def test_cdo_returns_the_mass_of_the_run(tmp_path, step):
    result = stepped(tmp_path, step)
    netcdf.write(result, tmp_path)
    path = tmp_path / "emissions.nc"
    for name, column in (("pm10", "pm10_kg"), ("tyre_pm10", "tyre_pm10_kg")):
        command = ["cdo", "-s", "outputf,%.9g", "-fldint", f"-selname,{name}", path]
        kg_per_s = np.array(subprocess.check_output(command).split(), dtype=float)
        assert kg_per_s @ HOURS[step] * 3600 == pytest.approx(result.segments[column].sum(), rel=1e-6)
    with xr.open_dataset(path) as file:
        assert (np.diff(file["time_bnds"]).ravel() / np.timedelta64(1, "h")).tolist() == HOURS[step]
        xr.testing.assert_equal(result.to_xarray(), file)


def test_daily_means_are_those_that_xarray_takes_of_the_hours(tmp_path):
    expected = stepped(tmp_path, "hour").to_xarray()["pm10"].resample(time="D").mean()
    stepped(tmp_path, "Day", ["zarr"]).write(tmp_path / "out")
    with xr.open_zarr(tmp_path / "out/emissions.zarr", chunks=None) as daily:
        np.testing.assert_allclose(daily["pm10"], expected, rtol=1e-5)


def test_a_step_that_no_file_takes_is_reported(tmp_path):
    assert any("output.step" in text for text in stepped(tmp_path, "day", ["segments"]).summary["warnings"])


def test_a_large_hourly_file_is_announced_with_the_key_that_shrinks_it(tmp_path):
    lines = [[(0, y), (1000, y)] for y in range(5, 400, 10)]  # 4,000 cells, each of 8,760 hours, twice
    grid = {"crs": LOCAL, "bounds": [0, 0, 1000, 1000], "cell_m": 10}
    result = run(tmp_path, roads(lines), grid=grid, period={"end": "2024-05-31"})
    (advice,) = (text for text in result.summary["remarks"] if "step" in text)
    assert "about 270 MB" in advice
    inputs = result.inventory.inputs
    assert hourly_size_advice(inputs.network.lines, inputs.grid, 720) is None
