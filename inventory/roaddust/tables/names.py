"""Find a column by name, however the name was typed."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from roaddust.errors import InputError, some, suggest

_BRACKETED = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]*)[)\]]", re.DOTALL)


def name_key(name: object) -> str:
    """Reduce a name to its letters, digits and per cent signs, without case or accents."""
    return _key_of(str(name))


@lru_cache(maxsize=8192)
def _key_of(name: str) -> str:
    return "".join(letter for letter in _fold(name) if letter.isalnum() or letter == "%")


def split_words(name: object) -> list[str]:
    """Split 'numLanes_2023' into num, lanes and 2023."""
    parts = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)|(?<=\d)(?=\D)", str(name))
    return [key for part in parts if (key := name_key(part))]


def split_unit(name: str) -> tuple[str, str]:
    """Split 'rain (mm)' or 'rain [mm]' into name and unit. The unit is empty if there is none."""
    found = _BRACKETED.fullmatch(unicodedata.normalize("NFKC", name).strip())
    return (found[1], found[2].strip()) if found else (name, "")


def match_column(columns: Iterable[str], *candidates: str) -> str | None:
    """Return the column that matches the earliest candidate, if any does."""
    names = list(columns)
    return next((found[0] for wanted in candidates if (found := _matches(names, wanted))), None)


def find_column(columns: Iterable[str], wanted: str, *, source: str) -> str:
    """Return the one column called `wanted`, ignoring case, accents, spaces and punctuation."""
    names = list(columns)
    found = _matches(names, wanted)
    if not found:
        raise InputError(f"{source} has no column '{wanted}'.", suggest(wanted, map(str, names)))
    if len(found) > 1:
        raise InputError(
            f"{source} has several columns that could be '{wanted}': {some(found)}.",
            "Write the name exactly as the file has it.",
        )
    return found[0]


def _matches(names: list[str], wanted: str) -> list[str]:
    """Try the strictest comparison first, so that 'T' and 't' can both be named."""
    for spell in (str, _fold, name_key):
        key = spell(wanted)
        if key and (found := [name for name in names if spell(name) == key]):
            return found
    return []


@lru_cache(maxsize=8192, typed=True)
def _fold(name: object) -> str:
    letters = unicodedata.normalize("NFKD", str(name)).casefold()
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())
