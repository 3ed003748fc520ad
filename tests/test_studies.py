"""`compare` and `plan`."""

import json
from itertools import product
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roaddust
from helpers import cli, roads, scenario_file
from roaddust import InputError
from roaddust.analysis.knapsack import choose

LENGTHS_M, AADT, SPEEDS = [700, 500, 400, 250], [9000, 14_000, 3000, 20_000], [57, 30, 45, 36]


@pytest.fixture
def base(tmp_path):
    lines = [[(0, 500 * n), (length, 500 * n)] for n, length in enumerate(LENGTHS_M)]
    return scenario_file(tmp_path, roads(lines, name=list("ABCD"), aadt=AADT, speed_kmh=SPEEDS))


def variant(base, name, text):
    path = base.with_name(f"{name}.toml")
    path.write_text(f'extends = "{base.name}"\n{text}')
    return path


def test_compare_gives_each_streets_saving_and_its_part_outside_the_measured_range(base, tmp_path):
    slow = variant(base, "slow", '[[measures]]\nkind = "speed"\nmax_speed_kmh = 25\nwhere = { name = "A" }')
    done = cli("compare", base, slow, "--out", tmp_path / "out")
    assert done.status == 0
    (street,) = pd.read_csv(tmp_path / "out/streets.csv").itertuples()
    assert (street.name, street.saved_percent) == ("A", pytest.approx(100 * (1 - (25 / 57) ** 1.5)))
    assert street.outside_range_kg == pytest.approx(street.base_kg * (36**1.5 - 25**1.5) / 57**1.5)
    assert street.saved_low_kg < street.saved_kg < street.saved_high_kg
    totals = json.loads((tmp_path / "out/summary.json").read_text())["scenarios"][0]
    assert totals["pm10_kg"] == pytest.approx(roaddust.run(slow).summary["pm10_kg"])
    assert gpd.read_file(tmp_path / "out/difference.gpkg")["saved_kg"].sum() == pytest.approx(street.saved_kg)
    assert (tmp_path / "out/difference_slow.png").stat().st_size > 10_000


def test_other_periods_cannot_be_compared(base):
    with pytest.raises(InputError, match="cannot be compared"):
        roaddust.compare(base, variant(base, "longer", "[period]\nend = 2023-06-03"))


@given(st.integers(0, 10_000), st.integers(1, 6), st.floats(0, 12))
def test_the_knapsack_equals_brute_force(seed, groups, budget):
    cost, value = np.random.default_rng(seed).integers(0, 9, (2, groups, 4)) / 2
    cost[:, 0] = value[:, 0] = 0
    rows = np.arange(groups)
    best = max(
        value[rows, one].sum() for one in product(range(4), repeat=groups) if cost[rows, one].sum() <= budget
    )
    options = choose(cost, value, budget).options
    assert (value[rows, options].sum(), cost[rows, options].sum() <= budget) == (best, True)


@pytest.mark.parametrize("budget", [30, 110, 175, 400])
def test_a_plan_equals_brute_force_and_its_run_keeps_the_promise(base, tmp_path, budget):
    kg = roaddust.run(base).segments["pm10_kg"].to_numpy()
    slowed, porous = (25 / np.array(SPEEDS)) ** 1.5, (1.54 / 0.9) ** (-0.264 * 0.81)
    choices = np.reshape(list(product((0, 1), repeat=8)), (-1, 2, 4))
    cost = (40 * choices[:, 0] + 150 * choices[:, 1]) @ LENGTHS_M / 1000
    saving = (1 - slowed ** choices[:, 0] * porous ** choices[:, 1]) @ kg

    prices = ["--cost", "speed_30=40", "--cost", "porous_asphalt=150"]
    assert cli("plan", base, "--budget", budget, *prices, "--out", tmp_path / "plan").status == 0
    promise = json.loads((tmp_path / "plan/summary.json").read_text())
    assert (promise["saved_kg"], promise["cost"] <= budget) == (
        pytest.approx(saving[cost <= budget].max()),
        True,
    )
    assert kg.sum() - roaddust.run(tmp_path / "plan/plan.toml").summary["pm10_kg"] == pytest.approx(
        promise["saved_kg"]
    )


@pytest.mark.parametrize("seed", range(4))
def test_with_tied_streets_the_knapsack_beats_greedy_and_a_larger_budget_saves_no_less(seed):
    rng = np.random.default_rng(seed)
    km = rng.lognormal(-1, 1, 100)
    kg = km * rng.choice([1, 2, 5][: seed + 1], 100)
    cost, value = np.outer(km, [0, 1]), np.outer(kg, [0, 1])
    saved = []
    for budget in (5, 5.01, 20):
        options, bound = choose(cost, value, budget)
        left, greedy = budget, 0
        for street in np.argsort(-kg / km):
            left, greedy = (left - km[street], greedy + kg[street]) if km[street] <= left else (left, greedy)
        saved.append(kg @ options)
        assert km @ options <= budget * (1 + 1e-9)
        assert max(greedy, 0.999 * bound) <= saved[-1] * (1 + 1e-12) <= bound * (1 + 1e-9)
    assert saved == sorted(saved)


def test_equal_streets_fill_the_budget_and_the_gap_is_stated(tmp_path):
    lines = [[(0, 50 * n), (500, 50 * n)] for n in range(60)]
    summary = roaddust.plan(
        scenario_file(tmp_path, roads(lines)), budget_km=10.2, measures="speed_30"
    ).summary
    assert summary["saved_percent"] == pytest.approx(100 / 3 * (1 - (25 / 36) ** 1.5))
    assert 0 <= summary["gap_percent"] <= 2.001  # the last 200 m buy no street


def test_the_best_plan_within_the_measured_ranges_stands_beside_an_extrapolated_one(base, tmp_path):
    # Of the streets up to 400 m, only C has its traffic within the range: 1,500 a lane.
    options = [
        "--budget-km",
        0.4,
        "--measure",
        "speed_30",
        "--measure",
        "less_traffic",
        "--out",
        tmp_path / "plan",
    ]
    done = cli("plan", base, *options, "--set", "model.coefficients=turin")
    summary = json.loads((tmp_path / "plan/summary.json").read_text())
    kg = roaddust.run(base).segments["pm10_kg"] * 45.9 / 12.4
    assert summary["outside_range_kg"] == pytest.approx(kg[3] * (1 - (25 / 36) ** 1.5))
    assert summary["within_ranges"]["saved_kg"] == pytest.approx(kg[2] * (1 - 0.8**0.82342))
    assert "within the measured ranges: " in done.out
    within = roaddust.run(tmp_path / "plan/plan_within_ranges.toml").summary
    assert kg.sum() - within["pm10_kg"] == pytest.approx(summary["within_ranges"]["saved_kg"])
    only = roaddust.plan(base, budget_km=0.4, within_ranges=True).summary
    assert (only["outside_range_kg"], only["within_ranges"]["same_plan"]) == (0, True)


def test_set_changes_every_scenario_of_a_comparison(base, tmp_path):
    halved = variant(base, "halved", '[[measures]]\nkind = "traffic"\nfactor = 0.5')
    changes = ["--set", "period.end=2023-06-03", "--set", "measures.factor=0"]
    assert cli("compare", base, halved, *changes, "--out", tmp_path / "out").status == 0
    saved_kg = pd.read_csv(tmp_path / "out/comparison.csv")["saved_kg"][0]
    assert saved_kg == pytest.approx(2 * roaddust.run(base).summary["pm10_kg"], rel=1e-4)


def test_results_are_compared_as_they_are_whatever_has_become_of_their_files(base, tmp_path):
    zone = {"kind": "traffic", "factor": 0.5, "point": [2.17, 41.4], "radius_m": 300}
    scenarios = [roaddust.load_scenario(base)]
    scenarios.append(scenarios[0].updated({"name": "zone", "measures": [zone]}))
    expected, results = roaddust.compare(*scenarios), [roaddust.run(one) for one in scenarios]
    (tmp_path / "roads.gpkg").unlink()
    found = roaddust.compare(*results)
    pd.testing.assert_frame_equal(found.totals, expected.totals)
    assert found.summary["inputs"] == expected.summary["inputs"]


def test_stored_results_are_run_again_if_they_can_be_and_else_compared_by_their_tables(base, tmp_path):
    scenario = roaddust.load_scenario(base).updated({"output.formats": "segments"})
    closed = {"kind": "traffic", "factor": 0, "point": [2.17, 41.4], "radius_m": 350}  # half of A
    results = [roaddust.run(scenario), roaddust.run(scenario.updated({"measures": [closed]}))]
    for name, result in zip("ab", results, strict=True):
        result.write(tmp_path / name)
    half_kg = pytest.approx(results[0].segments["pm10_kg"][0] / 2, rel=1e-3)
    (again,) = roaddust.compare(roaddust.open_result(tmp_path / "a"), tmp_path / "b").summary["scenarios"]
    assert (again["saved_kg"], again["saved_low_kg"] < again["saved_kg"]) == (half_kg, True)
    # As if an earlier release had given other figures from the same files.
    stored = tmp_path / "a/summary.json"
    text = stored.read_text()
    stored.write_text(json.dumps(json.loads(text) | {"pm10_kg": 9.0, "version": "0.0.1"}))
    drifted = roaddust.compare(tmp_path / "a", results[1]).summary
    assert (drifted["scenarios"][0]["saved_kg"], "holds 9.00 kg" in drifted["warnings"][-1]) == (
        half_kg,
        True,
    )
    (tmp_path / "roads.gpkg").unlink()
    with pytest.raises(InputError, match="not both can be run again"):
        roaddust.compare(tmp_path / "a", results[1])
    stored.write_text(text)
    done = cli("compare", tmp_path / "a", tmp_path / "b", "--out", tmp_path / "out")
    assert (done.status, "no interval" in done.out, "no measure touches" in done.out) == (0, True, False)
    assert pd.read_csv(tmp_path / "out/streets.csv")[["name", "saved_kg"]].to_numpy().tolist() == [
        ["A", half_kg]
    ]


def test_a_plan_made_from_a_frame_runs_when_given_the_frame_again(tmp_path):
    frame = roads([[(0, 0), (700, 0)], [(0, 90), (300, 90)]])
    result = roaddust.run(roads=frame)
    plan = roaddust.plan(result, budget_km=0.4)
    plan.write(tmp_path)
    assert "roads=frame" in (tmp_path / "plan.toml").read_text()
    again = roaddust.run(tmp_path / "plan.toml", roads=frame).summary
    assert result.summary["pm10_kg"] - again["pm10_kg"] == pytest.approx(plan.summary["saved_kg"])
    with pytest.raises(InputError, match="another order"):
        roaddust.compare(result, roaddust.run(roads=frame[::-1]))


def test_a_file_edited_after_a_run_is_never_silently_part_of_a_saving(base, tmp_path):
    before = roaddust.run(roaddust.load_scenario(base).updated({"output.formats": "segments"}))
    before.write(tmp_path / "stored")
    layer = gpd.read_file(tmp_path / "roads.gpkg")
    scenario_file(tmp_path, layer.assign(aadt=2 * layer["aadt"]))
    for earlier, later in ((before, base), (before, roaddust.run(base)), (tmp_path / "stored", base)):
        found = roaddust.compare(earlier, later)
        assert found.totals["saved_percent"][0] == pytest.approx(100 * (1 - 2**0.82342))
        assert "roads.gpkg changed after" in found._repr_html_()
        assert "same inputs" not in " ".join(found.warnings)
    plan = roaddust.plan(before, budget_km=1)
    assert ("roads.gpkg changed after" in plan._repr_html_(), "warnings" in repr(plan)) == (True, True)


def test_a_change_in_the_dust_of_unpaved_roads_is_told_beside_the_saving(tmp_path):
    layer = roads([[(0, 0), (700, 0)], [(0, 90), (300, 90)]], surface=["asphalt", "gravel"])
    base = roaddust.load_scenario(scenario_file(tmp_path, layer, model={"unpaved": {"moisture_percent": 1}}))
    found = roaddust.compare(base, base.updated({"measures": [{"kind": "traffic", "factor": 0, "ids": 2}]}))
    assert found.totals["saved_kg"].tolist() == [0]
    assert "kg to 0 kg. It is a source of its own" in " ".join(found.warnings)


def test_a_budget_that_buys_nothing_says_so(base):
    with pytest.raises(InputError, match="buys nothing"):
        roaddust.plan(base, budget_km=0.1)


def test_a_plan_for_other_streets_is_refused(base, tmp_path):
    roaddust.plan(base, budget_km=1).write(tmp_path / "plan")
    scenario_file(tmp_path, roads([[(0, 77 * n), (90, 77 * n)] for n in range(4)]))
    with pytest.raises(InputError, match="another network"):
        roaddust.run(tmp_path / "plan/plan.toml")


def test_the_helsinki_variants_run(tmp_path):
    from roaddust.drafting.example import lay_out_example

    helsinki = lay_out_example(tmp_path)
    for path in (Path(__file__).parents[1] / "scenarios").glob("helsinki-*"):
        helsinki.with_name(path.name).write_bytes(path.read_bytes())
    totals = roaddust.compare(helsinki, sorted(helsinki.parent.glob("helsinki-*.toml"))).totals
    assert np.sign(totals["saved_kg"]).tolist() == [-1, 1, 1, 1]  # the building site adds dust
