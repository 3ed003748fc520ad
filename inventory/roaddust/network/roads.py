"""What every reader of roads returns."""

from dataclasses import dataclass

import geopandas as gpd

TEXT_COLUMNS = ("name", "road_class", "surface")
SWITCH_COLUMNS = ("oneway", "tunnel", "bridge", "roundabout", "restricted")
NUMBER_COLUMNS = (
    "aadt",
    "lanes",
    "speed_kmh",
    "speed_limit_kmh",
    "cam_mm",
    "mtd_mm",
    "mpd_mm",
    "dist_m",
    "mf10_mg_m2",
    "silt_g_m2",
    "heavy_share",
    "van_share",
    "motorbike_share",
)
# Not free for a user's own columns: the model's inputs and results, and GeoPackage's own two.
TAKEN_NAMES = frozenset(
    (
        *(*TEXT_COLUMNS, *SWITCH_COLUMNS, *NUMBER_COLUMNS, "id", "date", "geometry", "length_m", "axis_m"),
        *("street", "street_rank", "profile", "zone", "schedule", "traffic_per_lane", "car_share"),
        *("ef_mg_vkt", "vkt", "pm10_kg_per_km", "flags", "fid", "geom"),
    )
)


@dataclass(frozen=True)
class Roads:
    """Lines as their file describes them, before anything is assumed.

    `table` has one LineString a row, an `id`, and any of the columns above, empty where the file is
    silent. A one-way line points the way that traffic goes. `controls` are points on the lines where
    traffic stops; `all_arms` tells a signal from a sign that leaves the main road alone.
    """

    table: gpd.GeoDataFrame
    source: str  # recorded as the source of the values in the table
    join_within_m: float  # 0 where lines meet only in shared vertices
    controls: gpd.GeoDataFrame | None = None
