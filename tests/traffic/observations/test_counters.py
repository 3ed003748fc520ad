import pandas as pd
import pytest

from roaddust.notes import Notes
from roaddust.scenario.traffic import ProfileFile
from roaddust.traffic.calendar import Clock
from roaddust.traffic.profiles.read import read_profiles

START = pd.date_range("2023-05-15", periods=168, freq="h")
VEHICLES = 100 + 400 * (START.hour == 8)


@pytest.mark.parametrize(
    "columns",
    [
        {"site": ["ASH", *["Ash"] * 167], "time": START},
        {"Zst": 1, "Datum": START.strftime("%y%m%d"), "Stunde": START.hour + 1},
    ],
)
def test_a_counters_name_in_any_case_and_its_dates_in_six_digits(tmp_path, columns):
    pd.DataFrame({**columns, "kfz": VEHICLES}).to_csv(tmp_path / "counter.csv", index=False)
    file = ProfileFile(path=tmp_path / "counter.csv", value="kfz")
    monday = read_profiles(file, Clock("UTC"), Notes(), key="traffic.profile")[""].table[0, 0]
    assert monday / monday[0] == pytest.approx(VEHICLES[:24] / 100)
