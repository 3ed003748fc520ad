"""Leave out the odd row of a counter's series that would outweigh all its sound ones."""

import pandas as pd

from roaddust.core import wording
from roaddust.errors import some
from roaddust.notes import Notes
from roaddust.scenario.counts import CountsSettings
from roaddust.traffic.observations import words
from roaddust.traffic.observations.compass import is_compass

_LANE_CAPACITY = 2500  # vehicles an hour
_SPIKE = 20  # times a series' busy rows


def without_slips(
    rows: pd.DataFrame, settings: CountsSettings, lines: pd.Index, notes: Notes
) -> pd.DataFrame:
    """`lines` has the rows' numbers in the file."""
    if not settings.date:
        return rows
    finders = {
        "no readable date, among dated ones": _are_undated,
        "a direction that the others of its site lack": _have_odd_direction,
        f"over {_SPIKE} times the traffic of its site's busy times; to keep such, set missing = [] "
        "under counts.aadt": _are_spikes,
    }
    for fault, find in finders.items():
        if (odd := find(rows, settings) & (rows["vehicles"] > 0)).any():
            places = rows["place"][odd].unique()
            notes.warn(
                f"{settings.path.name}: left out {wording.count(len(places), 'row')} "
                f"(row {some(lines[places])}) with {fault}.",
                moves=odd.mean(),
            )
            rows = rows[~odd]
    return rows


def _are_undated(rows: pd.DataFrame, _: CountsSettings) -> pd.Series:
    """Such a row would count as a survey of its own."""
    if not (is_undated := rows["day"].isna()).any():
        return is_undated
    days = rows.groupby(["site", "year"])["day"].nunique().groupby("site").max()
    is_rare = is_undated.groupby(rows["site"]).transform("mean") < 0.25
    return is_undated & is_rare & (rows["site"].map(days) >= 5)


def _have_odd_direction(rows: pd.DataFrame, settings: CountsSettings) -> pd.Series:
    """A mistyped label would pass for a third direction, or for both."""
    shares = rows["towards"].value_counts(normalize=True)
    known = words.both_way_labels(shares.index) | {str(label).casefold() for label in settings.both_ways}
    rare = [label for label in shares.index[shares < 0.01] if label not in known and not is_compass(label)]
    if not (is_rare := rows["towards"].isin(rare)).any():
        return is_rare
    own = rows.groupby(["site", "year", "towards"], dropna=False, observed=True)["site"].transform("size")
    return is_rare & (4 * own < own.groupby([rows["site"], rows["year"]], dropna=False).transform("max"))


def _are_spikes(rows: pd.DataFrame, settings: CountsSettings) -> pd.Series:
    is_high = rows["vehicles"] > _LANE_CAPACITY * rows["span_h"].clip(upper=1)
    if settings.aadt.has_no_codes or not is_high.any():
        return is_high & False
    keys = [rows[key] for key in ("site", "year", "towards", "lane", "vehicle_class", "span_h")]
    series = rows["vehicles"].where(rows["vehicles"] > 0).groupby(keys, dropna=False, observed=True)
    busy = series.transform("quantile", 0.9, interpolation="lower")
    return is_high & (series.transform("count") >= 7) & (rows["vehicles"] > _SPIKE * busy)
