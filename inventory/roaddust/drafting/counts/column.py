"""Choose the column of traffic and its unit, or ask."""

import numpy as np
import pandas as pd

from roaddust.drafting.counts.evidence import ANNUAL, FLAWS, FLOW, UNNAMED, WORKING_DAY, Candidate
from roaddust.drafting.counts.reading import Reading
from roaddust.drafting.toml_text import Choice, Entry, likely, needed, samples, sure
from roaddust.errors import some
from roaddust.layers import as_text
from roaddust.traffic.calendar import Clock
from roaddust.traffic.observations.times import read_moments, with_last_day
from roaddust.traffic.observations.words import says

PEAK_HOURS = 10  # a day's traffic over its peak hour's: an assumption
_ALIKE = 1.15  # two columns this close are one traffic, as a week's mean and a working day's are
NO_TRAFFIC = Choice(None, "the file holds no motor traffic")


def column_entry(frame: pd.DataFrame, found: list[Candidate], reading: Reading) -> Entry:
    """Judge the first candidate, which `reading` has read."""
    best = found[0]
    rivals = [one for one in found[1:] if _is_rival(one, best)]
    differing = [one for one in rivals if not _is_alike(one, best)]
    if best.flaw or not len(reading.aadt):
        return ask_column(
            found, f"No column is clearly a day's motor traffic. {numbers_in_text(frame)}".strip()
        )
    if (
        best.tier == UNNAMED
        and not _fits_the_roads(reading, differing)
        and not ((best.sums[2:] or says(best.name, "total")) and reading.has_intervals)
    ):
        return ask_column(found, "No column is named as traffic.")
    is_whole = best.sums or best.both_ways or says(best.name, "total")
    if differing and not (is_whole and all(one.ratio_to(best) < 1 for one in differing)):
        return ask_column([best, *differing], "Several columns could be the traffic.")
    if asked := _by_unit(frame, best, reading):
        return asked
    doubts = [best.doubt] * bool(best.doubt)
    if best.tier == UNNAMED:
        why = (
            "has a value for each interval"
            if reading.has_intervals
            else "follows what these roads would carry"
        )
        doubts.append(f"not named as traffic, but it {why}")
    elif best.tier == FLOW and not reading.has_intervals:
        doubts.append(f"vehicles a day, by its size (median {np.median(reading.aadt):,.0f})")
    if reading.level.cause in ("hourly", "several days"):
        doubts.append(f"{_figure(reading.level.ratio)} times what such roads usually carry")
    if rivals and not best.sums:
        doubts.append(f"or {some((one.name for one in rivals), most=3)}")
    return likely("aadt", best.value(), "; ".join(doubts)) if doubts else sure("aadt", best.value())


def ask_column(found: list[Candidate], why: str) -> Entry:
    offered = [one for one in found if one.tier or one.flaw not in (FLAWS["not_a_flow"], "a code")]
    choices = [
        Choice(
            one.value(hours=PEAK_HOURS * says(one.name, "peak")),
            "; ".join(filter(None, (_sizes(one), one.flaw))),
        )
        for one in offered[:12]
    ]
    return needed("aadt", f"Which column holds the motor vehicles? {why}", [*choices, NO_TRAFFIC])


def numbers_in_text(frame: pd.DataFrame) -> str:
    """Point at columns such as '450 (1992)', of which the user would have to make plain numbers."""
    texts = {name: as_text(frame[name].head(200)).dropna() for name in frame if name != "geometry"}
    mixed = [
        name
        for name, text in texts.items()
        if text.str.match(r"\d{2,} ?[^\d.,:/ -]").astype(float).mean() > 0.5
    ]
    shown = some((f"'{name}' ({samples(frame[name], 2)})" for name in mixed), most=3)
    return f"If it is in {shown}, make a column of plain numbers." if mixed else ""


def _sizes(one: Candidate) -> str:
    low, middle, high = map(_figure, np.quantile(one.counted, [0, 0.5, 1], method="nearest"))
    return f"{low} to {high}, median {middle}"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _is_rival(one: Candidate, best: Candidate) -> bool:
    """A rival is named as well as the best, or is so steadily larger that the best may be its part."""
    if one.flaw or one.parts.keys() & best.parts.keys() or one.name in best.sums:
        return False
    shared = (one.values > 0) & (best.values > 0)
    if best.tier == UNNAMED:  # heights and codes do not rise and fall with the traffic
        ranks = pd.DataFrame({"one": one.values, "best": best.values})[shared].rank()
        return not ranks.corr().iloc[0, 1] < 0.5
    if one.tier >= best.tier:
        return len(one.counted) >= 0.1 * len(best.counted)
    ratios = one.values[shared] / best.values[shared]
    return len(ratios) >= 3 and bool(np.mean((ratios > 1.5) & (ratios < 2.6)) > 0.7)


def _is_alike(one: Candidate, best: Candidate) -> bool:
    shared = (one.values > 0) & (best.values > 0)
    return bool(
        shared.any()
        and np.mean(np.abs(np.log(one.values[shared] / best.values[shared])) < np.log(_ALIKE)) > 0.8
    )


def _fits_the_roads(reading: Reading, rivals: list[Candidate]) -> bool:
    return not rivals and reading.correlation >= 0.5 and 0.5 < reading.level.ratio < 2.5


def _by_unit(frame: pd.DataFrame, best: Candidate, reading: Reading) -> Entry | None:
    """Return an entry unless the numbers are plainly vehicles a day, or in each row's interval."""
    level, (median, high) = reading.level, np.quantile(reading.aadt, [0.5, 0.9])
    sizes = f"It makes a median of {_figure(median)} a day"
    if level.roads:
        sizes += f", where such roads usually carry {median / level.ratio:,.0f}"
    thousands = Choice(best.value(scale=1000), "thousands of vehicles a day")
    if reading.has_intervals:
        return _by_interval(best, reading, sizes)
    if best.tier >= WORKING_DAY and reading.aadt.max() < 300 and (level.cause == "thousands" or median < 40):
        return likely("aadt", thousands.value, f"in thousands, since it reaches only {reading.aadt.max():g}")
    if says(best.name, "hourly") or "veh/h" in best.parts[best.name].units:
        is_clear = False
    elif best.tier >= WORKING_DAY:
        is_clear = best.tier == ANNUAL or level.cause not in ("hourly", "several days", "thousands")
    elif span := _days_counted(frame, reading):
        day, whole = best.value(unit="veh/day"), best.value(unit="veh")
        choices = [Choice(day, "the mean of a day"), Choice(whole, f"the sum of those {span:.3g} days")]
        return needed(
            "aadt", f"Is '{best.name}' a day's traffic, or that of the whole survey? {sizes}.", choices
        )
    else:
        is_clear = level.cause in ("", "one direction") and 1500 <= median < 50_000 and high >= 3500
    if is_clear:
        return None
    choices = [
        Choice(best.value(unit="veh/day"), "vehicles a day"),
        Choice(best.value(hours=PEAK_HOURS), "vehicles in the peak hour"),
        Choice(best.value(hours=24), "vehicles in the mean hour"),
        thousands if median < 300 else Choice(best.value(scale=0.1429), "in a week; for a month, 0.0329"),
    ]
    return needed("aadt", f"What is the unit of '{best.name}'? {sizes}.", [*choices, NO_TRAFFIC])


def _by_interval(best: Candidate, reading: Reading, sizes: str) -> Entry | None:
    """Counters that report every few minutes give either the vehicles that passed, or their hourly rate."""
    span_h, cause = reading.rows["span_h"].median(), reading.level.cause
    count, rate = (best.value(unit=unit) for unit in ("veh", "veh/h"))
    if span_h < 1 and not says(best.name, "hourly") and len(best.parts) == 1 and len(best.counted) > 20:
        if np.mean(best.counted % round(1 / span_h) == 0) > 0.95:
            return likely("aadt", rate, f"an hourly rate, as nearly all are multiples of {1 / span_h:.0f}")
        if reading.level.ratio > 2.5 and reading.level.on_main_roads:
            cause = "several days"
    if cause in ("", "one direction") and np.median(reading.aadt) < 150_000:
        return None
    choices = [Choice(count, "the vehicles in each row's interval"), Choice(rate, "their rate an hour")]
    choices.append(Choice(best.value(unit="veh/day"), "a day's traffic, in every row"))
    return needed("aadt", f"What is the unit of '{best.name}'? {sizes}.", [*choices, NO_TRAFFIC])


def _days_counted(frame: pd.DataFrame, reading: Reading) -> float:
    """Return the usual length of a survey, if it is of a few days."""
    settings = reading.settings
    if not (settings.date and settings.end):
        return 0
    start, end = (
        read_moments(frame, names, settings, Clock("UTC"))[0] for names in (settings.date, (settings.end,))
    )
    days = pd.Series(with_last_day(((end - start) / pd.Timedelta(hours=1)).to_numpy())).median() / 24
    return days if 1.5 < days < 60 else 0
