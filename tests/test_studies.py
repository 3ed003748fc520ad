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
