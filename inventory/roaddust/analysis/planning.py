"""The streets and measures that save most within a budget."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from roaddust.analysis.knapsack import TOLERANCE, choose
from roaddust.analysis.offers import Offers
from roaddust.core import wording
from roaddust.core.arrays import BoolArray, FloatArray, IntArray
from roaddust.emissions.inputs import Inputs
from roaddust.errors import InputError
from roaddust.measures.select import fingerprint
from roaddust.notes import Notes
from roaddust.scenario.measures import Measure
from roaddust.scenario.plan import PlanSettings

_WIDE_GAP = 0.001


@dataclass(frozen=True, eq=False)
class Programme:
    streets: pd.DataFrame  # those treated, largest saving first; the index is the `street` number
    measures: list[Measure]  # ready for a scenario, each with its streets
    figures: dict[str, Any]  # for the summary: what is spent, and the gap to the bound


def draw_up(offers: Offers, settings: PlanSettings, notes: Notes) -> tuple[Programme, Programme]:
    """Return the best plan, and the best that stays within the measured ranges, which may be empty."""
    budget, cost = settings.budget_km or settings.budget or 0.0, offers.cost @ offers.uses.T
    worthwhile = _worthwhile(offers.uses, offers.value)
    within = _worthwhile(offers.uses, np.where(offers.extrapolated, -np.inf, offers.value))
    allowed = within if settings.within_ranges else worthwhile
    _check_affordable(offers, cost[:, 1:][np.isfinite(allowed[:, 1:])], budget, settings)
    choice = choose(cost, allowed, budget)
    best = _programme(offers, *choice, settings)
    if best.figures["gap_percent"] > 100 * _WIDE_GAP:
        gap = wording.round_figure(best.figures["gap_percent"], 2)
        notes.warn(f"Many streets tie, and the search was cut short: a plan might save up to {gap} % more.")
    if not offers.extrapolated[np.arange(len(cost)), choice.options].any():
        return best, best
    return best, _programme(offers, *choose(cost, within, budget), settings)


def _worthwhile(uses: BoolArray, value: FloatArray) -> FloatArray:
    """Rule out the combinations that do as well on a street without one of their measures."""
    pointless = np.zeros(value.shape, dtype=bool)
    smaller = (uses[:, None] >= uses[None, :]).all(axis=2) & ~np.eye(len(uses), dtype=bool)
    for combination, parts in enumerate(smaller[1:], start=1):
        pointless[:, combination] = value[:, combination] <= value[:, parts].max(axis=1)
    return np.where(pointless, -np.inf, value)


def _check_affordable(
    offers: Offers, useful_costs: FloatArray, budget: float, settings: PlanSettings
) -> None:
    if not len(useful_costs) and settings.within_ranges and (offers.value > 0).any():
        raise InputError(
            "There is nothing to plan: every saving of these measures lies outside the measured ranges.",
            "Offer other measures, or leave within_ranges out.",
        )
    if not len(useful_costs):
        reasons = " ".join(offers.trials.why_nothing(index) for index in range(offers.uses.shape[1]))
        raise InputError(f"There is nothing to plan. {reasons}", "Offer other measures.")
    if useful_costs.min() > budget * (1 + 1e-12):
        raise InputError(
            f"The budget buys nothing: the cheapest street needs {useful_costs.min():,.6g}.",
            "Streets are treated whole. Raise the budget, or check that it and the costs share a unit.",
        )


def _programme(offers: Offers, options: IntArray, most_value: float, settings: PlanSettings) -> Programme:
    measures, streets = offers.trials.measures, offers.streets
    rows, used = np.arange(len(streets)), offers.uses[options]
    spent = {"treated_km": offers.km * used, **({"cost": offers.cost * used} if settings.budget else {})}
    names = np.array(
        [" + ".join(str(measures[i].name) for i in np.flatnonzero(use).tolist()) for use in offers.uses]
    )
    value = offers.value[rows, options]
    table = streets[["name", "road_class", "length_km"]].assign(
        measures=names[options],
        **{key: amounts.sum(axis=1) for key, amounts in spent.items()},
        base_kg=streets["pm10_kg"],
        saved_kg=offers.saved_kg[rows, options],
        **({"saved_exposure": value} if settings.by == "exposure" else {}),
    )
    chosen = np.flatnonzero(used.any(axis=0)).tolist()
    gap = most_value / value.sum() - 1 if len(chosen) else 0.0
    figures = {
        "optimal": bool(gap <= TOLERANCE),
        "gap_percent": 100 * float(gap) if gap > TOLERANCE else 0.0,
        **{key: float(amounts.sum()) for key, amounts in spent.items()},
        "spending": [
            {
                "name": str(measures[index].name),
                "kind": measures[index].kind,
                "action": measures[index].action,
                "streets": int(used[:, index].sum()),
                **{key: float(amounts[:, index].sum()) for key, amounts in spent.items()},
            }
            for index in chosen
        ],
    }
    return Programme(
        table[options > 0].sort_values("saved_kg", ascending=False, kind="stable"),
        [
            _on_streets(measures[index], streets.index[used[:, index]], offers.trials.inputs)
            for index in chosen
        ],
        figures,
    )


def _on_streets(measure: Measure, streets: pd.Index, inputs: Inputs) -> Measure:
    """Name the streets by number, since ids may repeat or be missing and names need not be unique."""
    keys = measure.model_dump(exclude_unset=True, exclude={"top", "top_by"})
    keys |= {"street_ids": streets.tolist(), "network_fingerprint": fingerprint(inputs.network)}
    keys["step"] = 1 + max((earlier.step for earlier in inputs.measures), default=-1)
    return type(measure).model_validate(keys)
