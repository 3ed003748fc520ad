"""Numbers, text and shapes in few bytes of JSON."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.crs import wrap_lon
from roaddust.core.lines import Lines
from roaddust.report.colours import classify

_EARTH_RADIUS_M = 6_378_137.0
_LONGEST_TEXT = 140
_STEPS_ACROSS = 100_000  # coordinates are rounded to this part of the extent


def pack_numbers(values: ArrayLike, digits: int = 3) -> list[float | None]:
    """Round to significant digits. What is not a number becomes None."""
    distinct, place = np.unique(np.asarray(values, dtype=float), return_inverse=True)
    rounded = [float(f"{value:.{digits}g}") for value in distinct.tolist()]
    short = [int(v) if v.is_integer() else v if np.isfinite(v) else None for v in rounded]
    return np.array(short, dtype=object)[place].tolist()


def pack_texts(values: pd.Series) -> dict[str, list[Any]]:
    """Store each distinct text once."""
    codes, texts = pd.factorize(values.astype("string").fillna("").str.slice(0, _LONGEST_TEXT))
    return {"texts": texts.tolist(), "codes": codes.tolist()}


def pack_layer(values: FloatArray, *, title: str, unit: str, even: bool = False) -> dict[str, Any]:
    """Describe a way to colour a map: its legend, and the class of each shape."""
    classes, number = classify(values, even=even)
    legend = [{"label": item.label, "colour": item.colour} for item in classes]
    return {"title": title, "unit": unit, "legend": legend, "classes": number.tolist(), "ordered": True}


@dataclass(frozen=True)
class Plane:
    """Metres east and north of the network's middle, with north up.

    It is Web Mercator at the scale of that place, so that a background map's tiles stay square.
    """

    lon: float
    lat: float

    @classmethod
    def around(cls, lines: Lines) -> Self:
        return cls(*lines.centre)

    def place(self, lon: FloatArray, lat: FloatArray) -> FloatArray:
        """Return positions as (points, 2)."""
        north, own_north = (np.arcsinh(np.tan(np.radians(one))) for one in (lat, np.array(self.lat)))
        radians = np.column_stack([np.radians(wrap_lon(lon - self.lon)), north - own_north])
        return _EARTH_RADIUS_M * np.cos(np.radians(self.lat)) * radians

    def world(self) -> dict[str, float]:
        """Return the square that map tiles divide."""
        size = 2 * np.pi * _EARTH_RADIUS_M * np.cos(np.radians(self.lat))
        equator = self.place(np.zeros(1), np.zeros(1))[0, 1]
        return {"west": -size * (self.lon / 360 + 0.5), "north": equator + size / 2, "size": size}


def pack_shapes(xy: FloatArray, sizes: IntArray) -> dict[str, Any]:
    """Store vertices as whole steps from the one before. `sizes` counts each shape's vertices."""
    step_m = max(float(np.ptp(xy, axis=0).max()) / _STEPS_ACROSS, 0.2) if len(xy) else 1.0
    moves = np.diff(np.rint(xy / step_m).astype(np.int64), axis=0, prepend=0)
    return {"step": step_m, "moves": moves.ravel().tolist(), "sizes": sizes.tolist()}
