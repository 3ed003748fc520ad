"""The inventory: emissions by cell and hour, held as sparse weights times hourly factors."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.progress import stage
from roaddust.emissions.flags import find_flags, join_flags
from roaddust.emissions.hourly import HourlyFactors
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.model import Emission, dust_density, model_dust, model_wear
from roaddust.emissions.unpaved import model_unpaved, note_unpaved
from roaddust.emissions.unused_keys import note_unused_keys
from roaddust.errors import InputError
from roaddust.grid.clip import OFF_GRID, Pieces, clip_lines
from roaddust.grid.definition import Grid
from roaddust.grid.weights import cell_weights, piece_shares
from roaddust.models.wear import SIZE_FRACTIONS
from roaddust.network.segments import with_columns
from roaddust.notes import Notes


@dataclass(frozen=True, eq=False)
class Field:
    """One source's PM10 on the grid. It knows only the cells that have roads; hours come on demand."""

    cells: IntArray  # the numbers of those cells, ascending
    weights: csr_array  # (cells, groups): kg an hour when the group's factor is 1
    off_grid: FloatArray  # the same per group, for roads outside the grid
    factors: HourlyFactors
    pm25_fraction: float

    def hourly_kg(self, hours: slice) -> FloatArray:
        """Return the mass of some hours, as (hours, cells)."""
        return np.ascontiguousarray((self.weights @ self.factors.block(hours)).T)

    def cell_kg(self) -> FloatArray:
        """Return each cell's mass over the period."""
        return self.weights @ self.factors.sums()

    def off_grid_kg(self) -> float:
        return float(self.off_grid @ self.factors.sums())

    def series_kg(self) -> FloatArray:
        """Return each hour's mass on all roads, on the grid or not."""
        return self.factors.series(self.weights.sum(axis=0) + self.off_grid)

    def spread(self, values: np.ndarray, grid: Grid) -> np.ndarray:
        """Lay values whose last axis is `cells` out on the grid, as (..., ny, nx)."""
        full = np.zeros((*values.shape[:-1], grid.ny * grid.nx), dtype=values.dtype)
        full[..., self.cells] = values
        return full.reshape(*values.shape[:-1], *grid.shape)


@dataclass(frozen=True, eq=False)
class Inventory:
    inputs: Inputs
    segments: gpd.GeoDataFrame  # with every working column
    flags: pd.DataFrame
    emission: Emission  # road dust by segment and hour
    dust: Field
    wear: dict[str, Field]
    unpaved: Field | None = None


def build_inventory(inputs: Inputs, notes: Notes) -> Inventory:
    """Run the model and put its emissions on the grid."""
    model = inputs.model
    with stage("Computing emissions"):
        segments, emission = model_dust(inputs)
        flags = find_flags(inputs, segments)
        segments = with_columns(segments, flags=join_flags(flags))
    with stage("Gridding"):
        pieces = clip_lines(inputs.network.lines, inputs.grid)
        check_overlap(pieces, inputs)
        shares = piece_shares(pieces, dust_density(inputs, segments, pieces))
        dust = _to_grid(emission, pieces, shares, model.pm25_fraction)
        wear: dict[str, Field] = {}
        for source in model.sources:
            worn, (pm10, pm25) = model_wear(inputs, source), SIZE_FRACTIONS[source]
            segments[f"{source}_pm10_kg"] = worn.kg
            wear[source] = _to_grid(worn, pieces, piece_shares(pieces), pm25 / pm10)
        unpaved = None
        if model.unpaved:
            lifted, pm25_fraction = model_unpaved(inputs, model.unpaved)
            segments["unpaved_pm10_kg"] = lifted.kg
            unpaved = _to_grid(lifted, pieces, piece_shares(pieces), pm25_fraction)
    note_unpaved(inputs, notes)
    note_unused_keys(model, segments, notes)
    if wear:
        notes.warn(
            "Adding the wear sources to road dust may count wear twice. Measured dust factors include some, "
            "and with any method or coefficients the sum is above what most kerbside monitors show."
        )
    return Inventory(inputs, segments, flags, emission, dust, wear, unpaved)


def check_overlap(pieces: Pieces, inputs: Inputs) -> None:
    """Refuse a grid that no road enters."""
    if (pieces.cell != OFF_GRID).any():
        return
    grid, (lon, lat) = inputs.grid, inputs.network.lines.centre
    grid_lon, grid_lat = (value[0] for value in grid.lonlat(np.array([grid.nx / 2]), np.array([grid.ny / 2])))
    raise InputError(
        f"The grid misses the roads. They lie around longitude {lon:.4f}, latitude {lat:.4f}; "
        f"the middle of the grid is at {grid_lon:.4f}, {grid_lat:.4f}.",
        "Check the [grid] table (bounds are west, south, east, north in its crs) and network.crs, "
        "or leave [grid] out to cover the network.",
    )


def _to_grid(emission: Emission, pieces: Pieces, shares: FloatArray, pm25_fraction: float) -> Field:
    amounts = emission.kg_per_hour[pieces.line] * shares
    weights = cell_weights(pieces, amounts, emission.group, int(np.max(emission.group)) + 1)
    return Field(*weights, emission.factors, pm25_fraction)
