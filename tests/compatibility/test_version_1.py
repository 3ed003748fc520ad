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
# The one corrected result: the traffic of the two segments that have none comes from a better estimate. So
# the runs below state it as it was stored, and everything else must follow as before.
ESTIMATED_IDS = ["2", "4"]
# Stating it changes only the name of its source, in these places.
SOURCE_COLUMNS = ["aadt_source", "default_traffic_share", "estimated_traffic_share"]
# Without stating it, the other segments keep all but their street's place, which the estimate may move.
MOVED_BY_OTHERS = ["street_rank"]


def read_segments(folder):
    return gpd.read_file(folder / "segments.gpkg", layer="segments").drop(columns="geometry")


def with_stored_estimate(scenario):
    estimated = read_segments(STORED).query("aadt_source == 'estimated'")
    assert estimated["id"].tolist() == ESTIMATED_IDS
    stated = dict(zip(estimated["road_class"], estimated["aadt"], strict=True))
    return roaddust.load_scenario(scenario).updated({"traffic": {"default_aadt": stated}})


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    out = tmp_path_factory.mktemp("v1")
    roaddust.run(with_stored_estimate(V1 / "measures.toml")).write(out)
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
    old["sources"]["aadt"]["default"] = old["sources"]["aadt"].pop("estimated")
    assert_holds(new, old)


def test_the_scenario_in_a_stored_summary_runs_again():
    old = json.loads((STORED / "summary.json").read_text().replace("/example/", f"{V1.as_posix()}/"))
    assert roaddust.run(with_stored_estimate(old["scenario"])).summary["pm10_kg"] == pytest.approx(
        old["pm10_kg"]
    )


def test_the_tables_keep_their_columns(fresh):
    for read in (lambda folder: pd.read_csv(folder / "ranking.csv"), read_segments):
        new, old = read(fresh), read(STORED)
        assert {*old} <= {*new}
        old = old.drop(columns=SOURCE_COLUMNS, errors="ignore")
        pd.testing.assert_frame_equal(new[old.columns], old, rtol=1e-4)


def test_the_scenario_as_stored_keeps_all_that_its_estimate_does_not_touch(tmp_path):
    roaddust.run(V1 / "measures.toml").write(tmp_path)
    new, old = read_segments(tmp_path), read_segments(STORED).drop(columns=MOVED_BY_OTHERS)
    kept = ~old["id"].isin(ESTIMATED_IDS)
    assert new["aadt_source"].tolist() == old["aadt_source"].tolist()
    pd.testing.assert_frame_equal(new.loc[kept, old.columns], old[kept], rtol=1e-4)


def test_the_grids_keep_their_values(fresh):
    with xr.open_dataset(fresh / "emissions.nc") as new, xr.open_dataset(STORED / "emissions.nc") as old:
        xr.testing.assert_allclose(new[list(old.data_vars)], old, rtol=1e-5, atol=0)
        assert new["pm10"].units == old["pm10"].units
    with rasterio.open(fresh / "pm10_total.tif") as new, rasterio.open(STORED / "pm10_total.tif") as old:
        assert (new.transform, new.read()) == (old.transform, pytest.approx(old.read()))
