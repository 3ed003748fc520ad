"""Colour classes for an emission, the same on the map, in the report and in QGIS."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray

NO_EMISSION_COLOUR = "#c8c8c8"
# Steps of the plasma scale, light to dark: ordered in grey and under colour blindness too.
_COLOURS = ("#fdc328", "#f89441", "#e56b5d", "#c5407e", "#9511a1", "#5901a5", "#0d0887")


class ColourClass(NamedTuple):
    label: str
    colour: str
    low: float
    high: float


def classify(values: FloatArray, *, even: bool = False) -> tuple[list[ColourClass], IntArray]:
    """Return classes from low to high, the first being for zero, and the class of each value.

    With `even`, values that lie within a factor of ten get classes of one width.
    """
    is_narrow = even and 0 < values.max() / 10 < values.min() < values.max() * 0.99
    breaks = _even_breaks(values.min(), values.max()) if is_narrow else round_breaks(values)
    labels, edges = class_labels(breaks, values), [0.0, *breaks, float(values.max())]
    classes = map(ColourClass, labels, class_colours(len(labels)), edges, edges[1:])
    number = np.where(values > 0, np.digitize(values, breaks) + 1, 0)
    return [ColourClass("none", NO_EMISSION_COLOUR, 0.0, 0.0), *classes], number


def round_breaks(values: FloatArray) -> list[float]:
    """Return up to six round numbers (1, 2, 5, 10...) that divide the positive values into classes."""
    positive = values[values > 0]
    if not len(positive):
        return []
    low, high = np.quantile(positive, [0.03, 0.995])
    powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3)):
        breaks = [float(f"{step}e{power}") for power in powers for step in steps]
        breaks = [value for value in breaks if low < value < high]
        if len(breaks) < len(_COLOURS):
            break
    return breaks[1 - len(_COLOURS) :]


def _even_breaks(low: float, high: float) -> list[float]:
    least = (high - low) / (len(_COLOURS) - 1)
    width = next(w for w in 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10]) if w >= least)
    return [float(f"{step * width:.6g}") for step in range(int(low / width) + 1, int(np.ceil(high / width)))]


def class_labels(breaks: list[float], values: FloatArray) -> list[str]:
    """Name the classes that the breaks make."""
    if not breaks:
        return [f"up to {_plain(float(f'{values.max():.3g}'))}"]
    between = [f"{_plain(low)} to {_plain(high)}" for low, high in pairwise(breaks)]
    return [f"under {_plain(breaks[0])}", *between, f"{_plain(breaks[-1])} or more"]


def class_colours(classes: int) -> list[str]:
    """Spread the colour scale over a number of classes."""
    return [_COLOURS[round(place)] for place in np.linspace(len(_COLOURS) - 1, 0, classes)][::-1]


def _plain(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else np.format_float_positional(value, trim="-")
