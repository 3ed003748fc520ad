"""Emission and rain through the period, and through an average day."""

from typing import Any

import numpy as np

from roaddust.analysis.summary import mean_rain_mm
from roaddust.core.arrays import sum_by
from roaddust.emissions.inventory import Inventory
from roaddust.report.packing import pack_numbers

MOST_HOURS = 2 * 8784
_DAYS_READABLE_BY_HOUR = 62


def describe_series(inventory: Inventory) -> dict[str, Any]:
    """Return the charts' data, with the view to show first at the front. Times are UTC."""
    inputs = inventory.inputs
    period, kg, rain_mm = inputs.period, inventory.dust.series_kg(), mean_rain_mm(inputs)

    def view(name: str, hours: int) -> dict[str, Any]:
        step = (np.arange(period.hours) + period.start.hour % hours) // hours
        return {
            "name": name,
            "start_ms": period.start.floor(f"{hours}h").timestamp() * 1000,
            "step_ms": hours * 3_600_000,
            "kg": pack_numbers(sum_by(step, kg, 0)),
            "rain_mm": pack_numbers(sum_by(step, rain_mm, 0)),
        }

    views = [view("hour", 1)] if period.hours <= MOST_HOURS else []
    if period.hours > 48:
        views.insert(0 if period.hours > 24 * _DAYS_READABLE_BY_HOUR else 1, view("day", 24))
    clock_hour = period.local_times(inputs.clock.timezone).hour.to_numpy()
    mean_kg = sum_by(clock_hour, kg, 24) / np.maximum(np.bincount(clock_hour, minlength=24), 1)
    return {
        "views": views,
        "has_hours": period.hours <= MOST_HOURS,
        "average_day": pack_numbers(mean_kg) if period.hours > 48 else None,
        "weather": "none" if inputs.rain is None else "synthetic" if inputs.rain.synthetic else "given",
    }
