"""Choose the column of traffic, or ask."""

import re

import numpy as np
import pandas as pd

from roaddust.drafting.counts.candidates import is_bare, is_whole
from roaddust.drafting.counts.evidence import FLAWS, FLOW, TOO_LARGE, UNNAMED, WORKING_DAY, Candidate
from roaddust.drafting.counts.reading import Reading
from roaddust.drafting.counts.units import NO_TRAFFIC, figure, readings_of, unit_entry
from roaddust.drafting.toml_text import Choice, Entry, likely, needed, samples, sure
from roaddust.errors import some
from roaddust.layers import as_text
from roaddust.tables.names import name_key, split_words
from roaddust.traffic.observations.compass import is_compass
from roaddust.traffic.observations.words import is_daily, is_not_motor, says, year_in

_ALIKE = 1.15  # two columns this close are one traffic, as a week's mean and a working day's are
_MOST_CYCLES = 3000  # a day, at the usual counter of cycles
_VALUES = ("value", "valor", "valeur", "valore", "wert", "waarde")
_APPROACH = re.compile(r"([nsew])(?:b[lrtu]?t?|orth|outh|ast|est)(?:bound)?")


def column_entry(frame: pd.DataFrame, found: list[Candidate], reading: Reading) -> Entry:
    """Judge the first candidate, which `reading` has read."""
    best = found[0]
    alike, differing = find_rivals(found)
    if entry := _question(frame, found, differing, reading) or unit_entry(frame, found, reading):
        return entry
    doubts = [best.doubt] * bool(best.doubt)
    if best.tier == UNNAMED:
        doubts.append(f"not named as traffic, but {_why_traffic(best, differing, reading)}")
    if best.days > 1:
        doubts.append(f"the sum of {best.days:.3g} days, by its name and size")
    elif best.tier == FLOW and best.days == 1 and not reading.has_intervals:
        doubts.append(f"vehicles a day, by its size (median {np.median(reading.aadt):,.0f})")
    if reading.level.cause in ("hourly", "several days"):
        doubts.append(f"{figure(reading.level.ratio)} times what such roads usually carry")
    missing = {code for part in best.parts.values() for code in part.missing}
    if codes := [code for code in missing if isinstance(code, int) and code > 0]:
        doubts.append(f"{some(sorted(codes))} is taken as a code for no value")
    if alike and not best.sums:
        doubts.append(f"or {some((one.name for one in alike), most=3)}")
    return likely("aadt", best.value(), "; ".join(doubts)) if doubts else sure("aadt", best.value())


def _question(
    frame: pd.DataFrame, found: list[Candidate], rivals: list[Candidate], reading: Reading
) -> Entry | None:
    """Ask, unless the first candidate alone holds all the motor vehicles on a road."""
    best = found[0]
    if _is_of_junctions(found, reading):
        rough = [
            Choice(one.value, f"{one.shows}; half of it goes on one arm, roughly")
            for one in readings_of(best, 0.5)
        ]
        choices = [Choice(None, "leave them out"), *rough, Choice(best.value(), "they are of roads")]
        question = "These look like the totals of junctions, which no one road carries. Use them?"
        return needed("aadt", question, choices)
    if best.flaw == TOO_LARGE:
        question = f"What time does '{best.name}' cover? It has {_sizes(best)}."
        return needed("aadt", question, [*readings_of(best), NO_TRAFFIC])
    if best.flaw or not len(reading.aadt):
        return ask_column(found, f"No column is clearly a day's motor traffic. {what_else(frame)}".strip())
    if best.tier == UNNAMED and not _why_traffic(best, rivals, reading):
        return ask_column(found, f"No column is named as traffic. {what_else(frame)}".strip())
    if best.tier and not _is_of_vehicles(frame, best, reading):
        return ask_column(found, f"Nothing shows that '{best.name}' counts vehicles on a road.")
    if why := _why_not_all_vehicles(frame, best, reading):
        return ask_column(found, why)
    if years := years_to_choose(best):
        return ask_column(years, f"'{best.name}' may be a forecast.")
    return ask_column([best, *rivals], "Several columns could be the traffic.") if rivals else None


def find_rivals(found: list[Candidate]) -> tuple[list[Candidate], list[Candidate]]:
    """Return the other candidates that would give about the first's traffic, and those that would not."""
    best = found[0]
    rivals = [one for one in found[1:] if _is_rival(one, best)]
    differing = [one for one in rivals if not _is_alike(one, best)]
    if says(best.name, "all_days", "current") or (
        is_whole(best) and all(one.ratio_to(best) < 1 for one in differing)
    ):
        differing = []
    elif is_bare(best):
        differing = [one for one in differing if not one.ratio_to(best) < 1.6]
    # Two like columns, of which neither name says more, may be the two directions.
    twins = [one for one in rivals if _is_twin(one, best)]
    if len(twins) == 1 and not (best.sums or best.both_ways):
        both = Candidate(best.parts | twins[0].parts, "sum", best.tier, doubt="as two directions")
        differing = [both, *dict.fromkeys([*twins, *differing])]
    return [one for one in rivals if one not in differing], differing


def ask_column(found: list[Candidate], why: str) -> Entry:
    offered = [one for one in found if one.tier or one.flaw not in (FLAWS["not_a_flow"], "a code")]
    choices = [
        Choice(way.value, "; ".join(filter(None, (_sizes(one), way.shows or one.flaw or one.doubt))))
        for one in offered[:12]
        for way in readings_of(one)
    ]
    return needed("aadt", f"Which column holds the motor vehicles? {why}", [*choices, NO_TRAFFIC])


def what_else(frame: pd.DataFrame) -> str:
    """Point at columns of cycles, and at those such as '450 (1992)', which are no plain numbers."""
    if other_modes := [f"'{name}'" for name in frame if is_not_motor(name)]:
        return f"Cycles and pedestrians, as in {some(other_modes, most=3)}, lift no road dust."
    texts = {name: as_text(frame[name].head(200)).dropna() for name in frame if name != "geometry"}
    mixed = [
        name
        for name, text in texts.items()
        if text.str.fullmatch(r"\d{2,} ?[^\d.,:/ -].{,10}").astype(float).mean() > 0.5
        and not says(name, "site")
    ]
    shown = some((f"'{name}' ({samples(frame[name], 2)})" for name in mixed), most=3)
    return f"If it is in {shown}, make a column of plain numbers." if mixed else ""


def _sizes(one: Candidate) -> str:
    low, middle, high = map(figure, np.quantile(one.counted, [0, 0.5, 1], method="nearest"))
    return f"{low} to {high}, median {middle}"


def _is_rival(one: Candidate, best: Candidate) -> bool:
    """A rival is named as well as the best, or is so steadily larger that the best may be its part."""
    if says(one.name, "car_units", "per_lane"):
        return False
    if one.flaw or one.parts.keys() & best.parts.keys() or one.name in best.sums:
        return False
    shared = (one.values > 0) & (best.values > 0)
    if best.tier == UNNAMED:
        return one.follows(best)
    if one.tier >= best.tier:
        is_older = 0 < (year_in(one.name) or 0) < (year_in(best.name) or 0)
        return len(one.counted) >= 0.1 * len(best.counted) and not is_older
    ratios = one.values[shared] / best.values[shared]
    return len(ratios) >= 3 and bool(np.mean((ratios > 1.5) & (ratios < 2.6)) > 0.7)


def _is_alike(one: Candidate, best: Candidate) -> bool:
    shared = (one.values > 0) & (best.values > 0)
    return bool(
        shared.any()
        and np.mean(np.abs(np.log(one.values[shared] / best.values[shared])) < np.log(_ALIKE)) > 0.8
    )


def _is_twin(one: Candidate, best: Candidate) -> bool:
    ours, theirs = (set(split_words(each.name)) for each in (best, one))
    if len(ours - theirs) != 1 or len(theirs - ours) != 1 or len(ours) < 2 or one.tier != best.tier:
        return False
    if any(
        says(word, "current", "mean", "flow", "annual", "daily", "working_day", "all_days", "total")
        for word in ours ^ theirs
    ):
        return False
    above, below = (np.mean(a.values > 1.005 * b.values) for a, b in ((one, best), (best, one)))
    return bool(0.8 < one.ratio_to(best) < 1.25 and min(above, below) > 0.15 and len(one.parts) == 1)


def _why_traffic(best: Candidate, rivals: list[Candidate], reading: Reading) -> str:
    """Say what speaks for a column whose name does not."""
    if (best.sums[2:] or says(best.name, "total")) and reading.has_intervals:
        return "it has a value for each interval"
    if not rivals and reading.correlation >= 0.5 and 0.3 < reading.level.ratio < 2.5:
        return "it follows what these roads would carry"
    is_plain = best.combine != "sum" or says(best.name, "total", "current") or name_key(best.name) in _VALUES
    is_titled = says(reading.caption, "vehicles", "annual") or is_daily(reading.caption)
    if (is_plain or best.both_ways) and is_titled and not says(reading.caption, "other_things"):
        return "the file is"
    return "it has a number for each direction" * bool(is_plain and not rivals and reading.settings.towards)


def _is_of_vehicles(frame: pd.DataFrame, best: Candidate, reading: Reading) -> bool:
    """A volume or a daily count may be of anything."""
    caption = reading.caption
    if says(best.name, "vehicles", "annual", "light") or (best.tier >= WORKING_DAY and len(best.name) <= 4):
        return True
    if says(caption, "other_things") and not says(caption, "vehicles"):
        return False
    low, middle, high = np.quantile(reading.aadt, [0.1, 0.5, 0.9])
    is_unrelated = reading.has_classes and len(reading.sites) >= 30 and reading.correlation < 0.1
    roles = ["vehicles", "annual", "towards", "heavy", "peak", "detector", "lane", "one_way"]
    # Water meters and shops have streets too.
    roles += ["road"] * bool(high < 30 * low and not is_unrelated) + ["counter"] * bool(middle > _MOST_CYCLES)
    return (
        says(caption, "flow")
        or any(says(name, *roles) for name in (caption, *frame))
        or reading.correlation >= 0.4
    )


def _why_not_all_vehicles(frame: pd.DataFrame, best: Candidate, reading: Reading) -> str:
    if says(best.name, "car_units"):
        return f"'{best.name}' counts car units or axles, of which a lorry is several."
    if says(best.name, "per_lane"):
        return f"'{best.name}' is of one lane; its scale is the number of lanes."
    has_classes = reading.settings.vehicle_class or any(says(name, "heavy", "light") for name in frame)
    is_heavy = says(reading.settings.path.stem, "heavy") and not has_classes
    return "By the file's name, these are heavy vehicles alone." * is_heavy


def years_to_choose(best: Candidate) -> list[Candidate]:
    """Part a series whose last year may be a forecast: round, long after the others, and higher."""
    if best.combine != "first" or len(best.parts) < 2:
        return []
    years = [Candidate({name: part}, tier=best.tier) for name, part in best.parts.items()]
    last, before = (year_in(one.name) or 0 for one in years[:2])
    growth = years[0].values - years[1].values
    is_forecast = last % 5 == 0 and last - before >= 8 and np.sum(growth > 0) > 9 * np.sum(growth < 0)
    return years if is_forecast else []


def _is_of_junctions(found: list[Candidate], reading: Reading) -> bool:
    """A junction's table is named so, or has traffic from three or four sides in each row."""
    best, settings = found[0], reading.settings
    sides: dict[str, np.ndarray] = {}
    for name, part in ((name, part) for one in found for name, part in one.parts.items()):
        if side := next(filter(None, map(_APPROACH.fullmatch, split_words(name))), None):
            sides[side[1]] = sides.get(side[1], False) | (part.values > 0)
    if len(sides) > 2 and np.mean(sum(sides.values()) > 2) > 0.5:
        return True
    if settings.towards and (reading.rows.groupby("site")["towards"].nunique() > 2).mean() > 0.5:
        return bool(reading.rows["towards"].map(is_compass).astype(bool).all())
    is_named = says(best.name, "junction") or says(settings.path.stem, "junction")
    return is_named and not (settings.towards or best.both_ways or says(settings.path.stem, "detector"))
