"""Choose the column of traffic, or ask."""

import numpy as np
import pandas as pd

from roaddust.drafting.columns.cells import numbers_in
from roaddust.drafting.columns.evidence import FLAWS, FLOW, TOO_LARGE, UNNAMED, Candidate
from roaddust.drafting.columns.rivals import find_rivals, years_to_choose
from roaddust.drafting.counts.reading import Reading
from roaddust.drafting.counts.subject import (
    is_of_junctions,
    is_of_vehicles,
    why_not_all_vehicles,
    why_traffic,
)
from roaddust.drafting.counts.units import NO_TRAFFIC, figure, readings_of, unit_entry
from roaddust.drafting.toml_text import Choice, Entry, likely, needed, samples, sure
from roaddust.errors import some
from roaddust.layers import as_text
from roaddust.traffic.observations.words import is_not_motor, says


def column_entry(frame: pd.DataFrame, found: list[Candidate], reading: Reading) -> Entry:
    """Judge the first candidate, which `reading` has read."""
    best = found[0]
    alike, differing = find_rivals(found)
    if entry := _question(frame, found, differing, reading) or unit_entry(frame, found, reading):
        return entry
    doubts = [best.doubt] * bool(best.doubt)
    if best.tier == UNNAMED:
        doubts.append(f"not named as traffic, but {why_traffic(found, differing, reading)}")
    if best.days > 1:
        doubts.append(f"the sum of {best.days:.3g} days, by its name and size")
    elif best.tier == FLOW and best.days == 1 and not (best.hours or reading.has_intervals):
        doubts.append(f"its name gives no time; a day's, by its size (median {np.median(reading.aadt):,.0f})")
    if reading.level.cause in ("hourly", "several days"):
        doubts.append(f"{figure(reading.level.ratio)} times what such roads usually carry")
    if codes := [code for code in best.missing if isinstance(code, int) and code > 0]:
        doubts.append(f"{some(sorted(codes))} is taken as a code for no value")
    if alike and not best.sums:
        doubts.append(f"or {some((one.name for one in alike), most=3)}")
    return likely("aadt", best.value(), "; ".join(doubts)) if doubts else sure("aadt", best.value())


def _question(
    frame: pd.DataFrame, found: list[Candidate], rivals: list[Candidate], reading: Reading
) -> Entry | None:
    """Ask, unless the first candidate alone holds all the motor vehicles on a road."""
    best = found[0]
    if is_of_junctions(found, reading):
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
    if best.tier == UNNAMED and not why_traffic(found, rivals, reading):
        totals = [one for one in found if one.sums[1:] and one.ratio_to(best) > 1]
        totals.sort(key=lambda one: -one.ratio_to(best))
        offered = list(dict.fromkeys([*totals[:1], best, *_added_up(best, rivals), *found[1:]]))
        return ask_column(offered, f"No column is named as traffic. {what_else(frame)}".strip())
    if best.tier and not is_of_vehicles(frame, best, reading):
        return ask_column(found, f"Nothing shows that '{best.name}' counts vehicles on a road.")
    if why := why_not_all_vehicles(frame, best, reading):
        return ask_column(found, why)
    if years := years_to_choose(best):
        return ask_column(years, f"'{best.name}' may be a forecast.")
    offered = [best, *rivals, *_added_up(best, rivals)]
    return ask_column(offered, "Several columns could be the traffic.") if rivals else None


def _added_up(best: Candidate, rivals: list[Candidate]) -> list[Candidate]:
    """Columns that rise and fall together may each be a class."""
    if not rivals or any(len(one.parts) > 1 for one in (best, *rivals)):
        return []
    parts = {name: part for one in (best, *rivals) for name, part in one.parts.items()}
    return [Candidate(parts, tier=best.tier, doubt="added up")]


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
    mixed = [name for name in frame if name != "geometry" and has_numbers_in_text(frame[name])]
    shown = some((f"'{name}' ({samples(frame[name], 2)})" for name in mixed), most=3)
    return f"If it is in {shown}, make a column of plain numbers." if mixed else ""


def columns_with_digits(frame: pd.DataFrame) -> str:
    """Show where traffic could be, in a table that has no column of plain numbers that may count."""
    rows = frame.drop(columns="geometry", errors="ignore").head(2000)
    shown = [
        f"'{name}' ({samples(rows[name], 2)})"
        for name in rows
        if as_text(rows[name]).str.contains(r"\d").any()
        and not (says(name, "position") or rows[name].nunique() == 1 < len(rows))
    ]
    return f"There are numbers in {some(shown, most=12)}." * bool(shown)


def _sizes(one: Candidate) -> str:
    low, middle, high = map(figure, np.quantile(one.counted, [0, 0.5, 1], method="nearest"))
    return f"{low} to {high}, median {middle}"


def has_numbers_in_text(cells: pd.Series) -> bool:
    if cells.dtype.kind in "fiumMb":
        return False
    if says(str(cells.name), "annual"):
        return bool(cells.notna().any()) and numbers_in(cells) is None
    texts = as_text(cells.head(200)).dropna()
    is_mixed = texts.str.fullmatch(r"\d{2,} ?[^\d.,:/ -].{0,14}").astype(float).mean() > 0.5
    return bool(is_mixed) and not says(str(cells.name), "site", "road", "not_a_flow")
