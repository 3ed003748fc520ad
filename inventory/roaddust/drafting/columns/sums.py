"""Sums that hold between columns, which show the total and its parts whatever they are called."""

from itertools import combinations

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.drafting.columns.cells import Numbers
from roaddust.drafting.columns.evidence import FLAWS, FLOW, UNNAMED, Candidate
from roaddust.tables.names import split_words
from roaddust.traffic.observations.words import count_words, is_not_motor, says
from roaddust.traffic.profiles.labels import read_hours

_ROWS = 2_000


def agrees(total: FloatArray, other: FloatArray) -> bool:
    shared = (total > 0) & (other > 0)
    close = np.abs(total - other)[shared] <= 0.015 * total[shared] + 2
    return bool(shared.any() and shared.sum() >= 0.3 * (total > 0).sum() and close.mean() >= 0.85)


def check_sums(found: list[Candidate], numbers: dict[str, Numbers]) -> list[Candidate]:
    """Mark the columns that are the sum of others. Returns the motor parts of those that include cycles."""
    names, step = list(numbers), len(next(iter(numbers.values())).values) // _ROWS + 1 if numbers else 1
    table = np.nan_to_num([numbers[name].values[::step] for name in names])
    added = []
    for one in (one for one in found if len(one.parts) == 1):
        for other in found:
            if len(other.parts) > 1 and other.combine != "first" and agrees(one.values, other.values):
                if 5 < len(read_hours(other.parts)) < 24 and other.combine == "sum":
                    one.flaw = FLAWS["part_of_day"]
                elif len(other.parts) > 12 and any(
                    np.isnan(p.values[one.values > 0]).any() for p in other.parts.values()
                ):
                    one.flaw = "also of days with hours missing"
                one.sums, one.both_ways = list(other.parts), one.both_ways or other.both_ways
                one.tier = max(one.tier, other.tier)
                other.flaw = other.flaw or f"the same as '{one.name}'" * (not one.flaw)
        own = names.index(one.name)
        one.sums = one.sums or _two_halves(own, table, names) or _run_of_parts(own, table, names)
        one.both_ways |= _are_directions(one.sums)
        if one.sums and all(says(name, "peak") for name in one.sums):
            one.flaw = one.flaw or "the sum of peak hours"
        # A bare total is traffic only if its parts are vehicles.
        if (
            one.tier == UNNAMED
            and says(one.name, "total")
            and any(says(name, "light", "heavy") for name in one.sums)
        ):
            one.tier = FLOW
        motor = {name: numbers[name] for name in one.sums if not is_not_motor(name)}
        if motor and len(motor) < len(one.sums):
            added.append(
                Candidate(motor, "sum", one.tier, one.flaw, sums=list(motor), both_ways=one.both_ways)
            )
            one.flaw = "with cycles or pedestrians"
    tiers = {one.name: one.tier for one in found if len(one.parts) == 1 and not one.flaw}
    for one in (one for one in found if one.tier == UNNAMED):
        one.tier = min((tiers.get(name, UNNAMED) for name in one.sums), default=UNNAMED)
    for one in found:
        whole = next((o for o in found if o is not one and one.name in o.sums and o.name not in o.sums), None)
        if whole and len(one.parts) == 1 and not one.flaw and (whole.tier or not one.tier):
            one.flaw = f"a part of '{whole.name}'"
    return added


def _run_of_parts(own: int, table: FloatArray, names: list[str]) -> list[str]:
    """Return the neighbouring columns that add up to one of them."""
    table = table[:, table[own] > 0]  # a row may have its parts and no total
    total = table[own]
    smaller = [n for n in range(len(names)) if n != own and 0 < table[n].sum() < total.sum()]
    smaller = [n for n in smaller if not says(names[n], "not_a_flow", "share")]
    running = np.cumsum([np.zeros_like(total), *table[smaller]], axis=0)
    sums = running.sum(axis=1)
    runs = np.argwhere(np.triu(np.abs(sums[None] - sums[:, None] - total.sum()) <= 0.03 * total.sum(), 2))
    nearest = sorted(runs, key=lambda run: abs(sums[run[1]] - sums[run[0]] - total.sum()))[:20]
    for start, stop in sorted(nearest, key=lambda run: -np.sum(running[run[1]] - running[run[0]] == total)):
        # A column that is nearly another, plus some small codes, is no sum.
        has_parts = table[smaller[start:stop]].sum(axis=1).max() < 0.985 * total.sum()
        if has_parts and agrees(total, running[stop] - running[start]):
            return [names[n] for n in smaller[start:stop]]
    return []


def _two_halves(own: int, table: FloatArray, names: list[str]) -> list[str]:
    """Return two columns that add up to one exactly. The total of each direction follows its own classes."""
    total = table[own]
    large = [n for n in range(len(names)) if 0.25 * total.sum() < table[n].sum() < 0.75 * total.sum()][:12]
    pairs = (
        pair
        for pair in combinations(large, 2)
        if np.mean(table[[*pair]].sum(axis=0)[total > 0] == total[total > 0]) > 0.9
    )
    return [names[n] for n in next(pairs, ())] if np.sum(total > 0) > 5 else []


def _are_directions(names: list[str]) -> bool:
    words = [set(split_words(name)) for name in names]
    return len(words) == 2 and words[0] ^ words[1] in map(set, count_words()["pairs"])
