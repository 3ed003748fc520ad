"""How far the factors depend on which samples were taken."""

from dataclasses import dataclass, field, replace

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.field.pmf.factorise import Solution, normalise
from roaddust.field.pmf.solver import Factors, solve

LEAST_CORRELATION = 0.6  # of the contributions, for a resample's factor to be one of the solution's
PERCENTILES = (5, 95)


@dataclass(frozen=True, eq=False)
class Bootstrap:
    runs: int
    block: int
    found_again: FloatArray  # by factor: the share of the runs in which it returned
    low: FloatArray = field(repr=False)  # like the profiles; NaN for a factor that never returned
    high: FloatArray = field(repr=False)


def bootstrap(solution: Solution, runs: int, *, block: int | None = None, seed: int = 0) -> Bootstrap:
    """Refit, from the solution, blocks of consecutive samples drawn with replacement."""
    samples, factors = solution.contributions.shape
    block, random = block or round(samples ** (1 / 3)), np.random.default_rng(seed)
    profiles = np.full((runs, *solution.profiles.shape), np.nan)
    for run in range(runs):
        rows = draw_blocks(samples, block, random)
        g, f = _refit(solution, rows)
        with np.errstate(invalid="ignore", divide="ignore"):
            r = np.nan_to_num(np.corrcoef(g.T, solution.contributions[rows].T)[:factors, factors:])
        # Where two factors are nearest to the same one, only the nearer is taken for it.
        r = np.where(r == r.max(axis=1, keepdims=True), r, 0)
        returned = r.max(axis=0) >= LEAST_CORRELATION
        profiles[run, returned] = f[r.argmax(axis=0)[returned]]
    found_again = np.isfinite(profiles[:, :, 0]).mean(axis=0)
    ends = np.full((2, *solution.profiles.shape), np.nan)
    ends[:, found_again > 0] = np.nanpercentile(profiles[:, found_again > 0], PERCENTILES, axis=0)
    return Bootstrap(runs, block, found_again, *ends)


def draw_blocks(samples: int, block: int, random: np.random.Generator) -> IntArray:
    """Draw rows in blocks. These wrap around the end, so that every row is equally likely."""
    firsts = random.integers(samples, size=-(-samples // block))
    return (firsts[:, None] + np.arange(block)).ravel()[:samples] % samples


def _refit(solution: Solution, rows: IntArray) -> tuple[FloatArray, FloatArray]:
    start, sharpening = solution.as_starts(1), solution.sharpening
    if sharpening and not sharpening.profiles:
        sharpening = replace(sharpening, weights=sharpening.weights[rows])
    found, _ = solve(
        solution.x[rows],
        solution.sigma[rows],
        Factors(start.g[:, :, rows], start.f),
        robust=solution.robust,
        sharpening=sharpening,
    )
    return normalise(found.g[0], found.f[0])
