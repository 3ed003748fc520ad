"""The ways in which a table's columns could make its traffic, with what speaks for and against each."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.drafting.counts.cells import Numbers, numbers_in
from roaddust.errors import some
from roaddust.scenario.counts import CountColumn
from roaddust.tables.dates import month_number
from roaddust.tables.names import split_words
from roaddust.traffic.observations.values import combine
from roaddust.traffic.observations.words import count_words, is_not_motor, says, year_in
from roaddust.traffic.profiles.labels import read_hours

UNNAMED, FLOW, WORKING_DAY, DAILY, ANNUAL = range(5)  # how much a name says
_FLAWS = {
    "forecast": "a forecast or an earlier value",
    "part_of_day": "of a part of the day",
    "other_days": "of some days or a season",
    "share": "a share",
    "not_a_flow": "named as something else",
    "heavy": "of heavy vehicles",
}
_ROWS = 2_000


@dataclass(eq=False)
class Candidate:
    parts: dict[str, Numbers]
    combine: str = "sum"
    tier: int = UNNAMED
    flaw: str = ""  # why it is not all of a day's motor traffic
    doubt: str = ""  # what is assumed in taking it for that
    sums: list[str] = field(default_factory=list)  # the columns that add up to it
    both_ways: bool = False

    def __post_init__(self) -> None:
        self.name = next(iter(self.parts))
        table = np.column_stack([part.values for part in self.parts.values()])
        self.values: FloatArray = combine(table, CountColumn(column=self.name, combine=self.combine))  # type: ignore[arg-type]
        self.counted = self.values[self.values > 0]

    def value(self, **options: Any) -> Any:
        """Write it as the value of `aadt`."""
        missing = list(dict.fromkeys(code for part in self.parts.values() for code in part.missing))
        decimal = next((part.decimal for part in self.parts.values() if part.decimal), None)
        options |= {"combine": self.combine != "sum" and self.combine, "missing": missing, "decimal": decimal}
        column = list(self.parts) if len(self.parts) > 1 else self.name
        return {"column": column, **kept} if (kept := {k: v for k, v in options.items() if v}) else column

    def ratio_to(self, other: "Candidate") -> float:
        shared = (self.values > 0) & (other.values > 0)
        return float(np.median(self.values[shared] / other.values[shared])) if shared.any() else np.nan


def find_candidates(frame: pd.DataFrame, *, taken: Iterable[str] = ()) -> list[Candidate]:
    """Return every reading of the numeric columns, the best first."""
    numbers = {name: found for name in frame if name not in taken and (found := numbers_in(frame[name]))}
    numbers = {name: found for name, found in numbers.items() if _may_count(name, found)}
    motor = {name: found for name, found in numbers.items() if not is_not_motor(name)}
    series = list(_series(motor))
    in_series = {name for one in series for name in one.parts}
    found = [*(_single(name, motor[name]) for name in motor if name not in in_series), *series]
    found += _pairs(found)
    found += _check_sums(found, numbers)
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


def _tier(name: str) -> int:
    roles = (("working_day", WORKING_DAY), ("annual", ANNUAL), ("daily", DAILY), ("flow", FLOW))
    named = next((tier for role, tier in roles if says(name, role)), UNNAMED)
    if named == WORKING_DAY and says(name, "hourly"):
        return FLOW
    return named or FLOW * (
        says(name, "total", "light", "heavy", "hourly") or name.lower() in ("both", "nb", "sb", "eb", "wb")
    )


def _flaw(name: str, values: FloatArray) -> str:
    if (year_in(name) or 0) > dt.date.today().year and re.search(r"\d{4}", name):
        return _FLAWS["forecast"]
    if np.nanmax(values) <= 12 and len(np.unique(values[values > 0])) < min(4, np.sum(values > 0)):
        return "a code"
    roles = (role for role in _FLAWS if says(name, role))
    # In "vehicles per year" the word is the flaw; in "aadt_count_year_2022" the values show that it is not.
    return next((_FLAWS[role] for role in roles if role != "not_a_flow" or not _is_dated_mean(name)), "")


def _is_dated_mean(name: str) -> bool:
    others = [word for word in split_words(name) if says(word, "not_a_flow")]
    return says(name, "annual", "daily", "working_day") and all(
        says(word, "year", "duration") for word in others
    )


def _single(name: str, found: Numbers) -> Candidate:
    tier = DAILY if "veh/day" in found.units else _tier(name)
    return Candidate({name: found}, tier=tier, flaw=_flaw(name, found.values), both_ways=says(name, "both"))


def _series(numbers: dict[str, Numbers]) -> Iterator[Candidate]:
    """Find columns that differ only in a number or a month: the hours of a day, months, or years."""
    families = defaultdict(list)
    for name in numbers:
        words = (
            "#"
            if w.isdecimal()
            or (((len(w) < 10 and w[:3] not in ("mar", "ago")) or len(w) < 6) and month_number(w))
            else w
            for w in split_words(name)
        )
        shape = " ".join(word for word in words if word not in ("am", "pm", "a", "p"))
        families[re.sub(r"#( #)+", "#", shape)].append(name)
    for names in (names for shape, names in families.items() if "#" in shape and names[1:]):
        years = {name: year_in(name) or 0 for name in names}
        first, flaw = names[0], _flaw(re.sub(r"(?i)(?<=[\d_ ])[ap]m|\d+", " ", names[0]), np.array([np.inf]))
        tier = _tier(first)
        if all(years.values()) and len(set(years.values())) == len(names) and _are_years(names):
            past = sorted((n for n in names if years[n] <= dt.date.today().year), key=lambda n: -years[n])
            if past:
                yield Candidate(
                    {name: numbers[name] for name in past}, "first", tier, flaw, both_ways=says(first, "both")
                )
        elif len(names) in (24, 48, 96) or (len(names) >= 12 and tier < WORKING_DAY and _are_hours(names)):
            yield Candidate({name: numbers[name] for name in names}, "sum", WORKING_DAY, flaw, sums=names)
        elif len(names) % 12 == 0 and tier:
            latest = {
                name: numbers[name]
                for name in names
                if years[name] in (0, max(years.values())) or len(names) == 12
            }
            yield Candidate(latest, "mean", tier, flaw, doubt="the mean of twelve columns, taken as months")


def _are_years(names: list[str]) -> bool:
    """Two digits are years unless they could number months or hours."""
    numbers = sorted(int(re.findall(r"\d+", name)[-1]) for name in names)
    return (
        all(re.search(r"\d{4}", name) for name in names)
        or (len(names) not in (12, 24) and says(names[0], "annual", "daily", "working_day", "heavy"))
        or (numbers[0] > 12 and len(names) < 12)
    )


def _are_hours(names: list[str]) -> bool:
    hours = set(read_hours(names).values())
    return len(hours) == len(names) and min(hours) > 1


def _pairs(found: list[Candidate]) -> list[Candidate]:
    """Add the two directions of a road, where each has a column."""
    by_words = {tuple(split_words(one.name)): one for one in found if len(one.parts) == 1}
    pairs = []
    for words, one in by_words.items():
        for place, (first, second) in ((n, p) for n in range(len(words)) for p in count_words()["pairs"]):
            other, third = (
                by_words.get((*words[:place], word, *words[place + 1 :]))
                for word in (second, "3" if second == "2" else "c")
            )
            if (
                words[place] != first
                or not other
                or third
                or one.ratio_to(other) > 4
                or one.ratio_to(other) < 0.25
            ):
                continue
            doubt = f"'{one.name}' and '{other.name}' are taken as the two directions" * (len(first) == 1)
            pairs.append(Candidate(one.parts | other.parts, "sum", one.tier, one.flaw, doubt, both_ways=True))
            one.flaw = other.flaw = one.flaw or "of one direction"
    # A road runs north and south or else east and west; a junction has all four.
    for one, other in ((a, b) for a in pairs for b in pairs if a is not b and a.flaw == b.flaw == ""):
        if not (one.flaw or other.flaw) and np.mean((one.values > 0) & (other.values > 0)) < 0.05:
            pairs.append(Candidate(one.parts | other.parts, "sum", one.tier, both_ways=True))
            one.flaw = other.flaw = "of some of the roads"
    return pairs


def _agrees(total: FloatArray, other: FloatArray) -> bool:
    shared = (total > 0) & (other > 0)
    close = np.abs(total - other)[shared] <= 0.015 * total[shared] + 2
    return bool(shared.any() and shared.sum() >= 0.3 * (total > 0).sum() and close.mean() >= 0.85)


def _check_sums(found: list[Candidate], numbers: dict[str, Numbers]) -> list[Candidate]:
    """Mark the columns that are the sum of others. Returns the motor parts of those that include cycles."""
    names, step = list(numbers), len(next(iter(numbers.values())).values) // _ROWS + 1 if numbers else 1
    table = np.nan_to_num([numbers[name].values[::step] for name in names])
    added = []
    for one in (one for one in found if len(one.parts) == 1):
        for other in found:
            if len(other.parts) > 1 and other.combine != "first" and _agrees(one.values, other.values):
                if len(other.parts) > 12 and any(
                    np.isnan(p.values[one.values > 0]).any() for p in other.parts.values()
                ):
                    one.flaw = "also of days with hours missing"
                one.sums, one.both_ways = list(other.parts), one.both_ways or other.both_ways
                one.tier = max(one.tier, other.tier)
                other.flaw = other.flaw or f"the same as '{one.name}'" * (not one.flaw)
        one.sums = one.sums or _run_of_parts(names.index(one.name), table, names)
        if one.tier == UNNAMED and len(one.sums) > 2:
            one.tier, one.doubt = FLOW, f"the sum of {some(one.sums, most=3)}"
        motor = {name: numbers[name] for name in one.sums if not is_not_motor(name)}
        if motor and len(motor) < len(one.sums):
            added.append(
                Candidate(motor, "sum", one.tier, one.flaw, sums=list(motor), both_ways=one.both_ways)
            )
            one.flaw = "with cycles or pedestrians"
    for one in found:
        whole = next((o for o in found if o is not one and one.name in o.sums and o.name not in o.sums), None)
        if whole and len(one.parts) == 1 and not one.flaw and (whole.tier or not one.tier):
            one.flaw = f"a part of '{whole.name}'"
    return added


def _run_of_parts(own: int, table: FloatArray, names: list[str]) -> list[str]:
    """Return the neighbouring columns that add up to one of them."""
    total = table[own]
    smaller = [n for n in range(len(names)) if n != own and 0 < table[n].sum() < total.sum()]
    smaller = [n for n in smaller if not says(names[n], "not_a_flow", "share")]
    running = np.cumsum([np.zeros_like(total), *table[smaller]], axis=0)
    sums = running.sum(axis=1)
    runs = np.argwhere(np.triu(np.abs(sums[None] - sums[:, None] - total.sum()) <= 0.03 * total.sum(), 2))
    for start, stop in sorted(runs, key=lambda run: abs(sums[run[1]] - sums[run[0]] - total.sum()))[:20]:
        if _agrees(total, running[stop] - running[start]):
            return [names[n] for n in smaller[start:stop]]
    return []


def _classes(found: list[Candidate]) -> list[Candidate]:
    """Add light and heavy vehicles. Beside lorries, a column of cars is not all the traffic."""
    light = [one for one in found if says(one.name, "light") and not one.flaw and not one.sums[2:]]
    heavy = [one for one in found if one.flaw == _FLAWS["heavy"] and np.nanmax(one.values) > 100]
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
