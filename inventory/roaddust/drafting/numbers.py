"""A first look at a column as numbers, whatever is wrong with it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.tables.numbers import distinct_cells, read_cell

_MOST_WORDS = 3  # that may stand for no value


@dataclass(frozen=True)
class Numbers:
    values: FloatArray  # of the rows that have one
    words: list[str]  # the cells that are not numbers
    units: set[str]

    @classmethod
    def of(cls, cells: pd.Series) -> Self | None:
        """Return None unless the column is numbers, but for a few words."""
        if pd.api.types.is_bool_dtype(cells.dtype) or pd.api.types.is_datetime64_any_dtype(cells.dtype):
            return None
        codes, distinct = distinct_cells(cells)
        readings = [read_cell(cell) for cell in distinct]
        words = [str(cell) for cell, reading in zip(distinct, readings, strict=True) if reading is None]
        # 12.500 is taken at its larger reading, lest traffic be mistaken for thousands.
        marks = np.array([reading[:2] if reading else (None, None) for reading in readings], dtype=float)
        values = np.fmax(*marks.T)[codes]
        if len(words) > _MOST_WORDS or np.isnan(values).all():
            return None
        return cls(values[~np.isnan(values)], words, {r.unit for r in readings if r and r.unit})

    @property
    def high(self) -> float:
        """A large value that is not a lone code."""
        return float(np.quantile(self.values, 0.98))

    def no_value_codes(self) -> list[Any]:
        """Return the words and the negative numbers, if those are so few as to be codes."""
        negative = np.unique(self.values[self.values < 0])
        codes = [int(code) if code.is_integer() else float(code) for code in negative]
        return [*self.words, *(codes if len(codes) <= _MOST_WORDS else [])]
