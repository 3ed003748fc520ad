"""The part of a saving that comes from moving speed, texture or traffic beyond what was measured."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.emissions.inputs import Inputs
from roaddust.models.loading import CAM_RANGE_MM, PADOAN_2018, predict_held_mf10
from roaddust.models.speed import MEASURED_RANGE_KMH, speed_factor

SAME = 1e-6  # cutting a segment moves its mass by less than this share


def levels(segments: pd.DataFrame, inputs: Inputs) -> FloatArray:
    """Return two rows of relative emission: as modelled, and with each input stopped at its range's edge."""
    model, loading = inputs.model, inputs.loading
    if model.method != "mf10":
        return np.ones((2, len(segments)))

    def level(speed_kmh: FloatArray, cam_mm: FloatArray, per_lane: FloatArray) -> FloatArray:
        mf10 = predict_held_mf10(cam_mm, per_lane, 100.0, model=loading)
        by_speed = speed_factor(speed_kmh, exponent=model.speed_exponent)
        return by_speed * mf10**model.ef_coefficients.b * per_lane

    held_kmh = np.clip(segments["speed_kmh"].to_numpy(), *model.speed_range_kmh)
    per_lane = segments["aadt"].to_numpy() / segments["lanes"].to_numpy()
    values = held_kmh, segments["cam_mm"].to_numpy(), per_lane
    cam_range_mm = CAM_RANGE_MM if loading == PADOAN_2018 else loading.fitted_cam_mm
    ranges = MEASURED_RANGE_KMH, cam_range_mm, loading.fitted_traffic_per_lane
    clipped = (np.clip(value, *limits) for value, limits in zip(values, ranges, strict=True))
    return np.array([level(*values), level(*clipped)])


def outside_range_kg(
    before_kg: FloatArray, after_kg: FloatArray, before: FloatArray, after: FloatArray
) -> FloatArray:
    """Return how much less would be saved if each input stopped at the edge, given both `levels`."""
    held, measured = np.divide(after, before, out=np.ones_like(after), where=before > 0)
    within_kg = measured * np.divide(after_kg, held, out=before_kg.copy(), where=held > 0)
    return np.where(np.abs(held - measured) <= SAME * measured, 0, within_kg - after_kg)
