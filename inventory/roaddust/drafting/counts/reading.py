"""Read a table as a run would, with one candidate as its traffic, and see how that fits the roads."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.drafting.columns.evidence import MONTH_DAYS
from roaddust.drafting.counts.twins import Twins, find_twins
from roaddust.drafting.expected import Expected
from roaddust.network.classes import ROAD_CLASSES, UNKNOWN
from roaddust.notes import Notes
from roaddust.scenario.counts import CountColumn, CountsSettings
from roaddust.traffic.calendar import Clock, timezone_at
from roaddust.traffic.observations.annual import annual_traffic
from roaddust.traffic.observations.layout import find_layout
from roaddust.traffic.observations.level import Level, compare_level
from roaddust.traffic.observations.rows import LABELS, read_observations
from roaddust.traffic.profiles.profile import urban_profile


@dataclass(frozen=True, eq=False)
class Reading:
    settings: CountsSettings  # with its layout
    rows: pd.DataFrame  # the observations
    aadt: FloatArray  # of every site's latest year
    sites: pd.DataFrame  # those that lie on a road, with that road
    caption: str  # the names of the file and its sheet, and its title

    @classmethod
    def of(
        cls, frame: gpd.GeoDataFrame, settings: CountsSettings, value: Any, expected: Expected | None
    ) -> Self:
        """`value` is that of `aadt`."""
        aadt = CountColumn.model_validate(value)
        keys = {"aadt": aadt, "expand": True, "heavy_share": False, "heavy_aadt": False}
        settings = find_layout(frame, settings.model_copy(update=keys))
        clock = Clock(timezone_at(*expected.network.lines.centre) if expected else "UTC")
        rows = read_observations(frame, settings, clock, Notes())
        direction = {"direction": "one" if settings.towards else "both"}
        annual = annual_traffic(rows, settings.model_copy(update=direction), usual_week, Notes())
        annual = annual[(annual["aadt"] > 0) & (annual["reason"] == "")]
        annual = annual[~(annual["year"] < annual.groupby("site")["year"].transform("max"))]
        sites = pd.DataFrame(
            columns=["site", "aadt", "predicted", "road_class", "oneway", "divided"], dtype=float
        )
        if expected and frame.crs and len(annual):
            roads = expected.at(frame.geometry.iloc[annual["place"]].reset_index(drop=True))
            sites = roads.join(annual[["site", "place", "aadt", "year"]].reset_index(drop=True))
        caption = " ".join(filter(None, (settings.path.stem, settings.layer, frame.attrs.get("title"))))
        return cls(settings, rows, annual["aadt"].to_numpy(), sites, caption)

    @property
    def has_classes(self) -> bool:
        """Without classes, the predicted traffic is too rough to judge a level by."""
        return bool(self.sites["road_class"].isin(set(ROAD_CLASSES) - {UNKNOWN}).mean() > 0.5)

    @cached_property
    def level(self) -> Level:
        aadt, predicted = (self.sites[key].to_numpy(float) for key in ("aadt", "predicted"))
        return compare_level(aadt, predicted, self.sites["road_class"])

    @property
    def correlation(self) -> float:
        """How well the counts rank the roads as the prediction does; 0 if there are too few to tell."""
        if len(self.sites) < 30 or self.sites[["aadt", "predicted"]].nunique().min() < 2:
            return 0.0
        return float(np.corrcoef(self.sites[["aadt", "predicted"]].rank().to_numpy().T)[0, 1])

    @property
    def hours_counted(self) -> float:
        """Of the day, at the usual site."""
        times = self.rows[self.rows["vehicles"].notna()].drop_duplicates(["site", "start_h", "span_h"])
        return float(times.groupby("site")["span_h"].sum().clip(upper=24).median())

    @cached_property
    def twins(self) -> Twins:
        return find_twins(self.sites)

    @cached_property
    def ways(self) -> pd.Series:
        """How many labels of direction each site has."""
        return self.rows.groupby("site")["towards"].nunique()

    @property
    def is_same_each_way(self) -> bool:
        """Whether the rows of a site's two directions repeat one number."""
        ways = self.rows.groupby(["site", "year", "towards"], dropna=False, observed=True)["vehicles"].sum()
        sites = ways[ways > 0].groupby(["site", "year"], dropna=False).agg(["size", "nunique"])
        pairs = sites[sites["size"] == 2]
        return len(pairs) >= 3 and bool((pairs["nunique"] == 1).mean() > 0.8)

    @property
    def has_daily_cycle(self) -> bool:
        day, night = (
            self.rows["vehicles"][self.rows["start_h"].between(*at)].mean() for at in ((7, 19), (1, 4))
        )
        return bool(day > 3 * night)

    @property
    def varies_by_hour(self) -> bool:
        """A day's figure in every row would not, and a running total would never fall."""
        hours = self.rows.groupby(["site", "day", "start_h"])["vehicles"].sum()
        return bool((hours.groupby(level=["site", "day"]).diff().dropna() < 0).mean() > 0.2)

    @property
    def is_running_total(self) -> bool:
        """Traffic falls about as often as it rises, and a total only when it starts again."""
        rows = self.rows.dropna(subset="vehicles").sort_values(["day", "start_h"], kind="stable")
        series = rows.groupby(["site", "year", *LABELS], dropna=False, observed=True)["vehicles"]
        change = series.diff().dropna()
        climbs = (change > 0).mean() > 0.7 and (change < 0).mean() < 0.06
        return bool(len(change) >= 20 and climbs and (series.max() > 8 * series.min()).mean() > 0.5)

    @cached_property
    def step_days(self) -> float:
        """The step between a site's dates if it is steadily a day, a week or a month, or else 0."""
        if not self.settings.date:
            return MONTH_DAYS * bool(self.settings.month)
        days = self.rows.drop_duplicates(["site", "day"]).sort_values("day").groupby("site")["day"].diff()
        return next(
            (step for step in (1, 7, MONTH_DAYS) if ((days - step).abs() < step / 10).mean() > 0.4), 0
        )

    @cached_property
    def has_intervals(self) -> bool:
        """Whether the table itself shows what time each number covers."""
        return bool((self.rows["span_h"] < 24).mean() > 0.5 or self.step_days == 1)


@cache
def usual_week() -> FloatArray:
    return urban_profile().table.mean(axis=0)
