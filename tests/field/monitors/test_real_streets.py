from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from roaddust.field.monitors.level import warn_of_doubts
from roaddust.field.monitors.read import read_air
from roaddust.field.reading.sheet import Reading
from roaddust.notes import Notes

PAGE = Path(__file__).parents[3] / "docs" / "validation.md"


@pytest.fixture(scope="module")
def script(tool):
    return tool("monitor_tables")


@pytest.fixture(scope="module")
def streets(data, script):
    weather = data / "weather" / "meteostat-barcelona" / "clima_barcelona_5anos.csv"
    return script["assess_streets"](data / "monitors" / "tidy", weather)


def test_twelve_streets_give_the_slopes_and_scores_that_were_worked_out_separately(data, streets):
    expected = pd.read_csv(data / "monitors" / "expected_scores.csv", index_col="site")
    for name, row in expected.iterrows():
        fit, scores = streets[name].fit, streets[name].scores
        found = {"slope": fit.slope.value} if fit else {}
        if scores:
            found |= {f"r2_{scheme}": one.r2 for scheme, one in scores.schemes.items()} | {
                "days": scores.days
            }
            found |= {
                f"mean_{scheme}": scores.schemes[scheme].mean_factor for scheme in ("humidity", "winter")
            }
        assert found == pytest.approx(row.dropna().to_dict(), abs=0.003), name
        assert not fit or fit.slope.value == pytest.approx(row.slope, rel=0.002)


def test_the_page_shows_what_the_script_computes_and_its_claims_hold(streets, script):
    for table in (*script["timing_tables"](streets), *script["level_tables"](streets)):
        assert table in PAGE.read_text("utf-8")
    measured = [one for one in streets.values() if one.level]
    table1, barcelona = (script["ratios"](measured, name, wear=False) for name in ("table1", "barcelona"))
    assert np.median(table1) < 2 < np.median(barcelona)
    for method in script["METHODS"]:  # what a run that adds wear warns of
        assert np.mean(script["ratios"](measured, method, wear=True) > 1) > 0.5


def test_the_command_reads_a_tidy_file_and_warns_of_a_negative_year(data, results, streets):
    tidy = data / "monitors" / "tidy"
    found = results("field", "monitors", tidy / "stockholm-hornsgatan.csv.gz")
    assert (found["slope"], found["days"]) == (pytest.approx(0.1133, abs=5e-5), 329)
    assert found["scores"]["schemes"]["winter"]["r2"] == pytest.approx(0.562, abs=5e-4)
    assert "timed best by the scheme winter" in found["conclusion"]
    warn_of_doubts(streets["madrid-aguirre"].fit, notes := Notes())
    assert "increment is negative in 2017" in " ".join(notes.warnings)


def test_the_dutch_exports_give_the_known_slope(data, results):
    stations = "--kerb", "Einsteinweg", "--background", "NL49014"
    found = results(
        "field",
        "monitors",
        *(data / "monitors" / "amsterdam" / f"2019_{name}.csv" for name in ("NO*", "PM10")),
        *stations,
    )
    assert found["slope"] == pytest.approx(0.0510, abs=1e-4)


@pytest.mark.parametrize(
    ("files", "kerb", "background", "street"),
    [
        ("amsterdam/2023_*O*.csv amsterdam/2023_PM10.csv", "Van Diemen", "Vondelpark", "amsterdam-vandiemen"),
        ("dresden/2017-10* dresden/2019-03*", "Bergstraße", "Winckelmann", "dresden-bergstrasse"),
        (
            "barcelona/2022_03* barcelona/2022_10* barcelona/*estacions.csv",
            "Gràcia",
            "54",
            "barcelona-gracia",
        ),
    ],
)
def test_the_networks_own_files_give_the_tidy_hours(data, script, files, kerb, background, street):
    paths = [data / "monitors" / name for name in files.split()]
    hours = (
        read_air(paths, Reading(), Notes(), kerb=kerb, backgrounds=[background]).hours.iloc[:, :4].dropna()
    )
    tidy = script["read_street"](data / "monitors" / "tidy" / f"{street}.csv.gz", street).hours
    assert len(hours) > 1200
    assert (abs(tidy.reindex_like(hours) - hours) < 0.001).all(axis=1).mean() > 0.995
