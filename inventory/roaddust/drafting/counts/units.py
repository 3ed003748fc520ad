"""Tell what time a column of counts covers, or ask."""

import numpy as np
import pandas as pd

from roaddust.drafting.columns.evidence import (
    ANNUAL,
    FLAWS,
    MONTH_DAYS,
    TOO_LARGE,
    WORKING_DAY,
    Candidate,
    days_in,
    hours_in,
)
from roaddust.drafting.counts.months import ask_month
from roaddust.drafting.counts.reading import Reading, usual_week
from roaddust.drafting.toml_text import Choice, Entry, likely, needed, samples, sure
from roaddust.layers import as_text
from roaddust.tables.dates import is_date
from roaddust.traffic.calendar import Clock
from roaddust.traffic.observations.times import read_moments, with_last_day
from roaddust.traffic.observations.words import is_daily, says

PEAK_HOURS = 10  # a day's traffic over its peak hour's: an assumption
NO_TRAFFIC = Choice(None, "the file holds no motor traffic")
_SCALED_UP = "from {} to {} h, scaled to a day by the usual profile"


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def readings_of(one: Candidate, share: float = 1) -> list[Choice]:
    """Return the ways to make a day's traffic of a candidate, as far as its name and size show."""

    def scaled(factor: float, shows: str) -> Choice:
        return Choice(one.value(scale=factor * share != 1 and float(f"{factor * share:.3g}")), shows)

    if hours := hours_in(one.name):
        return [scaled(1 / _share_of_day(hours), _SCALED_UP.format(*hours))]
    if says(one.name, "peak"):
        return [
            Choice(one.value(hours=PEAK_HOURS * share), f"a peak hour, with a day as {PEAK_HOURS} of them")
        ]
    if one.flaw == TOO_LARGE:
        return [scaled(1 / 365, "vehicles in a year"), scaled(1 / MONTH_DAYS, "vehicles in a month")]
    return [scaled(1 / one.days, "" if share == 1 else "as it stands")]


def scale_up(one: Candidate) -> None:
    """Accept the hourly flows of a day's periods, or a column of twelve hours or more."""
    if one.hours and not says(one.name, "light"):
        one.flaw, one.doubt = "", "hourly flows in the periods of a day"
    hours = hours_in(one.name)
    is_other = says(one.name, "hourly", "peak", "night", "light", *(FLAWS.keys() - {"part_of_day"}))
    if hours and hours[1] - hours[0] >= 12 and one.flaw == FLAWS["part_of_day"] and not is_other:
        one.days, one.flaw, one.doubt = _share_of_day(hours), "", _SCALED_UP.format(*hours)


def _share_of_day(hours: tuple[int, int]) -> float:
    return float(usual_week()[:, slice(*hours)].sum() / usual_week().sum())


def unit_entry(frame: pd.DataFrame, found: list[Candidate], reading: Reading) -> Entry | None:
    """Return an entry unless the first candidate is plainly vehicles a day, or in each row's interval."""
    best, level, median = found[0], reading.level, np.median(reading.aadt)
    sizes = f"It makes a median of {figure(median)} a day"
    if level.roads and reading.has_classes:
        sizes += f", where such roads usually carry {median / level.ratio:,.0f}"
    thousands = Choice(best.value(scale=1000), "thousands of vehicles a day")
    if reading.has_intervals:
        return _by_interval(best, reading, sizes)
    if best.tier >= WORKING_DAY and reading.aadt.max() < 500 and says(best.name, "thousands"):
        return sure("aadt", thousands.value, "in thousands, as its name says")
    if best.tier >= WORKING_DAY and reading.aadt.max() < 3000 and says(best.name, "hundreds"):
        return sure("aadt", best.value(scale=100), "in hundreds, as its name says")
    if best.tier >= WORKING_DAY and reading.aadt.max() < 300 and (level.cause == "thousands" or median < 40):
        return likely("aadt", thousands.value, f"in thousands, since it reaches only {reading.aadt.max():g}")
    is_titled_hourly = best.tier < WORKING_DAY and says(reading.caption, "peak") and not _peak_share(found)
    if best.days < 1 or best.hours:
        is_clear = level.cause in ("", "one direction")
    elif says(best.name, "hourly") or "veh/h" in best.parts[best.name].units or is_titled_hourly:
        is_clear = False
    elif best.tier >= WORKING_DAY:
        is_clear = _may_be_as_named(best, reading)
    elif asked := ask_month(frame, best, reading, sizes) or by_stated_hours(
        frame.assign(title=reading.caption), best, sizes
    ):
        return asked
    elif (peak_share := _peak_share(found)) > 0:
        is_clear = 0.055 < peak_share < 0.2
    elif (span := _days_counted(frame, reading)) and not says(best.name, "mean") and best.days == 1:
        return _by_survey(best, reading, span, sizes)
    else:
        is_clear = _is_a_days_size(best, reading)
    return None if is_clear else _ask_unit(best, sizes, thousands if median < 300 else None)


def _ask_unit(best: Candidate, sizes: str, thousands: Choice | None) -> Entry:
    choices = [
        Choice(best.value(unit="veh/day", scale=None), "vehicles a day"),
        Choice(best.value(hours=PEAK_HOURS, scale=None), "vehicles in the peak hour"),
        Choice(best.value(hours=24, scale=None), "vehicles in the mean hour"),
        thousands or Choice(best.value(scale=0.1429), "in a week; for a month, 0.0329"),
    ]
    if says(best.name, "hourly"):
        choices.append(choices.pop(0))
    choices[:0] = [Choice(best.value(), f"the sum of {best.days:.3g} days")] * (best.days > 1)
    return needed("aadt", f"What is the unit of '{best.name}'? {sizes}.", [*choices, NO_TRAFFIC])


def _by_survey(best: Candidate, reading: Reading, days: float, sizes: str) -> Entry:
    """A survey of several days gives their sum or their mean. Only a week's are told apart by the level."""
    day, whole, level = best.value(unit="veh/day"), best.value(unit="veh"), reading.level
    if days >= 5 and level.on_main_roads and level.roads >= 10:
        if level.ratio > 4 and level.ratio / days < 2:
            return likely("aadt", whole, f"the sum of {days:.3g} days, by its size. {sizes}")
        if 0.4 < level.ratio < 1.4:
            return likely("aadt", day, f"the mean of {days:.3g} days, by its size. {sizes}")
    choices = [Choice(day, "the mean of a day"), Choice(whole, f"the sum of those {days:.3g} days")]
    return needed("aadt", f"Is '{best.name}' a day's traffic, or that of the whole survey? {sizes}.", choices)


def by_stated_hours(frame: pd.DataFrame, best: Candidate, sizes: str) -> Entry | None:
    """Ask where another column says that the count ran for other than 24 hours, unless it is plain."""
    for name in (name for name in frame if name != "geometry" and not says(name, "peak")):
        labels = as_text(frame[name].head(2000)).dropna()
        if labels.empty or labels.nunique() > 8 or is_date(labels.iloc[0]):
            continue
        usual = labels.mode()[0]
        text = f"{usual} h" if usual.isdecimal() and says(name, "duration", "hour") else usual
        if hours := hours_in(text):
            whole = Choice(best.value(scale=round(1 / _share_of_day(hours), 2)), _SCALED_UP.format(*hours))
            if hours[1] - hours[0] >= 12 and labels.nunique() == 1 and ":" in usual and name != "title":
                return likely("aadt", whole.value, f"{whole.shows}, as '{name}' says")
        elif (days := days_in(text)) in (2, 3, 4, 7) and not says(best.name, "mean") and best.days == 1:
            whole = Choice(best.value(scale=round(1 / days, 4)), f"the sum of {days:g} days")
        else:
            continue
        stated = f"'{name}' ({samples(labels)})"
        question = f"Is '{best.name}' a day's traffic, or that of the time in {stated}? {sizes}."
        if labels.nunique() > 1:
            question += " If that differs between rows, give each kind its own [[counts]], with `where`."
        return needed("aadt", question, [whole, Choice(best.value(unit="veh/day"), "a day's")])
    return None


def _peak_share(found: list[Candidate]) -> float:
    """A peak hour beside a column shows its span, since that has about a tenth of a day's traffic."""
    peaks = [one for one in found if one.flaw == FLAWS["part_of_day"] and says(one.name, "peak")]
    shares = [one.ratio_to(found[0]) * found[0].days for one in peaks if one.counted.max() > 24]
    return max((share for share in shares if share < 0.2), default=0)


def _may_be_as_named(best: Candidate, reading: Reading) -> bool:
    """Only a level far from the predicted, and odd in itself, speaks against the name of a day's traffic."""
    level, median = reading.level, np.median(reading.aadt)
    if best.tier == ANNUAL:
        return not (reading.has_classes and level.ratio < 1 / 30)
    return level.cause in ("", "one direction") or bool(1500 <= median < 30_000)


def _is_a_days_size(best: Candidate, reading: Reading) -> bool:
    level, (median, high) = reading.level, np.quantile(reading.aadt, [0.5, 0.9])
    if is_daily(reading.caption) and best.days == 1 and high >= 300:
        return _may_be_as_named(best, reading)
    if level.cause not in ("", "one direction"):
        return False
    if level.on_main_roads and level.roads >= 10:
        return 0.3 < level.ratio < 3
    if reading.step_days == 7 or (best.days == 7 and median * 7 < 35_000):  # a week's sum, or its mean day
        return False
    if best.days > 1:
        return bool(high >= 300)
    is_quiet = reading.has_classes and level.roads >= 5 and 0.7 < level.ratio < 4
    return bool(is_quiet or (1500 <= median < 50_000 and high >= 3500))


def _by_interval(best: Candidate, reading: Reading, sizes: str) -> Entry | None:
    """Counters that report every few minutes give either the vehicles that passed, or their hourly rate."""
    if reading.is_running_total:
        question = f"'{best.name}' hardly ever falls, like a running total. If so, name a column of rises."
        return needed("aadt", question, [Choice(best.value(), "it is none"), NO_TRAFFIC])
    span_h, level, cause = reading.rows["span_h"].median(), reading.level, reading.level.cause
    count, rate = (best.value(unit=unit) for unit in ("veh", "veh/h"))
    if span_h < 1 and not says(best.name, "hourly") and len(best.parts) == 1 and len(best.counted) > 20:
        is_multiple = np.unique(best.counted) % round(1 / span_h) == 0
        if is_multiple.mean() > 0.95 and len(is_multiple) >= 6:
            return likely("aadt", rate, f"an hourly rate, as nearly all are multiples of {1 / span_h:.0f}")
        is_high = level.on_main_roads and level.ratio > 1.3
        if says(best.name, "rate") and is_high and level.ratio * span_h > 0.3:
            return likely("aadt", rate, f"an hourly rate, by its name. As a count: {sizes}")
        is_too_low_as_rate = level.on_main_roads and level.ratio * span_h < 0.2 + 0.05 * (level.roads > 2)
        if (is_high and level.ratio > 2.5) or (says(best.name, "rate") and not is_too_low_as_rate):
            cause = "several days"
    if span_h == 1 and cause == "several days" and reading.varies_by_hour:  # no other unit would be lower
        cause = ""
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
