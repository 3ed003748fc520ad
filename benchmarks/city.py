"""Matching counts and estimating traffic, as a share of Barcelona's run for a year.

Usage: ROADDUST_TEST_DATA=... python benchmarks/city.py
"""

import os
import tempfile
from pathlib import Path

import tomli_w

from scaling import alone, check_agreement, whole_job

STREETS = "roads/streets-barcelona/derived_trams_straight.gpkg"
COUNTS = "roads/counts-barcelona/derived_imd_2025_motor_vehicles.csv"
RAIN = "weather/meteostat-barcelona/clima_barcelona_5anos.csv"
COUNTS_ON_STREETS = 469 - 62  # the layer lacks the ring roads
RUNS, TARGET = 3, 0.1


def main(data: Path, folder: Path) -> None:
    scenario = {
        "network": {"path": str(data / STREETS), "columns": {"name": "NVia_D"}},
        "counts": [{"path": str(data / COUNTS), "aadt": "IMD", "direction": "one"}],
        "period": {"start": "2023-01-01", "end": "2024-01-01"},
        "weather": {"path": str(data / RAIN)},
    }
    (path := folder / "barcelona.toml").write_text(tomli_w.dumps(scenario), encoding="utf-8")
    # Each run has a new process, so that no name is parsed and no table loaded beforehand.
    runs = [alone(whole_job, path, folder / f"out-{number}") for number in range(RUNS)]
    check_agreement(folder / "out-0", counts=COUNTS_ON_STREETS)
    traffic_s, total_s = (min(run[stage][0] for run in runs) for stage in ("Assigning traffic", "Total"))
    share = traffic_s / total_s
    print(
        f"Barcelona's matching and estimate: {traffic_s:.2f} s of {total_s:.2f} s, {share:.3f}  "
        f"target {TARGET} {'met' if share <= TARGET else 'MISSED'}"
    )


if __name__ == "__main__":
    data = Path(os.environ.get("ROADDUST_TEST_DATA", "")).absolute()
    if all((data / name).exists() for name in (STREETS, COUNTS, RAIN)):
        with tempfile.TemporaryDirectory() as scratch:
            main(data, Path(scratch))
    else:
        print("Barcelona is skipped: ROADDUST_TEST_DATA names no folder with the city's files.")
