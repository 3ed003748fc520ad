"""Apply a scenario's measures, and record what each one selected."""

from collections.abc import Container
from dataclasses import replace
from itertools import groupby

from roaddust.core import wording
from roaddust.core.arrays import BoolArray
from roaddust.core.progress import stage
from roaddust.emissions.inputs import AppliedMeasure, Inputs
from roaddust.errors import InputError
from roaddust.measures.changes import treat
from roaddust.measures.explain import explain
from roaddust.measures.select import select
from roaddust.notes import Notes
from roaddust.scenario.measures import Measure


def apply_measures(
    inputs: Inputs, measures: tuple[Measure, ...], notes: Notes, *, only: Container[int] | None = None
) -> Inputs:
    """Return new inputs, as the measures leave them, or `only` those of some numbers."""
    numbered = [pair for pair in enumerate(measures, start=1) if only is None or pair[0] in only]
    if not numbered:
        return inputs
    inputs, records = replace(inputs, measures=measures), []
    with stage("Applying measures"):
        for _, together in groupby(sorted(numbered, key=_step), key=_step):
            step = dict(together)
            inputs, selections = select(inputs, {_label(*pair): pair[1] for pair in step.items()}, notes)
            for (number, measure), chosen in zip(step.items(), selections, strict=True):
                inputs, record = _apply(inputs, number, measure, chosen, notes)
                records.append(record)
    return replace(inputs, applied=tuple(sorted(records, key=lambda record: record["number"])))


def _apply(
    inputs: Inputs, number: int, measure: Measure, chosen: BoolArray, notes: Notes
) -> tuple[Inputs, AppliedMeasure]:
    label = _label(number, measure)
    if not chosen.any():
        raise InputError(
            f"{label} selects no road.",
            "A road must pass all of where, exclude, ids and area, and be paved to be resurfaced. "
            "Loosen these keys; segments.gpkg shows each road's values.",
        )
    treated = treat(inputs, number, chosen)
    explanations = list(explain(measure, inputs, treated, chosen))
    for is_warning, text in explanations:
        (notes.warn if is_warning else notes.remark)(f"{label} {text}")
    selected = inputs.network.segments.loc[chosen, ["street", "length_m"]]
    record: AppliedMeasure = {
        "number": number,
        "name": measure.name or measure.kind,
        "kind": measure.kind,
        "action": measure.action,
        "streets": selected["street"].nunique(),
        "segments": len(selected),
        "length_km": float(selected["length_m"].sum()) / 1000,
        "notes": [f"It {text}" for _, text in explanations],
    }
    streets = wording.count(record["streets"], "street")
    notes.remark(f"{label}: {measure.action}, on {record['length_km']:,.2f} km of {streets}.")
    return treated, record


def _step(numbered: tuple[int, Measure]) -> int:
    return numbered[1].step


def _label(number: int, measure: Measure) -> str:
    return f"Measure {number} ({measure.name or measure.kind})"
