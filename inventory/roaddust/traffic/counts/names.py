"""Compare a count's description with a road's name, as two agencies would write them."""

import re
import unicodedata
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from roaddust.core.arrays import IntArray

SAME, UNKNOWN, OTHER, CROSSING = range(4)

# Kinds of street. The spellings in one group mean the same kind, so "Av. Litoral" is not "Ronda Litoral".
_KINDS = (
    "street st calle carrer c cl rue r rua strasse str straat gata gatan ulica ul ulice via v"
    "|avenue ave av avda avinguda avenida viale vle allee laan|road rd route rte carretera ctra estrada weg"
    "|boulevard blvd bd bulevar|square sq place pl plaza placa plaa pza piazza piazzale praca platz plein"
    "|passeig paseo pg|ronda rda|rambla rbla|travessera trav travesia|corso cso|quai|chemin ch cami camino"
    "|lane ln|drive dr|highway hwy|passatge pasaje passage ptge"
)
_KIND_OF = {word: kind for kind, words in enumerate(_KINDS.split("|")) for word in words.split()}
_SMALL_WORDS = (
    "the of de del dels della di da do dos du des d l la las le les el els los i y e san sant saint"
)
_FILLERS = frozenset(_SMALL_WORDS.split())
# What follows one of these says where on the road the count stands: mostly a cross street.
_THEN_WHERE = re.compile(
    r"\s[-\u2013]|[-\u2013]\s|(?<!\bc)/|[(@&,;]"
    r"|\s(?:at|near|between|entre|amb|con|angolo|ecke|zwischen|(?:north|south|east|west) of)\s"
)


class _Name(NamedTuple):
    words: tuple[str, ...]
    kinds: frozenset[int]


def compare_names(described: pd.Series, roads: pd.Series) -> IntArray:
    """Say for each pair whether the description names this road, another, or this one as a cross street."""
    pairs = pd.MultiIndex.from_arrays([names.fillna("").to_numpy(object) for names in (described, roads)])
    if not len(pairs):
        return np.empty(0, np.int64)
    codes, distinct = pairs.factorize()
    return np.array([_compare(*pair) for pair in distinct], dtype=np.int64)[codes]


def _compare(described: str, road: str) -> int:
    own, *where = (_parse(part) for part in _THEN_WHERE.split(_plain(described)))
    whole = _parse(_plain(road))
    if not own.words or not whole.words:
        return UNKNOWN
    if _agree(own, whole):
        return SAME
    # A road number or a station's code that differs from a name proves nothing.
    if _is_code(own) != _is_code(whole):
        return UNKNOWN
    return CROSSING if any(_agree(part, whole) for part in where) else OTHER


def _plain(text: str) -> str:
    # A letter lost in a wrong encoding is dropped, like an accent; words are compared loosely.
    letters = unicodedata.normalize("NFKD", text.replace("\ufffd", "").replace("\u00b7", "")).casefold()
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    plain = re.sub(r"(?<=\w{3})(strasse|straat|str)\b", r" \1", plain)
    return re.sub(r"^([a-z]{1,2})[ -](\d+)\b", r"\1\2", plain)  # "A 1" and "M-30"


@lru_cache(maxsize=65536)
def _parse(text: str) -> _Name:
    words = [word for word in re.findall(r"[^\W_]+", text) if word not in _FILLERS]
    proper = tuple(word for word in words if word not in _KIND_OF)
    return _Name(proper or tuple(words), frozenset(_KIND_OF[word] for word in words if word in _KIND_OF))


def _is_code(name: _Name) -> bool:
    return not name.kinds and any(letter.isdigit() for word in name.words for letter in word)


def _agree(one: _Name, other: _Name) -> bool:
    if one.kinds and other.kinds and not one.kinds & other.kinds:
        return False
    fewer, more = sorted((one.words, other.words), key=len)
    shared = sum(any(_alike(word, rival) for rival in more) for word in fewer)
    return shared > len(fewer) / 2


def _alike(word: str, other: str) -> bool:
    if word == other or not (word + other).isalpha():
        return word == other
    return SequenceMatcher(None, word, other).ratio() >= 0.8
