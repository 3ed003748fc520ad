"""What each kind of measure does to the inputs of the chosen segments."""

from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.emissions.inputs import Inputs
from roaddust.measures.schedules import with_schedules
from roaddust.models.fleet import CLASSES
from roaddust.models.loading import predict_held_mf10
from roaddust.models.speed import mean_speed_from_limit
from roaddust.network.classes import class_values
from roaddust.network.defaults import surface_textures
from roaddust.network.segments import set_input, with_columns
from roaddust.scenario.measures import DatedMeasure, Measure, ResurfaceMeasure, SpeedMeasure, TrafficMeasure
from roaddust.traffic.defaults import MEASURED_LOG_SD, set_traffic
from roaddust.traffic.fleet import vehicle_shares

FROM_MEASURE = "measure"
# Two assumptions: how far a mean speed can lie over its limit, and its greatest fall for each km/h by which
# the limit is cut. So a limit that is in force slows nobody down, and one just under it hardly anybody.
_SPEEDING, _MOST_FALL = 1.1, 2.0


def treat(inputs: Inputs, number: int, chosen: BoolArray) -> Inputs:
    """Apply the scenario's measure of this number, counted from 1, and enter it in the `measures` column."""
    measure = inputs.measures[number - 1]
    before = inputs.network.segments
    segments = with_columns(before, measures=_entered(before, number, chosen))
    if isinstance(measure, DatedMeasure):
        return with_schedules(inputs.with_segments(segments))
    if isinstance(measure, SpeedMeasure):
        segments = _slow_down(segments, measure, chosen)
    elif isinstance(measure, ResurfaceMeasure):
        segments = _resurface(segments, measure, chosen, inputs)
    else:
        segments = _change_traffic(segments, measure, chosen, inputs)
    if before["mf10_mg_m2"].notna().any():
        # A measured loading keeps its level, and moves by the ratio that the model predicts.
        moved = before["mf10_mg_m2"] * _loading(segments, inputs) / _loading(before, inputs)
        segments = with_columns(segments, mf10_mg_m2=moved)
    return inputs.with_segments(segments)


def treat_further(inputs: Inputs, measure: Measure, chosen: BoolArray) -> Inputs:
    """Apply a measure that the scenario does not have."""
    measures = (*inputs.measures, measure)
    return treat(replace(inputs, measures=measures), len(measures), chosen)


def _entered(segments: pd.DataFrame, number: int, chosen: BoolArray) -> pd.Categorical:
    """Add a number to each chosen segment's list of measures, such as `1;3`."""
    codes, texts = np.zeros(len(segments), dtype=np.int64), [""]
    if "measures" in segments:
        codes, texts = segments["measures"].cat.codes.to_numpy(np.int64), segments["measures"].cat.categories
    codes = 2 * codes + chosen
    occurs = np.bincount(codes) > 0
    codes, pairs = (np.cumsum(occurs) - 1)[codes], np.flatnonzero(occurs)
    labels = [f"{texts[pair // 2]};{number}".lstrip(";") if pair % 2 else texts[pair // 2] for pair in pairs]
    return pd.Categorical.from_codes(codes, labels)


def _present_limit_kmh(segments: pd.DataFrame) -> FloatArray:
    """Return each limit. One that is unknown is its class's, unless the mean speed shows it to be higher."""
    usual, speed = class_values(segments["road_class"], "limit_kmh"), segments["speed_kmh"].to_numpy()
    limits = np.arange(121.0)
    implied = np.maximum(np.interp(speed, mean_speed_from_limit(limits), limits), speed)
    known = segments["speed_limit_kmh"].to_numpy()
    return np.where(np.isnan(known), np.where(speed > _SPEEDING * usual, implied, usual), known)


def _slow_down(segments: pd.DataFrame, measure: SpeedMeasure, chosen: BoolArray) -> pd.DataFrame:
    speed_kmh = segments["speed_kmh"].to_numpy()
    cap_kmh: FloatArray | float = measure.max_speed_kmh or 0.0
    if measure.limit_kmh:
        cut_kmh = np.maximum(_present_limit_kmh(segments) - measure.limit_kmh, 0)
        cap_kmh = np.maximum(mean_speed_from_limit(measure.limit_kmh), speed_kmh - _MOST_FALL * cut_kmh)
        limit_kmh = np.where(chosen & (cut_kmh > 0), measure.limit_kmh, segments["speed_limit_kmh"])
        segments = with_columns(segments, speed_limit_kmh=limit_kmh)
    return set_input(
        segments, "speed_kmh", cap_kmh, where=chosen & (speed_kmh > cap_kmh), source=FROM_MEASURE
    )


def _resurface(
    segments: pd.DataFrame, measure: ResurfaceMeasure, chosen: BoolArray, inputs: Inputs
) -> pd.DataFrame:
    cam_mm = measure.mtd_mm or surface_textures(inputs.model)[str(measure.surface)]
    return with_columns(
        set_input(segments, "cam_mm", cam_mm, where=chosen, source=FROM_MEASURE),
        surface=segments["surface"].astype("string").mask(chosen, measure.surface or pd.NA),
        mtd_mm=segments["mtd_mm"].mask(chosen, measure.mtd_mm or np.nan),
        mpd_mm=segments["mpd_mm"].mask(chosen),
    )


def _change_traffic(
    segments: pd.DataFrame, measure: TrafficMeasure, chosen: BoolArray, inputs: Inputs
) -> pd.DataFrame:
    if measure.factor is not None:
        # The source stays: a share of a guess is still a guess.
        segments = with_columns(segments, aadt=segments["aadt"] * np.where(chosen, measure.factor, 1.0))
    if measure.aadt is not None:
        segments = set_traffic(segments, measure.aadt, MEASURED_LOG_SD, where=chosen, source=FROM_MEASURE)
    if measure.heavy_share is None:
        return segments
    # The other classes fill the rest, in the proportions that they had.
    light_before = 1 - vehicle_shares(inputs.network.segments, inputs.fleet)[:, CLASSES.index("heavy")]
    scale = np.where(chosen, (1 - measure.heavy_share) / np.maximum(light_before, 1e-9), 1.0)
    light = {name: segments[name] * scale for name in ("van_share", "motorbike_share")}
    return with_columns(
        segments, **light, heavy_share=segments["heavy_share"].mask(chosen, measure.heavy_share)
    )


def _loading(segments: pd.DataFrame, inputs: Inputs) -> FloatArray:
    """Return the predicted loading at any one distance, which no measure changes."""
    per_lane = segments["aadt"] / segments["lanes"]
    return predict_held_mf10(segments["cam_mm"], per_lane, 100.0, model=inputs.loading)
