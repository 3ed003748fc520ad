"""Choose among the candidates, and read the table with one until its rows are explained."""

import geopandas as gpd
import numpy as np

from roaddust.drafting.columns.evidence import FLAWS, FLOW, MONTH_DAYS, TOO_LARGE, WORKING_DAY, Candidate
from roaddust.drafting.counts.months import are_sums_of_months
from roaddust.drafting.counts.reading import Reading
from roaddust.drafting.counts.repeats import unnamed_label
from roaddust.drafting.expected import Expected
from roaddust.drafting.toml_text import Entry, likely
from roaddust.errors import InputError
from roaddust.scenario.counts import CountsSettings
from roaddust.traffic.observations.annual import repeated

_MOST_TRIED = 20  # unnamed columns, each of which is read and laid on the roads


def choose_column(
    frame: gpd.GeoDataFrame, settings: CountsSettings, found: list[Candidate], expected: Expected | None
) -> Candidate:
    """With no sound column of a known name, take traffic of another span, or else what fits the roads."""
    unnamed = [one for one in found if not (one.flaw or one.tier)]
    fullest = max((len(one.counted) for one in unnamed), default=0)
    # A column of remarks may be named after counts, and hold a number here and there.
    if found[0].tier > FLOW or (found[0].tier and len(found[0].counted) > 0.2 * fullest):
        return found[0]
    for one in found:
        is_traffic = one.tier and one.flaw in (TOO_LARGE, FLAWS["part_of_day"])
        if is_traffic and not any(other.follows(one) for other in unnamed):
            return one
    tried = unnamed[:_MOST_TRIED] or found[:1]
    fit = {one: _correlation(frame, settings, one, expected) for one in tried}
    lead = max(
        tried, key=lambda one: (len(one.sums) > 2 or len(one.parts) > 4, one.has_whole_numbers, fit[one])
    )
    # Its classes follow the roads as well as the traffic itself does, but they are smaller.
    family = [one for one in tried if one is lead or (one.follows(lead) and one.ratio_to(lead) > 2.5)]
    return max(family, key=lambda one: (np.median(one.counted) < 100_000, one.ratio_to(lead)))


def read_with(
    frame: gpd.GeoDataFrame, settings: CountsSettings, best: Candidate, expected: Expected | None
) -> tuple[Reading, dict[str, Entry]]:
    """Read the table, and again if that shows a label of no known name, or the totals of months."""
    value = best.value(unit="veh") if best.flaw == TOO_LARGE else best.value()  # which may be of any size
    reading = Reading.of(frame, settings, value, expected)
    if best.half_day:
        return _with_halves_added(frame, reading, best, expected)
    # A weekday's mean may be given for each hour.
    if best.tier >= WORKING_DAY and not best.sums and repeated(reading.rows).mean() > 0.5:
        hourly = Reading.of(frame, settings, best.value(unit="veh"), expected)
        if hourly.settings.time and hourly.hours_counted >= 12 and hourly.varies_by_hour:
            best.unit, reading, value = "veh", hourly, best.value(unit="veh")
    if best.tier < WORKING_DAY and best.days == 1 and are_sums_of_months(frame, best, reading):
        best.days, best.flaw = MONTH_DAYS, best.flaw * (best.flaw != TOO_LARGE)
        reading = Reading.of(frame, settings, value := best.value(), expected)
    guessed: dict[str, Entry] = {}
    while label := unnamed_label(frame, best, reading):
        guessed[label.key] = label
        settings = settings.model_copy(update={label.key: label.value})
        reading = Reading.of(frame, settings, value, expected)
    return reading, guessed


def _with_halves_added(
    frame: gpd.GeoDataFrame, reading: Reading, best: Candidate, expected: Expected | None
) -> tuple[Reading, dict[str, Entry]]:
    """Rows of twelve hours make a day only if they come in pairs."""
    rows = reading.rows.drop_duplicates("place").groupby(
        ["site", "day", "towards"], dropna=False, observed=True
    )
    if not (reading.settings.date and (rows.size() % 2 == 0).mean() > 0.9):
        best.flaw = FLAWS["part_of_day"]
        return reading, {}
    entry = likely("repeats", "sum", f"a day has {rows.size().median():.0f} rows of twelve hours each")
    settings = reading.settings.model_copy(update={"repeats": "sum"})
    return Reading.of(frame, settings, best.value(), expected), {"repeats": entry}


def _correlation(
    frame: gpd.GeoDataFrame, settings: CountsSettings, one: Candidate, expected: Expected | None
) -> float:
    try:
        if one.flaw or len(frame) > 50_000:
            return 0.0
        return Reading.of(frame, settings, one.value(), expected).correlation
    except InputError:
        return -1.0
