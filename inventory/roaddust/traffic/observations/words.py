"""What the words of a column's name or of a label suggest, by data/count_words.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from roaddust.tables.names import name_key, split_words
from roaddust.traffic.observations.compass import is_compass

_AXIS = re.compile(r"(?i)\b(?:([nsew])(?:b|orth|outh|ast|est)?(?:bound)?) ?(?:/|&|\+|and) ?(?!\1)[nsew]")
_MOST_WORDS = 4  # of a label that names a mode; a longer one describes a place


@cache
def count_words() -> dict[str, Any]:
    return tomllib.loads(files("roaddust").joinpath("data", "count_words.toml").read_text(encoding="utf-8"))


@cache
def _pattern(role: str) -> re.Pattern[str]:
    return re.compile(unicodedata.normalize("NFKD", count_words()[role].replace("\n", "")))


@lru_cache(maxsize=16_384)
def says(name: str, *roles: str) -> bool:
    """Say whether a name has a word of one of the roles."""
    return any(_pattern(role).fullmatch(word) for role in roles for word in _words(name[:200]))


@lru_cache(maxsize=4096)
def _words(name: str) -> set[str]:
    spaced = re.sub(r"(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)  # as in ADTVolume
    keys = name_key(name), name_key(re.sub(r"(?<!\d)(19|20)\d\d(?=[\W_]+\d)", "", name))  # K_2019_24H
    return {*split_words(name), *split_words(spaced), *keys, *("%" * ("%" in name))}


def is_not_motor(name: str) -> bool:
    """Recognise cycles and pedestrians, but not 'motor cycles' or 'all but cycles'."""
    return says(name, "unmotorised") or (says(name, "not_motor") and not says(name, "motor"))


def is_other_mode(label: str) -> bool:
    return len(split_words(label)) <= _MOST_WORDS and is_not_motor(label)


def is_total(label: str) -> bool:
    """Recognise the label of a row that sums others. 'All HGVs' sums only some."""
    return says(label, "total") and not says(label, "heavy", "light", "not_motor")


def is_both_ways(label: str) -> bool:
    return len(split_words(label)) <= _MOST_WORDS + 1 and (
        says(label, "both", "total") or bool(_AXIS.match(label))
    )


def both_way_labels(labels: Iterable[str]) -> set[str]:
    """Pick a column's labels of both directions. N-S is the road's axis, unless S-N is there too."""
    short = {label: re.sub(r"orth|outh|ast|est|bound|(?<=[nsew])b", "", name_key(label)) for label in labels}
    axes = {"ns", "sn", "ew", "we"}
    if any(key in axes and key[::-1] in short.values() for key in short.values()):
        axes = set()
    initials = {"b", "c", "t"}  # both, combined, total: among compass points, and not in a run of letters
    if not any(map(is_compass, short)) or {"a", "d", "f"} & set(short.values()):
        initials = set()
    return {label for label, key in short.items() if key in axes | initials or is_both_ways(label)}


def has_ways_and_both(labels: list[str]) -> bool:
    """Labels such as 'both', 'inc' and 'dec' are directions, whatever their column is called."""
    if len(labels) > 12 or not any(says(label, "both") and is_both_ways(label) for label in labels):
        return False
    keys = set(map(name_key, labels))
    return any(set(pair) <= keys and len(pair[0]) > 1 for pair in count_words()["pairs"])


def is_daily(name: str) -> bool:
    """Say whether a column's name is that of a day's traffic."""
    if says(name, "week") and says(name, "total") and not says(name, "mean", "annual", "daily"):
        return False
    return says(name, "annual", "daily") or (
        says(name, "working_day", "all_days") and not says(name, "hourly")
    )


def year_in(name: str) -> int | None:
    """Return the year in a name, in four digits or, as its only number, in two."""
    if found := re.search(r"(?<!\d)(?:19[6-9]|20[0-6])\d(?!\d)", name):
        return int(found[0])
    found = re.fullmatch(r"\D+([0-3]\d|9\d)(?![hH])\D*", name)
    return int(found[1]) + (1900 if found[1][0] == "9" else 2000) if found else None
