"""Directions of travel as counts state them: in degrees, or as points of the compass."""

import re

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.layers import as_text
from roaddust.tables import name_key
from roaddust.tables.numbers import read_cell

DEGREES_SLACK, _COMPASS_SLACK = 35.0, 65.0  # how far a road may turn from the stated direction
# A lone "O" is east in German and west in French, Spanish and Italian, so it is not read.
_WORDS = {
    "n": "north|norte|norden|noord|nord|nor",
    "s": "south|suden|zuid|sud|sur|sul",
    "w": "west(?:en)?|ouest|oeste|ovest",
    "e": "east|osten|oost|ost|leste|este|est",
}
_COMPASS_DEG = {point: 45.0 * n for n, point in enumerate(("n", "ne", "e", "se", "s", "sw", "w", "nw"))}
WAY_OF_ID = r"(?<=\d)[ _.-]?[nsew]b?"  # the end of 12N or 12-SB


def parse_bearings(cells: pd.Series) -> tuple[FloatArray, FloatArray]:
    """Return degrees clockwise from north, NaN where a cell gives none, and the slack of each."""
    codes, texts = pd.factorize(as_text(cells))
    table = np.array([*map(_parse, texts), (np.nan, DEGREES_SLACK)])[codes]
    return table[:, 0], table[:, 1]


def is_compass(text: str) -> bool:
    """Say whether a label is a point of the compass, in words or letters."""
    return read_cell(text) is None and not np.isnan(_parse(text)[0])


def _parse(text: str) -> tuple[float, float]:
    if reading := read_cell(text):
        fitting = (value for value in reading[:2] if isinstance(value, float) and -180 <= value <= 360)
        return next(fitting, np.nan) % 360, DEGREES_SLACK
    point = re.sub(r"(bound|b)$", "", name_key(text))
    for letter, words in _WORDS.items():
        point = re.sub(words, letter.upper(), point)
    return _COMPASS_DEG.get(point.lower(), np.nan), _COMPASS_SLACK
