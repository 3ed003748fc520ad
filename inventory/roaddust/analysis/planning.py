"""The streets and measures that save most within a budget."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from roaddust.analysis.knapsack import TOLERANCE, choose
from roaddust.analysis.ranking import by_street, describe_streets
from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.core.limits import MAX_CELLS
from roaddust.core.progress import stage
from roaddust.emissions.inputs import Inputs
from roaddust.errors import InputError, some, suggest
from roaddust.exposure.nearness import main_nearness
from roaddust.measures.select import fingerprint
from roaddust.measures.trials import Trials
from roaddust.notes import Notes
from roaddust.scenario.measures import Measure
from roaddust.scenario.plan import Cost, PlanSettings

_MOST_COMBINATIONS = 500


@dataclass(frozen=True, eq=False)
class Programme:
    streets: pd.DataFrame  # those treated, largest saving first; the index is the `street` number
    measures: list[Measure]  # ready for a scenario, each with its streets
    spending: list[dict[str, str | float]]  # on each of those measures
    optimal: bool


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


def draw_up(inputs: Inputs, settings: PlanSettings, notes: Notes) -> Programme:
    """Model every combination of measures on every street, and choose the best set of them."""
    measures, prices = zip(*offered_measures(settings, inputs.ranking.measures), strict=True)
    trials = Trials.prepare(inputs, measures, notes)
    streets = describe_streets(trials.inputs, trials.segments).sort_index()
    uses = _combinations(measures, len(streets))
    with stage("Trying the measures"):
        saved_kg, value = _try_all(trials, uses, settings.by, notes)
    km = np.column_stack([_measure_up(trials, chosen, Cost(per_km=1)) for chosen in trials.selections])
    cost = np.column_stack(
        [_measure_up(trials, *pair) for pair in zip(trials.selections, prices, strict=True)]
    )
    with stage("Choosing"):
        budget = settings.budget_km or settings.budget or 0.0
        options, most_value = choose(cost @ uses.T, np.where(_pointless(uses, value), -np.inf, value), budget)
    rows, used = np.arange(len(streets)), uses[options]
    optimal = _review(
        trials, used, value[rows, options].sum(), most_value, cost[value[:, _alone(uses)] > 0], notes
    )

    names = np.array([" + ".join(str(measures[i].name) for i in np.flatnonzero(use)) for use in uses])
    table = streets[["name", "road_class", "length_km"]].assign(
        measures=names[options],
        treated_km=(km * used).sum(axis=1),
        **({"cost": (cost * used).sum(axis=1)} if settings.budget else {}),
        base_kg=streets["pm10_kg"],
        saved_kg=saved_kg[rows, options],
        **({"saved_exposure": value[rows, options]} if settings.by == "exposure" else {}),
    )
    chosen = np.flatnonzero(used.any(axis=0))
    return Programme(
        table[options > 0].sort_values("saved_kg", ascending=False, kind="stable"),
        [_on_streets(measures[index], streets.index[used[:, index]], inputs) for index in chosen],
        [
            {
                "name": str(measures[index].name),
                "action": measures[index].action,
                "streets": int(used[:, index].sum()),
                "treated_km": float(km[:, index] @ used[:, index]),
                **({"cost": float(cost[:, index] @ used[:, index])} if settings.budget else {}),
            }
            for index in chosen
        ],
        optimal,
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


def _alone(uses: BoolArray) -> np.ndarray:
    """Return for each measure the combination that holds nothing else."""
    return uses.argmax(axis=0)


def _try_all(trials: Trials, uses: BoolArray, by: str, notes: Notes) -> tuple[FloatArray, FloatArray]:
    """Return the mass saved and the value of that, each as (streets, combinations)."""
    segments, weight = trials.segments, np.ones(len(trials.segments))
    if by == "exposure":
        weight = main_nearness(trials.inputs, segments, notes, needed_by="plan.by")
    masses, values = [], []
    for use in uses:
        saved_kg = trials.saved_kg(np.flatnonzero(use))
        masses.append(by_street(segments, saved_kg))
        values.append(by_street(segments, saved_kg * weight))
        if use.sum() == 1 and not saved_kg.any():
            notes.warn(trials.why_nothing(int(use.argmax())))
    return np.column_stack(masses), np.column_stack(values)


def _pointless(uses: BoolArray, value: FloatArray) -> BoolArray:
    """Mark the combinations that do as well on a street without one of their measures."""
    pointless = np.zeros(value.shape, dtype=bool)
    smaller = (uses[:, None] >= uses[None, :]).all(axis=2) & ~np.eye(len(uses), dtype=bool)
    for combination, parts in enumerate(smaller[1:], start=1):
        pointless[:, combination] = value[:, combination] <= value[:, parts].max(axis=1)
    return pointless


def _measure_up(trials: Trials, chosen: BoolArray, price: Cost) -> FloatArray:
    """Return the price of a measure on each street: all that it selects there is paid for."""
    segments = trials.segments
    km = segments["length_m"].to_numpy() / 1000 * chosen
    by_length = by_street(segments, km * (price.per_km + price.per_lane_km * segments["lanes"].to_numpy()))
    return (by_length + price.per_street * (by_street(segments, km) > 0)).to_numpy()


def _review(
    trials: Trials, used: BoolArray, value: float, most_value: float, useful_costs: FloatArray, notes: Notes
) -> bool:
    """Refuse an empty plan, and return whether this one is proven the best."""
    if not len(useful_costs):
        reasons = " ".join(trials.why_nothing(index) for index in range(used.shape[1]))
        raise InputError(f"There is nothing to plan. {reasons}", "Offer other measures.")
    if not used.any():
        raise InputError(
            f"The budget buys nothing: the cheapest street needs {useful_costs.min():,.6g}.",
            "Streets are treated whole. Raise the budget, or check that it and the costs share a unit.",
        )
    gap = max(most_value / value - 1, 0.0)
    if gap > TOLERANCE:
        notes.warn(f"The search was cut short; a better plan could save up to {100 * gap:.2g} % more.")
    return bool(gap <= TOLERANCE)


def _on_streets(measure: Measure, streets: pd.Index, inputs: Inputs) -> Measure:
    """Name the streets by number, since ids may repeat or be missing and names need not be unique."""
    keys = measure.model_dump(exclude_defaults=True, exclude={"top", "top_by"})
    keys |= {"street_ids": streets.tolist(), "network_fingerprint": fingerprint(inputs.network)}
    keys["step"] = 1 + max((earlier.step for earlier in inputs.measures), default=-1)
    return type(measure).model_validate(keys)
