"""What every reader of roads returns."""

from dataclasses import dataclass, field

import geopandas as gpd

from roaddust.network.account import Account


@dataclass(frozen=True)
class Roads:
    """Lines as their file describes them, before anything is assumed.

    `table` has one LineString a row, an `id`, and any column of the stage `read`, empty where the file is
    silent. A one-way line points the way that traffic goes. `controls` are points on the lines where
    traffic stops; `all_arms` tells a signal from a sign that leaves the main road alone. `excluded` are the
    roads that `network.where` removed, in the same system, with as many of those columns as could be read.
    """

    table: gpd.GeoDataFrame
    source: str  # recorded as the source of the values in the table
    join_within_m: float  # 0 where lines meet only in shared vertices
    controls: gpd.GeoDataFrame | None = None
    account: Account = field(default_factory=lambda: Account())
    excluded: gpd.GeoDataFrame | None = None
