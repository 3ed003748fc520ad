"""What the terminal shows at the end of a run."""

from collections.abc import Mapping
from typing import Any

from roaddust.cli.terminal import say, show_notes, show_table
from roaddust.core import wording
from roaddust.emissions.flags import MEANINGS
from roaddust.network.segments import DEFAULT

_WORST_STREETS = 5


def show_summary(summary: Mapping[str, Any], *, verbose: bool = False) -> None:
    """Print the total, the worst streets, how much rests on defaults, and the notes that matter."""
    pm10, pm25 = wording.mass(summary["pm10_kg"]), wording.mass(summary["pm25_kg"])
    say(f"{summary['name']}: {pm10} of PM10 ({pm25} of PM2.5)", style="bold")
    _show_interval(summary)
    say(f"  {wording.period(summary)}; {wording.weather(summary)}")
    say(
        f"  {summary['length_km']:,.1f} km of road in {wording.count(summary['segments'], 'segment')}; "
        f"{wording.round_figure(summary['vkt'])} vehicle-km at {summary['mean_ef_mg_vkt']:.1f} mg when dry"
    )
    totals = ", ".join(
        f"{name} {wording.mass(kg)}" for name, kg in summary["pm10_kg_by_coefficients"].items()
    )
    say(f"  {summary['model']}; under each published set: {totals}")
    if "wetness_scheme" in summary:
        say(f"  wetness scheme {wording.schemes(summary)}")
    for source, kg in summary.get("wear_pm10_kg", {}).items():
        say(f"  besides, {source.removesuffix('_wear')} wear: {wording.mass(kg)} of PM10")
    if "unpaved_pm10_kg" in summary:
        say(f"  besides, unpaved roads: {wording.mass(summary['unpaved_pm10_kg'])} of PM10")
    say()
    show_table(
        ["Worst streets", "PM10", "share", "km"],
        (
            [
                f"{street['name']}, {street['stretch']}".removesuffix(", "),
                wording.mass(street["pm10_kg"]),
                f"{street['share']:.1%}",
                f"{street['length_km']:.2f}",
            ]
            for street in summary["top_streets"][:_WORST_STREETS]
        ),
    )
    say()
    _show_sources(summary)
    say()
    _show_doubts(summary, verbose=verbose)


def _show_doubts(summary: Mapping[str, Any], *, verbose: bool) -> None:
    priorities = [priority["text"] for priority in summary["priorities"]]
    if verbose:
        show_notes(summary["remarks"], [text for text in summary["warnings"] if text not in priorities])
    else:
        show_notes([], summary["alerts"])
    if priorities:
        say("What moves the result most", style="bold")
    for number, text in enumerate(priorities, start=1):
        say(f"  {number}. {text}")
    rest = {*summary["remarks"], *summary["warnings"]} - {*priorities, *summary["alerts"]}
    if rest and not verbose:
        where = "the report" if "report" in summary["scenario"]["output"]["formats"] else "summary.json"
        say(f"See {wording.count(len(rest), 'more note')} in {where}, or with --verbose.", style="dim")


def _show_interval(summary: Mapping[str, Any]) -> None:
    interval = summary["uncertainty"]
    span = wording.mass_range(interval["low_kg"], interval["high_kg"], like_kg=summary["pm10_kg"])
    scope = (
        "with these coefficients" if "loading" in interval["covers"] else "from the error of traffic alone"
    )
    say(f"  5-95 % interval: {span}, {scope}")


def _show_sources(summary: Mapping[str, Any]) -> None:
    say("Share of the PM10 that rests on defaults, and on other sources", style="bold")
    for key, label in wording.MAIN_INPUTS.items():
        shares = {DEFAULT: 0.0} | {
            source: part["pm10_share"] for source, part in summary["sources"][key].items()
        }
        say(f"  {label:8} " + ", ".join(f"{source} {share:.0%}" for source, share in shares.items()))
    flagged = {
        name: part["pm10_share"] for name, part in summary["flags"].items() if part["pm10_share"] >= 0.005
    }
    if flagged:
        say("Share of the PM10 on flagged segments", style="bold")
    for name, share in flagged.items():
        say(f"  {share:4.0%}  {MEANINGS[name]}")
