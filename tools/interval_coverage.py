"""Count how often each method's 95 % interval holds the truth, on seeded synthetic campaigns.

Usage: python tools/interval_coverage.py [TRIALS]
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from roaddust.field.cleaning import compare_days
from roaddust.field.estimates import Estimate
from roaddust.field.profile import fit_profile
from roaddust.field.refit import Samples, refit_loading
from roaddust.field.silt import factor_from_silt
from roaddust.field.texture import describe_aggregates, measure_texture
from roaddust.field.tracer import fit_tracer

Trial = Callable[[Generator], tuple[Estimate, float]]  # gives an estimate and the truth


def persistent(rng: Generator, count: int, rho: float) -> np.ndarray:
    """Return errors of unit variance, each correlated by `rho` with the one before."""
    errors = rng.normal(size=count)
    for n in range(1, count):
        errors[n] = rho * errors[n - 1] + np.sqrt(1 - rho**2) * errors[n]
    return errors


def texture(rng: Generator, *, cam: bool) -> tuple[Estimate, float]:
    diameters = np.sqrt(30_000 / (np.pi / 4 * rng.normal(0.9, 0.06, 4)))
    if not cam:
        return measure_texture(30, diameters).mtd_mm, 0.9
    # Stones of 2 + Poisson(4.5) mm have a mode of 6 and a mean of 6.5.
    stones = describe_aggregates(2 + rng.poisson(4.5, 100))
    return measure_texture(30, diameters, aggregates=stones).cam_mm, 0.9 * 6 / 6.5


def silt(rng: Generator) -> tuple[Estimate, float]:
    return factor_from_silt(rng.gamma(16, 0.02 / 16, 3), 2).ef_mg_vkt, 620 * 0.02**0.91 * 2**1.02


def profile(rng: Generator, *, relative: bool, sd_mg: float, sd_share: float) -> tuple[Estimate, float]:
    height = np.linspace(0.05, 1.3, 15)
    mass = 23 + 600 * np.exp(-6 * height)
    mass = mass * rng.lognormal(0, sd_share, 15) + rng.normal(0, sd_mg, 15)
    return fit_profile(height, np.maximum(mass, 1), relative=relative).m_inf_mg, 23


def tracer(rng: Generator, *, days: int, rho: float) -> tuple[Estimate, float]:
    nox = 70 * np.exp(0.4 * persistent(rng, days, rho))
    pm = 1 + nox / 900 * 158 * (1 + 0.2 * persistent(rng, days, rho))
    return fit_tracer(pm, nox, 0.9).total_mg_vkt, 158


def cleaning(rng: Generator, *, rho: float) -> tuple[Estimate, float]:
    cleaned = np.arange(25) // 5 == 2  # the third of five working weeks, as in the paper
    reference = rng.normal(45, 10, 25)
    street = reference + 6 + 2.5 * persistent(rng, 25, rho) - 3 * cleaned
    return compare_days(street, reference, cleaned).effect_ug_m3, -3


def loading(rng: Generator, *, sites: int, level_only: bool) -> tuple[Estimate, float]:
    cam, traffic, dist = np.exp(rng.uniform(np.log([0.5, 1000, 5]), np.log([1.5, 6000, 340]), (sites, 3))).T
    mf10 = 1.5 * np.exp(2.901) * cam**-0.264 * traffic**-0.218 * dist**-0.145 * rng.lognormal(0, 0.3, sites)
    refit = refit_loading(Samples([""] * sites, mf10, cam, traffic, dist), level_only=level_only)
    return (refit.ratio_to_published, 1.5) if level_only else (refit.parameters["traffic_exponent"], -0.218)


CASES: dict[str, Trial] = {
    "MTD, 4 patches": partial(texture, cam=False),
    "CAM, 4 patches and 100 stones": partial(texture, cam=True),
    "AP-42 factor, 3 samples": silt,
    "m_inf, errors of 5 mg": partial(profile, relative=False, sd_mg=5, sd_share=0),
    "m_inf, errors of 5 mg, --relative": partial(profile, relative=True, sd_mg=5, sd_share=0),
    "m_inf, errors of 15 %": partial(profile, relative=False, sd_mg=0, sd_share=0.15),
    "m_inf, errors of 15 %, --relative": partial(profile, relative=True, sd_mg=0, sd_share=0.15),
    "Tracer, 30 independent days": partial(tracer, days=30, rho=0),
    "Tracer, 90 days correlated by 0.5": partial(tracer, days=90, rho=0.5),
    "Cleaning, 5 of 25 independent days": partial(cleaning, rho=0),
    "Cleaning, 5 of 25 days correlated by 0.5": partial(cleaning, rho=0.5),
    "Traffic exponent, 20 sites": partial(loading, sites=20, level_only=False),
    "Level, 10 sites": partial(loading, sites=10, level_only=True),
    "Level, 4 sites": partial(loading, sites=4, level_only=True),
}


def simulate(trial: Trial, trials: int) -> tuple[float, float, float]:
    """Return the share of intervals that hold the truth, and the median and typical relative error."""
    rng = np.random.default_rng(1)
    results = [trial(rng) for _ in range(trials)]
    errors = np.array([estimate.value / truth - 1 for estimate, truth in results])
    covered = np.mean([estimate.covers(truth) for estimate, truth in results])
    return float(covered), float(np.median(errors)), float(np.median(np.abs(errors)))


def main(trials: str = "2000") -> None:
    print("| Estimate | Intervals that hold the truth | Median error | Median absolute error |")
    print("|---|--:|--:|--:|")
    for name, trial in CASES.items():
        covered, bias, typical = (100 * share for share in simulate(trial, int(trials)))
        print(f"| {name} | {covered:.1f} % | {bias:+.1f} % | {typical:.0f} % |")


if __name__ == "__main__":
    main(*sys.argv[1:])
