"""Match the words of a column's or a file's name against data/column_words.toml."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any

from roaddust.tables.names import name_key
from roaddust.tables.names import split_words as split_words


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads(files("roaddust").joinpath("data", "column_words.toml").read_text(encoding="utf-8"))


def has_pattern(name: object, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in (*split_words(name), name_key(name)))


def evidence(name: object, role: str) -> int | None:
    """Return the place of the first of a role's patterns that a name has, if it has one."""
    listed = vocabulary()[role]
    patterns = [listed] if isinstance(listed, str) else listed
    return next((place for place, pattern in enumerate(patterns) if has_pattern(name, pattern)), None)


def says(name: object, *roles: str) -> bool:
    return any(evidence(name, role) is not None for role in roles)


def ranked(names: Iterable[str], role: str, *, unless: Iterable[str] = ()) -> list[str]:
    """Return the names that suggest a role: the best evidence first, then totals, then the latest year."""
    others = tuple(unless)
    found = [name for name in names if says(name, role) and not says(name, *others)]
    return sorted(found, key=lambda name: (evidence(name, role), not says(name, "total"), -year_in(name)))


def year_in(name: str) -> int:
    """Return the year in a name, in four digits or at its end in two, or else 0."""
    found = re.search(r"(?<!\d)(?:19|20)\d\d(?!\d)|(?<!\d)[0-3]\d$", name)
    return int(found[0]) + 2000 * (len(found[0]) == 2) if found else 0
