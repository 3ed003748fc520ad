"""What the report says first: the total beside its alternatives, and a few facts."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from roaddust.analysis.analyse import Analysis
from roaddust.analysis.uncertainty import TOP
from roaddust.core.periods import HOUR, Period
from roaddust.core.wording import count, percent
from roaddust.emissions.inventory import Inventory
from roaddust.report.assumptions import describe_source

_SETS: dict[str, tuple[str, str]] = {
    "table1": ("Table 1", "the study's own results"),
    "turin": ("Turin", "from the study's text"),
    "barcelona": ("Barcelona", "from the study's text"),
}
_METHODS = {
    "mf10": ("Dust loading", "from texture, traffic and braking"),
    "ap42": ("AP-42", "US EPA, from silt and vehicle weight"),
    "constant": ("Constant", "one factor per vehicle class"),
}


class Fact(NamedTuple):
    figure: str
    text: str


class Bar(NamedTuple):
    name: str
    detail: str
    kg: float
    used: bool


def dates(period: Period) -> str:
    """Write the period with its last day included, as people do."""
    if period.start.hour or period.end.hour:
        return str(period)
    first, last = (
        f"{time.day} {time.month_name()} {time.year}" for time in (period.start, period.end - HOUR)
    )
    return first if first == last else f"{first} to {last}"


def total_bars(analysis: Analysis) -> dict[str, Any]:
    """Return the totals by coefficient set and by method, and the mass that fills their common scale."""
    summary, model = analysis.summary, analysis.scenario.model
    is_mf10 = model.method == "mf10"
    sets = [
        Bar(*_SETS[name], kg, is_mf10 and name == model.coefficients)
        for name, kg in summary["pm10_kg_by_coefficients"].items()
    ]
    if is_mf10 and not isinstance(model.coefficients, str):
        sets.insert(0, Bar("Own", "given in the scenario", summary["pm10_kg"], used=True))
    methods = [
        Bar(*_METHODS[name], kg, name == model.method) for name, kg in summary["pm10_kg_by_method"].items()
    ]
    full_kg = max(summary["uncertainty"]["high_kg"], *(bar.kg for bar in (*sets, *methods)))
    return {"sets": sets, "methods": methods, "full_kg": full_kg or 1}


def key_facts(analysis: Analysis) -> list[Fact]:
    """Say how concentrated the dust is, what rain does to it, and how much rests on assumed traffic."""
    summary, ranking = analysis.summary, analysis.ranking
    if not summary["pm10_kg"]:
        return []
    streets = int(np.searchsorted(ranking["share"].cumsum(), 0.5 - 1e-9)) + 1
    length_share = ranking["length_km"].iloc[:streets].sum() / summary["length_km"]
    facts = [
        Fact(
            count(streets, "street"),
            f"{'gives' if streets == 1 else 'give'} at least half of the dust, "
            f"on {percent(length_share)} of the road length.",
        )
    ]
    if summary["weather"] == "none":
        facts.append(Fact("No rain", "is counted, because no weather was given. The total is too high."))
    else:
        rain = "The synthetic rain" if summary["weather"] == "synthetic" else "Rain"
        held_share = round(1 - summary["pm10_kg"] / _dry_kg(analysis.inventory), 9)
        change = f"{percent(abs(held_share))} {'more' if held_share < 0 else 'less'}"
        wet = count(summary["wet_hours"], "hour")
        facts.append(Fact(change, f"dust than if roads stayed dry. {rain} fell in {wet}."))
    unmeasured = sum(
        part["pm10_share"]
        for name, part in summary["sources"]["aadt"].items()
        if describe_source(name).is_guess
    )
    facts.append(Fact(percent(unmeasured), "of the total rests on traffic that is assumed or estimated."))
    return facts


def standard_savings(analysis: Analysis) -> list[dict[str, Any]]:
    """Return what each standard measure would save on the worst streets and on all, the best first."""
    savings = [
        {**measure, "top_kg": float(analysis.ranking[measure["column"]].head(TOP).sum())}
        for measure in analysis.summary.get("standard_measures", [])
    ]
    return sorted(savings, key=lambda measure: -measure["saved_kg"]) if analysis.summary["pm10_kg"] else []


def _dry_kg(inventory: Inventory) -> float:
    emission, wetness = inventory.emission, inventory.inputs.wetness
    tables = tuple(np.ones_like(table) if table is wetness else table for table in emission.factors.tables)
    return float(replace(emission, factors=replace(emission.factors, tables=tables)).kg.sum())
