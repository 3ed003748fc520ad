import pandas as pd
import pytest
import shapely

import roaddust
from helpers import CROSS, roads

DAY = {"period": {"start": "2023-06-01", "end": "2023-06-02"}, "traffic": {"profile": "flat"}}


def test_a_stored_scenario_asks_for_its_frame_again():
    stored = roaddust.run(DAY, roads=roads(CROSS)).summary["scenario"]
    with pytest.raises(roaddust.InputError, match="took its roads from a frame"):
        roaddust.run(stored)
    assert roaddust.run(stored, roads=roads(CROSS)).summary["pm10_kg"] == pytest.approx(0.220306, abs=1e-6)


def test_a_series_of_temperatures_is_not_rain():
    series = pd.Series(15.0, pd.date_range("2023-06-01", periods=25, freq="h"), name="temperature")
    with pytest.raises(roaddust.InputError, match="named 'temperature'"):
        roaddust.run(DAY, roads=roads(CROSS), weather=series)


def test_results_that_come_back_as_roads_are_warned_of():
    first = roaddust.run(DAY, roads=roads(CROSS))
    again = roaddust.run(DAY, roads=first.segments.assign(aadt=4000))
    assert any("mark dist_m, mf10_mg_m2 as modelled" in text for text in again.summary["warnings"])
    ignoring = DAY | {"network": {"columns": {"ignore": ["dist_m", "mf10_mg_m2"]}}}
    mended = roaddust.run(ignoring, roads=first.segments.assign(aadt=4000)).summary
    assert mended["pm10_kg"] == pytest.approx(0.220306 * 0.5 ** (1 - 0.218 * 0.81), rel=1e-5)
    assert not any("as modelled" in text for text in mended["warnings"])


def test_a_period_index_leaves_no_key_that_would_shift_the_next_series():
    hours = pd.period_range("2023-06-01", periods=24, freq="h")
    first = roaddust.run(DAY, roads=roads(CROSS), weather=pd.Series([0.0] * 23 + [1], hours))
    stamped = pd.Series([0.0] * 23 + [1], pd.date_range("2023-06-01 01:00", periods=24, freq="h"))
    for result in (first, roaddust.run(first.scenario, weather=stamped)):
        assert result.summary["pm10_kg"] == pytest.approx(0.220306 * 23 / 24, rel=1e-5)


def test_areas_that_the_box_cuts_are_named():
    result = roaddust.run(DAY | {"network": {"bbox": [2.168, 41.398, 2.172, 41.402]}}, roads=roads(CROSS))
    areas = {
        "Inner": shapely.box(2.169, 41.399, 2.171, 41.401),
        "East": shapely.box(2.171, 41.39, 2.18, 41.41),
    }
    with pytest.warns(UserWarning, match=r"part or all of 1 area \(East\)"):
        result.totals(by=areas)


def test_an_opened_folder_does_not_hand_out_a_later_runs_grids(tmp_path):
    gridded = DAY | {"output": {"formats": ["netcdf"]}}
    roaddust.run(gridded, roads=roads(CROSS)).write(tmp_path)
    opened = roaddust.open_result(tmp_path)
    later = roaddust.run(gridded, roads=roads(CROSS, aadt=100, name=["Pla\ufffda", "B", "C", "D"]))
    later.write(tmp_path)
    assert any("lost letters in the names of 1 line" in text for text in later.summary["warnings"])
    with pytest.raises(roaddust.InputError, match="Another run has been written"):
        opened.to_xarray()
    with pytest.raises(roaddust.InputError, match="takes a file"):
        later.scenario.updated({"output": {"areas": later.segments}})


def test_a_scenario_stored_by_release_0_1_brings_no_warning_of_its_own_defaults():
    stored = DAY | {"output": {"monarch": {"fine": {"PM25": 1.0}, "coarse": {"PMC": 1.0}}}}
    assert "monarch" not in str(roaddust.run(stored, roads=roads(CROSS)).summary["warnings"])
