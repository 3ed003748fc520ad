"""The ways in which a table's columns could make its traffic, with what speaks for and against each."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from roaddust.drafting.counts.cells import Numbers, numbers_in
from roaddust.drafting.counts.evidence import (
    DAILY,
    FLAWS,
    FLOW,
    UNNAMED,
    WORKING_DAY,
    Candidate,
    flaw_of,
    tier_of,
)
from roaddust.drafting.counts.series import find_pairs, find_series
from roaddust.drafting.counts.sums import check_sums
from roaddust.tables.names import split_words
from roaddust.traffic.observations.words import is_not_motor, says, year_in

__all__ = ["DAILY", "FLOW", "UNNAMED", "WORKING_DAY", "Candidate", "find_candidates"]


def find_candidates(frame: pd.DataFrame, *, taken: Iterable[str] = ()) -> list[Candidate]:
    """Return every reading of the numeric columns, the best first."""
    numbers = {name: cells for name in frame if name not in taken and (cells := numbers_in(frame[name]))}
    numbers = {name: found for name, found in numbers.items() if _may_count(name, found)}
    motor = {name: found for name, found in numbers.items() if not is_not_motor(name)}
    series = list(find_series(motor))
    in_series = {name for one in series for name in one.parts}
    found = [*(_single(name, motor[name]) for name in motor if name not in in_series), *series]
    found += find_pairs(found)
    found += check_sums(found, numbers)
    found += _classes(found)
    found = [one for one in found if len(one.counted)]
    fullest = max((len(one.counted) for one in found if one.tier and not one.flaw), default=0)

    def rank(one: Candidate) -> tuple[Any, ...]:
        is_full = len(one.counted) >= 0.3 * fullest
        is_whole = bool(one.sums) or says(one.name, "total", "both") or one.both_ways
        return not one.flaw, one.tier > 0, is_full, one.tier, is_whole, not one.doubt, year_in(one.name) or 0

    return sorted(found, key=rank, reverse=True)


def _may_count(name: str, found: Numbers) -> bool:
    """Leave out years, codes, speeds and the like."""
    values = found.values[found.values > 0]
    if not len(values) or found.units - {"veh", "veh/day", "veh/h", "%"} or np.median(values) > 1e8:
        return False
    if split_words(name)[:1] == ["v"] and values.max() < 250 and not re.search(r"\d", name):
        return False
    is_year = (values % 1 == 0).all() and values.min() >= 1970 and values.max() <= 2060
    return not (is_year and (len(values) > 2 or says(name, "year")))


def _single(name: str, found: Numbers) -> Candidate:
    tier = DAILY if "veh/day" in found.units else tier_of(name)
    return Candidate({name: found}, tier=tier, flaw=flaw_of(name, found.values), both_ways=says(name, "both"))


def _classes(found: list[Candidate]) -> list[Candidate]:
    """Add light and heavy vehicles. Beside lorries, a column of cars is not all the traffic."""
    light = [one for one in found if says(one.name, "light") and not one.flaw and not one.sums[2:]]
    heavy = [one for one in found if one.flaw == FLAWS["heavy"] and np.nanmax(one.values) > 100]
    heavy = [
        one
        for one in heavy
        if not any(
            one.name in other.sums or (one is not other and one.parts.keys() < other.parts.keys())
            for other in heavy
        )
    ]
    if not (light and (heavy or light[1:])):
        for one in (one for one in light if not one.sums):
            one.doubt = f"'{one.name}' is taken for all motor vehicles"
        return []
    for one in light:
        one.flaw = "of light vehicles"
    tier = max(one.tier for one in light)
    alike = [one for one in (*light, *heavy) if one.tier == tier and one.combine == "sum"]
    if len(alike) < 2 or any(one.tier >= tier and not one.flaw for one in found):
        return []
    parts = {name: part for one in alike for name, part in one.parts.items()}
    both_ways = all(one.both_ways for one in alike)
    return [
        Candidate(
            parts, "sum", tier, doubt="classes of vehicles, added up", sums=list(parts), both_ways=both_ways
        )
    ]
