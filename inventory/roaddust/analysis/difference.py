"""Two inventories of one network, stretch by stretch, however their measures cut it."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, starts_of_runs
from roaddust.emissions.inventory import Inventory
from roaddust.emissions.model import dust_density
from roaddust.grid.clip import OFF_GRID, Pieces
from roaddust.grid.weights import piece_shares
from roaddust.measures.ranges import SAME, levels, outside_range_kg

_BEYOND_MODEL = ["texture_range", "low_traffic", "high_traffic", "low_speed", "high_speed", "stone_surface"]


def pair_stretches(base: Inventory, other: Inventory) -> tuple[Pieces, pd.DataFrame]:
    """Divide the base's segments wherever the other's are cut, and give each stretch both emissions.

    `outside_range_kg` is the part of the saving that comes from moving speed, texture or traffic beyond
    what was measured; `on_flagged_kg` is the whole saving of a stretch with any input out there.
    """
    starts_m = np.union1d(base.segments["axis_m"], other.segments["axis_m"])
    starts_m = starts_m[np.diff(starts_m, prepend=-np.inf) > 1e-6]
    (pieces, before_kg), (other_pieces, after_kg) = _share_out(base, starts_m), _share_out(other, starts_m)
    after_kg = np.where(np.abs(before_kg - after_kg) <= SAME * before_kg, before_kg, after_kg)
    rows, other_rows = pieces.line, other_pieces.line
    before, after = (levels(one.segments, base.inputs) for one in (base, other))
    saved_kg = before_kg - after_kg
    outside_kg = outside_range_kg(before_kg, after_kg, before[:, rows], after[:, other_rows])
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


def _flagged(inventory: Inventory) -> np.ndarray:
    return inventory.flags[_BEYOND_MODEL].to_numpy(bool).any(axis=1)
