"""Recompute the papers' figures, and others derived from their equations, with the code that a run uses."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.field import published
from roaddust.field.monitors.level import fit_slope, split_level
from roaddust.field.profile import Exposure, ProfileFactors, factors_from_profile, fit_profile
from roaddust.field.refit import refit_loading, score
from roaddust.field.silt import factor_from_silt
from roaddust.models import emission_factor, loading, speed, texture, unpaved, wetness

DERIVED = "derived"
PADOAN, MILAN, FREEWAY = "Padoan 2018", "Amato 2017", "Amato 2012"


@dataclass(frozen=True)
class Check:
    """A figure that must come out as expected."""

    name: str
    source: str
    expected: float
    computed: float
    tolerance: float

    @property
    def passed(self) -> bool:
        return abs(self.computed - self.expected) <= self.tolerance


def run_checks() -> list[Check]:
    groups = [_one_point, _whole_runs, _loadings, _coefficients, _milan, _speed, _deposition]
    groups += [_wetness, _monitors, _unpaved]
    return [check for group in groups for check in group()]


def _as_printed(name: str, source: str, printed: str, computed: object) -> Check:
    """Expect a figure to its last printed digit."""
    half_digit = 0.5001 * 10.0 ** -len(printed.partition(".")[2])
    return Check(name, source, float(printed), float(np.asarray(computed)), half_digit)


def _one_point() -> Iterator[Check]:
    mf10 = loading.predict_held_mf10(0.9, 4000, 50)
    yield _as_printed("MF10 at CAM 0.9, TR 4,000, DIST 50, mg/m2", DERIVED, "1.73928", mf10)
    yield _as_printed("Its factor, mg/vkt", DERIVED, "19.4142", emission_factor.ef_from_mf10(mf10))


def _whole_runs() -> Iterator[Check]:
    arms = [((0, 0), end) for end in ((400, 0), (0, 400), (-400, 0), (0, -400))]
    junction = published.run_roads({"aadt": 8000, "lanes": 2, "mtd_mm": 0.9, "speed_kmh": 36}, lines=arms)
    hourly = junction.to_xarray()
    on_grid_kg = (hourly["pm10"] * hourly["cell_area"]).astype(float).sum() * 3600
    yield _as_printed(
        "Four-arm junction: mean factor, mg/vkt", DERIVED, "17.2114", junction.segments["ef_mg_vkt"].mean()
    )
    yield _as_printed("Four-arm junction: a dry day, kg", DERIVED, "0.220306", junction.summary["pm10_kg"])
    yield _as_printed("Four-arm junction: summed over the grid, kg", DERIVED, "0.22031", on_grid_kg)
    midpoint = emission_factor.ef_from_mf10(loading.predict_held_mf10(0.9, 4000, 200))
    yield _as_printed("Four-arm junction: factor at an arm's middle", DERIVED, "16.497", midpoint)
    freeway = published.road_factor(published.FREEWAY)
    yield _as_printed("Barcelona freeway, mg/vkt", DERIVED, "22.14", freeway)
    yield Check("Barcelona freeway against its measurement", FREEWAY, 22.7, freeway, 14.2)
    for name, printed in (("table1", "20.0"), ("barcelona", "85.7")):
        factor = published.road_factor(published.VALENCIA_AVENUE, coefficients=name)
        yield _as_printed(f"Valencia Avenue, {name} coefficients, mg/vkt", DERIVED, printed, factor)


def _loadings() -> Iterator[Check]:
    sites = published.padoan_samples()
    scores, refit = score(sites, sites.predict()), refit_loading(sites)
    yield _as_printed("Summer sites with TR of 1,000 or more", DERIVED, "12", len(sites))
    yield _as_printed("Their mean relative error, %", DERIVED, "21.9", 100 * scores.rpe)
    yield _as_printed("Their root mean square error, mg/m2", DERIVED, "0.647", scores.secv_mg_m2)
    yield _as_printed("Refit on MTD: R2", DERIVED, "0.60", refit.r2)
    yield _as_printed("Refit on MTD: Q2", DERIVED, "0.18", refit.left_out.q2)
    yield _as_printed("Refit on MTD: scatter of ln MF10", DERIVED, "0.30", refit.model.residual_sd)
    summer = published.padoan_samples(least_traffic=0)
    ratios = (summer.mf10_mg_m2 / summer.predict())[summer.traffic_per_lane < 1000]
    yield _as_printed("Six quiet sites over their prediction", DERIVED, "1.5", np.exp(np.log(ratios).mean()))
    median = published.read_paper_table("padoan2018_table1")["mtd_mm"].median()
    yield Check("Default texture is Table 1's median, mm", PADOAN, median, texture.DEFAULT_CAM_MM, 0.005)


def _coefficients() -> Iterator[Check]:
    table = published.read_paper_table("padoan2018_table1")
    mf10, printed = table["mf10_mg_m2"], table["ef_mg_vkt"]
    met = abs(emission_factor.ef_from_mf10(mf10) - printed) <= 1.7
    yield _as_printed("Table 1 factors met within 1.7 mg/vkt, of 36", DERIVED, "28", met.sum())
    linear = ~met & (abs(12.35 * mf10 - printed) <= 0.7)
    yield _as_printed("Of the others, those that are 12.35 x MF10", DERIVED, "8", linear.sum())
    turin = emission_factor.ef_from_mf10(2.0, emission_factor.COEFFICIENT_SETS["turin"])
    yield _as_printed("The text's Turin factor at 2 mg/m2, mg/vkt", DERIVED, "80.47", turin)


def _milan() -> Iterator[Check]:
    for site, row in published.read_paper_table("amato2017_table1").iterrows():
        factor = factor_from_silt(row["silt_g_m2"], row["weight_tons"]).ef_mg_vkt.value
        yield Check(f"AP-42 at Milan {site}, mg/vkt", MILAN, row["ef_mg_vkt"], factor, 0.05)


def _speed() -> Iterator[Check]:
    exponent = np.polyfit(np.log([36, 47, 57]), np.log([24.6, 40.9, 48.4]), 1)[0]
    yield _as_printed("Power of speed fitted to Table 3", DERIVED, "1.499", exponent)
    used = np.log2(speed.speed_factor(50) / speed.speed_factor(25))
    yield Check("Power of speed that a run uses", MILAN, exponent, float(used), 0.005)
    yield _as_printed("12.9 mg/vkt taken from 36 to 47 km/h", MILAN, "19.2", 12.9 * speed.speed_factor(47))


def freeway_factors() -> dict[str, ProfileFactors]:
    """Fit canisters laid on each published curve, and go on to the factors as the paper does."""
    height_cm, factors = np.linspace(3, 130, 15), {}
    for site, row in published.read_paper_table("amato2012_table1").iterrows():
        mass = row["m_inf_mg"] + (row["m0_mg"] - row["m_inf_mg"]) * np.exp(-row["decay"] * height_cm)
        m_inf = fit_profile(height_cm / 100, mass).m_inf_mg
        factors[site] = factors_from_profile(m_inf, Exposure(row["dry_hours"], 0.4, 9.0, 167_000 / 2))
    return factors


def _deposition() -> Iterator[Check]:
    table, factors = published.read_paper_table("amato2012_table1"), freeway_factors()
    for (site, one), by_hand in zip(factors.items(), ("11.9", "14.8", "22.5", "16.6", "46.6"), strict=True):
        yield _as_printed(f"Deposition at freeway {site}, mg/vkt", DERIVED, by_hand, one.ef_mg_vkt.value)
    mean = np.mean([one.ef_mg_vkt.value for one in factors.values()])
    yield Check("Deposition: mean of the five, mg/vkt", FREEWAY, 22.7, float(mean), 0.3)
    for name, factor in factors["5B"].class_ef_mg_vkt.items():
        printed = table.loc["5B", name]
        tolerance = 0.012 * printed + 0.2 * (name == "motorbike")  # its weight is printed to one digit
        yield Check(f"Deposition at 5B: {name}, mg/vkt", FREEWAY, printed, factor.value, tolerance)


def _wetness() -> Iterator[Check]:
    recovered = wetness.recovery_factor(np.arange(25) == 0)
    yield _as_printed("Recovery 8 hours after rain", DERIVED, "0.502", recovered[8])
    humid = wetness.humidity_factor(np.arange(6) == 1, [50, 95, 90, 80, 70, 55])
    yield _as_printed("Humidity scheme 3 hours after rain, at 70 %", DERIVED, "0.13811", humid[4])
    stored = wetness.winter_factor((np.arange(1240) >= 1000).astype(float), np.zeros(1240))
    yield _as_printed("Winter scheme: 240th dry hour after 1,000 damp", DERIVED, "2.4631", stored[-1])
    snowing = np.arange(9) == 0
    snow_mm = wetness.snow_depth_mm(5 * snowing, np.where(snowing, -2, 4))
    thawed = wetness.winter_factor(wetness.humidity_factor(snowing, np.full(9, 50)), snow_mm)
    yield _as_printed("Winter scheme: first hour without snow", DERIVED, "0.51427", thawed[8])


def _monitors() -> Iterator[Check]:
    nox = pd.Series(50.0 + 10 * (np.arange(60) % 5), pd.date_range("2023-03-01", periods=60))
    fit = fit_slope(pd.DataFrame({"pm10": 3 + 0.15 * nox, "tracer": nox}))
    dust = split_level(fit, nox_g_vkt=0.4, exhaust_mg_vkt=9, wear_mg_vkt=33).dust_mg_vkt
    yield _as_printed("Monitors: dust at a slope of 0.15, mg/vkt", DERIVED, "18.0", dust.value if dust else 0)


def _unpaved() -> Iterator[Check]:
    factor = unpaved.unpaved_ef_g_vkt(3.9, 30, 0.5)
    yield _as_printed("Unpaved road at 3.9 % silt and 30 km/h, g/vkt", DERIVED, "129.9", factor)
