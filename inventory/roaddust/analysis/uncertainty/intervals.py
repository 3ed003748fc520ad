"""Intervals on emissions and on savings, in total and by street."""

from dataclasses import dataclass, replace
from typing import NotRequired, TypedDict

import numpy as np
import pandas as pd

from roaddust.analysis.uncertainty.count_next import choose_counts
from roaddust.analysis.uncertainty.draws import QUANTILES, Draws, Table, approximate_bounds
from roaddust.analysis.uncertainty.parts import Parts, find_parts
from roaddust.core.arrays import FloatArray, sum_by
from roaddust.emissions.inventory import Inventory
from roaddust.scenario.uncertainty import UncertaintySettings

TOP = 20


class Interval(TypedDict):
    """The interval of a total, and how it was made."""

    low_kg: float
    median_kg: float
    high_kg: float
    covers: list[str]
    draws: int
    seed: int
    pooled_streets: int
    low_share: NotRequired[float]
    high_share: NotRequired[float]


@dataclass(frozen=True, eq=False)
class Intervals:
    """The 5 and 95 % points of a mass."""

    total: Interval
    streets: pd.DataFrame  # low_kg and high_kg; the index is the segments' `street` number
    count_next: pd.DataFrame | None = None


def emission_intervals(inventory: Inventory, settings: UncertaintySettings) -> Intervals:
    """Return intervals on the PM10. `streets` also has each street's `top_chance` of being in the top 20."""
    classes, size = _classes_and_streets(inventory)
    parts = find_parts(inventory, classes, settings)
    kg = _street_kg(inventory, size)
    draws = Draws.make(settings, weight=kg, classes=len(classes))
    by_street, total = draws.apply(parts)
    top_chance = np.zeros(size)
    top_chance[draws.streets] = _top_chance(by_street)
    streets = _street_bounds(parts, draws, by_street, size).assign(top_chance=top_chance)
    count_next = choose_counts(inventory.segments, parts, classes, top_chance)
    return Intervals(_describe(total, inventory, draws, kg, settings), streets, count_next)


def savings_intervals(base: Inventory, other: Inventory, settings: UncertaintySettings) -> Intervals:
    """Return intervals on the PM10 of `base` less that of `other`, which has the same street numbers.

    Both meet the same errors in each draw, so what they share cancels. `total` also has `low_share` and
    `high_share`, the saving as a fraction of the base.
    """
    classes, size = _classes_and_streets(base, other)
    before, after = find_parts(base, classes, settings), find_parts(other, classes, settings)
    base_kg = _street_kg(base, size)
    saved_kg = base_kg - _street_kg(other, size)
    changed = np.abs(saved_kg) > 1e-9 * base_kg
    # A street that was merely cut saves exactly nothing. Changed streets are the first to get own draws.
    same, before, after = (
        before.take(~changed[before.street]),
        before.take(changed[before.street]),
        after.take(changed[after.street]),
    )
    weight = np.where(changed, np.abs(saved_kg) + base_kg.max(), base_kg)
    draws = Draws.make(settings, weight=weight, classes=len(classes))
    (streets_before, total_before), (streets_after, total_after) = draws.apply(before), draws.apply(after)
    saved, whole = total_before - total_after, total_before + draws.apply(same)[1]
    low, high = np.quantile(saved / np.where(whole > 0, whole, np.inf), QUANTILES).tolist()
    difference = before.join(replace(after, kg=-after.kg))
    return Intervals(
        {
            **_describe(saved, base, draws, np.where(changed, weight, 0), settings),
            "low_share": low,
            "high_share": high,
        },
        _street_bounds(difference, draws, streets_before - streets_after, size),
    )


def _classes_and_streets(*inventories: Inventory) -> tuple[pd.Index, int]:
    tables = [inventory.segments for inventory in inventories]
    names = sorted({name for table in tables for name in table["road_class"].unique()})
    return pd.Index(names), max(int(table["street"].max()) for table in tables) + 1


def _street_kg(inventory: Inventory, size: int) -> FloatArray:
    return sum_by(inventory.segments["street"].to_numpy(), inventory.segments["pm10_kg"].to_numpy(), size)


def _top_chance(by_street: Table) -> FloatArray:
    if len(by_street) <= TOP:
        return np.ones(len(by_street))
    entry_kg = np.array([np.partition(draw, -TOP)[-TOP] for draw in by_street.T])
    return (by_street >= entry_kg).mean(axis=1)


def _street_bounds(parts: Parts, draws: Draws, by_street: Table, size: int) -> pd.DataFrame:
    """Leaves each row of `by_street` sorted, which is several times faster than np.quantile here."""
    bounds = approximate_bounds(parts, size)
    by_street.sort(axis=1)
    places = np.rint(np.array(QUANTILES) * (by_street.shape[1] - 1)).astype(int)
    bounds[:, draws.streets] = by_street[:, places].T
    return pd.DataFrame({"low_kg": bounds[0], "high_kg": bounds[1]}).rename_axis("street")


def _describe(
    total: FloatArray, inventory: Inventory, draws: Draws, weight: FloatArray, settings: UncertaintySettings
) -> Interval:
    low, median, high = np.quantile(total, [QUANTILES[0], 0.5, QUANTILES[1]]).tolist()
    model, covers = inventory.inputs.model, ["traffic"]
    if model.method == "mf10":
        covers += ["loading", "speed_exponent"] if model.speed_exponent else ["loading"]
    return {
        "low_kg": low,
        "median_kg": median,
        "high_kg": high,
        "covers": covers,
        "draws": settings.draws,
        "seed": settings.seed,
        "pooled_streets": int(np.count_nonzero(weight) - np.count_nonzero(weight[draws.streets])),
    }
