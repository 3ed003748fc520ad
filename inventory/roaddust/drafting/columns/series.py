"""Columns that belong together: the hours of a day, months, years, or two directions."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from roaddust.drafting.columns.cells import Numbers
from roaddust.drafting.columns.evidence import (
    FLAWS,
    FLOW,
    WORKING_DAY,
    Candidate,
    flaw_of,
    tier_of,
)
from roaddust.tables.dates import is_date, month_number
from roaddust.tables.names import split_words
from roaddust.traffic.observations.words import count_words, says, year_in
from roaddust.traffic.profiles.labels import read_hours, read_weekdays

_BIN = re.compile(r"(?<![\d:])(\d{1,4}) ?(?:-|_|to|a|bis) ?(\d{1,4})(?![\d:])|[<>]=? ?\d|\d\+")
_POINT = r"([nsew])(?:b|(?:orth|outh|ast|est)(?:bound)?)?"
_EITHER_WAY = re.compile(rf"(?i)\b{_POINT} ?/ ?{_POINT}\b")  # NB/EB is one direction, on either axis


def find_series(numbers: dict[str, Numbers]) -> Iterator[Candidate]:
    """Find columns that differ only in a number or a month: hours, months, years, lanes or classes."""
    if week := _days_of_a_week(numbers):
        yield week
        numbers = {name: part for name, part in numbers.items() if name not in week.older}
    yield from _periods_of_a_day(numbers)
    bins = {name: part for name, part in numbers.items() if _BIN.search(name)}
    if _are_bins(list(bins)):
        bins = {name: part for name, part in numbers.items() if name in bins or _is_open_bin(name, bins)}
        tier = FLOW * any(says(name, "road", "vehicles") for name in bins)  # and not ages or incomes
        yield Candidate(bins, "sum", tier, doubt="classes of speed or length, added up", sums=list(bins))
        numbers = {name: part for name, part in numbers.items() if name not in bins}
    families = defaultdict(list)
    for name in numbers:
        shape = " ".join(
            "#" if _is_place_in_series(word) else word.replace("years", "year")
            for word in split_words(name)
            if word not in ("am", "pm", "a", "p")
        )
        families[re.sub(r"#( #)+", "#", shape)].append(name)
    for names in (names for shape, names in families.items() if "#" in shape and names[1:]):
        # Each year's two directions are paired instead.
        if not (year_in(names[0]) and _are_years(names) and _has_opposite(names[0], numbers)):
            yield from filter(None, [_as_series({name: numbers[name] for name in names})])


def _as_series(parts: dict[str, Numbers]) -> Candidate | None:
    names = list(parts)
    first, tier, years = names[0], tier_of(names[0]), {name: year_in(name) or 0 for name in names}
    shared = re.sub(r"(?i)(?<=[\d_ ])[ap]m|^y(ea)?r?(?=[_ ]?\d)|\d+", " ", first)
    flaw = flaw_of(shared, np.concatenate([part.values for part in parts.values()]))
    places = {name: int(re.findall(r"\d+", f"0 {name}")[-1]) for name in names}

    def first_of(ordered: list[str], doubt: str = "") -> Candidate:
        latest = {name: parts[name] for name in ordered}
        return Candidate(latest, "first", tier, flaw, doubt, both_ways=says(first, "both"))

    if all(years.values()) and len(set(years.values())) == len(names) and _are_years(names):
        past = sorted(
            (name for name in names if years[name] <= dt.date.today().year), key=lambda n: -years[n]
        )
        return first_of(past) if past else None
    if (
        says(shared, "lane", "bin")
        and (tier or len(names) > 4 or says(shared, "lane"))
        and not says(shared, "not_a_lane")
    ):
        return Candidate(parts, "sum", tier or FLOW, flaw, "lanes or classes, added up", sums=names)
    if says(first, "year") and sorted(places.values()) == list(range(1, len(names) + 1)):
        recent = sorted(names, key=lambda name: places[name])
        return first_of(recent, "the years are taken to be numbered back from the latest")
    if months := _last_twelve_months(names):
        doubt = "the mean of the last twelve months"
        return Candidate({name: parts[name] for name in months}, "mean", tier, flaw, doubt, older=names)
    is_month = 28 <= len(names) <= 31 and list(places.values()) == list(range(1, len(names) + 1))
    if is_month or (len(names) >= 5 and all(is_date(name) and not name.isdecimal() for name in names)):
        return Candidate(parts, "mean", FLOW, flaw * is_month, "the mean of its days")
    if len(names) in (24, 48, 96) or (len(names) >= 6 and tier < WORKING_DAY and _are_hours(names)):
        return Candidate(parts, "sum", WORKING_DAY, flaw, sums=names)
    if _are_half_a_day(places, shared):
        return Candidate(
            parts, "sum", FLOW, flaw, "twelve hours of a day in each row", sums=names, half_day=True
        )
    if len(names) % 12 == 0 and (tier or not any(places.values())):
        latest = {n: parts[n] for n in names if years[n] in (0, max(years.values())) or len(names) == 12}
        return Candidate(
            latest, "mean", tier, flaw, "the mean of twelve columns, taken as months", older=names
        )
    return None


def _are_half_a_day(places: dict[str, int], shared: str) -> bool:
    return says(shared, "hour") and list(places.values()) in (
        [*range(12)],
        [*range(1, 13)],
        [12, *range(1, 12)],
    )


def _last_twelve_months(names: list[str]) -> list[str]:
    """Return them if each name has a year and a month, as 2023-01 and jan_2023 do."""
    months = {}
    for name in names:
        words = [word for word in split_words(name) if _is_place_in_series(word)]
        numbers = sorted(int(word) if word.isdecimal() else month_number(word) or 0 for word in words)
        if len(numbers) == 2 and 1 <= numbers[0] <= 12 and numbers[1] == year_in(name):
            months[numbers[1], numbers[0]] = name
    is_series = len(months) == len(names) and len({month for _, month in months}) > 5
    return [months[key] for key in sorted(months)[-12:]] if is_series else []


def _are_bins(names: list[str]) -> bool:
    """Ranges that follow on from each other, beyond the hours of a day and short of years."""
    ranges = [(int(found[1]), int(found[2])) for name in names if (found := _BIN.search(name)) and found[1]]
    is_chain = all(low < high and 0 <= after - high <= 1 for (low, high), (after, _) in pairwise(ranges))
    return len(names) >= 3 and len(ranges) >= 2 and is_chain and 31 < ranges[-1][1] < 1500


def _is_open_bin(name: str, bins: dict[str, Numbers]) -> bool:
    """The last class is named by where the ranges end, as in 'over 60 km'."""
    last = [found for other in bins if (found := _BIN.search(other)) and found[1]][-1]
    own, others = split_words(name), set(split_words(last.string))
    is_edge = [word for word in own if word.isdecimal()] in ([last[2]], [str(int(last[2]) + 1)])
    return is_edge and bool(others & set(own) - {last[2]})


def _has_opposite(name: str, numbers: dict[str, Numbers]) -> bool:
    own = set(split_words(name))
    pairs = [set(pair) for pair in count_words()["pairs"] if len(pair[0]) > 1]
    return any(own ^ set(split_words(other)) in pairs for other in numbers)


def _periods_of_a_day(numbers: dict[str, Numbers]) -> Iterator[Candidate]:
    """Add the day, evening and night, lest the first be taken for all 24 hours."""
    families: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
    for name, role in product(numbers, ("daytime", "evening", "night")):
        rest = tuple(word for word in split_words(name) if not says(word, role))
        if len(rest) < len(split_words(name)):
            families[rest][role] = name
    for rest, names in families.items():
        parts, shared = {name: numbers[name] for name in names.values()}, " ".join(rest)
        if {"daytime", "night"} <= set(names) and (tier_of(shared) or shared == "q"):
            is_rate = says(shared, "hourly") or np.nansum(
                parts[names.get("evening", names["night"])].values
            ) > 0.5 * np.nansum(parts[names["daytime"]].values)
            flaw = flaw_of(shared, parts[names["daytime"]].values) or FLAWS["part_of_day"] * bool(is_rate)
            usual = {"daytime": 12 if "evening" in names else 16, "evening": 4, "night": 8}
            hours = [usual[role] for role in names] if is_rate and flaw == FLAWS["part_of_day"] else []
            yield Candidate(parts, "sum", FLOW, flaw, "the parts of a day, added up", hours=hours)


def _days_of_a_week(numbers: dict[str, Numbers]) -> Candidate | None:
    """Average the columns of a week's days. Each day may have a total, or one for each lane or direction."""
    days = defaultdict(list)
    for name in numbers:
        named = list(read_weekdays(word for word in split_words(name) if len(word) > 2).values())
        if len(named) == 1 and len(named[0]) == 1:
            days[named[0][0]].append(name)
    if len(days) < 7 or len(set(map(len, days.values()))) > 1:
        return None
    every = [name for names in days.values() for name in names]
    totals = [name for name in every if says(name, "total", "both")]
    if len(every) == 7 or len(totals) == 7:
        chosen = every if len(every) == 7 else totals
        return Candidate({name: numbers[name] for name in chosen}, "mean", FLOW, older=every)
    if not all(says(name, "lane", "towards", "one_way") for name in every):
        return None
    both_ways = says(every[0], "towards", "one_way") and len(every) == 14
    return Candidate(
        {name: numbers[name] for name in every}, "sum", FLOW, both_ways=both_ways, days=7, older=every
    )


def _is_place_in_series(word: str) -> bool:
    return word.isdecimal() or (len(word) < 10 and month_number(word) is not None)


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


def find_pairs(found: list[Candidate]) -> list[Candidate]:
    """Add the two directions of a road, where each has a column."""
    by_words = {
        tuple(split_words(_EITHER_WAY.sub(r"\1\2", one.name))): one for one in found if one.combine == "sum"
    }
    pairs = []
    for words, one in by_words.items():
        if "ahead" in words and (back := by_words.get(tuple(w.replace("ahead", "back") for w in words))):
            doubt = "the mean of the sections on either side of each point"
            pairs.append(Candidate(one.parts | back.parts, "mean", one.tier, one.flaw, doubt))
            one.flaw = back.flaw = one.flaw or "of one side of the point"
    for words, one in by_words.items():
        for place, (first, second) in ((n, p) for n in range(len(words)) for p in count_words()["pairs"]):
            other, third = (
                by_words.get((*words[:place], word, *words[place + 1 :]))
                for word in (second, {"2": "3", "d": "b"}.get(second, "c"))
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
            both = Candidate(one.parts | other.parts, "sum", one.tier, one.flaw, doubt, both_ways=True)
            both.sums = one.sums + other.sums
            pairs.append(both)
            one.flaw = other.flaw = one.flaw or "of one direction"
    # A road runs north and south or else east and west; a junction has all four.
    for one, other in ((a, b) for a in pairs for b in pairs if a is not b and a.both_ways and b.both_ways):
        if not (one.flaw or other.flaw) and np.mean((one.values > 0) & (other.values > 0)) < 0.05:
            pairs.append(Candidate(one.parts | other.parts, "sum", one.tier, both_ways=True))
            one.flaw = other.flaw = "of some of the roads"
    return pairs
