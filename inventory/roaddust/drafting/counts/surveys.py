"""Notice that a row holds several surveys, of which the latest differs from site to site."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from roaddust.drafting.columns.cells import numbers_in
from roaddust.drafting.columns.evidence import flaw_of, tier_of
from roaddust.drafting.toml_text import Entry, likely
from roaddust.errors import InputError
from roaddust.tables import parse_times
from roaddust.traffic.observations.surveys import FIRST_YEAR, numbered_columns
from roaddust.traffic.observations.times import years_of
from roaddust.traffic.observations.words import says


def surveys_entries(frame: pd.DataFrame) -> list[Entry]:
    """Return `surveys`, if numbered counts each have a date, or each year has several columns."""
    frame = frame.iloc[:: len(frame) // 2000 + 1]
    dates = [name for name in frame if says(name, "year", "date")]
    numbers = sorted({1, *(n for name in dates for n in _numbers_in_name(name) if 0 < n <= 30)})
    groups = numbered_columns(frame, numbers) if numbers[1:] else {}
    if _of_traffic(frame, groups) and any(_are_apart(frame, groups[s]) for s in groups):
        return [likely("surveys", numbers, "each numbered count has its own date; a site's latest is used")]
    years = sorted({n for name in frame if tier_of(name) for n in _numbers_in_name(name) if _is_year(n)})
    groups = numbered_columns(frame, years) if years[1:] else {}
    counted = _of_traffic(frame, groups)
    are_classes = bool(counted) and all(says(stem, "light", "heavy") for stem in groups if tier_of(stem))
    if (counted[1:] and all(map(_has_gaps_in_last, counted))) or (are_classes and len(groups) > 1):
        return [likely("surveys", years, "each year has several columns; a site's latest is used")]
    return []


def _numbers_in_name(name: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", name)]


def _is_year(number: int) -> bool:
    return FIRST_YEAR <= number < FIRST_YEAR + 100


def _of_traffic(frame: pd.DataFrame, groups: dict[str, dict[int, str]]) -> list[np.ndarray]:
    """Return the values, by survey and row, of each group that is named as all the traffic."""
    tables = []
    for stem, group in groups.items():
        columns = [
            found.values for n in sorted(group) if tier_of(stem) and (found := numbers_in(frame[group[n]]))
        ]
        if columns[1:] and np.nanmax(columns) > 0 and not flaw_of(stem, np.concatenate(columns)):
            tables.append(np.array(columns))
    return tables


def _are_apart(frame: pd.DataFrame, group: dict[int, str]) -> bool:
    """The numbered days of one survey, or its directions, share a year and lie within weeks."""
    first, second = (years_of(frame[group[number]]) for number in sorted(group)[:2])
    is_dated = says(group[min(group)], "year", "date") and first.between(FIRST_YEAR, 2060).mean() > 0.3
    if not is_dated:
        return False
    known = first.notna() & second.notna()
    is_apart = (first != second)[known]
    with suppress(InputError):
        one, other = (parse_times([frame[group[n]][known]], source="").clock for n in sorted(group)[:2])
        is_apart |= abs(one - other) > pd.Timedelta(days=31)
    return bool(is_apart.mean() > 0.3)


def _has_gaps_in_last(table: np.ndarray) -> bool:
    return bool(np.mean(~(table[-1] > 0)[(table > 0).any(axis=0)]) > 0.1)
