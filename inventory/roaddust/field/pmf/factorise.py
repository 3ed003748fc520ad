"""The best of many factorisations, its rotation, and how well it fits."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.field.pmf.solver import OUTLIER, Factors, Sharpening, solve

STARTS = 40
_Q_PER_FPEAK = 0.1  # the unrotated overlap costs this share of Q at an FPEAK of 1


@dataclass(frozen=True, eq=False)
class Solution:
    """Concentrations as contributions @ profiles. Each factor's contributions average 1."""

    x: FloatArray = field(repr=False)  # (samples, species)
    sigma: FloatArray = field(repr=False)
    contributions: FloatArray = field(repr=False)  # (samples, factors)
    profiles: FloatArray = field(repr=False)  # (factors, species): mean concentrations, by factor
    robust: bool
    converged: bool
    q_of_starts: FloatArray  # ascending: Q(robust) in robust mode, else Q(true)
    sharpening: Sharpening | None = field(default=None, repr=False)

    @cached_property
    def scaled_residuals(self) -> FloatArray:
        return (self.x - self.contributions @ self.profiles) / self.sigma

    @property
    def q_true(self) -> float:
        return sum_q(self.scaled_residuals, robust=False)

    @property
    def q_robust(self) -> float:
        return sum_q(self.scaled_residuals, robust=True)

    @property
    def q(self) -> float:
        return self.q_robust if self.robust else self.q_true

    @property
    def shares(self) -> FloatArray:
        """Each factor's share of each species' modelled mass."""
        return self.profiles / self.profiles.sum(axis=0)

    def as_starts(self, number: int) -> Factors:
        return Factors(*(np.tile(one, (number, 1, 1)) for one in (self.contributions.T, self.profiles)))


def factorise(
    x: ArrayLike, sigma: ArrayLike, factors: int, *, robust: bool = True, starts: int = STARTS, seed: int = 0
) -> Solution:
    """Return the solution of lowest Q from seeded random starts. Both arrays are (samples, species)."""
    x, sigma = np.asarray(x, dtype=float), np.asarray(sigma, dtype=float)
    samples, species = x.shape
    if expected_q(np.ones(x.shape, dtype=bool), factors) <= 0:
        raise InputError(
            f"{count(samples, 'sample')} of {species} species cannot settle {count(factors, 'factor')}.",
            "Ask for fewer factors, or give more samples and species.",
        )
    random, level = np.random.default_rng(seed), np.maximum(x.mean(axis=0), sigma.min(axis=0))
    # Columns of one size keep the solver's limits apart from the units.
    start = Factors(
        random.random((starts, factors, samples)) * 4 / factors, random.random((starts, factors, species))
    )
    found, converged = solve(x / level, sigma / level, start, robust=robust)
    q = np.array([sum_q((x - g.T @ f * level) / sigma, robust=robust) for g, f in zip(*found, strict=True)])
    best = int(q.argmin())
    contributions, profiles = normalise(found.g[best], found.f[best] * level)
    order = np.argsort(-(profiles / profiles.sum(axis=0)).sum(axis=1))
    return Solution(x, sigma, contributions[:, order], profiles[order], robust, converged[best], np.sort(q))


def rotate(solution: Solution, fpeak: float) -> Solution:
    """Pull the profiles apart (`fpeak` > 0) or the contributions (< 0), at a cost in Q.

    The sign is that of Paatero's FPEAK. The scale is not that of EPA's program: compare by the rise in Q.
    """
    start, fitted = solution.as_starts(1), solution.contributions @ solution.profiles
    sizes = fitted.mean(axis=0) if fpeak > 0 else solution.contributions @ solution.profiles.mean(axis=1)
    weights = np.maximum(sizes, 1e-6 * sizes.mean()) ** -2.0
    if not fpeak or not (overlap := Sharpening(fpeak > 0, weights).cost(start)[0]) > 1e-9:
        return solution
    sharpening = Sharpening(fpeak > 0, weights * abs(fpeak) * _Q_PER_FPEAK * solution.q / overlap)
    found, converged = solve(solution.x, solution.sigma, start, robust=solution.robust, sharpening=sharpening)
    g, f = normalise(found.g[0], found.f[0])
    return replace(solution, contributions=g, profiles=f, converged=converged[0], sharpening=sharpening)


def normalise(g: FloatArray, f: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return contributions that average 1, as (samples, factors), and the profiles that go with them."""
    means = g.mean(axis=1, keepdims=True)
    return (g / means).T, f * means


def sum_q(scaled_residuals: FloatArray, *, robust: bool) -> float:
    size = np.abs(scaled_residuals)
    return float(np.sum(size * (np.minimum(size, OUTLIER) if robust else size)))


def expected_q(trusted: BoolArray, factors: int) -> int:
    """Return the degrees of freedom: the values taken at their stated uncertainty, less those fitted."""
    return int(trusted.sum()) - factors * sum(trusted.shape)
