"""What must hold on any network, tried on seeded random towns. All data are synthetic."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from shapely.ops import substring

import roaddust
from helpers import LOCAL, roads, scenario_file

SEEDS = [0]  # more find more, and take a few seconds each
ZONE = gpd.GeoSeries([shapely.Polygon([(-50, -50), (430, -70), (380, 330), (-40, 470)])], crs=LOCAL)
MEASURES = [
    {"kind": "speed", "limit_kmh": 30, "area": ZONE},
    {"kind": "resurface", "surface": "porous_asphalt", "top": 2},
    {"kind": "traffic", "factor": 0.7, "heavy_share": 0.01, "where": {"aadt": {"min": 4000}}},
    {"kind": "cleaning", "weekdays": "thu", "top": 3, "top_by": "per_km", "step": 1},
    {"kind": "hotspot", "point": [2.175, 41.403], "radius_m": 150},
]


def town(seed):
    """Four crooked streets each way, a line for each block, with gaps in every input but traffic."""
    rng = np.random.default_rng(seed)
    nodes = np.stack(np.meshgrid(*[np.arange(4) * 200.0] * 2), axis=-1) + rng.uniform(-30, 30, (4, 4, 2))
    ways = np.concatenate([nodes, nodes.transpose(1, 0, 2)])
    way, block = np.divmod(np.arange(24), 3)

    def some(values):
        return np.where(rng.random(24) < 0.5, values, np.nan)

    return roads(
        list(np.stack([ways[way, block], ways[way, block + 1]], axis=1)),
        name=[f"Street {number}" for number in way],
        road_class=rng.choice(["primary", "tertiary", "residential"], 8)[way],
        aadt=rng.uniform(300, 20_000, 24),
        lanes=some(rng.integers(1, 5, 24)),
        mtd_mm=some(rng.uniform(0.4, 1.6, 24)),
        speed_kmh=some(rng.uniform(20, 70, 24)),
        speed_limit_kmh=some(rng.choice([30, 50, 70], 24)),
        van_share=some(rng.uniform(0, 0.2, 24)),
        mf10_mg_m2=some(some(rng.uniform(1, 9, 24))),
    )


def scenario_of(folder, layer, **tables):
    grid = {"crs": LOCAL, "cell_m": 250, "bounds": [-100, -100, 650, 650]}
    tables = {"grid": grid, "uncertainty": {"draws": 100}, **tables}
    return roaddust.load_scenario(scenario_file(folder, layer, **tables))


def cut_anywhere(layer, rng):
    shares = rng.uniform(0.1, 0.9, len(layer))
    halves = [
        layer.set_geometry(
            [
                substring(line, *sorted((end, at)), normalized=True)
                for line, at in zip(layer.geometry, shares, strict=True)
            ],
            crs=LOCAL,
        )
        for end in (0, 1)
    ]
    return gpd.pd.concat(halves, ignore_index=True)


REDRAWN = {
    "in degrees": lambda layer, _: layer.to_crs(4326),
    "in Web Mercator": lambda layer, _: layer.to_crs(3857),
    "in another order": lambda layer, rng: layer.iloc[rng.permutation(len(layer))],
    "the other way": lambda layer, _: layer.set_geometry(layer.reverse()),
    "cut elsewhere": cut_anywhere,
}


def figures(folder, layer):
    base = scenario_of(folder, layer)
    result = roaddust.run(base.updated({"measures": MEASURES}))
    totals = roaddust.compare(base, result).totals.iloc[0]
    streets = result.ranking.set_index("name").sort_index().filter(regex="^(pm10_kg|saving_.*)$")
    return [
        *totals[["base_kg", "saved_kg", "outside_range_kg", "changed_km"]],
        *streets.to_numpy().ravel(),
        *result.inventory.dust.cell_kg(),
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_result_depends_on_how_the_roads_are_drawn(tmp_path, seed):
    expected = figures(tmp_path, town(seed))
    for way, redraw in REDRAWN.items():
        layer = redraw(town(seed), np.random.default_rng(seed))
        assert figures(tmp_path, layer) == pytest.approx(expected, rel=2e-4, abs=1e-9), way


@pytest.mark.parametrize("seed", SEEDS)
def test_a_measure_that_changes_nothing_saves_nothing(tmp_path, seed):
    layer = town(seed).assign(heavy_share=0.04, mtd_mm=0.7, aadt=5000.0)
    idle = [
        {"kind": "traffic", "factor": 1},
        {"kind": "traffic", "aadt": 5000},
        {"kind": "traffic", "heavy_share": 0.04},
        {"kind": "resurface", "mtd_mm": 0.7},
        {"kind": "speed", "max_speed_kmh": 70},
        {"kind": "speed", "limit_kmh": 100},
        {"kind": "speed", "limit_kmh": 50, "where": {"speed_limit_kmh": [30, 50]}},
        {"kind": "cleaning", "efficiency": 0},
        {"kind": "hotspot", "factor": 1},
    ]
    base = scenario_of(tmp_path, layer)
    (saved,) = roaddust.compare(
        base, base.updated({"measures": [one | {"area": ZONE} for one in idle]})
    ).summary["scenarios"]
    assert [saved[key] for key in ("saved_kg", "saved_low_kg", "saved_high_kg", "changed_streets")] == [
        0,
        0,
        0,
        0,
    ]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "measure", [{"kind": "speed", "limit_kmh": 30}, {"kind": "cleaning"}], ids=lambda one: one["kind"]
)
def test_the_savings_of_parts_add_up_to_the_whole(tmp_path, seed, measure):
    base = scenario_of(tmp_path, town(seed), traffic={"profile": "urban"}, period={"end": "2023-06-05"})
    rest = ZONE.buffer(5000).difference(ZONE)
    parts = [
        {},
        {"area": ZONE},
        {"area": rest},
        {"where": {"aadt": {"max": 9000}}},
        {"exclude": {"aadt": {"max": 9000}}},
    ]
    found = roaddust.compare(base, [base.updated({"measures": [measure | part]}) for part in parts])
    whole, *kg = found.totals["saved_kg"]
    assert [kg[0] + kg[1], kg[2] + kg[3]] == pytest.approx([whole] * 2, rel=1e-4)
    saving = found.savings["city"]
    assert [saving.streets["saved_kg"].sum(), saving.segments["saved_kg"].sum()] == pytest.approx([whole] * 2)
    periods = [
        base.updated({"measures": [measure], f"period.{key}": "2023-06-02T05:00"}) for key in ("start", "end")
    ]
    assert sum(roaddust.run(one).summary["pm10_kg"] for one in periods) == pytest.approx(
        found.totals["pm10_kg"][0]
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_larger_budget_never_saves_less(tmp_path, seed):
    base = scenario_of(tmp_path, town(seed), measures=[MEASURES[1]])
    plans = [roaddust.plan(base, budget_km=km).summary for km in (0.7, 1.3, 3, 100)]
    saved, within = (
        [one["saved_kg"] for one in listed] for listed in (plans, [one["within_ranges"] for one in plans])
    )
    assert (saved, within) == (sorted(saved), sorted(within))
    assert np.all(np.array(within) <= np.array(saved) * (1 + 1e-9))
