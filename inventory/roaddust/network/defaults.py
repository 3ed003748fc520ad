"""Fill each input that a segment lacks, and record where every value came from."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from roaddust.arrays import FloatArray
from roaddust.errors import InputError, some, suggest
from roaddust.models.speed import mean_speed_from_limit
from roaddust.models.texture import CAM_MM_BY_SURFACE, mtd_from_mpd
from roaddust.network.classes import CREDIT, ROAD_CLASSES, UNKNOWN, class_values
from roaddust.network.roads import NUMBER_COLUMNS, SWITCH_COLUMNS, TEXT_COLUMNS
from roaddust.notes import Notes
from roaddust.settings.model import ModelSettings

DEFAULT = "default"
SOURCE_COLUMNS = {
    "aadt": "aadt_source",
    "lanes": "lanes_source",
    "speed_kmh": "speed_source",
    "cam_mm": "cam_source",
    "dist_m": "dist_source",
    "mf10_mg_m2": "mf10_source",
}
_BUSIEST_LANE = 15_000  # vehicles a day: the median of counted motorways
MEASURED_LOG_SD = 0.1  # of ln AADT, for traffic that the user gives: an assumption
# Standard deviation of ln AADT within a class, two-way and one-way, in the counts behind the defaults.
# Trunk roads take the primary's, minor links the primary link's, and all others the residential's.
_CLASS_LOG_SD = {
    "motorway": (0.6, 0.6),
    "motorway_link": (0.81, 0.81),
    **dict.fromkeys(("trunk", "primary"), (0.69, 0.75)),
    **dict.fromkeys(("trunk_link", "primary_link", "secondary_link", "tertiary_link"), (0.9, 0.9)),
    "secondary": (0.67, 0.68),
    "tertiary": (0.83, 0.77),
    "unclassified": (1.41, 1.28),
    "residential": (1.18, 1.05),
}


def complete_columns(segments: pd.DataFrame, *, source: str) -> None:
    """Add the columns that a reader left out, and mark the values that it gave as coming from `source`."""
    for column in NUMBER_COLUMNS:
        segments[column] = segments[column].astype(float) if column in segments else np.nan
    for column in SWITCH_COLUMNS:
        segments[column] = segments[column].fillna(False).astype(bool) if column in segments else False
    for column in TEXT_COLUMNS:
        text = (
            segments[column] if column in segments else pd.Series(pd.NA, index=segments.index, dtype="string")
        )
        segments[column] = text.astype("string")
    segments["road_class"] = segments["road_class"].fillna(UNKNOWN)
    for column, source_column in SOURCE_COLUMNS.items():
        if source_column not in segments:
            given = segments[column].notna().to_numpy(np.int8) - 1
            segments[source_column] = pd.Categorical.from_codes(given, [source])


def assign(segments: pd.DataFrame, column: str, values: ArrayLike, *, where: ArrayLike, source: str) -> None:
    """Set an input on the segments marked in `where`, and record its source."""
    chosen = np.asarray(where, dtype=bool)
    if not chosen.any():
        return
    segments[column] = np.where(chosen, values, segments[column])
    sources = segments[SOURCE_COLUMNS[column]].astype("category")
    if source not in sources.cat.categories:
        sources = sources.cat.add_categories([source])
    segments[SOURCE_COLUMNS[column]] = sources.mask(chosen, source)


def assign_traffic(
    segments: pd.DataFrame, aadt: ArrayLike, log_sd: ArrayLike, *, where: ArrayLike, source: str
) -> None:
    """Set the traffic on the segments marked in `where`, with its source and the error of its logarithm."""
    assign(segments, "aadt", aadt, where=where, source=source)
    segments["aadt_log_sd"] = np.where(where, log_sd, segments.get("aadt_log_sd", np.nan))


def fill(segments: pd.DataFrame, column: str, values: ArrayLike, *, source: str) -> None:
    """Set an input where it is still empty and `values` has one."""
    empty = segments[column].isna().to_numpy() & ~np.isnan(np.asarray(values, dtype=float))
    assign(segments, column, values, where=empty, source=source)


def default_aadt(segments: pd.DataFrame, own_defaults: Mapping[str, float]) -> FloatArray:
    """Return the traffic assumed for each segment's class: the user's figure, else the built-in one."""
    classes = segments["road_class"].str.lower() if own_defaults else segments["road_class"]
    aadt = by_direction(segments, "aadt")
    for name, value in own_defaults.items():
        chosen = (classes == name.lower()).to_numpy(bool)
        if name.lower() not in ROAD_CLASSES and not chosen.any():
            raise InputError(
                f"traffic.default_aadt names the class '{name}', which no road has.",
                suggest(name, [*ROAD_CLASSES, *classes.unique()]),
            )
        aadt[chosen] = value
    # A road closed to cars does not carry the traffic of its class.
    return np.where(
        segments["restricted"], np.minimum(aadt, ROAD_CLASSES["living_street"].aadt_two_way), aadt
    )


def default_log_sd(segments: pd.DataFrame) -> FloatArray:
    """Return the standard deviation of ln AADT about each segment's class default."""
    codes, names = pd.factorize(segments["road_class"])
    table = np.array([_CLASS_LOG_SD.get(name, _CLASS_LOG_SD["residential"]) for name in names])
    return table[codes, segments["oneway"].to_numpy(np.int64)]


def fill_traffic(segments: pd.DataFrame, own_defaults: Mapping[str, float], notes: Notes) -> None:
    """Give the class default to each segment without traffic, and an error to each without one."""
    empty = segments["aadt"].isna()
    log_sd = pd.Series(np.where(empty, default_log_sd(segments), MEASURED_LOG_SD), index=segments.index)
    segments["aadt_log_sd"] = segments.get("aadt_log_sd", log_sd).fillna(log_sd)
    fill(segments, "aadt", default_aadt(segments, own_defaults), source=DEFAULT)
    if not empty.any():
        return
    notes.credit(CREDIT)
    if closed := (empty & segments["restricted"]).sum():
        notes.remark(f"{closed:,} segments closed to general traffic get the traffic of a living street.")
    classes = segments.loc[empty, "road_class"]
    described = {*ROAD_CLASSES} - {UNKNOWN} | {name.lower() for name in own_defaults}
    if len(blind := classes[~classes.str.lower().isin(described)]):
        notes.warn(
            f"{len(blind):,} segments have neither traffic nor a known road class ({some(blind.unique())}) "
            f"and are given {ROAD_CLASSES[UNKNOWN].aadt_two_way:,} vehicles a day, which is a guess. "
            "Map network.columns.aadt or road_class, or set traffic.default_aadt."
        )


def fill_lanes(segments: pd.DataFrame) -> None:
    """Give the class's lanes to each segment without any, or more where its traffic would not fit."""
    usual = by_direction(segments, "lanes")
    needed = np.ceil(segments["aadt"].to_numpy() / _BUSIEST_LANE)
    fill(segments, "lanes", np.where(needed > usual, needed, np.nan), source="traffic")
    fill(segments, "lanes", usual, source=DEFAULT)


def fill_speed(segments: pd.DataFrame) -> None:
    """Estimate the mean speed from the limit, or from the limit usual for the class."""
    fill(segments, "speed_kmh", mean_speed_from_limit(segments["speed_limit_kmh"]), source="limit")
    usual_limit = class_values(segments["road_class"], "limit_kmh")
    fill(segments, "speed_kmh", mean_speed_from_limit(usual_limit), source=DEFAULT)


def surface_textures(model: ModelSettings) -> dict[str, float]:
    """Return CAM in mm by pavement type, with the scenario's own figures."""
    for surface in model.surface_cam_mm:
        if surface.lower() not in CAM_MM_BY_SURFACE:
            raise InputError(
                f"model.surface_cam_mm names the surface '{surface}'.", suggest(surface, CAM_MM_BY_SURFACE)
            )
    return CAM_MM_BY_SURFACE | {surface.lower(): cam for surface, cam in model.surface_cam_mm.items()}


def fill_texture(segments: pd.DataFrame, model: ModelSettings) -> None:
    """Take the first that exists of CAM, MTD, MPD, the surface's texture and the default."""
    fill(segments, "cam_mm", segments["mtd_mm"], source="mtd")
    fill(segments, "cam_mm", mtd_from_mpd(segments["mpd_mm"]), source="mpd")
    by_surface = segments["surface"].astype("category").map(surface_textures(model)).astype(float)
    fill(segments, "cam_mm", by_surface, source="surface")
    fill(segments, "cam_mm", model.default_cam_mm, source=DEFAULT)


def by_direction(segments: pd.DataFrame, field: str) -> FloatArray:
    """Look up the class's `aadt` or `lanes` for one-way or two-way roads, as each segment is."""
    one_way, two_way = (class_values(segments["road_class"], f"{field}_{n}_way") for n in ("one", "two"))
    return np.where(segments["oneway"], one_way, two_way)
