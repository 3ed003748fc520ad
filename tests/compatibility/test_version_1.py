"""What users stored with format version 1 must keep opening, and keep its meaning.

The folder `v1` is never regenerated. Its inputs are synthetic, and roaddust 0.1.0 wrote its results.
"""

import json
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import rasterio
import xarray as xr

import roaddust

V1 = Path(__file__).parent / "v1"
STORED = V1 / "results"
# Wording and paths may change; their keys must stay.
FREE = {"version", "warnings", "remarks", "notes", "credits", "inputs", "scenario"}


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    out = tmp_path_factory.mktemp("v1")
    roaddust.run(V1 / "measures.toml").write(out)
    return out


def assert_holds(new, old, where="summary"):
    """Everything that was there still is; more may have come."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), where
        for key in old.keys() - FREE:
            assert_holds(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        for number, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{where}[{number}]")
    else:
        assert new == (pytest.approx(old, rel=1e-4, abs=1e-9) if isinstance(old, float) else old), where


def test_the_summary_keeps_its_keys_and_values(fresh):
    new, old = (json.loads((folder / "summary.json").read_text()) for folder in (fresh, STORED))
    assert_holds(new, old)


def test_the_scenario_in_a_stored_summary_runs_again():
    old = json.loads((STORED / "summary.json").read_text().replace("/example/", f"{V1.as_posix()}/"))
    assert roaddust.run(old["scenario"]).summary["pm10_kg"] == pytest.approx(old["pm10_kg"])


def test_the_tables_keep_their_columns(fresh):
    for read, name in (
        (pd.read_csv, "ranking.csv"),
        (lambda path: gpd.read_file(path, layer="segments"), "segments.gpkg"),
    ):
        old = read(STORED / name).drop(columns="geometry", errors="ignore")
        pd.testing.assert_frame_equal(read(fresh / name)[old.columns], old, rtol=1e-4)


def test_the_grids_keep_their_values(fresh):
    with xr.open_dataset(fresh / "emissions.nc") as new, xr.open_dataset(STORED / "emissions.nc") as old:
        xr.testing.assert_allclose(new[list(old.data_vars)], old, rtol=1e-5, atol=0)
        assert new["pm10"].units == old["pm10"].units
    with rasterio.open(fresh / "pm10_total.tif") as new, rasterio.open(STORED / "pm10_total.tif") as old:
        assert (new.transform, new.read()) == (old.transform, pytest.approx(old.read()))
