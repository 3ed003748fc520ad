"""Guess which columns hold traffic: a total or vehicle classes, by direction or by time of day."""

from typing import Any

import pandas as pd

from roaddust.drafting.numbers import Numbers
from roaddust.drafting.toml_text import Entry, guess
from roaddust.drafting.vocabulary import ranked, says, split_words, vocabulary, year_in
from roaddust.errors import some

_CLASSES = ("car", "van", "heavy", "motorbike")
_DAY_EVENING_NIGHT = (("d", "e", "n"), ("day", "evening", "night"))
_THEIR_HOURS = [12, 4, 8]
_PEAK_HOURS = 10  # a day's traffic over its peak hour's: an assumption
_IN_THOUSANDS_BELOW = 250


def guess_flows(frame: pd.DataFrame) -> list[Entry]:
    """Return the entries for aadt or for the classes, and for the share of heavy vehicles."""
    named = [name for name in frame if says(name, "aadt", *_CLASSES)]
    numbers = {name: found for name in named if (found := Numbers.of(frame[name]))}
    numbers = {name: found for name, found in numbers.items() if not found.units & {"km/h", "mph"}}
    totals = ranked(numbers, "aadt", unless=("not_a_flow", *_CLASSES))
    by_class = {kind: ranked(numbers, kind, unless=["not_a_flow"]) for kind in _CLASSES}
    heavy = ranked(numbers, "heavy", unless=["speed_kmh"])
    is_share = bool(heavy) and numbers[heavy[0]].values.max() <= 100
    entries = []
    if is_share:
        doubt = "heavy vehicles as a fraction or in percent; if it counts them, call it heavy_aadt"
        entries.append(guess("heavy_share", _one_or_all(_with_siblings(heavy[0], list(frame))), doubt))
    # Beside a share of heavy vehicles, "cars" means all traffic.
    if totals := totals or (by_class["car"] if is_share or not by_class["heavy"] else []):
        entries.insert(0, _flow("aadt", totals[:1], frame, numbers, others=totals[1:]))
        if by_class["heavy"] and not is_share:
            entries.append(_flow("heavy_aadt", _added(by_class["heavy"]), frame, numbers))
    elif by_class["car"]:
        entries += [
            _flow(f"{kind}_aadt", _added(names), frame, numbers) for kind, names in by_class.items() if names
        ]
    return entries


def _added(names: list[str]) -> list[str]:
    """Keep the best column of a class, and its buses if those are apart from its lorries."""
    is_bus = {name: any(word.startswith("bus") for word in split_words(name)) for name in names}
    alike = [name for name in names if year_in(name) == year_in(names[0])]
    return [*[name for name in alike if not is_bus[name]][:1], *[name for name in alike if is_bus[name]][:1]]


def _flow(
    key: str,
    names: list[str],
    frame: pd.DataFrame,
    numbers: dict[str, Numbers],
    *,
    others: list[str] | None = None,
) -> Entry:
    found, doubts = numbers[names[0]], []
    columns = [column for name in names for column in _with_siblings(name, list(frame))]
    options: dict[str, Any] = {}
    if len(columns) == 3 * len(names):
        options["hours"] = _THEIR_HOURS * len(names)
        doubts.append("hourly flows by day, evening and night")
    elif _is_hourly(frame):
        options["hours"] = _PEAK_HOURS
        doubts.append(f"peak-hour flows, as the capacity suggests, with a day taken as {_PEAK_HOURS} of them")
    elif key == "aadt" and 0 < found.high < _IN_THOUSANDS_BELOW:
        options["scale"] = 1000
        doubts.append("thousands of vehicles a day; if hourly, write hours = 10 instead of scale")
    else:
        doubts.append(
            "vehicles on a working day, which overstates the year's mean"
            if says(names[0], "weekday_mean")
            else "vehicles a day"
        )
    missing = found.no_value_codes()
    if key == "aadt" and "hours" not in options and (found.values == 0).any():
        missing.append(0)
        doubts.append("0 means not known")
    if missing:
        options["missing"] = missing
    if others := [name for name in others or () if name not in columns]:
        doubts.append(f"or {some(others, most=3)}")
    column = _one_or_all(columns)
    return guess(key, {"column": column, **options} if options else column, "; ".join(doubts))


def _with_siblings(name: str, names: list[str]) -> list[str]:
    """Return a column with those of the other times of day or the other direction."""
    words, by_words = split_words(name), {tuple(split_words(other)): other for other in names}
    for family in (*_DAY_EVENING_NIGHT, *vocabulary()["directions"]):
        for place in (n for n, word in enumerate(words) if word in family):
            found = [by_words.get((*words[:place], word, *words[place + 1 :]), "") for word in family]
            if all(found):
                return found
    return [name]


def _is_hourly(frame: pd.DataFrame) -> bool:
    """A traffic model's links have a capacity, in the same unit as their flows."""
    capacities = filter(None, (Numbers.of(frame[name]) for name in ranked(frame, "capacity")))
    return any(500 < found.high < 20_000 for found in capacities)


def _one_or_all(columns: list[str]) -> str | list[str]:
    return columns[0] if len(columns) == 1 else columns
