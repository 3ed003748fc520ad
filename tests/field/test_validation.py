import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from helpers import cli
from roaddust import pipeline
from roaddust.field import published, silt
from roaddust.field.validation import run_checks
from roaddust.models import deposition, emission_factor, speed
from roaddust.models.loading import PADOAN_2018
from roaddust.models.wear import SIZE_FRACTIONS, wear_ef

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"


def test_every_figure_comes_out_and_the_rest_is_owned_up_to():
    done = cli("validate")
    assert done.status == 0
    for words in ("0.220306", "figures are as expected", "R2 0.74, Q2 0.65", "R2 0.60, Q2 0.18"):
        assert words in done.out


def test_a_wrong_constant_that_only_a_whole_run_uses_fails_the_command(monkeypatch):
    monkeypatch.setattr(pipeline, "PADOAN_2018", replace(PADOAN_2018, dist_exponent=-0.146))
    done = cli("validate", "--json")
    wrong = [check["name"] for check in json.loads(done.out)["checks"] if not check["passed"]]
    assert done.status == 1
    assert "Four-arm junction: a dry day, kg" in wrong
    assert "Its factor, mg/vkt" not in wrong


def test_a_wrong_constant_fails_the_checks_that_rest_on_it(monkeypatch):
    monkeypatch.setitem(speed.speed_factor.__kwdefaults__, "exponent", 1.52)
    monkeypatch.setitem(
        emission_factor.COEFFICIENT_SETS, "barcelona", emission_factor.Coefficients(52.9, 0.81)
    )
    monkeypatch.setattr(silt, "ef_ap42", lambda *given: 1.01 * emission_factor.ef_ap42(*given))
    monkeypatch.setattr(deposition, "RESUSPENSION_WEIGHTS", np.array([9.4, 35.3, 186.9, 0.8]))
    wrong = " ".join(check.name for check in run_checks() if not check.passed)
    for words in ("speed that a run uses", "barcelona coefficients", "Milan ME", "5B: van"):
        assert words in wrong
    assert "junction" not in wrong


def test_the_page_shows_what_the_script_computes(data, tool):
    page = PAGE.read_text("utf-8")
    for table in tool("validation_tables")["make_tables"](data / "weather" / "nortrip-example"):
        assert table in page


@pytest.mark.parametrize(
    "case",
    [
        "MTD, 4 patches",
        "AP-42 factor, 3 samples",
        "m_inf, errors of 5 mg",
        "m_inf, errors of 15 %, --relative",
        "Tracer, 30 independent days",
        "Tracer, 90 days correlated by 0.5",
        "Cleaning, 5 of 25 independent days",
        "Traffic exponent, 20 sites",
        "Level, 10 sites",
    ],
)
def test_fits_recover_the_truth_and_intervals_cover_it(tool, case):
    script = tool("interval_coverage")
    covered, bias, typical = script["simulate"](script["CASES"][case], 120 if "m_inf" in case else 400)
    assert 0.9 <= covered <= 0.99
    assert abs(bias) < 0.4 * typical


# PM10 and PM2.5 of cars, vans, heavy vehicles and motorbikes in mg/km, before any correction for speed, from
# Germany's Informative Inventory Report (Umweltbundesamt), whose heavy vehicles have four axles.
GERMAN_REPORT = {
    "tyre": ([6.40, 10.1, 27.0, 2.80], [4.49, 7.10, 18.9, 1.93], 80.08),
    "brake": ([7.35, 11.5, 32.0, 3.63], [2.93, 4.56, 12.7, 1.44], 64.81),
    "road_wear": ([7.50, 7.50, 38.0, 3.00], [4.05, 4.05, 20.5, 1.62], 50),
}


@pytest.mark.parametrize("source", GERMAN_REPORT)
def test_wear_equals_a_national_inventorys(source):
    pm10, pm25, uncorrected_kmh = GERMAN_REPORT[source]
    factors = wear_ef(source, np.eye(4), uncorrected_kmh, axles=4)
    assert factors == pytest.approx(pm10, rel=0.015)
    assert factors * SIZE_FRACTIONS[source][1] / SIZE_FRACTIONS[source][0] == pytest.approx(pm25, rel=0.01)


def test_wear_is_continuous_in_speed():
    for source, kmh in (("tyre", 40), ("tyre", 90), ("brake", 40), ("brake", 95)):
        below, above = (wear_ef(source, [1, 0, 0, 0], kmh + step) for step in (-1e-6, 1e-6))
        assert below == pytest.approx(above, rel=0.002)


def test_a_run_takes_measured_silt_as_milan_does_and_ignores_speed():
    road = {"aadt": 8000, "lanes": 2, "speed_kmh": 50, "silt_g_m2": 0.01876}
    assert published.road_factor(road, method="ap42", weight_tons=1.9) == pytest.approx(32.0, abs=0.05)


def test_the_hermes_constants_are_the_middle_of_the_freeways_ranges():
    classes = published.read_paper_table("amato2012_table1")[["car", "van", "heavy", "motorbike"]]
    road = {"aadt": 8000, "lanes": 2, "van_share": 0.2, "heavy_share": 0.1, "motorbike_share": 0.2}
    middle = (classes.min() + classes.max()) / 2 @ [0.5, 0.2, 0.1, 0.2]
    assert published.road_factor(road, method="constant") == pytest.approx(middle, rel=0.003)
