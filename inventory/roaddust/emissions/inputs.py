"""All that the model needs, read once so that it can run many times."""

from dataclasses import dataclass, replace
from typing import TypedDict

import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.periods import Period
from roaddust.grid.definition import Grid
from roaddust.models.loading import LoadingModel
from roaddust.network.network import Network
from roaddust.scenario.measures import Measure
from roaddust.scenario.model import ModelSettings
from roaddust.scenario.ranking import RankingSettings
from roaddust.scenario.traffic import Fleet
from roaddust.traffic.calendar import Clock
from roaddust.weather.rain import Rain


class AppliedMeasure(TypedDict):
    number: int
    name: str
    kind: str
    action: str
    streets: int
    segments: int
    length_km: float
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Inputs:
    """A network, a grid, the factors of each hour, and the model's settings.

    The tables are (rows, hours). A segment names its row of each in the columns `profile`, `zone` and
    `schedule`. The last row of `wetness` is always dry, for tunnels; the first schedule is all ones.
    """

    network: Network
    grid: Grid
    period: Period
    clock: Clock
    rain: Rain | None
    profiles: FloatArray
    wetness: FloatArray
    season: FloatArray
    schedules: FloatArray
    model: ModelSettings
    loading: LoadingModel
    fleet: Fleet
    ranking: RankingSettings  # says where people live, by which a measure may select its streets
    measures: tuple[Measure, ...] = ()  # that the column `measures` numbers, from 1
    applied: tuple[AppliedMeasure, ...] = ()

    def with_segments(self, segments: pd.DataFrame) -> "Inputs":
        """Return the same inputs with other attributes on the same segments."""
        return replace(self, network=self.network.with_segments(segments))
