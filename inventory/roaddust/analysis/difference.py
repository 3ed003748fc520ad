"""Two inventories of one network, stretch by stretch, however their measures cut it."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray, starts_of_runs
from roaddust.emissions.inventory import Inventory
from roaddust.emissions.model import dust_density
from roaddust.grid.clip import OFF_GRID, Pieces
from roaddust.grid.weights import piece_shares
from roaddust.models.loading import predict_held_mf10
from roaddust.models.speed import MEASURED_RANGE_KMH, speed_factor

_SAME = 1e-7  # cutting a segment moves its mass by less than this share
_BEYOND_MODEL = ["texture_range", "low_traffic", "high_traffic", "low_speed", "high_speed", "stone_surface"]


def pair_stretches(base: Inventory, other: Inventory) -> tuple[Pieces, pd.DataFrame]:
    """Divide the base's segments wherever the other's are cut, and give each stretch both emissions.

    `outside_range_kg` is the part of the saving that comes from moving speed, texture or traffic beyond
    what was measured; `on_flagged_kg` is the whole saving of a stretch with any input out there.
    """
    starts_m = np.union1d(base.segments["axis_m"], other.segments["axis_m"])
    starts_m = starts_m[np.diff(starts_m, prepend=-np.inf) > 1e-6]
    (pieces, before_kg), (other_pieces, after_kg) = _share_out(base, starts_m), _share_out(other, starts_m)
    after_kg = np.where(np.abs(before_kg - after_kg) <= _SAME * before_kg, before_kg, after_kg)
    rows, other_rows = pieces.line, other_pieces.line
    held, measured = _responses(base, rows, other, other_rows)
    # What would be emitted if each input stopped at the edge of its measured range.
    within_kg = measured * np.divide(after_kg, held, out=before_kg.copy(), where=held > 0)
    saved_kg = before_kg - after_kg
    outside_kg = np.where(np.isclose(held, measured, rtol=_SAME, atol=0), 0, within_kg - after_kg)
    flagged = _flagged(base)[rows] | _flagged(other)[other_rows]
    labels = pd.DataFrame(base.segments[["street", "id", "name", "road_class"]]).iloc[rows]
    return pieces, labels.reset_index(drop=True).assign(
        length_m=pieces.to_m - pieces.from_m,
        base_kg=before_kg,
        pm10_kg=after_kg,
        saved_kg=saved_kg,
        outside_range_kg=outside_kg,
        on_flagged_kg=np.where(flagged, saved_kg, 0),
    )


def _share_out(inventory: Inventory, starts_m: FloatArray) -> tuple[Pieces, FloatArray]:
    segments = inventory.segments
    axis_m = segments["axis_m"].to_numpy()
    row = np.searchsorted(axis_m, starts_m + 1e-6, side="right") - 1
    from_m = np.maximum(starts_m - axis_m[row], 0)
    to_m = np.where(
        np.roll(starts_of_runs(row), -1), segments["length_m"].to_numpy()[row], np.roll(from_m, -1)
    )
    pieces = Pieces(row, np.full(len(row), OFF_GRID), from_m, to_m)
    shares = piece_shares(pieces, dust_density(inventory.inputs, segments, pieces))
    return pieces, segments["pm10_kg"].to_numpy()[row] * shares


def _responses(
    base: Inventory, rows: IntArray, other: Inventory, other_rows: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Return after / before for speed, texture and traffic: as modelled, and within the measured ranges."""
    if base.inputs.model.method != "mf10":
        return np.ones(len(rows)), np.ones(len(rows))
    before, after = _levels(base, base)[:, rows], _levels(other, base)[:, other_rows]
    held, measured = np.divide(after, before, out=np.ones_like(after), where=before > 0)
    return held, measured


def _levels(inventory: Inventory, base: Inventory) -> FloatArray:
    model, loading, segments = base.inputs.model, base.inputs.loading, inventory.segments

    def level(speed_kmh: FloatArray, cam_mm: FloatArray, per_lane: FloatArray) -> FloatArray:
        mf10 = predict_held_mf10(cam_mm, per_lane, 100.0, model=loading)
        return (
            speed_factor(speed_kmh, exponent=model.speed_exponent) * mf10**model.ef_coefficients.b * per_lane
        )

    held_kmh = np.clip(segments["speed_kmh"].to_numpy(), *model.speed_range_kmh)
    values = held_kmh, segments["cam_mm"].to_numpy(), segments["traffic_per_lane"].to_numpy()
    ranges = MEASURED_RANGE_KMH, loading.fitted_cam_mm, loading.fitted_traffic_per_lane
    clipped = (np.clip(value, *limits) for value, limits in zip(values, ranges, strict=True))
    return np.array([level(*values), level(*clipped)])


def _flagged(inventory: Inventory) -> np.ndarray:
    return inventory.flags[_BEYOND_MODEL].to_numpy(bool).any(axis=1)
