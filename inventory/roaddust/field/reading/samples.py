"""Read samples of MF10, laid out as Table 1 of Padoan et al. 2018 or with the names of a run's segments."""

from pathlib import Path

import numpy as np
import pandas as pd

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
_SOURCE = Quantity("mf10_source")
_QUANTITIES = (SITE, _MF10, _CAM, _MTD, _MPD, _PER_LANE, _AADT, _LANES, _DIST, _SEASON, _SOURCE)
_SUMMER = ("summer", "estate", "verano", "estiu", "ete", "sommer", "zomer", "verao")


def read_samples(
    path: Path,
    reading: Reading,
    notes: Notes,
    *,
    least_traffic: float = LEAST_TRAFFIC_PER_LANE,
    all_seasons: bool = False,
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
        rows = _leave_out(rows, predicted, "hold a run's predictions", "Only measurements count", sheet)
    if not all_seasons:
        rows = _in_summer(rows, sheet)
    quiet = f"have under {least_traffic:,.0f} vehicles a day per lane"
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
        sheet.table.notes.remark(f"In {stand_ins:,} rows, texture depth stands in for CAM.")
    return texture


def _traffic_per_lane(sheet: Sheet) -> pd.Series:
    if not sheet.column(_PER_LANE) and not (sheet.column(_AADT) and sheet.column(_LANES)):
        raise sheet.lacks(_PER_LANE, otherwise="give both aadt and lanes")
    return sheet.optional(_PER_LANE).fillna(sheet.optional(_AADT) / sheet.optional(_LANES))


def _in_summer(rows: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """The model gives the dry summer maximum, which a scenario's season factors then lower."""
    if (labels := sheet.labels(_SEASON)) is None:
        return rows
    seasons = labels.mask(labels == "").ffill().fillna("")[rows.index]  # a season may head its rows
    summer = seasons.map(name_key).isin(_SUMMER)
    if summer.any():
        return _leave_out(rows, ~summer, "are not from summer", "--all-seasons keeps them", sheet)
    sheet.table.notes.warn(
        f"No sample is marked as summer ({some(seasons.unique())}), so the fit may not be the summer "
        "maximum that a scenario's `season` factors assume."
    )
    return rows


def _leave_out(rows: pd.DataFrame, unfit: pd.Series, why: str, mend: str, sheet: Sheet) -> pd.DataFrame:
    if unfit.all():
        raise InputError(f"{sheet.table.source}: all {len(rows):,} rows {why}.", f"{mend}.")
    if unfit.any():
        sheet.table.notes.warn(f"{unfit.sum():,} rows {why} and were left out. {mend}.")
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
        notes.remark(f"{len(rows):,} rows are samples of {len(sites):,} spots, and were averaged by spot.")
    return sites
