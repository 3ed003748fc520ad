"""About how much room the results will take."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from roaddust.analysis.sources import other_sources
from roaddust.core.lines import Lines
from roaddust.core.steps import step_edges
from roaddust.core.wording import file_size
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import Inventory
from roaddust.grid.clip import OFF_GRID, clip_lines
from roaddust.grid.definition import Grid
from roaddust.scenario.output import OutputSettings
from roaddust.scenario.output.street import Rline

_FLOAT = 4
_KEPT_BY_COMPRESSION = 0.5  # of the values on roads; too low rather than too high, so what fits is written
_KEPT_OF_ZEROS = 0.001
_PER_VALUE_ON_ROADS = 3.9  # bytes in emissions.nc, as measured for Barcelona
_LARGE = 100e6
_MANY_LINES = 100_000
_PER_SEGMENT = 400


def expected_bytes(inventory: Inventory, output: OutputSettings, formats: Iterable[str]) -> float:
    """Add up the formats that grow with cells, hours or segments."""
    inputs = inventory.inputs
    hours = inputs.period.hours
    cells, domain = (grid.nx * grid.ny for grid in (inputs.grid, inputs.grid.whole))
    variables = 2 + len(output.species) + 2 * len(other_sources(inventory))
    steps = len(step_edges(inputs.period, output.step)) - 1
    dry_hours = np.count_nonzero(inputs.wetness[:-1].any(axis=0)) if inputs.rain else hours
    on_roads = _FLOAT * len(inventory.dust.cells) * dry_hours * _KEPT_BY_COMPRESSION
    coordinates, plane = 3 * 8 * cells, _FLOAT * domain * hours
    sizes: dict[str, Any] = {
        "netcdf": coordinates + variables * steps * (on_roads / hours + _FLOAT * cells * _KEPT_OF_ZEROS),
        "zarr": coordinates / 2 + variables * steps * on_roads / hours,
        "segments": _PER_SEGMENT * len(inventory.segments),
        "cmaq": plane * (len(output.cmaq.fine) + len(output.cmaq.coarse)),
        "chimere": 2 * plane,
        "wrfchem": 2 * plane * (1 if output.wrfchem.add_to else output.wrfchem.kemit),
        "monarch": 2 * on_roads + 10 * _FLOAT * domain * hours / output.monarch.hours_per_file,
        "rline": _rline_bytes(inputs, output.rline),
    }
    return float(sum(sizes.get(name, 0) for name in formats))


def hourly_file_bytes(
    lines: Lines, grid: Grid, hours: int, output: OutputSettings | None = None, *, sources: int = 1
) -> float:
    """Foresee the size of emissions.nc by the hour. `sources` counts road dust and those beside it."""
    if len(lines) > _MANY_LINES:  # too many to clip for a remark, and enough to reach most cells
        cells = min(grid.nx * grid.ny, lines.length_m.sum() / np.sqrt(grid.cell_area_m2.mean()))
    else:
        cells = np.count_nonzero(np.unique(clip_lines(lines, grid).cell) != OFF_GRID)
    variables = 2 * sources + len(output.species if output else ())
    return float(_PER_VALUE_ON_ROADS * cells * hours * variables)


def hourly_size_advice(
    lines: Lines, grid: Grid, hours: int, output: OutputSettings | None = None, *, sources: int = 1
) -> str | None:
    """Give the size of a large hourly file, and the key that shrinks it."""
    output = output or OutputSettings()
    if output.step != "hour" or "netcdf" not in output.formats:
        return None
    # A bound first, which spares a small run the clipping.
    if _PER_VALUE_ON_ROADS * grid.nx * grid.ny * hours * (2 * sources + len(output.species)) < _LARGE:
        return None
    if (size := hourly_file_bytes(lines, grid, hours, output, sources=sources)) < _LARGE:
        return None
    return (
        f"emissions.nc takes about {file_size(size)} by the hour. Unless a model needs the hours, "
        f'step = "day" under [output] makes it {file_size(size / 24)}; "month" and "total" are smaller still.'
    )


def _rline_bytes(inputs: Inputs, settings: Rline) -> int:
    """Count one rate for each step of road, hour and pollutant, unless there are fewer links or no rates."""
    if settings.group_by != "link" or settings.area or settings.bbox or settings.simplify_m:
        return 0
    return (
        int(np.count_nonzero(inputs.network.lines.step_m))
        * inputs.period.hours
        * len(settings.pollutants)
        * 13
    )
