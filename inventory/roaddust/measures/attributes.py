"""Match segments to the values that a scenario lists for a column."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.model import model_dust
from roaddust.errors import InputError, some, suggest
from roaddust.layers.selection import word
from roaddust.network.segments import WORKING_COLUMNS, with_columns
from roaddust.scenario.layers import Value
from roaddust.scenario.selection import Between
from roaddust.scenario.surfaces import parse_surface
from roaddust.tables import match_column

_HIDDEN = ("geometry", "hotspot_factor", *WORKING_COLUMNS)
_FILLED_BY_MODEL = ("dist_m", "dist_source", "mf10_mg_m2", "mf10_source")
_SWITCHES = {"yes": "true", "1": "true", "no": "false", "0": "false"}


def with_results(inputs: Inputs, names: Sequence[str]) -> pd.DataFrame:
    """Return the segments; with the model's results, as in segments.gpkg, if a name may be one of them."""
    segments = inputs.network.segments
    given = [column for column in segments if column not in _FILLED_BY_MODEL]
    if all(match_column(given, name) for name in names):
        return segments
    segments = model_dust(inputs)[0]
    return with_columns(segments, pm10_kg_per_km=segments["pm10_kg"] / segments["length_m"] * 1000)


def find_attribute(segments: pd.DataFrame, name: str, *, label: str) -> pd.Series:
    """Return the column that a selection names."""
    offered = [column for column in segments if column not in _HIDDEN]
    column = match_column(offered, name)
    if column is None:
        raise InputError(
            f"{label} selects on '{name}', which the roads do not have.",
            f"{suggest(name, offered)} To use another column of the road file, list it in network.keep.",
        )
    return segments[column]


def in_range(column: pd.Series, between: Between, *, label: str) -> BoolArray:
    """Mark the values within a range; an empty one is not."""
    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    if len(texts := column[numbers.isna() & column.notna()]):
        raise InputError(
            f"{label} gives a range for '{column.name}', which holds text such as '{texts.iloc[0]}'.",
            "List the values instead.",
        )
    low, high = (
        -np.inf if between.min is None else between.min,
        np.inf if between.max is None else between.max,
    )
    return numbers.between(low, high).to_numpy()


def among(column: pd.Series, values: Sequence[Value]) -> tuple[BoolArray, list[Value]]:
    """Mark the listed values, whatever their letter case or type. Returns those never found too."""
    wanted = [word(value) for value in values]
    if column.name == "surface":
        wanted = [parse_surface(text) or text for text in wanted]
    if pd.api.types.is_bool_dtype(column):
        wanted = [_SWITCHES.get(text, text) for text in wanted]
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    spelled = pd.Index(["" if pd.isna(value) else word(value) for value in distinct.tolist()])
    absent = [value for value, found in zip(values, pd.Index(wanted).isin(spelled), strict=True) if not found]
    return spelled.isin(wanted)[codes], absent


def describe_absent(column: pd.Series, absent: Sequence[Value]) -> str:
    """Say which listed values no road has, and what may have been meant."""
    present = column.dropna().astype(str).unique()[:50_000]
    if not len(present):
        hint = "That column is empty."
    elif isinstance(absent[0], str):
        hint = suggest(absent[0], present)
    else:
        hint = f"They have {some(present)}."
    return f"No road has {column.name} = {some(map(repr, absent))}. {hint}"
