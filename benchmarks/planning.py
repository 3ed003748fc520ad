"""`plan` beside `run` on a regular grid of streets, where nearly all of them tie.

Usage: python benchmarks/planning.py
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

import roaddust
import synthetic

SIDE, BLOCKS_A_STREET = 71, 5  # 9,940 segments


def write_grid(path: Path) -> None:
    way, block = np.divmod(np.arange(2 * SIDE * (SIDE - 1)), SIDE - 1)
    ends = np.stack([np.column_stack([block + step, way % SIDE]) for step in (0, 1)], axis=1)
    ends = np.where((way < SIDE)[:, None, None], ends, ends[..., ::-1])
    lines = shapely.linestrings(ends * synthetic.BLOCK_M + [synthetic.WEST, synthetic.SOUTH])
    names = [f"Street {number}" for number in way * SIDE + block // BLOCKS_A_STREET]
    table = {"name": names, "road_class": "secondary", "aadt": 8000}
    gpd.GeoDataFrame(table, geometry=lines, crs=synthetic.CRS).to_file(path)


def cpu_seconds(job: Callable[[], Any]) -> float:
    times = []
    for _ in range(3):
        started = time.process_time()
        job()
        times.append(time.process_time() - started)
    return min(times)


def greedy_kg(ranking: Any, budget_km: float) -> float:
    """Fill the budget from the ranking, with the best of the standard measures on each street."""
    saved_kg = ranking.filter(like="saving_").max(axis=1)
    total_kg = 0.0
    for street in (saved_kg / ranking["length_km"]).sort_values(ascending=False).index:
        if ranking["length_km"][street] <= budget_km:
            budget_km, total_kg = budget_km - ranking["length_km"][street], total_kg + saved_kg[street]
    return total_kg


def main(folder: Path) -> None:
    write_grid(folder / "roads.gpkg")
    scenario = roaddust.load_scenario({"network": {"path": folder / "roads.gpkg"}})
    ranking = roaddust.run(scenario).ranking
    run_s = cpu_seconds(lambda: roaddust.run(scenario))
    whole_run_s = cpu_seconds(lambda: roaddust.run(scenario).write(folder / "run"))
    for km in (20.25, 350.0):
        summary = roaddust.plan(scenario, budget_km=km).summary
        assert summary["saved_kg"] >= greedy_kg(ranking, km) * (1 - 1e-9)
        plan_s = cpu_seconds(lambda km=km: roaddust.plan(scenario, budget_km=km))
        whole_s = cpu_seconds(lambda km=km: roaddust.plan(scenario, budget_km=km).write(folder / "plan"))
        print(
            f"A plan of {km:g} km: {plan_s:.2f} s of CPU, {plan_s / run_s:.2f} x a run; with their files "
            f"{whole_s:.2f} s, {whole_s / whole_run_s:.2f} x; gap to the bound {summary['gap_percent']:.2g} %"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
