"""About how much room the results will take."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import Inventory
from roaddust.scenario.output import OutputSettings

_FLOAT = 4
_KEPT_BY_COMPRESSION = 0.5  # of the values on roads; too low rather than too high, so what fits is written
_KEPT_OF_ZEROS = 0.001
_PER_SEGMENT = 400
_PER_RLINE_RATE = 13


def expected_bytes(inventory: Inventory, output: OutputSettings, formats: Iterable[str]) -> float:
    """Add up the formats that grow with cells, hours or segments."""
    inputs = inventory.inputs
    hours = inputs.period.hours
    cells, domain = (grid.nx * grid.ny for grid in (inputs.grid, inputs.grid.whole))
    variables = 2 + len(output.species) + 2 * len(inventory.wear)
    dry_hours = np.count_nonzero(inputs.wetness[:-1].any(axis=0)) if inputs.rain else hours
    on_roads = _FLOAT * len(inventory.dust.cells) * dry_hours * _KEPT_BY_COMPRESSION
    coordinates, plane = 3 * 8 * cells, _FLOAT * domain * hours
    sizes: dict[str, Any] = {
        "netcdf": coordinates + variables * (on_roads + _FLOAT * cells * hours * _KEPT_OF_ZEROS),
        "zarr": coordinates / 2 + variables * on_roads,
        "segments": _PER_SEGMENT * len(inventory.segments),
        "cmaq": plane * (len(output.cmaq.fine) + len(output.cmaq.coarse)),
        "chimere": 2 * plane,
        "wrfchem": 2 * plane * (1 if output.wrfchem.add_to else output.wrfchem.kemit),
        "monarch": 2 * on_roads + 10 * _FLOAT * domain * hours / output.monarch.hours_per_file,
        "rline": rline_bytes(inputs, output),
    }
    return float(sum(sizes.get(name, 0) for name in formats))


def rline_bytes(inputs: Inputs, output: OutputSettings) -> int:
    """Count one rate for each straight piece of road, hour and pollutant."""
    pieces = np.count_nonzero(inputs.network.lines.step_m)
    return int(pieces) * inputs.period.hours * len(output.rline.pollutants) * _PER_RLINE_RATE
