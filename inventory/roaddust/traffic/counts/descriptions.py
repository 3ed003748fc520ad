"""What a counting site's description says: its road's name and number, its direction, a ramp, a tunnel."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from roaddust.core.lines import bearing_of
from roaddust.network.names import plain_text

# What follows one of these says where on the road the count stands: mostly a cross street.
_THEN_WHERE = re.compile(
    r"\s[-\u2013]|[-\u2013]\s|(?<!\bc)/|[(@&,;]|=>|\s(?:at|near|between|before|after|from|to|towards?"
    r"|(?:north|south|east|west) of|entre|amb|con|hacia|senti(?:t|do)|apres|ap|avant|vers|niveau|angolo"
    r"|verso|ecke|zwischen|richtung|hohe|tussen|richting"
    r"|fra|fran|till?|mot|ved|(?:nord|syd|.st|vest) for|\w\.f\.)\s"
    r"|(?<=sse|weg|amm|ing|atz)\s(?:[nsow]|[ns][ow])\s"  # German: north of, and so on
)
_RAMP = re.compile(
    r"\b(?:(?:on|off|pa|av)?ramp(?:e|en|a)?|slip|bretelle|(?:auf|aus|ab|zu)fahrt|(?:op|af|toe)rit|svincolo"
    r"|ramal|(?:exit|sortida|salida|sortie|uscita) \d+)\b"
)
_TUNNEL = re.compile(r"tunn?el|\bgalleria\b|\bunderpass|\btremi[es]")
# An "O" beside an "E" is west, and beside a "W" east.
_FROM_TO = re.compile(r"\b([nsewo]) ?(?:->|=>|[->]) ?([nsewo])\b")
_BOUND = re.compile(r"\b(north|south|east|west|nord|syd|s[o\u00f8]r|[o\u00f8]st|vest)[ -]?(?:bound|gaende)\b")
_STEPS = {"n": (0, 1), "s": (0, -1), "e": (1, 0), "o": (1, 0), "\u00f8": (1, 0), "w": (-1, 0), "v": (-1, 0)}
_AFTER_NUMBER = re.compile(r"^([a-z]{1,2}\d+\w?) ?[-\u2013,] ")  # "D95 - Route de Rouen" is one road
_NUMBER = re.compile(r"\b(?!(?:pk|km|no|nr)[\W\d])([a-z]{1,2})(?:\. ?|[ -])?0*(\d{1,4})(?:\(m\))?(?!\w)")


@lru_cache(maxsize=65536)
def name_parts(text: str) -> tuple[str, ...]:
    """Split a description into its own road and the places that follow, leaving out what is no name."""
    plain = _BOUND.sub(" ", _FROM_TO.sub(" ", plain_text(text)))
    plain = _NUMBER.sub(r"\1\2", _RAMP.sub(" ", re.sub(r"^\s*\([^)]*\)(?=\s*\w)", "", plain)))
    return tuple(_THEN_WHERE.split(_AFTER_NUMBER.sub(r"\1 ", plain)))


@lru_cache(maxsize=65536)
def road_numbers(ref: str, name: str) -> frozenset[tuple[str, str]]:
    """Return the letters and digits of each number in a `ref`, such as "E 6;150", and in a name."""
    bare = re.findall(r"(?:^|[;,/])\s*0*(\d{1,4})\s*(?=$|[;,/])", ref)
    found = _NUMBER.findall(f"{plain_text(ref)} ; {name_parts(name)[0]}")
    return frozenset([*found, *(("", digits) for digits in bare)])


def read_clues(descriptions: pd.Series) -> pd.DataFrame:
    """Return `says_ramp`, `says_tunnel`, and `says_deg` where a direction of travel is spelled out."""
    codes, texts = pd.factorize(descriptions.fillna(""))
    clues = [
        (bool(_RAMP.search(plain)), bool(_TUNNEL.search(plain)), _spelled_bearing(plain))
        for plain in map(plain_text, texts)
    ]
    table = pd.DataFrame(clues, columns=["says_ramp", "says_tunnel", "says_deg"])
    return table.iloc[codes].set_axis(descriptions.index)


def _spelled_bearing(plain: str) -> float:
    if found := _BOUND.search(plain):
        return float(bearing_of(*np.array(_STEPS[found[1][0]])))
    if (found := _FROM_TO.search(plain)) and set(found.groups()) in ({*"ns"}, {*"ew"}, {*"eo"}, {*"ow"}):
        start, end = (np.array(_STEPS[point]) for point in found.groups())
        return float(bearing_of(*(-start if found[2] == "o" else end)))
    return np.nan
