"""A first look at a column as numbers, row by row."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.limits import MAX_AADT
from roaddust.tables.codes import high_codes
from roaddust.tables.numbers import distinct_cells, marks_shown, read_cell, without_remarks
from roaddust.traffic.observations.compass import is_compass
from roaddust.traffic.observations.words import is_daily

_MOST_WORDS, _MOST_CODES = 12, 3  # that may stand for no value
_MOST_REMARKS = 6


class Numbers(NamedTuple):
    values: FloatArray  # NaN where there is none
    missing: list[Any]  # the words and codes that stand for that
    decimal: str | None  # if the column does not show it
    units: set[str]
    column: str
    in_text: bool = False


def counts_in(cells: pd.Series) -> Numbers | None:
    """Also read numbers that have remarks, such as a year in brackets or a letter for an estimate."""
    plain = numbers_in(cells)
    if cells.dtype.kind != "O" or cells.dtype == "geometry" or (plain and not _has_digits(plain.missing)):
        return plain
    distinct = pd.Series(distinct_cells(cells.head(2000))[1], dtype=object).astype(str)
    remarks = distinct.str.replace(r"[\d\W]", "", regex=True)
    kinds = remarks.unique()
    if len(kinds) > _MOST_REMARKS or sum(map(is_compass, kinds)) > 1:  # as in addresses
        return plain
    found = numbers_in(without_remarks(cells))
    is_more = found and (not plain or len(found.missing) < len(plain.missing))
    return found._replace(in_text=True) if found and is_more else plain


def _has_digits(missing: list[Any]) -> bool:
    return any(isinstance(word, str) and any(map(str.isdigit, word)) for word in missing)


def _slips(values: FloatArray, name: str) -> FloatArray:
    """Return the odd number that no road carries, among many that are far smaller.

    Without a day in its name, a column may be of months, whose busiest road is just that high.
    """
    absurd = np.unique(values[values > MAX_AADT])
    if not 0 < len(absurd) <= _MOST_CODES:
        return absurd[:0]
    usual = np.quantile(values[values > 0], 0.95, method="lower")
    return absurd[(absurd > usual * (2 if is_daily(name) else 100)) & (usual < MAX_AADT)]


def numbers_in(cells: pd.Series, *, as_counts: bool = True) -> Numbers | None:
    """Return None unless the column is numbers, but for a few words. As a count, 12.500 is 12,500."""
    if pd.api.types.is_bool_dtype(cells.dtype) or cells.dtype.kind in "mM" or cells.dtype == "geometry":
        return None
    words: list[Any] = []
    decimal, units = None, set()
    if pd.api.types.is_numeric_dtype(cells.dtype):
        values = cells.to_numpy(float, na_value=np.nan, copy=True)
        values[np.isinf(values)] = np.nan
    else:
        codes, distinct = distinct_cells(cells)
        if sum(read_cell(cell) is None for cell in distinct[:100]) > _MOST_WORDS:
            return None
        readings = [read_cell(cell) for cell in distinct]
        words = [str(cell) for cell, reading in zip(distinct, readings, strict=True) if reading is None]
        point, comma = np.array([r[:2] if r else (None, None) for r in readings], dtype=float).T
        shown = marks_shown(readings)
        if not shown and (abs(point - comma) > 0).any():
            decimal = "," if (np.nansum(comma) > np.nansum(point)) == as_counts else "."
        first, second = (comma, point) if "," in (*shown, decimal) else (point, comma)
        values = np.where(np.isnan(first), second, first)[codes]
        units = {reading.unit for reading in readings if reading and reading.unit}
    if len(words) > _MOST_WORDS or len(words) > len(np.unique(values[~np.isnan(values)])):
        return None
    if as_counts:
        negative = np.unique(values[values < 0])
        if len(negative) > _MOST_CODES:
            return None
        impossible = [*negative, *_slips(values, str(cells.name))]
        codes_for_none = [*(int(n) if n.is_integer() else float(n) for n in impossible), *high_codes(values)]
        codes_for_none = list(dict.fromkeys(codes_for_none))
        values[np.isin(values, codes_for_none)] = np.nan
        words += codes_for_none
    return None if np.isnan(values).all() else Numbers(values, words, decimal, units, str(cells.name))
