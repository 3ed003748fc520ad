"""Small readings of a model's columns, which several layouts share."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from roaddust.network.read.categories import per_word
from roaddust.network.read.links import CLOSED, CONNECTOR
from roaddust.scenario.columns import Column
from roaddust.tables import match_column
from roaddust.tables.numbers import read_cell


def rough_numbers(cells: pd.Series) -> pd.Series:
    """Return a column's numbers to judge it by. Words and units raise nothing."""
    if pd.api.types.is_numeric_dtype(cells.dtype):
        return cells.astype(float)
    return per_word(cells, _number, float)


def entries(frame: pd.DataFrame, **names: tuple[str, ...]) -> dict[str, Column]:
    """Return an entry for each input that has one of its names among the columns, and any value there."""
    found = {key: match_column(frame, *wanted) for key, wanted in names.items()}
    return {key: Column(column=(name,)) for key, name in found.items() if name and frame[name].notna().any()}


def in_unit(columns: dict[str, Column], key: str, unit: str) -> dict[str, Column]:
    return columns | ({key: columns[key].model_copy(update={"unit": unit})} if key in columns else {})


def any_word(cells: pd.Series, test: Callable[[str], object]) -> pd.Series:
    """Mark the cells that list a word that passes, as `car,bus` lists car."""
    return per_word(cells, lambda cell: any(map(test, re.findall(r"\w+", str(cell).lower()))), bool)


def reasons(index: pd.Index, *, closed: object = False, connector: object = False) -> pd.Series:
    """Say why each link is left out, if it is."""
    marks = [np.broadcast_to(np.asarray(mark, dtype=bool), len(index)) for mark in (connector, closed)]
    return pd.Series(np.select(marks, [CONNECTOR, CLOSED], ""), index=index, dtype=object)


def touches(ends: pd.DataFrame, nodes: pd.Index | pd.Series) -> pd.Series:
    return ends["start"].isin(nodes) | ends["end"].isin(nodes)


def _number(cell: object) -> float:
    readings = (read_cell(cell) or (None, None))[:2]
    return next((value for value in readings if value is not None), np.nan)
