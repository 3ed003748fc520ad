"""The inventory in a model's species and units, on the model's whole grid."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.periods import HOUR, Period, split_hours
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import Field, Inventory
from roaddust.grid.definition import Grid, span
from roaddust.notes import Notes

_VALUES_PER_BLOCK = 2_000_000


@dataclass(frozen=True, eq=False)
class Rates:
    """Hourly rates of fine and coarse species in the cells that have roads."""

    grid: Grid  # the whole one
    period: Period
    fields: tuple[Field, ...]  # all on the same cells
    row: IntArray
    column: IntArray
    per_kg: FloatArray | float  # the rate that one kg an hour makes in each cell
    fine: Mapping[str, float]
    coarse: Mapping[str, float]

    @classmethod
    def of(
        cls,
        inventory: Inventory,
        *,
        fine: Mapping[str, float],
        coarse: Mapping[str, float],
        wear: bool,
        per_kg_s: float,
        per_area: bool = True,
    ) -> Self:
        """`per_kg_s` is the model's value for 1 kg/s, or with `per_area` for 1 kg/m2/s.

        Models turn a flux into a concentration by dividing by a layer's depth alone, so the area that gives
        them the right mass is the cell's true one, not DX x DY.
        """
        grid, cells = inventory.inputs.grid, inventory.dust.cells
        whole, first_row, first_column = grid.part or (grid, 0, 0)
        row, column = np.divmod(cells, grid.nx)
        per_kg = per_kg_s / 3600 / (grid.area_of(cells) if per_area else 1)
        fields = (inventory.dust, *(inventory.wear.values() if wear else ()))
        return cls(
            whole,
            inventory.inputs.period,
            fields,
            row + first_row,
            column + first_column,
            per_kg,
            fine,
            coarse,
        )

    @property
    def names(self) -> list[str]:
        return [*self.fine, *self.coarse]

    @property
    def window(self) -> tuple[slice, slice]:
        """The rows and columns that hold every road."""
        return span(self.row), span(self.column)

    def hours_of(self, times: pd.DatetimeIndex, *, closing: bool) -> IntArray:
        """Return the hour of the period that each record holds, or -1 for none.

        A record holds the hour that starts at its time. With `closing`, a last record at the period's end
        repeats the last hour: it only closes that hour, and the inventory knows no later one.
        """
        hours = np.array((times - self.period.start) // HOUR)
        if closing and hours[-1] == self.period.hours:
            hours[-1] -= 1
        return np.where((hours >= 0) & (hours < self.period.hours), hours, -1)

    def blocks(self, hours: IntArray) -> Iterator[tuple[str, slice, FloatArray]]:
        """Yield each species' rates in the window for some records at a time, as (records, rows, columns)."""
        rows, columns = self.window
        shape = rows.stop - rows.start, columns.stop - columns.start
        for records in split_hours(len(hours), _VALUES_PER_BLOCK // (shape[0] * shape[1]) + 1):
            sizes = np.zeros((2, records.stop - records.start, *shape))
            sizes[..., self.row - rows.start, self.column - columns.start] = self._by_size(hours[records])
            for size, shares in zip(sizes, (self.fine, self.coarse), strict=True):
                for name, share in shares.items():
                    yield name, records, size * share

    def store(self, file: Any, hours: IntArray) -> None:
        """Write the window of the lowest level of a NetCDF file's (time, level, row, column) variables."""
        for name, records, values in self.blocks(hours):
            file[name][(records, 0, *self.window)] = values

    def _by_size(self, hours: IntArray) -> FloatArray:
        """Return PM2.5 and the rest of PM10, as (2, records, cells)."""
        sizes = np.zeros((2, len(hours), len(self.row)))
        if len(held := hours[hours >= 0]):
            for field in self.fields:
                kg = field.hourly_kg(span(held))[held - held.min()]
                sizes[:, hours >= 0] += np.multiply.outer([field.pm25_fraction, 1 - field.pm25_fraction], kg)
        return sizes * self.per_kg


def record_times(period: Period, *, hours_per_file: int | None, closing: bool) -> list[pd.DatetimeIndex]:
    """Divide a period into files, and return the times of each one's records."""
    return [
        pd.date_range(period.start + part.start * HOUR, periods=part.stop - part.start + closing, freq="h")
        for part in split_hours(period.hours, hours_per_file or period.hours)
    ]


def note_wear(inputs: Inputs, notes: Notes, *, model: str, included: bool) -> None:
    """Say whether a model's files hold the other sources that the scenario computes."""
    if inputs.model.unpaved:
        notes.warn(f"The {model} files leave out the dust of unpaved roads; emissions.nc has it.")
    sources = ", ".join(inputs.model.sources)
    if sources and included:
        notes.warn(
            f"The {model} files include wear ({sources}) as if it were road dust. Most traffic inventories "
            "hold wear already: take it out of yours."
        )
    elif sources:
        notes.warn(f"The {model} files leave out wear ({sources}); output.{model}.include_wear adds it.")
