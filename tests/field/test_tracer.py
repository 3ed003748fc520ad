import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from helpers import cli
from roaddust.field.tracer import fit_tracer

FACTORS = ["--nox-g-vkt", 0.9, "--exhaust-mg-vkt", 61]


def street(days=12):
    """Synthetic hours of a street that emits 158 mg of PM10 and 0.9 g of NOx per vehicle-km."""
    rng, hours = np.random.default_rng(0), 24 * days
    nox = np.repeat(np.linspace(30, 150, days), 24) * rng.uniform(0.7, 1.3, hours)
    pm10, background_nox = rng.uniform(10, 40, (2, hours))
    return pd.DataFrame(
        {
            "time": pd.date_range("2009-03-02", periods=hours, freq="h"),
            "pm10_kerb": pm10 + 2 + nox * 158 / 900,
            "pm10_background": pm10,
            "nox_kerb": background_nox + nox,
            "nox_background": background_nox,
        }
    )


def test_the_line_is_that_of_scipy_over_the_threshold():
    rng = np.random.default_rng(0)
    nox = np.r_[20, 5, rng.uniform(21, 200, 30)]
    pm = np.r_[500, 500, nox[2:] / 5 + rng.normal(0, 3, 30)]
    fit, line = fit_tracer(pm, nox, 0.8), linregress(nox[2:] / 800, pm[2:])
    assert (fit.samples, fit.under_threshold, fit.non_exhaust_mg_vkt) == (30, 2, None)
    found = fit.total_mg_vkt.value, fit.constant_ug_m3.value, fit.r2
    assert found == pytest.approx((line.slope, line.intercept, line.rvalue**2))


def test_days_with_gaps_are_left_out_and_exhaust_is_subtracted(saved, results):
    table = street()
    table.loc[:6, "pm10_kerb"], table.loc[30:35, "nox_background"] = -99, np.nan
    found = results("field", "tracer", saved(table), *FACTORS, "--missing", -99)
    assert (found["samples"], found["non_exhaust_mg_vkt"]["value"]) == (11, pytest.approx(97))
    assert found["constant_ug_m3"]["value"] == pytest.approx(2)
    assert "1 of 12 days were left out" in found["warnings"][0]


def test_files_are_joined_on_time_and_emissions_become_factors(saved, results):
    air = street()
    flow = np.tile(np.r_[np.full(12, 200.0), np.full(12, 1200.0)], 12)
    traffic = pd.DataFrame({"date": air.time.dt.strftime("%d.%m.%Y"), "hour": air.time.dt.hour, "cars": flow})
    air["NOx emission (g/km/h)"], air["exhaust_emission"] = 0.9 * flow, 0.061 * flow
    files = saved(air), saved(traffic[::-1], "traffic.csv")
    found = results("field", "tracer", *files, "--column", "traffic=cars")
    assert (found["total_mg_vkt"]["value"], found["exhaust_mg_vkt"]) == pytest.approx((158, 61))


def test_any_species_from_increments_without_times(saved, results):
    nox = np.arange(30, 100, 10)
    table = saved(pd.DataFrame({"Cu (ng/m³)": nox / 900 * 486, "delta_nox": nox, "nox_ef_mg_km": 900}))
    found = results("field", "tracer", table, "--column", "pm_increment=Cu (ng/m³)")
    assert found["total_mg_vkt"]["value"] == pytest.approx(0.486)


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda t: t, [], "--nox-g-vkt"),
        (lambda t: t, ["--nox-g-vkt", 900], "at most 30"),
        (lambda t: t.assign(nox_kerb=t.nox_background, nox_background=t.nox_kerb), FACTORS, "swapped"),
        (lambda t: t.drop(columns="pm10_background"), FACTORS, "--column pm_background=NAME"),
        (lambda t: t.rename(columns={"nox_kerb": "nox_kerb (ppb)"}), FACTORS, "is in 'ppb'"),
        (lambda t: t.assign(pm10_kerb=t.pm10_kerb.mask(t.index == 3, -99)), FACTORS, "row 5"),
        (lambda t: pd.concat([t, t.assign(pm10_kerb=1)]), FACTORS, "repeat a time"),
    ],
)
def test_tracer_refuses(saved, refusal, change, options, words):
    assert words in refusal("field", "tracer", saved(change(street())), *options)


def test_the_printed_factor_and_the_figure(saved, tmp_path):
    done = cli("field", "tracer", saved(street()), *FACTORS, "--plot", "fit.svg")
    assert "Non-exhaust:  97.0" in done.out
    assert "fit: 158 mg/vkt" in (tmp_path / "fit.svg").read_text("utf-8")


def test_a_year_with_studded_tyres_is_owned_up_to_as_a_poor_fit(data, results):
    folder = data / "weather" / "nortrip-example"
    files = [folder / f"NORTRIP_input_data_example_{name}.txt" for name in ("airquality", "traffic")]
    found = results("field", "tracer", *files, "--missing", -99)
    assert found["exhaust_mg_vkt"] == pytest.approx(1000 * 16.867 / 937.06, rel=0.01)  # the columns' means
    assert any("follow NOx poorly" in warning for warning in found["warnings"])
