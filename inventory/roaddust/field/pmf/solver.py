"""Find non-negative G and F that minimise Q, the sum of ((X - G'F) / sigma)^2, from many starts at once.

G and F are solved in turn by coordinate descent. A step first leaps ahead along the last one, and is undone
if the loss rises. Every array has the starts on its first axis, so one matrix product serves them all.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roaddust.core.arrays import BoolArray, FloatArray

OUTLIER = 4.0  # in robust mode, a residual over this many sigmas counts linearly
_SWEEPS = 3
_MOST_STEPS = 5000
_STEPS_PER_CHECK = 20
_TOLERANCE = 1e-5  # the share of the loss that must go between two checks
_VALUES_PER_BATCH = 100_000  # stays in the processor's cache
_TINY = 1e-30  # in place of zero, from which a whole factor could never return


class Factors(NamedTuple):
    g: FloatArray  # (starts, factors, samples)
    f: FloatArray  # (starts, factors, species)


@dataclass(frozen=True)
class Sharpening:
    """A cost on the overlap between the profiles, or else between the contributions."""

    profiles: bool
    weights: FloatArray  # of each species, or of each sample

    def cost(self, factors: Factors) -> FloatArray:
        """Sum the products of what two different factors give to a species, or to a sample."""
        sharp, other = (factors.f, factors.g) if self.profiles else factors
        parts = sharp * other.mean(axis=2, keepdims=True)
        return (parts.sum(axis=1) ** 2 - (parts**2).sum(axis=1)) @ self.weights

    def add_to(self, gram: FloatArray, target: FloatArray, factors: Factors, *, profiles: bool) -> None:
        """Add the cost to the normal equations of the profiles, or to those of the contributions."""
        sharp, other = (factors.f, factors.g) if self.profiles else factors
        means, apart = other.mean(axis=2), 1 - np.eye(sharp.shape[1])
        if profiles == self.profiles:
            gram += (means[:, :, None] * means[:, None, :] * apart)[..., None] * self.weights
        else:
            overlap = (sharp * self.weights) @ sharp.mT * apart
            target -= overlap @ means[..., None] / other.shape[2]


def solve(
    x: FloatArray, sigma: FloatArray, start: Factors, *, robust: bool, sharpening: Sharpening | None = None
) -> tuple[Factors, BoolArray]:
    """Return the solution from each start, and whether it converged. The data are (samples, species)."""
    size, solved = max(_VALUES_PER_BATCH // x.size, 1), []
    for first in range(0, len(start.g), size):
        batch = slice(first, first + size)
        solved.append(_descend(x, sigma, Factors(start.g[batch], start.f[batch]), robust, sharpening))
    g, f, converged = map(np.concatenate, zip(*solved, strict=True))
    return Factors(g, f), converged


def _descend(
    x: FloatArray, sigma: FloatArray, start: Factors, robust: bool, sharpening: Sharpening | None
) -> tuple[FloatArray, FloatArray, BoolArray]:
    result = Factors(start.g.copy(), start.f.copy())
    running, now, before, precision = np.arange(len(start.g)), start, start, sigma**-2.0
    loss, weights = _assess(x, precision, now, robust, sharpening)
    checked, streak = loss, np.zeros(len(running))
    for step in range(1, _MOST_STEPS + 1):
        leap = (streak / (streak + 3))[:, None, None]
        ahead = Factors(*(np.maximum(a + leap * (a - b), _TINY) for a, b in zip(now, before, strict=True)))
        trial = _step(x, weights, ahead, sharpening)
        trial_loss, weights = _assess(x, precision, trial, robust, sharpening)
        if (worse := trial_loss > loss).any():
            trial.g[worse], trial.f[worse] = now.g[worse], now.f[worse]
            trial_loss, weights = _assess(x, precision, trial, robust, sharpening)
        before, now, loss, streak = now, trial, trial_loss, np.where(worse, 0, streak + 1)
        if step % _STEPS_PER_CHECK:
            continue
        result.g[running], result.f[running] = now
        going = checked - loss > _TOLERANCE * (loss + 1)
        running, streak, loss, checked = running[going], streak[going], loss[going], loss[going]
        if not len(running):
            break
        now, before = (Factors(one.g[going], one.f[going]) for one in (now, before))
        weights = weights[going] if robust else weights
    return *result, ~np.isin(np.arange(len(start.g)), running)


def _assess(
    x: FloatArray, precision: FloatArray, factors: Factors, robust: bool, sharpening: Sharpening | None
) -> tuple[FloatArray, FloatArray]:
    """Return each start's loss, and the weights of the next step."""
    residual = factors.g.mT @ factors.f
    residual -= x
    weights, extra = precision, sharpening.cost(factors) if sharpening else 0.0
    squares = np.square(residual, out=residual)
    squares *= precision
    if robust:
        # Weights of OUTLIER / |residual| lower Huber's loss, which is Q less the squared excess.
        size = np.sqrt(np.maximum(squares, OUTLIER**2))
        weights = OUTLIER * precision / size
        size -= OUTLIER
        extra = extra - np.einsum("sij,sij->s", size, size)
    return squares.sum(axis=(1, 2)) + extra, weights


def _step(x: FloatArray, weights: FloatArray, factors: Factors, sharpening: Sharpening | None) -> Factors:
    """Improve G and then F, in place."""
    weighted = weights * x
    for profiles, own, other, by, data in (
        (False, factors.g, factors.f, weights.mT, weighted.mT),
        (True, factors.f, factors.g, weights, weighted),
    ):
        starts, count, _ = other.shape
        pairs = (other[:, :, None] * other[:, None]).reshape(starts, count * count, -1)
        gram, target = (pairs @ by).reshape(starts, count, count, -1), other @ data
        if sharpening:
            sharpening.add_to(gram, target, factors, profiles=profiles)
        for k in list(range(count)) * _SWEEPS:
            slope = target[:, k] - np.einsum("sln,sln->sn", gram[:, k], own)
            own[:, k] = np.maximum(own[:, k] + slope / gram[:, k, k], _TINY)
    return factors
