"""Stand in for a dear, smooth map of the plane, such as a projection, with a polynomial that is checked."""

from collections.abc import Callable

import numpy as np

from roaddust.core.arrays import FloatArray

_Map = Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray]]

_SIDE = 41  # of the lattice, which has 25 times as many nodes as the largest polynomial has terms
_DEGREES = range(3, 11)  # a city needs 4 or 5, and a country 10
_BLOCK = 16_384  # points, which stay in the processor's cache


def approximate(
    exact: _Map, x: FloatArray, y: FloatArray, *, within: float
) -> tuple[FloatArray, FloatArray] | None:
    """Map points by a polynomial that agrees with `exact` on a lattice over their extent, rim included.

    Returns None if there is none, as across a seam, a pole, a continent or a datum's grid of shifts.
    """
    low, high = np.array([[x.min(), y.min()], [x.max(), y.max()]])
    if not (np.isfinite([low, high]).all() and (high > low).all()):
        return None
    middle, half = (low + high) / 2, (high - low) / 2
    u, v = np.reshape(np.meshgrid(*[np.linspace(-1, 1, _SIDE)] * 2), (2, -1))
    terms = _fit(u, v, np.transpose(exact(middle[0] + half[0] * u, middle[1] + half[1] * v)), within)
    if terms is None:
        return None
    east, north = np.empty(len(x)), np.empty(len(x))
    for start in range(0, len(x), _BLOCK):
        part = slice(start, start + _BLOCK)
        u, v = (x[part] - middle[0]) / half[0], (y[part] - middle[1]) / half[1]
        east[part], north[part] = (_evaluate(of_axis, u, v) for of_axis in terms)
    return east, north


def _fit(u: FloatArray, v: FloatArray, values: FloatArray, within: float) -> FloatArray | None:
    """Return the factors of u^i v^j as (axes, i, j), for the lowest degree that is near enough."""
    if not np.isfinite(values).all():
        return None
    centre = values[len(values) // 2]  # taken out, lest it cost the fit its last digits
    for degree in _DEGREES:
        i, j = np.nonzero(np.add.outer(*[np.arange(degree + 1)] * 2) <= degree)
        powers = (
            np.vander(u, degree + 1, increasing=True)[:, i] * np.vander(v, degree + 1, increasing=True)[:, j]
        )
        factors = np.linalg.lstsq(powers, values - centre)[0]
        if np.abs(powers @ factors - (values - centre)).max() <= within / 2:  # half is left for between nodes
            terms = np.zeros((2, degree + 1, degree + 1))
            terms[:, i, j] = factors.T
            terms[:, 0, 0] += centre
            return terms
    return None


def _evaluate(terms: FloatArray, u: FloatArray, v: FloatArray) -> FloatArray:
    """Horner's rule. Unlike a matrix product, it gives equal points equal bits wherever they stand."""
    total = np.zeros(len(u))
    for size, row in enumerate(terms[::-1], start=1):
        inner = np.full(len(u), row[size - 1])
        for factor in row[: size - 1][::-1]:
            inner *= v
            inner += factor
        total *= u
        total += inner
    return total
