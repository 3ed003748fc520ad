"""Figures as people read them, the same in the terminal, on maps and in reports."""

import math
from collections.abc import Mapping
from typing import Any


def round_figure(value: float, digits: int = 3) -> str:
    """Write a number to a few significant digits, without an exponent: 1234.5 gives 1,230."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def mass(kg: float) -> str:
    """Write a mass in kilograms, or in tonnes when it is large."""
    return f"{round_figure(kg / 1000)} t" if abs(kg) >= 10_000 else f"{round_figure(kg)} kg"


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
