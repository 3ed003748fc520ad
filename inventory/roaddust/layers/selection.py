"""Select rows by their attributes."""

import contextlib
import io
import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError

from roaddust.core.arrays import BoolArray
from roaddust.errors import InputError, some
from roaddust.notes import Notes
from roaddust.tables import find_column, parse_numbers
from roaddust.tables.numbers import distinct_cells

Condition = Mapping[str, Sequence[object]] | str
_ROW = "roaddust_row"


def select_rows(frame: pd.DataFrame, where: Condition, *, key: str, source: str, notes: Notes) -> BoolArray:
    """Mark the rows that fit OGR SQL, or that have one of the listed values in each listed column."""
    if isinstance(where, str):
        return _select_by_sql(frame, where, key, source)
    chosen = np.ones(len(frame), dtype=bool)
    for wanted, values in where.items():
        name = find_column(frame.columns, wanted, source=source)
        codes, cells = distinct_cells(frame[name])
        words, listed = [word(cell) for cell in cells], {word(value): value for value in values}
        if absent := [value for text, value in listed.items() if text not in words]:
            notes.warn(f"{key}: no row of {source} has {some(absent)} in '{name}'.")
        chosen &= np.array([text in listed for text in words])[codes]
    return chosen


def word(cell: object) -> str:
    """Spell a value so that it equals itself in another case or type: 3, 3.0 and ' 3' all give '3'."""
    text = " ".join(unicodedata.normalize("NFKC", str(cell)).casefold().split())
    whole, _, zeros = text.partition(".")
    return whole if whole.removeprefix("-").isdecimal() and not zeros.strip("0") else text


def as_text(values: pd.Series) -> pd.Series:
    """Return a column as trimmed text, with no '.0' on whole numbers, and blanks missing."""
    if isinstance(values.dtype, pd.StringDtype):
        trimmed = values.str.strip()
        return trimmed.mask(trimmed == "").astype("string")
    codes, cells = distinct_cells(values)
    texts = [str(int(c)) if isinstance(c, float) and c.is_integer() else str(c).strip() for c in cells]
    distinct = pd.array([text or None for text in texts], dtype="string")
    return pd.Series(distinct.take(codes), index=values.index, name=values.name)


def _select_by_sql(frame: pd.DataFrame, sql: str, key: str, source: str) -> BoolArray:
    """Let GDAL judge a copy of the columns in memory, so that every format speaks the same SQL."""
    names = [name for name in frame if str(name).lower() in sql.lower() and frame[name].dtype != "geometry"]
    is_text = {name: pd.api.types.is_string_dtype(frame[name].dtype) for name in names}
    written = {name: as_text(frame[name]) if is_text[name] else frame[name] for name in names}
    numbers = dict(written)
    for name in filter(is_text.get, names):
        with contextlib.suppress(InputError):
            numbers[name] = parse_numbers(frame[name], source=source, notes=Notes(), units={})
    # Numbers kept as text compare as numbers, unless the query treats them as text.
    for columns in (numbers, written):
        table = pd.DataFrame({**columns, _ROW: np.arange(len(frame))}, index=frame.index)
        copy = io.BytesIO()
        pyogrio.write_dataframe(table, copy, driver="FlatGeobuf", layer="rows", SPATIAL_INDEX="NO")
        with contextlib.suppress(ValueError, DataLayerError):
            rows = pyogrio.read_dataframe(copy.getvalue(), where=sql, read_geometry=False)[_ROW]
            return np.isin(np.arange(len(frame)), rows)
    raise InputError(
        f'{key} = "{sql}" is not a valid condition on {source}.',
        f"Put text in 'single quotes', and use its columns: {some(frame.columns, most=40)}.",
    )
