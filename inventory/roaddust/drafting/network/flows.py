"""Choose the columns of a road layer's traffic, and their unit, from their names and their values."""

import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roaddust.core.limits import MAX_AADT
from roaddust.drafting.counts.candidates import DAILY, FLOW, UNNAMED, WORKING_DAY, Candidate, find_candidates
from roaddust.drafting.counts.cells import numbers_in
from roaddust.drafting.counts.column import PEAK_HOURS
from roaddust.drafting.network.day_periods import PERIOD_WORDS, day_of
from roaddust.drafting.network.vehicle_classes import CLASSES, class_columns, heavy_column
from roaddust.drafting.toml_text import Choice, Entry, likely, needed, sure
from roaddust.drafting.vocabulary import ranked, says
from roaddust.errors import some
from roaddust.network.read.models.volumes import HOURLY
from roaddust.tables.names import name_key, split_words
from roaddust.traffic.observations import words

_IN_THOUSANDS_BELOW = 250
_MOST_IN_AN_HOUR, _MOST_IN_A_LANE = 12_000, 2_600
_PART = "of a part of the day"
_MODEL_VOLUME = re.compile(
    r"vol(veh|au).*|belfz.*|v1|(am|md|pm|nt|ev|ea|op|ip|day?|dy)vol|vol(am|md|pm|nt|day)"
)
_CAR_UNITS = re.compile(r"pce|pcu|uvp|pkwe")
_NOT_VEHICLES = re.compile(r"pers|put|volad|voltr|volax|vdf|(^|[a-z]b|max)vo?c|time|cost|toll|cap|limit|node")
_NONE = Choice(False, "none: estimate the traffic")


def guess_flows(
    frame: pd.DataFrame, lanes: pd.Series | None, expected: pd.Series | None, *, asks: bool
) -> list[Entry]:
    """Return the entries for all traffic or its classes. `expected` is what each row's class carries."""
    found = _candidates(frame[[HOURLY]] if HOURLY in frame else frame)
    sound = [one for one in found if one.tier and not one.flaw]
    whole = [one for one in sound if not says(one.name, *CLASSES) or words.says(one.name, "total")]
    if not whole and (classes := class_columns(found)):
        unit = _unit(classes["car"], frame, lanes, expected)
        return [
            _entry(f"{kind}_aadt", one, frame, unit if kind == "car" else [(unit[0][0], "")])
            for kind, one in classes.items()
        ]
    best = next(iter(whole or sound), None) or _part_of_day(found, frame)
    if best is None:
        return _ask_unnamed(found, frame, lanes, expected) if asks else []
    rivals = [one for one in whole[1:] if _is_rival(one, best)]
    if rivals and not (best.sums or best.both_ways or words.says(best.name, "total")):
        return [_ask("Several columns could be the traffic.", [best, *rivals], frame, lanes, expected)]
    unit = _unit(best, frame, lanes, expected)
    entries = [_entry("aadt", best, frame, unit)]
    if heavy := heavy_column(frame, best, found):
        key, one = heavy
        is_share = key == "heavy_share"
        why = "heavy vehicles as a fraction or in percent; if it counts them, call it heavy_aadt" * is_share
        entries += [_entry(key, one, frame, [({} if is_share else unit[0][0], why)])] * (
            is_share or not unit[1:]
        )
    return entries


def _candidates(frame: pd.DataFrame) -> list[Candidate]:
    """Judge columns as counts' are judged, and then by the words of transport models."""
    found = find_candidates(pd.DataFrame(frame).drop(columns="geometry", errors="ignore"))
    for one in found:
        own, key = set(split_words(one.name)), name_key(one.name)
        if _MODEL_VOLUME.fullmatch(key) or own & {"matrix", "pce"} or one.name == HOURLY:
            one.tier = one.tier or FLOW
        if one.tier and (
            own & {"dy", "dly", "day", "tag", "jour"} or re.fullmatch("(day?|dy)vol|volday", key)
        ):
            one.tier = max(one.tier, DAILY)
        if one.tier and not one.flaw and (own & PERIOD_WORDS or day_of(one.name, frame)):
            one.flaw = _PART
        if _NOT_VEHICLES.search(key) and one.tier < WORKING_DAY:
            one.flaw = "named as something else"
        if np.quantile(one.counted, 0.98) > MAX_AADT:
            one.flaw = "too large for a day"
        if _CAR_UNITS.search(key):
            one.doubt = "in car units, which count a lorry as several"
    fullest = max((len(one.counted) for one in found if one.tier and not one.flaw), default=0)
    return sorted(
        found,
        key=lambda one: (
            bool(one.flaw),
            one.counted.max() <= 2,
            len(one.counted) < 0.3 * fullest,
            -one.tier,
            bool(one.doubt),
        ),
    )


def _part_of_day(found: list[Candidate], frame: pd.DataFrame) -> Candidate | None:
    """Prefer periods that make a whole day, and of those the fullest."""
    parts = [one for one in found if one.tier and one.flaw == _PART and not says(one.name, "heavy")]
    return max(
        parts,
        key=lambda one: (
            bool(day_of(one.name, frame)),
            not one.doubt,
            words.says(one.name, "total"),
            one.counted.sum(),
        ),
        default=None,
    )


def _is_rival(one: Candidate, best: Candidate) -> bool:
    is_alike = one.tier == best.tier and not one.doubt and len(one.counted) >= 0.3 * len(best.counted)
    is_alike &= one.counted.max() > 2
    is_older = 0 < (words.year_in(one.name) or 0) < (words.year_in(best.name) or 0)
    return (
        is_alike
        and not is_older
        and not (0.87 < one.ratio_to(best) < 1.15 or one.parts.keys() & best.parts.keys())
    )


def _unit(
    one: Candidate, frame: pd.DataFrame, lanes: pd.Series | None, expected: pd.Series | None
) -> list[tuple[dict[str, Any], str]]:
    """Return options that make vehicles a day of a column, with what they assume. Several are a question."""
    peak = {"hours": PEAK_HOURS}, f"a peak hour, with a day taken as {PEAK_HOURS} of them"
    high = float(np.quantile(one.counted, 0.98))
    if day := day_of(one.name, frame):
        hourly = {"hours": day.hours}, "hourly flows in the periods of a day"
        return [hourly if day.is_hourly else ({}, "periods that are added to make a day")]
    if one.name == HOURLY or words.says(one.name, "hourly"):
        return [peak]
    level = (
        np.nanmedian(one.values[one.values > 0] / expected[one.values > 0])
        if expected is not None and expected[one.values > 0].count() >= 20
        else np.nan
    )
    if one.flaw == _PART:
        several = {"scale": 4}, "a peak period of about three hours, with a day taken as 4 of them"
        return [peak] if re.search(r"(?i)peak|pk|hp[ms]|spitz|punta|pointe", one.name) else [peak, several]
    if high < _IN_THOUSANDS_BELOW and not _fits_an_hour(one, frame, lanes):
        return [
            ({"scale": 1000}, "thousands of vehicles a day; if hourly, write hours = 10 instead of scale")
        ]
    if one.tier >= WORKING_DAY:
        return [
            ({}, "vehicles on a working day, which overstates the year's mean" * (one.tier == WORKING_DAY))
        ]
    daily: tuple[dict[str, Any], str] = (
        {},
        f"vehicles a day, by its size (median {np.median(one.counted):,.0f})",
    )
    per_lane = (
        np.nanquantile(np.append(one.values / lanes.where(lanes > 0), 0), 0.95) if lanes is not None else 0
    )
    if high > _MOST_IN_AN_HOUR or per_lane > _MOST_IN_A_LANE or level > 0.35:
        return [daily]
    if _fits_an_hour(one, frame, lanes) or level < 0.2:
        return [(peak[0], f"{peak[1]}, as its size suggests")]
    return [daily] if np.median(one.counted) > 2_000 else [({"unit": "veh/day"}, "vehicles a day"), peak]


def _fits_an_hour(one: Candidate, frame: pd.DataFrame, lanes: pd.Series | None) -> bool:
    """A model's links have a capacity. Flows that stay near an hourly one are hourly."""
    for name in (
        *ranked(frame, "capacity"),
        *(name for name in frame if name_key(name) in ("capprt", "kapiv")),
    ):
        if (found := numbers_in(frame[name])) and 300 < np.nanmedian(found.values) < 10_000:
            per_lane = (
                lanes.fillna(1) if lanes is not None and np.nanmax(found.values) <= _MOST_IN_A_LANE else 1
            )
            load = one.values / np.maximum(found.values * per_lane, 1)
            return bool(np.nanquantile(np.append(load, 0), 0.9) < 1.6)
    return False


def _value(one: Candidate, frame: pd.DataFrame, options: dict[str, Any]) -> Any:
    names = list(one.parts)
    if one.combine == "first":  # only as many years as fill a blank
        filled = np.cumsum([part.values > 0 for part in one.parts.values()], axis=0).astype(bool).sum(axis=1)
        names = names[: int(np.argmax(filled)) + 1]
    elif days := [day for name in names if (day := day_of(name, frame))]:
        names = [name for day in days for name in day.starts]
        options = options | (
            {"hours": options["hours"] * len(days)} if isinstance(options.get("hours"), list) else {}
        )
    missing = list(dict.fromkeys(code for part in one.parts.values() for code in part.missing))
    more = {"combine": one.combine != "sum" and bool(names[1:]) and one.combine, "missing": missing}
    options = options | {key: value for key, value in more.items() if value}
    column = names if names[1:] else names[0]
    return {"column": column, **options} if options else column


def _entry(key: str, one: Candidate, frame: pd.DataFrame, units: list[tuple[dict[str, Any], str]]) -> Entry:
    if units[1:]:
        choices = [Choice(_value(one, frame, options), why) for options, why in units]
        return needed(key, f"What time does '{one.name}' cover? It has {_sizes(one)}.", choices)
    options, why = units[0]
    doubts = [doubt for doubt in (why, one.doubt) if doubt]
    value = _value(one, frame, options)
    # In a model, no traffic is a result. In a register of counts, it is a road that nobody counted.
    if key == "aadt" and (one.values == 0).any():
        value = value if isinstance(value, dict) else {"column": value}
        if frame.attrs.get("is_model"):
            value.setdefault("missing", [])
        elif "hours" not in options:
            value["missing"] = [*value.get("missing", []), 0]
            doubts.append("0 means not known")
    return likely(key, value, "; ".join(doubts)) if doubts else sure(key, value)


def _sizes(one: Candidate) -> str:
    return "{:,.0f} to {:,.0f}, median {:,.0f}".format(
        *np.quantile(one.counted, [0, 1, 0.5], method="nearest")
    )


def _ask(
    why: str, found: list[Candidate], frame: pd.DataFrame, lanes: pd.Series | None, expected: pd.Series | None
) -> Entry:
    readings = ((one, *unit) for one in found[:8] for unit in _unit(one, frame, lanes, expected))
    choices = [
        Choice(_value(one, frame, options), some(filter(None, (_sizes(one), one.flaw, unit))))
        for one, options, unit in readings
    ]
    return needed("aadt", f"Which column holds the motor vehicles? {why}", [*choices, _NONE])


def _ask_unnamed(
    found: list[Candidate], frame: pd.DataFrame, lanes: pd.Series | None, expected: pd.Series | None
) -> list[Entry]:
    """Ask about columns that are named as traffic but flawed, or that have its size and its spread."""
    named = [
        one for one in found if one.tier and one.flaw and "else" not in one.flaw and one.counted.max() > 200
    ]
    alike = [
        one
        for one in found
        if one.tier == UNNAMED and not one.flaw and _behaves_as_traffic(one, frame, lanes, expected)
    ]
    return (
        [_ask("No column is clearly a day's.", [*alike, *named], frame, lanes, expected)]
        if alike or named
        else []
    )


def _behaves_as_traffic(one: Candidate, frame: pd.DataFrame, *guides: pd.Series | None) -> bool:
    low, middle, high = np.quantile(one.counted, [0.1, 0.5, 0.9])
    is_code = re.search(r"(?i)id$|^(no|nr|num|cod|c_|from|to|[abij]$)|add?r|zone|taz|shape|dist", one.name)
    is_code = is_code or len(np.unique(one.counted)) < min(0.2 * len(one.counted), 100)
    if is_code or not 300 < middle < 60_000 or high > 250_000 or high < 2 * low:
        return False
    values = pd.Series(one.values)
    if "geometry" in frame and len(frame) > 10:
        length = pd.Series(shapely.length(frame["geometry"].to_numpy()))
        if _correlation(values, length) > 0.8:
            return False
    links = [_correlation(values, guide.reset_index(drop=True)) for guide in guides if guide is not None]
    if len(frame) > 10 and not np.isnan([*links, np.nan]).all():
        return bool(np.nanmax(links) > 0.4)
    return bool(np.quantile(one.counted, 0.99) > 4 * middle or len(frame) <= 10)


def _correlation(one: pd.Series, other: pd.Series) -> float:
    both = pd.DataFrame({"one": one, "other": other}).dropna()
    return float(both.corr("spearman").iloc[0, 1]) if len(both) > 10 else np.nan
