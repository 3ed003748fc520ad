"""Figures as people read them, the same in the terminal, on maps and in reports."""

import math
from collections.abc import Mapping
from typing import Any

MAIN_INPUTS = {"aadt": "traffic", "lanes": "lanes", "speed_kmh": "speed", "cam_mm": "texture"}


def round_figure(value: float, digits: int = 3) -> str:
    """Write a number to a few significant digits, without an exponent: 1234.5 gives 1,230."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def mass_unit(kg: float) -> tuple[str, float]:
    """Return the unit that suits a mass, and the kilograms in it."""
    return ("t", 1000.0) if abs(kg) >= 10_000 else ("kg", 1.0)


def mass(kg: float) -> str:
    """Write a mass in kilograms, or in tonnes when it is large."""
    unit, kg_per_unit = mass_unit(kg)
    return f"{round_figure(kg / kg_per_unit)} {unit}"


def period(summary: Mapping[str, Any]) -> str:
    """Write a summary's period; the hours show only when they are not midnight."""
    start, end = (summary[key][:16].replace("T", " ").removesuffix(" 00:00") for key in ("start", "end"))
    return f"{start} to {end} UTC"


def weather(summary: Mapping[str, Any]) -> str:
    """Write a summary's weather, never hiding that it is absent or made up."""
    if summary["weather"] == "none":
        return "no weather given: every hour dry"
    kind = "synthetic rain" if summary["weather"] == "synthetic" else "rain"
    return f"{summary['precipitation_mm']:,.1f} mm of {kind}, {summary['wet_hours']:,} wet hours"


def mass_range(low_kg: float, high_kg: float, *, like_kg: float | None = None) -> str:
    """Write an interval of mass to the two digits that it can bear, in the unit that suits `like_kg`."""
    unit, kg_per_unit = mass_unit(max(abs(low_kg), abs(high_kg)) if like_kg is None else like_kg)
    return f"{round_figure(low_kg / kg_per_unit, 2)} to {round_figure(high_kg / kg_per_unit, 2)} {unit}"


def percent(share: float) -> str:
    """Write a share, never rounding a little to nothing or nearly all to all."""
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def count(number: int, noun: str) -> str:
    """Write a number of things: 1 street, 2 streets."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
