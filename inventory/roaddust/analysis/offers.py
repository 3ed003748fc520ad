"""What a plan can buy: each combination of measures on each street, with its cost and its saving."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from roaddust.analysis.ranking import by_street, describe_streets
from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.core.limits import MAX_CELLS
from roaddust.emissions.inventory import Inventory
from roaddust.errors import InputError, some, suggest
from roaddust.exposure.nearness import main_nearness
from roaddust.measures.ranges import levels, outside_range_kg
from roaddust.measures.trials import Trials
from roaddust.notes import Notes
from roaddust.scenario.measures import Measure
from roaddust.scenario.plan import Cost, PlanSettings

_MOST_COMBINATIONS = 500


@dataclass(frozen=True, eq=False)
class Offers:
    trials: Trials
    streets: pd.DataFrame  # in order of number
    uses: BoolArray  # (combinations, measures); the first combination is empty
    # As (streets, measures):
    km: FloatArray
    cost: FloatArray
    # As (streets, combinations):
    saved_kg: FloatArray
    value: FloatArray  # the mass or the exposure saved
    extrapolated: BoolArray  # whether any of the saving lies outside the measured ranges


def offered_measures(settings: PlanSettings, defined: Sequence[Measure]) -> list[tuple[Measure, Cost]]:
    """Return the measures that a plan may use, with their prices. A budget in km prices each at 1 a km."""
    if not (settings.budget or settings.budget_km):
        raise InputError(
            "The plan has no budget.",
            "Give --budget-km, or --budget with --cost; or budget_km, or budget with costs, under [plan].",
        )
    known = {str(measure.name).lower(): measure for measure in defined}
    for name in (*(settings.measures or ()), *settings.costs):
        if name.lower() not in known:
            raise InputError(
                f"The plan names the measure '{name}', which is not defined.",
                f"{suggest(name, known)} Define others under [[ranking.measures]].",
            )
    costs = {name.lower(): cost for name, cost in settings.costs.items()}
    if settings.budget_km:
        costs = dict.fromkeys(known, Cost(per_km=1))
    wanted = {name.lower() for name in settings.measures or costs or known}
    if unpriced := [name for name in known if name in wanted - set(costs)]:
        raise InputError(
            f"A budget in money needs the cost of each measure, and {some(unpriced)} has none.",
            f"Give --cost {unpriced[0]}=PRICE_PER_KM, or costs = {{ {unpriced[0]} = ... }} under [plan].",
        )
    if not wanted:
        raise InputError("The plan has no measure to choose from.", "Define some under [[ranking.measures]].")
    return [(measure, costs[name]) for name, measure in known.items() if name in wanted]


def find_offers(inventory: Inventory, settings: PlanSettings, notes: Notes) -> Offers:
    """Model every combination of measures on every street."""
    measures, prices = zip(*offered_measures(settings, inventory.inputs.ranking.measures), strict=True)
    trials = Trials.prepare(inventory.inputs, measures, notes, modelled=inventory.segments)
    streets = describe_streets(trials.inputs, trials.segments).sort_index()
    uses = _combinations(measures, len(streets))
    km = [_measure_up(trials, chosen, Cost(per_km=1)) for chosen in trials.selections]
    cost = [_measure_up(trials, *pair) for pair in zip(trials.selections, prices, strict=True)]
    saved_kg, value, outside_kg = _try_all(trials, uses, settings.by, notes)
    return Offers(
        trials, streets, uses, np.transpose(km), np.transpose(cost), saved_kg, value, outside_kg > 0
    )


def _combinations(measures: tuple[Measure, ...], streets: int) -> BoolArray:
    """Mark the measures of each combination, fewest first. A street gets at most one of each kind."""
    kinds = dict.fromkeys(measure.kind for measure in measures)
    choices = [[-1, *(i for i, measure in enumerate(measures) if measure.kind == kind)] for kind in kinds]
    count = int(np.prod([len(choice) for choice in choices]))
    if count > _MOST_COMBINATIONS or count * streets > MAX_CELLS:
        raise InputError(
            f"{count:,} combinations of measures on {streets:,} streets are too many to try.",
            "Offer fewer, with --measure or plan.measures.",
        )
    uses = np.array([np.isin(np.arange(len(measures)), picked) for picked in product(*choices)])
    return uses[np.argsort(uses.sum(axis=1), kind="stable")]


def _try_all(trials: Trials, uses: BoolArray, by: str, notes: Notes) -> FloatArray:
    """Return the mass saved, its value and its size outside the ranges, each as (streets, combinations)."""
    segments, weight = trials.segments, np.ones(len(trials.segments))
    if by == "exposure":
        weight = main_nearness(trials.inputs, segments, notes, needed_by="plan.by")
    before_kg, before = segments["pm10_kg"].to_numpy(), levels(segments, trials.inputs)
    tried = {}
    for use, treated in trials.each_treated(uses[1:]):
        saved_kg = trials.saving_kg(treated)
        after = levels(treated.network.segments, treated)
        outside_kg = np.abs(outside_range_kg(before_kg, before_kg - saved_kg, before, after))
        tried[use.tobytes()] = [by_street(segments, kg) for kg in (saved_kg, saved_kg * weight, outside_kg)]
        if use.sum() == 1 and not saved_kg.any():
            notes.warn(trials.why_nothing(int(use.argmax())))
    return np.insert(np.stack([tried[use.tobytes()] for use in uses[1:]], axis=-1), 0, 0, axis=-1)


def _measure_up(trials: Trials, chosen: BoolArray, price: Cost) -> FloatArray:
    """Return the price of a measure on each street: all that it selects there is paid for."""
    segments = trials.segments
    km = segments["length_m"].to_numpy() / 1000 * chosen
    by_length = by_street(segments, km * (price.per_km + price.per_lane_km * segments["lanes"].to_numpy()))
    return (by_length + price.per_street * (by_street(segments, km) > 0)).to_numpy()
