"""Leave out a counter's faulty rows, which would move its site's traffic."""

import pandas as pd

from roaddust.core import wording
from roaddust.errors import some
from roaddust.notes import Notes
from roaddust.scenario.counts import CountsSettings
from roaddust.traffic.observations import words
from roaddust.traffic.observations.compass import is_compass

_LANE_CAPACITY = 2500  # vehicles an hour
_TO_KEEP = "to keep such, set missing = [] under counts.aadt"
_DAYTIME_H = (9, 19)
_MISSED = 200  # vehicles that other days have in a spell of zeros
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
        f"over {_SPIKE} times the traffic of its site's busy times; {_TO_KEEP}": _are_spikes,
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
    if (is_off := _are_outages(rows) & (not settings.aadt.has_no_codes)).any():
        notes.warn(
            f"{settings.path.name}: at {wording.count(rows['site'][is_off].nunique(), 'site')}, hours of "
            "zeros where other days have traffic were taken as not counted "
            f"(row {some(lines[rows['place'][is_off].unique()])}); {_TO_KEEP}.",
            moves=is_off.mean(),
        )
    return rows[~is_off]


def _are_outages(rows: pd.DataFrame) -> pd.Series:
    """Counters write zeros while they are off, and before they are laid. Some quiet hours have them too."""
    is_idle = (rows["vehicles"] == 0) & rows["start_h"].between(*_DAYTIME_H) & (rows["span_h"] < 24)
    if not is_idle.any():
        return is_idle
    way = rows.groupby(["site", "year", "towards"], dropna=False, observed=True).ngroup()
    by_slot = rows.groupby([way.rename("way"), "day", "start_h"], dropna=False)
    slots = by_slot.agg(vehicles=("vehicles", "sum"), span_h=("span_h", "max")).reset_index()
    is_zero = slots["vehicles"] == 0
    usual = slots["vehicles"].mask(is_zero).groupby([slots["way"], slots["start_h"]]).transform("median")
    spell = ((is_zero != is_zero.shift()) | (slots["way"] != slots["way"].shift())).cumsum()
    by_day_h = slots["span_h"].where(slots["start_h"].between(*_DAYTIME_H)).groupby(spell).transform("sum")
    is_off = is_zero & (by_day_h >= 2) & (usual.groupby(spell).transform("sum") >= _MISSED)
    # A whole day of zeros is left out without more ado.
    is_off &= ~is_zero.groupby([slots["way"], slots["day"]], dropna=False).transform("all")
    return pd.Series(is_off.to_numpy()[by_slot.ngroup()], rows.index) & rows["vehicles"].notna()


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
