"""Say why a measure does less than its reader may expect, so that no zero stands bare."""

from collections.abc import Iterator

import numpy as np

from roaddust.core.arrays import BoolArray
from roaddust.emissions.inputs import Inputs
from roaddust.measures.changes import FROM_MEASURE
from roaddust.measures.schedules import in_force, removed_share
from roaddust.models.loading import CAM_RANGE_MM
from roaddust.network.segments import DEFAULT
from roaddust.scenario.measures import CleaningMeasure, HotspotMeasure, Measure, SpeedMeasure


def explain(measure: Measure, before: Inputs, after: Inputs, chosen: BoolArray) -> Iterator[tuple[bool, str]]:
    """Yield sentences to follow the measure's name, each with whether it is a warning."""
    method, segments = before.model.method, before.network.segments
    if isinstance(measure, CleaningMeasure):
        if removed_share(measure, before.period, before.clock.timezone).max() < 1e-6:
            yield True, f"changes nothing: no wash takes effect in {before.period}."
    elif isinstance(measure, HotspotMeasure):
        if not in_force(measure, before.period.times).any():
            yield True, f"changes nothing: its dates lie outside {before.period}."
    elif measure.kind == "traffic":
        if measure.factor is not None or measure.aadt is not None:
            yield False, "moves no traffic to or from other streets. Add a measure for those that take it up."
        if method == "ap42" and segments["silt_g_m2"][chosen].isna().any():
            yield True, "may cross a step of AP-42's default silt, at which less traffic emits more."
    elif method != "mf10":
        missing = "speed" if measure.kind == "speed" else "texture"
        yield True, f"saves no road dust: the {method} method does not depend on {missing}."
    elif isinstance(measure, SpeedMeasure):
        yield from _explain_speed(before, after, chosen)
        yield from _explain_limit(measure, before, chosen)
    else:
        yield from _explain_texture(before, after, chosen)
    if method == "mf10" and measure.kind in ("resurface", "traffic"):
        measured = chosen & segments["mf10_mg_m2"].notna().to_numpy()
        if measured.any():
            yield False, f"scales the measured MF10 of {_km(before, measured)} by the model's ratio."


def _explain_speed(before: Inputs, after: Inputs, chosen: BoolArray) -> Iterator[tuple[bool, str]]:
    old, new = (inputs.network.segments["speed_kmh"].to_numpy() for inputs in (before, after))
    low, high = before.model.speed_range_kmh
    slowed = new < old
    if not before.model.speed_exponent:
        yield True, "saves nothing: model.speed_exponent = 0 switches the effect of speed off."
        return
    if not slowed.any():
        yield True, "saves nothing: the selected roads already have that limit, or are that slow."
        return
    if (already := chosen & ~slowed).any():
        yield False, f"leaves {_km(before, already)} as it was: it has that limit already, or is that slow."
    if (assumed := slowed & (before.network.segments["speed_source"] == DEFAULT).to_numpy()).any():
        yield False, f"slows {_km(before, assumed)} whose present speed is only assumed."
    reason = (
        f"the model holds speeds within {low:g}-{high:g} km/h, for want of measurements beyond. "
        "model.speed_range_kmh widens that, up to 88, as an extrapolation."
    )
    lost = slowed & ((new >= high) | (old <= low))
    if lost.any():
        yield True, f"saves nothing on {_km(before, lost)} that it slows: {reason}"
    if (part := slowed & ~lost & ((old > high) | (new < low))).any():
        yield False, f"counts only part of the slowing on {_km(before, part)}: {reason}"


def _explain_limit(measure: SpeedMeasure, before: Inputs, chosen: BoolArray) -> Iterator[tuple[bool, str]]:
    segments = before.network.segments
    unknown = segments["speed_limit_kmh"].isna() & ~segments["speed_source"].isin([DEFAULT, FROM_MEASURE])
    if measure.limit_kmh and (guessed := chosen & unknown.to_numpy()).any():
        text = (
            f"does not know the present limit of {_km(before, guessed)} with a given mean speed, and "
            "infers it from the class and that speed. Give speed_limit_kmh, or use max_speed_kmh."
        )
        yield True, text


def _explain_texture(before: Inputs, after: Inputs, chosen: BoolArray) -> Iterator[tuple[bool, str]]:
    old, new = (inputs.network.segments["cam_mm"].to_numpy() for inputs in (before, after))
    held_old, held_new = np.clip(old, *CAM_RANGE_MM), np.clip(new, *CAM_RANGE_MM)
    if (new != held_new)[chosen].any():
        yield True, f"counts as {held_new[chosen][0]:g} mm: no texture beyond that was measured."
    if (held_old == held_new).all():
        yield True, "saves nothing: the selected roads have that texture already."
    if (smoother := held_new < held_old).any():
        yield True, f"makes {_km(before, smoother)} smoother than it was, which adds dust."


def _km(inputs: Inputs, marked: BoolArray) -> str:
    return f"{inputs.network.segments['length_m'].to_numpy()[marked].sum() / 1000:,.2f} km"
