import pandas as pd
import pytest

import roaddust
from agency_helpers import ROADS, long
from helpers import CROSS, cli, rain_file, roads, scenario_file
from roaddust.checking import check


def test_a_sound_scenario_shows_its_coverage_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    weather = rain_file(tmp_path, [1.5, None, *[0] * 22])
    done = cli("check", scenario_file(tmp_path, roads(CROSS, aadt=[1, 2, 3, None]), weather=weather))
    assert done.status == 0
    for words in (
        "1.6 km in 4 segments",
        "column 75%, default 25%",
        "1.5 mm",
        "1 hours missing",
        "No problems",
    ):
        assert words in done.out
    assert not (tmp_path / "outputs").exists()


def test_every_problem_is_listed_at_once(tmp_path):
    (tmp_path / "counts.csv").write_text("lon,lat,IMD\n2.17,41.4,900\n")
    scenario = scenario_file(
        tmp_path,
        roads(CROSS, aadt=[1000, -5, 1000, 1000]),
        network={"columns": {"lanes": "carrils"}, "signals": "no-signals.shp", "servise_roads": True},
        counts=[{"path": "counts.csv", "aadt": "DTV"}],
        weather=rain_file(tmp_path, [0] * 24, start="2022-01-01"),
        traffic={"profile": "no-profile.csv"},
        model={"coefficients": "turn", "calibration": "no-fit.toml"},
        grid={"path": "no-grid.nc"},
        ranking={"receptors": "no-schools.gpkg"},
        measures=[
            {"kind": "speed", "limit_kmh": 30, "ids": [99]},
            {"kind": "speed"},
            {"kind": "traffic", "factor": 0.5, "where": {"colour": "red"}},
        ],
    )
    done = cli("check", scenario)
    assert done.status == 2
    for words in (
        *(
            "negative",
            "'carrils'",
            "no-signals.shp",
            "'service_roads'",
            "'DTV'",
            "rain.csv",
            "no-profile.csv",
        ),
        *(
            "'turin'",
            "no-fit.toml",
            "no-grid.nc",
            "no-schools.gpkg",
            "id = 99",
            "changes nothing",
            "'colour'",
        ),
    ):
        assert words in done.err
    assert "14 problems" in done.err


@pytest.mark.parametrize("network", [{"path": "absent.shp"}, None])
def test_other_files_are_checked_even_without_roads(tmp_path, network):
    (tmp_path / "rain.csv").write_text("time,rain\n2023-06-01 01:00,some\n")
    tables = {"weather": {"path": "rain.csv"}, "grid": {"path": "GRIDDESC"}, "counts": [{"path": "c.csv"}]}
    found = roaddust.check(scenario_file(tmp_path, network=network, **tables))
    assert (len(found.problems), found.complete) == (4, False)


def test_a_grid_off_the_roads_and_a_format_that_it_cannot_take(tmp_path):
    grid = {"cell_deg": 1, "bounds": [10, 10, 12, 12]}
    found = roaddust.check(scenario_file(tmp_path, roads(CROSS), grid=grid, output={"formats": ["wrfchem"]}))
    assert [problem.cause[:21] for problem in found.problems] == [
        "The wrfchem format ne",
        "The grid misses the r",
    ]


def test_coverage_sets_old_and_empty_counts_apart(tmp_path):
    ROADS.to_parquet(tmp_path / "roads.parquet")
    table = long("year aadt", (2015, 0.8), (2023, 1))
    pd.concat([table, table.tail(1).assign(lon=11.003, aadt=None)]).to_csv(
        tmp_path / "counts.csv", index=False
    )
    scenario = '[network]\npath = "roads.parquet"\n[[counts]]\npath = "counts.csv"\ndirection = "both"\n'
    (tmp_path / "city.toml").write_text(scenario)
    line = "3 of 3 on a road, besides 3 of earlier years and 1 without a value"
    assert check(tmp_path / "city.toml").coverage["counts"] == line
