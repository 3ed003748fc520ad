"""Everything that a scenario's files hold, read once so that the model can run on it many times."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from roaddust.arrays import FloatArray
from roaddust.calibration import read_calibration
from roaddust.errors import InputError
from roaddust.grid.build import build_grid
from roaddust.grid.definition import Grid
from roaddust.hourly.clock import Clock, find_clock
from roaddust.hourly.factors import memory_hours, season_factors, wetness_table
from roaddust.hourly.period import Period
from roaddust.hourly.profiles import assign_profiles
from roaddust.hourly.rain import Rain
from roaddust.hourly.weather import load_rain
from roaddust.limits import MAX_HOURS
from roaddust.models.fleet import CLASSES
from roaddust.models.loading import PADOAN_2018, LoadingModel
from roaddust.network.build import build_network
from roaddust.network.table import Network
from roaddust.notes import Notes
from roaddust.progress import stage
from roaddust.scenario import Scenario

_DEFAULT_YEAR = 2025


@dataclass(frozen=True, eq=False)
class Inputs:
    """A scenario's network, grid and hours.

    The tables are (rows, hours). A segment names its row of each in the columns `profile`, `zone` and
    `schedule`. The last row of `wetness` is always dry, for tunnels; the first schedule is all ones.
    """

    scenario: Scenario
    network: Network
    grid: Grid
    period: Period
    clock: Clock
    loading: LoadingModel
    rain: Rain | None
    profiles: FloatArray
    wetness: FloatArray
    season: FloatArray
    schedules: FloatArray

    def with_segments(self, segments: pd.DataFrame) -> "Inputs":
        """Return the same inputs with other attributes on the same segments."""
        return replace(self, network=replace(self.network, segments=segments))


def read_inputs(scenario: Scenario, notes: Notes) -> Inputs:
    """Read and check every file of a scenario."""
    for path in scenario.files:
        notes.used(path)
    loading = PADOAN_2018
    if scenario.model.calibration:
        loading = read_calibration(scenario.model.calibration, notes=notes)
        notes.used(scenario.model.calibration)
    network = build_network(scenario, notes)
    segments = network.segments
    _check_fleet(segments, scenario, notes)
    grid = build_grid(scenario.grid, network.lines, notes)
    with stage("Reading weather and calendar"):
        clock = find_clock(scenario, *network.lines.centre, notes)
        period, rain, wetness = read_weather(scenario, network, clock, notes)
        profiles, segments["profile"] = assign_profiles(scenario.traffic, segments, clock, notes)
    segments["zone"] = np.where(segments["tunnel"], len(wetness) - 1, rain.zone if rain else 0)
    segments["schedule"] = 0
    segments["hotspot_factor"] = 1.0
    return Inputs(
        scenario,
        network,
        grid,
        period,
        clock,
        loading,
        rain,
        profiles=np.array([profile.hourly_factors(period, clock) for profile in profiles]),
        wetness=wetness,
        season=season_factors(scenario.model.season, period, clock)[None, :],
        schedules=np.ones((1, period.hours)),
    )


def read_weather(
    scenario: Scenario, network: Network, clock: Clock, notes: Notes
) -> tuple[Period, Rain | None, FloatArray]:
    """Return the period, its rain, and the wetness factors with a last row that is always dry."""
    start, end = (time and pd.Timestamp(time) for time in (scenario.period.start, scenario.period.end))
    if scenario.weather is None:
        notes.warn("No weather is given, so every hour counts as dry and the total is too high.")
        period = _dry_period(start, end, notes)
        return period, None, np.ones((1, period.hours))
    lon, lat = network.midpoints
    lead_hours = memory_hours(scenario.weather)
    rain = load_rain(
        scenario.weather,
        lon=lon,
        lat=lat,
        start=start,
        end=end,
        lead_hours=lead_hours,
        local_timezone=clock.timezone,
        notes=notes,
    )
    if rain.period.hours > MAX_HOURS:
        raise InputError(
            f"The weather covers {rain.period}, which is over the limit of {MAX_HOURS:,} hours.",
            "Give start and end under [period].",
        )
    wetness = np.vstack([wetness_table(rain, scenario.weather), np.ones(rain.period.hours)])
    return rain.period, rain, wetness


def _dry_period(start: pd.Timestamp | None, end: pd.Timestamp | None, notes: Notes) -> Period:
    if start and end:
        return Period(start, end)
    if start or end:
        raise InputError(
            f"[period] has no {'end' if start else 'start'}, and there is no weather to take it from.",
            "Give both, as in start = 2023-06-01 and end = 2023-07-01.",
        )
    notes.warn(f"No period is given, so the year {_DEFAULT_YEAR} is used. Set start and end under [period].")
    return Period(pd.Timestamp(_DEFAULT_YEAR, 1, 1), pd.Timestamp(_DEFAULT_YEAR + 1, 1, 1))


def _check_fleet(segments: pd.DataFrame, scenario: Scenario, notes: Notes) -> None:
    shares = segments[[f"{name}_share" for name in CLASSES[1:]]]
    over = shares.fillna(0).to_numpy().sum(axis=1) > 1.005
    if over.any():
        raise InputError(
            f"Vehicle shares add up to more than 1 on {over.sum():,} segments, "
            f"such as id {segments['id'][over].iloc[0]}.",
            "Shares are fractions. For percentages add scale = 0.01 under [network.columns].",
        )
    fleet = scenario.traffic.fleet
    unknown = shares.isna().all(axis=1).sum()
    if unknown and not fleet.model_fields_set:
        notes.remark(
            f"{unknown:,} segments have no vehicle mix and take Barcelona's, with 2.5 % heavy vehicles."
        )
