"""Read samples of MF10, laid out as Table 1 of Padoan et al. 2018 or with the names of a run's segments."""

from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.field.reading.sheet import (
    DAILY_TRAFFIC,
    LENGTH_M,
    LENGTH_MM,
    SITE,
    Quantity,
    Reading,
    Sheet,
    open_sheet,
)
from roaddust.field.refit import Samples
from roaddust.models.texture import DEFAULT_CAM_MM, mtd_from_mpd
from roaddust.notes import Notes
from roaddust.tables import name_key
from roaddust.tables.dates import month_number

LEAST_TRAFFIC_PER_LANE = 1000.0  # as in the paper
_MF10 = Quantity("mf10", "rd10 loading dust_loading", {"mg/m2": 1, "g/m2": 1000, "ug/m2": 0.001}, most=2000)
_CAM = Quantity("cam", "", LENGTH_MM, above=0.05, most=10)
_MTD = Quantity("mtd", "texture texture_depth", LENGTH_MM, above=0.05, most=10)
_MPD = Quantity("mpd", "", LENGTH_MM, above=0.05, most=10)
_PER_LANE = Quantity("traffic_per_lane", "tr vehicles_per_lane aadt_per_lane", DAILY_TRAFFIC, 10, 60_000)
_AADT = Quantity("aadt", "adt imd tgm dtv", DAILY_TRAFFIC, above=10, most=500_000)
_LANES = Quantity("lanes", "lane_count", most=30)
_DIST = Quantity("dist", "distance braking_distance distance_from_closest_braking_zone", LENGTH_M, -1e-9)
_SEASON = Quantity("season")
_DATE = Quantity("date", "sampling_date sample_date sampled datetime time data fecha datum")
_MONTH = Quantity("month", "mes mese mois monat maand")
_SOURCE = Quantity("mf10_source")
_QUANTITIES = (
    SITE,
    _MF10,
    _CAM,
    _MTD,
    _MPD,
    _PER_LANE,
    _AADT,
    _LANES,
    _DIST,
    _SEASON,
    _DATE,
    _MONTH,
    _SOURCE,
)
_SUMMER = ("summer", "estate", "verano", "estiu", "ete", "sommer", "zomer", "verao")
_SUMMER_MONTHS = {"June to September": (6, 7, 8, 9), "December to March": (12, 1, 2, 3)}


def read_samples(
    path: Path,
    reading: Reading,
    notes: Notes,
    *,
    least_traffic: float = LEAST_TRAFFIC_PER_LANE,
    all_seasons: bool = False,
    southern: bool = False,
) -> Samples:
    """Return the sites that the paper would have used, and count those that it would not."""
    sheet = open_sheet(path, _QUANTITIES, reading, notes)
    rows = pd.DataFrame(
        {
            "loading": sheet.required(_MF10),
            "texture": _texture(sheet),
            "traffic": _traffic_per_lane(sheet),
            "distance": sheet.required(_DIST),
        }
    )
    unnamed, names = "row " + rows.index.astype(str).to_series(index=rows.index), sheet.labels(SITE)
    rows["site"] = unnamed if names is None else names.mask(names == "", unnamed)
    if (source := sheet.labels(_SOURCE)) is not None:
        predicted = source.map(name_key) == "model"
        rows = _leave_out(rows, predicted, "with a run's predictions", "Only measurements count", sheet)
    if not all_seasons:
        rows = _in_summer(rows, sheet, southern=southern)
    quiet = f"with under {least_traffic:,.0f} vehicles a day per lane"
    rows = _leave_out(rows, rows["traffic"] < least_traffic, quiet, "--min-traffic 0 keeps them", sheet)
    rows = sheet.complete(rows, "loading", "texture", "traffic", "distance")
    sites = _merge_repeats(rows, notes)
    columns = (sites[name].to_numpy() for name in ("loading", "texture", "traffic", "distance"))
    return Samples(sites["site"].tolist(), *columns)


def _texture(sheet: Sheet) -> pd.Series:
    """Take the first that exists, as a run does."""
    cam, mtd, mpd = map(sheet.optional, (_CAM, _MTD, _MPD))
    texture = cam.fillna(mtd).fillna(pd.Series(mtd_from_mpd(mpd), mpd.index))
    if texture.isna().all():
        sheet.table.notes.warn(
            f"{sheet.table.source} has no cam_mm, mtd_mm or mpd_mm, so every site takes {DEFAULT_CAM_MM} mm."
        )
        return texture.fillna(DEFAULT_CAM_MM)
    if stand_ins := int((cam.isna() & texture.notna()).sum()):
        sheet.table.notes.remark(f"In {count(stand_ins, 'row')}, texture depth stands in for CAM.")
    return texture


def _traffic_per_lane(sheet: Sheet) -> pd.Series:
    if not sheet.column(_PER_LANE) and not (sheet.column(_AADT) and sheet.column(_LANES)):
        raise sheet.lacks(_PER_LANE, otherwise="give both aadt and lanes")
    return sheet.optional(_PER_LANE).fillna(sheet.optional(_AADT) / sheet.optional(_LANES))


def _in_summer(rows: pd.DataFrame, sheet: Sheet, *, southern: bool) -> pd.DataFrame:
    """The model gives the dry summer maximum, which a scenario's season factors then lower."""
    labels, mend = sheet.labels(_SEASON), "--all-seasons keeps them"
    if labels is not None and (labels != "").any():
        seasons = labels.mask(labels == "").ffill().fillna("")[rows.index]  # a season may head its rows
        summer, why = seasons.map(name_key).isin(_SUMMER), "not from summer"
        none = f"No sample is marked as summer ({some(seasons.unique())})"
    elif (months := _months(sheet)) is not None:
        span, summer_months = list(_SUMMER_MONTHS.items())[southern]
        south = "" if southern else "; south of the equator, add --southern"
        summer, why = months[rows.index].isin(summer_months), f"not dated in summer ({span}{south})"
        none = f"No sample is dated in summer ({span}{south})"
    else:
        sheet.table.notes.remark(f"{sheet.table.source} gives no season or date: all counts as summer.")
        return rows
    if summer.any():
        return _leave_out(rows, ~summer, why, mend, sheet)
    sheet.table.notes.warn(
        f"{none}, so the fit may not be the summer maximum that a scenario's `season` factors assume."
    )
    return rows


def _months(sheet: Sheet) -> pd.Series | None:
    """Return the month of each sample, if the table tells it. A date may head its rows."""
    table = sheet.table
    if dates := sheet.find(_DATE):
        try:
            months = pd.Series(table.times(dates[0], day_first=sheet.reading.day_first).clock.month)
        except InputError as error:
            table.notes.warn(
                f"Every sample counts as summer, as the dates are unclear. {error.cause} {error.mend}"
            )
            return None
    elif column := sheet.column(_MONTH):
        months = table.text(column).map(lambda text: int(text) if text.isdecimal() else month_number(text))
    else:
        return None
    return months.astype(float).set_axis(table.frame.index).ffill() if months.notna().any() else None


def _leave_out(rows: pd.DataFrame, unfit: pd.Series, why: str, mend: str, sheet: Sheet) -> pd.DataFrame:
    if unfit.all():
        raise InputError(f"{sheet.table.source}: there are only rows {why}.", f"{mend}.")
    if unfit.any():
        sheet.table.notes.warn(f"Left out: {count(unfit.sum(), 'row')} {why}. {mend}.")
    return rows[~unfit]


def _merge_repeats(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Average the filters of one spot: left out singly, each would be predicted by its twin."""
    same_name = rows.groupby("site")["site"].transform("size") > 1
    # Without a shared name, only equal texture, traffic and distance show that two rows are one spot.
    spot = [rows["site"].mask(rows["site"].str.startswith("row "), ""), rows["traffic"], rows["distance"]]
    spot.append(rows["texture"].mask(same_name, np.inf))
    sites = rows.groupby([key.to_numpy() for key in spot], sort=False).agg(
        {"site": "first", "loading": "mean", "texture": "mean", "traffic": "first", "distance": "first"}
    )
    if len(sites) < len(rows):
        notes.remark(
            f"{len(rows):,} rows are samples of {count(len(sites), 'spot')}, and were averaged by spot."
        )
    return sites
