"""The cells that have roads, each drawn by its own corners, so that any grid keeps its true shape."""

from typing import Any

import numpy as np

from roaddust.core.arrays import sum_by
from roaddust.core.crs import step_lengths_m
from roaddust.core.wording import round_figure
from roaddust.emissions.inventory import Inventory
from roaddust.report.packing import Plane, pack_layer, pack_numbers, pack_shapes

MOST_CELLS = 15_000
_CORNERS = np.array([[0, 1, 1, 0], [0, 0, 1, 1]])


def describe_grid(inventory: Inventory, plane: Plane) -> dict[str, Any]:
    """Return the grid's data. Where there are too many cells, square blocks of them are added up."""
    grid, dust = inventory.inputs.grid, inventory.dust
    row, column = np.divmod(dust.cells, grid.nx)
    side = max(int(np.sqrt(len(row) / MOST_CELLS)), 1)
    while True:
        blocks, block = np.unique(row // side * grid.nx + column // side, return_inverse=True)
        if len(blocks) <= MOST_CELLS:
            break
        side += side // 4 + 1
    kg = sum_by(block, dust.cell_kg(), len(blocks))
    row, column = (first[:, None] for first in np.divmod(blocks, grid.nx))
    corner_column = np.minimum((column + _CORNERS[0]) * side, grid.nx).ravel().astype(float)
    corner_row = np.minimum((row + _CORNERS[1]) * side, grid.ny).ravel().astype(float)
    xy = plane.place(*grid.lonlat(corner_column, corner_row))
    unit = "kg of PM10 per cell" if side == 1 else f"kg of PM10 per {side} by {side} cells"
    first = grid.lonlat(column[0] * side + _CORNERS[0], row[0] * side + _CORNERS[1])
    return {
        "shapes": pack_shapes(xy, np.full(len(blocks), 4)),
        "layers": [pack_layer(kg, title="Emission", unit=unit)],
        "kg": pack_numbers(kg),
        "side": side,
        "cell_size": _size(*step_lengths_m(*first)[:2]),
    }


def _size(width_m: float, height_m: float) -> str:
    unit, metres = ("km", 1000) if width_m >= 995 else ("m", 1)
    return f"{round_figure(width_m / metres, 2)} by {round_figure(height_m / metres, 2)} {unit}"
