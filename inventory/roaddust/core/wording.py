"""Figures as people read them, the same in the terminal, on maps and in reports."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

MAIN_INPUTS = {"aadt": "traffic", "lanes": "lanes", "speed_kmh": "speed", "cam_mm": "texture"}


def round_figure(value: float, digits: int = 3) -> str:
    """Write a number to a few significant digits, without an exponent: 1234.5 gives 1,230."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    value = float(f"{value:.{digits}g}")  # first, so that 9.996 does not become 10.00
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{value:,.{max(decimals, 0)}f}"


def like(largest: float) -> Callable[[float], str]:
    """Return a writer of a column's numbers, all with the decimals that give its largest three digits."""
    decimals = len(round_figure(largest).partition(".")[2])
    return lambda value: f"{value:,.{decimals}f}"


def mass_unit(kg: float) -> tuple[str, float]:
    """Return the unit that suits a mass, and the kilograms in it."""
    return ("t", 1000.0) if abs(kg) >= 10_000 else ("kg", 1.0)


def mass(kg: float, *, like_kg: float | None = None) -> str:
    """Write a mass in kilograms, or in tonnes when it, or `like_kg`, is large."""
    unit, kg_per_unit = mass_unit(kg if like_kg is None else like_kg)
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
    return f"{summary['precipitation_mm']:,.1f} mm of {kind}, {count(summary['wet_hours'], 'wet hour')}"


def schemes(summary: Mapping[str, Any]) -> str:
    """Write the wetness scheme of a run with weather, and the total under each."""
    totals = ", ".join(f"{name} {mass(kg)}" for name, kg in summary["pm10_kg_by_scheme"].items())
    used = f"{summary['wetness_scheme']}, mean factor {summary['mean_wetness_factor']:.2f}"
    return f"{used}; under each scheme: {totals}"


def mass_range(low_kg: float, high_kg: float, *, like_kg: float | None = None) -> str:
    """Write an interval of mass to the two digits that it can bear, in the unit that suits `like_kg`."""
    unit, kg_per_unit = mass_unit(max(abs(low_kg), abs(high_kg)) if like_kg is None else like_kg)
    return f"{round_figure(low_kg / kg_per_unit, 2)} to {round_figure(high_kg / kg_per_unit, 2)} {unit}"


def percent(share: float) -> str:
    """Write a share, never rounding a little to nothing or nearly all to all."""
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def count(number: int, noun: str, plural: str | None = None) -> str:
    """Write a number of things: 1 street, 2 streets, 3 classes."""
    if number == 1:
        return f"1 {noun}"
    if plural is None:
        plural = re.sub(r"(?<=[^aeiou])y$", "ie", re.sub(r"(s|x|ch|sh)$", r"\1e", noun)) + "s"
    return f"{number:,} {plural}"


def file_size(size_bytes: float) -> str:
    """Write an expected size to two digits: 520 MB, 1.3 GB."""
    unit, size = ("GB", 1e9) if size_bytes >= 995e6 else ("MB", 1e6)
    return f"{round_figure(size_bytes / size, 2)} {unit}"
