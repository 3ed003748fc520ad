"""`extends`, in a file or a mapping, and `Scenario.updated`."""

from pathlib import Path

import pytest

import roaddust
from helpers import CROSS, roads, scenario_file
from roaddust import InputError, load_scenario
from roaddust.scenario.base import given_keys

HALVED = {"kind": "traffic", "factor": 0.5}


@pytest.fixture
def base(tmp_path):
    tables = {
        "network": {"columns": {"aadt": {"column": "flow", "scale": 1000}}},
        "weather": {"path": "rain.csv", "hold_hours": 3},
        "counts": [{"path": "counts.csv"}],
        "plan": {"budget_km": 2, "measures": ["speed_30"]},
        "measures": [HALVED | {"step": 2}],
    }
    return load_scenario(scenario_file(tmp_path, **tables))


def test_updated_changes_what_it_names_and_keeps_the_rest(base, tmp_path):
    other = base.updated({"Model": {"coefficients": "Turin"}, "period.end": "2023-06-09"})
    assert (other.model.coefficients, other.period.start.day, other.period.end.day) == ("turin", 1, 9)
    assert (other.name, other.files, other.network.path) == ("city", base.files, tmp_path / "roads.gpkg")
    assert other.weather.model_fields_set == {"path", "hold_hours"}
    assert (base.model.coefficients, base.own_file, other.own_file) == ("table1", base.files[0], None)


def test_the_given_keys_make_the_same_scenario_again():
    for path in (Path(__file__).parents[1] / "compatibility/v1").glob("[bm]*.toml"):
        scenario = load_scenario(path)
        assert load_scenario(given_keys(scenario)).model_dump() == scenario.model_dump()


@pytest.mark.parametrize(
    ("keys", "read", "expected"),
    [
        ({"weather": None}, lambda s: s.weather, None),
        ({"plan": {"measures": ["less_traffic"]}}, lambda s: s.plan.measures, ("less_traffic",)),
        ({"plan.budget": 5}, lambda s: (s.plan.budget, s.plan.budget_km), (5, None)),
        ({"measures": [HALVED]}, lambda s: [m.step for m in s.measures], [2, 3]),
        ({"measures": [HALVED | {"step": 1}, HALVED]}, lambda s: [m.step for m in s.measures], [2, 4, 3]),
        ({"measures": []}, lambda s: s.measures, ()),
        ({"measures[1].factor": 0.1}, lambda s: [m.factor for m in s.measures], [0.1]),
        ({"counts.direction": "one"}, lambda s: s.counts[0].direction, "one"),
        ({"network.columns.aadt": "other"}, lambda s: s.network.columns.aadt.scale, 1),
        ({"network.columns.aadt.scale": 10}, lambda s: s.network.columns.aadt.column, ("flow",)),
    ],
)
def test_updated_merges_as_extends_does(base, keys, read, expected):
    assert read(base.updated(keys)) == expected


def test_a_new_path_is_in_the_working_folder_or_else_beside_the_scenario(base, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    for folder in (tmp_path, tmp_path / "here"):
        (folder / "wet.csv").touch()
        assert base.updated({"weather": {"path": "wet.csv"}}).weather.path == folder / "wet.csv"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"model": {"coeficients": "turin"}}, "Did you mean 'coefficients'"),
        ({"period.end": "2020-01-01"}, "end must come after start"),
        ({"measures[2].factor": 1}, r"count from 1, as in measures\[1\]"),
    ],
)
def test_updated_refuses_what_a_file_could_not_say(base, keys, words):
    with pytest.raises(InputError, match=words):
        base.updated(keys)


def test_a_mapping_may_extend_a_file(tmp_path):
    path = scenario_file(tmp_path, roads(CROSS))
    turin = roaddust.run({"extends": path, "model": {"coefficients": "turin"}}).summary
    assert turin["pm10_kg"] == pytest.approx(roaddust.run(path).summary["pm10_kg"] * 45.9 / 12.4)
    assert str(path) in turin["inputs"]


def test_only_the_top_level_measures_add_to_those_of_the_base(tmp_path):
    def tables(name):
        return {
            "measures": [HALVED],
            "plan": {"measures": [name]},
            "ranking": {"measures": [HALVED | {"name": name}]},
        }

    other = load_scenario({"extends": scenario_file(tmp_path, **tables("old")), **tables("new")})
    assert (other.plan.measures, [measure.name for measure in other.ranking.measures]) == (("new",), ["new"])
    assert [measure.step for measure in other.measures] == [0, 1]
