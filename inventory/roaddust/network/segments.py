"""The segment table: its columns, and the recording of where each input came from."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from roaddust.network.classes import UNKNOWN

DEFAULT = "default"

Stage = Literal["read", "graph", "traffic", "hours", "measures", "emissions", "analysis"]


class Column(NamedTuple):
    name: str
    type: Literal["text", "number", "integer", "switch", "any"]
    unit: str
    stage: Stage  # that adds it; later ones may fill its blanks
    meaning: str
    source: str = ""  # the column that says where each value came from
    shown: Literal["first", "yes", "no"] = "yes"  # in results


COLUMNS = (
    Column("id", "any", "", "read", "The line's id, or its row in the file", shown="first"),
    Column("name", "text", "", "read", "Street name", shown="first"),
    Column("ref", "text", "", "read", "Road number"),
    Column("road_class", "text", "", "read", "OpenStreetMap's class, or the layer's own", shown="first"),
    Column("length_m", "number", "m", "graph", "True length", shown="first"),
    Column("aadt", "number", "vehicles/day", "read", "Traffic on the line as drawn", "aadt_source", "first"),
    Column("lanes", "number", "", "read", "Lanes in all directions", "lanes_source", "first"),
    Column("speed_kmh", "number", "km/h", "read", "Mean speed", "speed_source", "first"),
    Column("speed_limit_kmh", "number", "km/h", "read", "Speed limit"),
    Column("cam_mm", "number", "mm", "read", "Corrected aggregate mode: the texture", "cam_source", "first"),
    Column("mtd_mm", "number", "mm", "read", "Mean texture depth"),
    Column("mpd_mm", "number", "mm", "read", "Mean profile depth"),
    Column("dist_m", "number", "m", "read", "Distance to a braking zone", "dist_source", "first"),
    Column("mf10_mg_m2", "number", "mg/m2", "read", "Loading of dust under 10 um", "mf10_source", "first"),
    Column("silt_g_m2", "number", "g/m2", "read", "Silt loading, for AP-42"),
    Column("heavy_share", "number", "", "read", "Heavy vehicles' share of the traffic"),
    Column("van_share", "number", "", "read", "Vans' share"),
    Column("motorbike_share", "number", "", "read", "Motorbikes' share"),
    Column("surface", "text", "", "read", "Pavement type"),
    Column("oneway", "switch", "", "read", "Traffic goes only the way that the line is drawn"),
    Column("tunnel", "switch", "", "read", "Covered, so always dry"),
    Column("bridge", "switch", "", "read", "On a bridge"),
    Column("roundabout", "switch", "", "read", "Part of a roundabout"),
    Column("restricted", "switch", "", "read", "Closed to general traffic"),
    Column("street", "integer", "", "graph", "Its street, as `street_id` in the ranking"),
    Column("axis_m", "number", "m", "graph", "Its start on the axis of braking points", shown="no"),
    Column("oneway_known", "switch", "", "graph", "Its file says whether it is one-way", shown="no"),
    Column("aadt_log_sd", "number", "", "traffic", "Standard deviation of ln AADT"),
    Column("heavy_source", "text", "", "traffic", "Where `heavy_share` came from, if counts give it"),
    Column("_sampled_cam_mm", "number", "mm", "traffic", "Texture under a measured loading", shown="no"),
    Column("_sampled_per_lane", "number", "vehicles/day", "traffic", "Traffic per lane there", shown="no"),
    Column("count_row", "text", "", "traffic", "File and row of its count"),
    Column("profile", "integer", "", "hours", "Its row of the traffic profiles", shown="no"),
    Column("zone", "integer", "", "hours", "Its row of the wetness factors", shown="no"),
    Column("schedule", "integer", "", "hours", "Its row of the measures' schedules", shown="no"),
    Column("hotspot_factor", "number", "", "hours", "Factor of building sites and the like"),
    Column("measures", "text", "", "measures", "Numbers of the measures that act on it"),
    Column("traffic_per_lane", "number", "vehicles/day", "emissions", "Traffic over lanes"),
    Column("speed_factor", "number", "", "emissions", "Effect of its speed"),
    Column("fleet_factor", "number", "", "emissions", "Effect of its vehicle mix"),
    Column("ef_mg_vkt", "number", "mg/vkt", "emissions", "Dry emission factor, with these", shown="first"),
    Column("vkt", "number", "vehicle-km", "emissions", "Traffic over the period"),
    Column("pm10_kg", "number", "kg", "emissions", "Road dust PM10 over the period", shown="first"),
    Column("pm25_kg", "number", "kg", "emissions", "The PM2.5 in it", shown="first"),
    Column("tyre_pm10_kg", "number", "kg", "emissions", "Tyre wear, if asked for"),
    Column("brake_pm10_kg", "number", "kg", "emissions", "Brake wear, if asked for"),
    Column("road_wear_pm10_kg", "number", "kg", "emissions", "Road wear, if asked for"),
    Column("unpaved_pm10_kg", "number", "kg", "emissions", "Dust of an unpaved road, if asked for"),
    Column("pm10_kg_per_km", "number", "kg/km", "analysis", "PM10 over length", shown="first"),
    Column("street_rank", "integer", "", "analysis", "Its street's place in the ranking", shown="first"),
    Column("flags", "text", "", "emissions", "Where the model is used beyond its data", shown="first"),
)

TEXT_COLUMNS, SWITCH_COLUMNS, NUMBER_COLUMNS = (
    tuple(column.name for column in COLUMNS if (column.stage, column.type) == ("read", kind))
    for kind in ("text", "switch", "number")
)
SOURCE_COLUMNS = {column.name: column.source for column in COLUMNS if column.source}
FIRST_COLUMNS, WORKING_COLUMNS = (
    tuple(column.name for column in COLUMNS if column.shown == shown) for shown in ("first", "no")
)
# Not free for a user's own columns. Those taken out exist only in some runs, or mean the same as the
# user's; `fid` and `geom` are GeoPackage's.
TAKEN_NAMES = frozenset(
    {column.name for column in COLUMNS} - {"count_row", "measures", "unpaved_pm10_kg", "ref"}
    | {"date", "car_share", "geometry", "fid", "geom"}
)


def with_columns(segments: pd.DataFrame, **columns: object) -> pd.DataFrame:
    """Like `DataFrame.assign`, which before pandas 3 copies every other column."""
    segments = segments.copy(deep=False)
    for name, values in columns.items():
        segments[name] = values
    return segments


def complete_columns(table: pd.DataFrame, *, source: str) -> pd.DataFrame:
    """Add the columns that a reader left out, and mark the values that it gave as coming from `source`."""
    segments = table.copy(deep=False)
    # From pandas 3, the columns that are given one empty series share its memory.
    no_number = pd.Series(np.nan, index=segments.index)
    no_text = pd.Series(pd.NA, index=segments.index, dtype="string")
    for column in NUMBER_COLUMNS:
        segments[column] = segments[column].astype(float) if column in segments else no_number
    for column in SWITCH_COLUMNS:
        segments[column] = segments[column].fillna(False).astype(bool) if column in segments else False
    for column in TEXT_COLUMNS:
        segments[column] = segments[column].astype("string") if column in segments else no_text
    segments["road_class"] = segments["road_class"].fillna(UNKNOWN)
    for column, source_column in SOURCE_COLUMNS.items():
        if source_column not in segments:
            given = segments[column].notna().to_numpy(np.int8) - 1
            segments[source_column] = pd.Categorical.from_codes(given, [source])
    return segments


def set_input(
    segments: pd.DataFrame, name: str, values: ArrayLike, *, where: ArrayLike, source: str
) -> pd.DataFrame:
    """Return the segments with an input set on those marked in `where`, and its source recorded."""
    chosen = np.asarray(where, dtype=bool)
    if not chosen.any():
        return segments
    sources = segments[SOURCE_COLUMNS[name]].astype("category")
    if source not in sources.cat.categories:
        sources = sources.cat.add_categories([source])
    changed = {
        name: np.where(chosen, values, segments[name]),
        SOURCE_COLUMNS[name]: sources.mask(chosen, source),
    }
    return with_columns(segments, **changed)


def fill_input(segments: pd.DataFrame, name: str, values: ArrayLike, *, source: str) -> pd.DataFrame:
    """Set an input where it is still empty and `values` has one."""
    empty = segments[name].isna().to_numpy() & ~np.isnan(np.asarray(values, dtype=float))
    return set_input(segments, name, values, where=empty, source=source)
