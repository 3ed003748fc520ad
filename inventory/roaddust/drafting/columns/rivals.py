"""Other columns that could be the traffic as well as the best one."""

from dataclasses import replace

import numpy as np

from roaddust.drafting.columns.candidates import is_bare, is_whole
from roaddust.drafting.columns.evidence import UNNAMED, WORKING_DAY, Candidate
from roaddust.tables.names import split_words
from roaddust.traffic.observations.words import says, year_in

_ALIKE = 1.15  # two columns this close are one traffic, as a week's mean and a working day's are
_SLIGHT = 0.1  # of the traffic; further classes that add up to less would hardly change it


def find_rivals(found: list[Candidate]) -> tuple[list[Candidate], list[Candidate]]:
    """Return the other candidates that would give about the first's traffic, and those that would not."""
    best = found[0]
    rivals = [one for one in found[1:] if _is_rival(one, best)]
    differing = [one for one in rivals if not _is_alike(one, best)]
    is_named_whole = is_whole(best) and not all(map(is_whole, differing))
    if says(best.name, "all_days", "current") or (
        (best.sums or best.both_ways or is_named_whole) and all(one.ratio_to(best) < 1 for one in differing)
    ):
        differing = []
    elif best.tier == UNNAMED and sum(one.ratio_to(best) for one in differing) < _SLIGHT:
        return [], []
    elif is_bare(best):
        differing = [one for one in differing if not one.ratio_to(best) < 1.6]
    # Two like columns, of which neither name says more, may be the two directions.
    twins = [one for one in rivals if _is_twin(one, best)]
    if len(twins) == 1 and not (best.sums or best.both_ways):
        both = Candidate(best.parts | twins[0].parts, "sum", best.tier, doubt="as two directions")
        differing = [both, *dict.fromkeys([*twins, *differing])]
    return [one for one in rivals if one not in differing], differing


def with_gaps_filled(best: Candidate, found: list[Candidate]) -> Candidate:
    """Where the best column is empty, one of much the same traffic is better than an estimate."""
    if len(best.parts) > 1 or best.tier < WORKING_DAY:
        return best
    for one in (one for one in found if one is not best and len(one.parts) == 1 and not one.flaw):
        gained = np.sum((one.values > 0) & ~(best.values > 0))
        if one.tier >= WORKING_DAY and gained > 0.05 * len(best.counted) and _is_alike(one, best):
            doubt = f"'{one.name}', at {one.ratio_to(best):.2f} times it, fills {gained:,} gaps"
            return replace(best, parts=best.parts | one.parts, combine="first", doubt=doubt)
    return best


def years_to_choose(best: Candidate) -> list[Candidate]:
    """Part a series whose last year may be a forecast: round, long after the others, and higher."""
    if best.combine != "first" or len(best.parts) < 2:
        return []
    years = [Candidate({name: part}, tier=best.tier) for name, part in best.parts.items()]
    last, before = (year_in(one.name) or 0 for one in years[:2])
    growth = years[0].values - years[1].values
    is_forecast = last % 5 == 0 and last - before >= 8 and np.sum(growth > 0) > 9 * np.sum(growth < 0)
    return years if is_forecast else []


def _is_rival(one: Candidate, best: Candidate) -> bool:
    """A rival is named as well as the best, or is so steadily larger that the best may be its part."""
    if says(one.name, "car_units", "per_lane"):
        return False
    if one.flaw or one.parts.keys() & best.parts.keys() or one.name in best.sums:
        return False
    shared = (one.values > 0) & (best.values > 0)
    if best.tier == UNNAMED:
        return one.follows(best) and len(one.counted) > 0.2 * len(best.counted)
    if best.sums[1:] and not one.follows(best):
        return False
    if one.tier >= best.tier:
        is_older = 0 < (year_in(one.name) or 0) < (year_in(best.name) or 0)
        return len(one.counted) >= 0.1 * len(best.counted) and not is_older
    ratios = one.values[shared] / best.values[shared]
    return len(ratios) >= max(3, 0.1 * len(best.counted)) and bool(
        np.mean((ratios > 1.5) & (ratios < 2.6)) > 0.7
    )


def _is_alike(one: Candidate, best: Candidate) -> bool:
    shared = (one.values > 0) & (best.values > 0)
    return bool(
        shared.any()
        and np.mean(np.abs(np.log(one.values[shared] / best.values[shared])) < np.log(_ALIKE)) > 0.8
    )


def _is_twin(one: Candidate, best: Candidate) -> bool:
    ours, theirs = (set(split_words(each.name)) for each in (best, one))
    is_prefixed = [len(word) for word in ours ^ theirs] == [1]  # as a reverse direction's R_ is
    is_swapped = len(ours - theirs) == len(theirs - ours) == 1 and len(ours) > 1
    if not (is_prefixed or is_swapped) or one.tier != best.tier:
        return False
    if any(
        says(word, "current", "mean", "flow", "annual", "daily", "working_day", "all_days", "total")
        for word in ours ^ theirs
    ):
        return False
    above, below = (np.mean(a.values > 1.005 * b.values) for a, b in ((one, best), (best, one)))
    return bool(0.8 < one.ratio_to(best) < 1.25 and min(above, below) > 0.15 and len(one.parts) == 1)
