import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_ind

from helpers import cli
from roaddust.field.cleaning import compare_days

WEEK = ["--cleaned", "2009-03-16..2009-03-20"]
STATIONS = ["--street", "VAL1", "--street", "val2", "--reference", "COR"]
AFTERNOON = ["--hours", "12-18", "--weekdays"]


def trial():
    """A synthetic trial: regional air is dirtier in the cleaned week, whose afternoons gain 1 and 5 ug/m3."""
    time = pd.date_range("2009-03-02", "2009-04-05 23:00", freq="h")
    week = (time >= "2009-03-16") & (time < "2009-03-21")
    regional = np.random.default_rng(0).uniform(30, 50, len(time)) + 15 * week
    gain, busy = week & (time.hour >= 12) & (time.hour < 18), time.day_of_week < 5
    streets = {"VAL1": regional + 6 * busy - gain, "VAL2": regional + 8 * busy - 5 * gain}
    return pd.DataFrame({"time": time, **streets, "COR": regional, "cleaned": week.astype(int)})


def effects(found):
    return [one["effect_ug_m3"]["value"] for one in (*found["stations"].values(), found)]


def test_without_persistence_the_interval_is_welchs():
    excess, cleaned = np.array([1, 7, 2, 9, 0, 8, 1, 6, 10, 3, 12, 2.0]), np.arange(12) >= 8
    excess[8:] = [-4, 3, -6, 2]
    welch = ttest_ind(excess[cleaned], excess[~cleaned], equal_var=False).confidence_interval()
    effect = compare_days(40 + excess, np.full(12, 40), cleaned).effect_ug_m3
    assert (effect.low, effect.high) == pytest.approx(tuple(welch))


def test_the_effect_is_found_under_a_regional_episode(saved, results):
    found = results("field", "cleaning", saved(trial()), *STATIONS, *WEEK, *AFTERNOON)
    assert effects(found) == pytest.approx([-1, -5, -3])
    assert (found["cleaned"]["days"], found["other"]["days"]) == (5, 20)
    assert found["effect_percent"]["value"] == pytest.approx(-300 / (found["cleaned"]["reference_ug_m3"] + 7))
    assert "The reference was" in found["warnings"][0]


def test_whole_days_dilute_it_and_weekends_are_pointed_out(saved, results):
    table = saved(trial())
    assert effects(results("field", "cleaning", table, *STATIONS, "--weekdays"))[-1] == pytest.approx(-3 / 4)
    assert any(
        "--weekdays" in warning for warning in results("field", "cleaning", table, *STATIONS)["warnings"]
    )


def test_a_long_table_stamped_at_the_hours_end_with_a_gap_and_a_rainy_day(saved, results):
    table = trial().drop(columns="cleaned").melt("time", var_name="Station", value_name="PM10 (µg/m3)")
    table = table[(table.Station != "COR") | (table.time.dt.day != 10)]
    table["time"] += pd.Timedelta(hours=1)
    options = [*STATIONS, *WEEK, *AFTERNOON, "--stamp", "end", "--exclude", "30/03/2009"]
    found = results("field", "cleaning", saved(table), *options)
    assert effects(found) == pytest.approx([-1, -5, -3])
    assert found["other"]["days"] == 18
    assert "Left out: 1 day " in found["warnings"][0]


def test_usual_names_need_no_options(saved, results):
    table = trial().rename(columns={"VAL1": "street_1", "VAL2": "street_2", "COR": "Reference"})
    assert effects(results("field", "cleaning", saved(table), *AFTERNOON)) == pytest.approx([-1, -5, -3])


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (trial(), [], "--street and --reference"),
        (trial(), [*STATIONS, "--reference", "VAL1"], "Name different ones"),
        (trial(), [*STATIONS, "--hours", "18-12"], "not a window"),
        (trial()[::24], [*STATIONS, *AFTERNOON], "every 24 hours"),
        (trial(), [*STATIONS, "--cleaned", "2019-03-16..2019-03-20"], "0 cleaned days"),
        (trial(), [*STATIONS, "--cleaned", "02/03/2009..06/03/2009"], "--day-first"),
        (trial().assign(cleaned="perhaps"), STATIONS, "neither yes nor no"),
    ],
)
def test_cleaning_refuses(saved, refusal, table, options, words):
    assert words in refusal("field", "cleaning", saved(table), *options)


def test_no_effect_is_claimed_from_noise(saved, tmp_path):
    table = trial()
    table["VAL1"] = table["COR"] + np.random.default_rng(1).normal(5, 3, len(table))
    done = cli(
        "field", "cleaning", saved(table), "--street", "VAL1", "--reference", "COR", "--plot", "trial.svg"
    )
    assert "does not show that cleaning changed the air" in done.out
    assert "Effect of cleaning" in (tmp_path / "trial.svg").read_text("utf-8")
