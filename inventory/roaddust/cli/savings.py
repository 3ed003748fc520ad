"""What the terminal shows of a comparison and of a plan."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from roaddust.cli.terminal import say, show_notes, show_table
from roaddust.core import wording
from roaddust.report.saving_map import describe_saving

_COMPARED_STREETS, _PLANNED_STREETS = 3, 10
_OUTSIDE = "the part that comes from speeds, textures or traffic beyond those measured"


def show_comparison(summary: Mapping[str, Any]) -> None:
    """Print each scenario's notes and streets, then all the totals."""
    _show_notes(summary)
    for totals in summary["scenarios"]:
        say(f"\n{totals['name']}: {describe_saving(totals)}", style="bold")
        _show_notes(totals)
        for street in totals["top_streets"][:_COMPARED_STREETS]:
            word = "less" if street["saved_kg"] > 0 else "more"
            place = f"{street['name']} {street.get('stretch', '')}".rstrip()
            say(f"  {wording.mass(abs(street['saved_kg']))} {word} on {place}")
    _show_base(summary["name"], summary["pm10_kg"], summary)
    show_table(
        ["Scenario", "PM10", "saved", "5 to 95 %", "of base", "outside range"],
        (
            [
                totals["name"],
                wording.mass(totals["pm10_kg"]),
                wording.mass(totals["saved_kg"]),
                _interval(totals),
                f"{totals['saved_percent']:.1f}%",
                _outside(totals),
            ]
            for totals in summary["scenarios"]
        ),
    )
    say(f"A negative saving is a rise. Outside range: {_OUTSIDE}.", style="dim")


def show_plan(summary: Mapping[str, Any], streets: pd.DataFrame) -> None:
    """Print what the plan buys and what that saves."""
    _show_notes(summary)
    _show_base(summary["base"], summary["base_kg"], summary)
    say(f"The plan: {_describe_plan(summary, summary['plan'])}", style="bold")
    say(f"  5 to 95 %: {_interval(summary)}; {_outside(summary)} is {_OUTSIDE}")
    _show_spending(summary)
    within = summary["within_ranges"]
    if within["spending"] and not within["same_plan"]:
        say(f"\nThe best within the measured ranges: {_describe_plan(within, summary['plan'])}", style="bold")
        _show_spending(within)
    elif not within["same_plan"]:
        say("\nWithin the measured ranges, this budget and these measures save nothing.", style="bold")
    say()
    show_table(
        ["The plan's largest savings", "measures", "km", "saved"],
        (
            [
                f"{street.name} {street.stretch}".rstrip(),
                street.measures,
                f"{street.length_km:.2f}",
                wording.mass(street.saved_kg),
            ]
            for street in streets.head(_PLANNED_STREETS).itertuples()
        ),
        text_columns=2,
    )


def _describe_plan(figures: Mapping[str, Any], settings: Mapping[str, Any]) -> str:
    spent = f"{figures['treated_km']:,.2f} of {settings.get('budget_km', 0):,g} km"
    if "cost" in figures:
        spent = f"{figures['cost']:,.0f} of {settings['budget']:,.0f} {settings['currency']}".strip()
    return f"{describe_saving(figures)} on {wording.count(figures['changed_streets'], 'street')}, for {spent}"


def _show_spending(figures: Mapping[str, Any]) -> None:
    gap = figures["gap_percent"]
    say(f"  Gap to the bound: {wording.round_figure(gap, 2)} %" + ("" if gap else ", so no plan saves more"))
    show_table(
        ["Measure", "", "streets", "km"],
        (
            [part["name"], part["action"], f"{part['streets']:,}", f"{part['treated_km']:,.2f}"]
            for part in figures["spending"]
        ),
        text_columns=2,
    )
    if any(part["kind"] == "cleaning" for part in figures["spending"]):
        say("  The efficiency of a wash is an assumption, set from one trial.", style="dim")


def _show_base(name: str, kg: float, summary: Mapping[str, Any]) -> None:
    say(f"\nBase, {name}: {wording.mass(kg)} of PM10", style="bold")
    say(f"  {wording.period(summary)}; {wording.weather(summary)}\n  {summary['model']}\n")


def _show_notes(part: Mapping[str, Any]) -> None:
    show_notes(part.get("remarks", []), part["warnings"])


def _interval(totals: Mapping[str, Any]) -> str:
    if totals["saved_low_kg"] is None:
        return "-"
    return wording.mass_range(totals["saved_low_kg"], totals["saved_high_kg"], like_kg=totals["saved_kg"])


def _outside(totals: Mapping[str, Any]) -> str:
    if totals["outside_range_kg"] is None or not totals["saved_kg"]:
        return "-"
    return wording.percent(totals["outside_range_kg"] / totals["saved_kg"] + 0.0)
