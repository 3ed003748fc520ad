"""A layer of roads, with what its layout says beyond the scenario's [columns] table."""

from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd

from roaddust.network.account import Account
from roaddust.scenario.columns import Column

CONNECTOR, CLOSED = "connector", "closed to cars"


@dataclass(frozen=True, eq=False)
class Links:
    """The rows keep the file's own columns, so that a scenario can select, map and keep any of them.

    Every table and series here has the index of `frame`.
    """

    frame: pd.DataFrame
    layout: str = ""
    is_placed: bool = True  # else its geometry and its coordinate system are not yet checked
    known: pd.DataFrame = field(default_factory=pd.DataFrame)  # inputs that the layout settles
    taken: tuple[str, ...] = ()  # the columns that those are made of
    columns: dict[str, Column] = field(default_factory=dict)  # entries that need not be written
    doubts: dict[str, str] = field(default_factory=dict)  # what such an entry assumes
    left_out: pd.Series | None = None  # why a row is no road, or ""
    twins: dict[str, str] = field(default_factory=dict)  # columns along the line, and those against it
    ends: pd.DataFrame | None = None  # `start` and `end` node of links that each carry one direction
    distinct: bool = False  # lines that coincide are different roads all the same
    length_m: pd.Series | None = None  # as the file states it, where lines are drawn straight
    periods: dict[str, float] = field(default_factory=dict)  # as network.periods
    controls: gpd.GeoDataFrame | None = None
    source: str = "column"
    join_within_m: float = 1.0  # municipal lines rarely share exact ends
    account: Account = field(default_factory=lambda: Account())
