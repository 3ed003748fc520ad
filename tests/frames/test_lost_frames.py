import pandas as pd
import pytest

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
