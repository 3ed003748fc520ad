"""Compare a count's description with a road's name and number, as two agencies would write them."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from roaddust.core.arrays import IntArray
from roaddust.network.names import OTHER, SAME, SIMILAR, Name, agreement, parse_name
from roaddust.traffic.counts.descriptions import name_parts, road_numbers

__all__ = ["CROSSING", "OTHER", "SAME", "SIMILAR", "UNKNOWN", "compare_names", "compare_numbers"]

UNKNOWN, CROSSING = OTHER + 1, OTHER + 2

_CODE = re.compile(r"\d|^[a-z]$")
_TOWN_NAMES, _TOWN_SHARE = 4, 0.25  # a word that starts so many different names is the town's


def compare_names(described: pd.Series, roads: pd.Series) -> IntArray:
    """Say for each pair whether the description names this road, another, or this one as a cross street."""
    (text, texts), (road, road_names) = (pd.factorize(names.fillna("")) for names in (described, roads))
    codes, pairs = pd.factorize(text * len(road_names) + road)
    parts = [[parse_name(part) for part in name_parts(str(text))] for text in texts.tolist()]
    parsed = [parse_name(" ".join(name_parts(str(name)))) for name in road_names.tolist()]
    towns = _towns(own.words for own, *_ in parts)
    verdicts = [
        _compare(parts[pair // len(parsed)], parsed[pair % len(parsed)], towns) for pair in pairs.tolist()
    ]
    if verdicts.count(CROSSING) > 3 * (verdicts.count(SAME) + 1):  # as in "Town, Street"
        verdicts = [SAME if verdict == CROSSING else verdict for verdict in verdicts]
    return np.array(verdicts, dtype=np.int64)[codes]


def compare_numbers(described: pd.DataFrame, roads: pd.DataFrame) -> IntArray:
    """Say SAME, OTHER or UNKNOWN of each pair's road numbers. Both tables have `ref` and `name`.

    A number that no road near any count has may be a station's code, and proves nothing.
    """
    theirs = _numbers(described)
    if not any(theirs):
        return np.full(len(theirs), UNKNOWN)
    ours = _numbers(roads)
    same = np.array([bool(a and b) and _share_number(a, b) for a, b in zip(theirs, ours, strict=True)], bool)
    known = frozenset().union(*set(ours))
    in_use = {numbers: _share_number(numbers, known) for numbers in set(theirs)}
    return np.select([same, np.array([in_use[numbers] for numbers in theirs], bool)], [SAME, OTHER], UNKNOWN)


def _numbers(table: pd.DataFrame) -> list[frozenset[tuple[str, str]]]:
    refs, texts = (table[column].astype("string").fillna("").tolist() for column in ("ref", "name"))
    return list(map(road_numbers, refs, texts))


def _share_number(one: frozenset[tuple[str, str]], other: frozenset[tuple[str, str]]) -> bool:
    # "RD 12" is "D 12", and some countries' numbers have no letters in OSM.
    return any(m == n and (a.endswith(b) or b.endswith(a)) for a, m in one for b, n in other)


def _towns(names: Iterable[tuple[str, ...]]) -> set[str]:
    distinct = {words for words in names if words}
    first = Counter(words[0] for words in distinct if len(words) > 1)
    return {word for word, n in first.items() if n >= max(_TOWN_NAMES, _TOWN_SHARE * len(distinct))}


def _compare(parts: list[Name], road: Name, towns: set[str]) -> int:
    own, *where = parts
    if not road.words:
        return UNKNOWN
    bare = own._replace(words=own.words[1:]) if len(own.words) > 1 and own.words[0] in towns else own
    if (verdict := agreement(bare, road)) == SAME:
        return SAME
    if any(agreement(part, road) == SAME for part in where):
        return CROSSING
    # A road number or a station's code that differs from a name proves nothing.
    if not own.words or _is_code(own) != _is_code(road):
        return UNKNOWN
    return verdict


def _is_code(name: Name) -> bool:
    return not name.kinds and all(map(_CODE.search, name.words))
