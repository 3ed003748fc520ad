"""The whole method, from a scenario to its result."""

from typing import Any

import numpy as np

from roaddust.analysis.analyse import analyse
from roaddust.analysis.idle_keys import report_idle_keys
from roaddust.core.garbage import collector_paused
from roaddust.core.progress import stage
from roaddust.emissions.hourly import season_factors
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import build_inventory
from roaddust.export.formats import check_formats, review_formats
from roaddust.frames.inputs import refuse_lost_frames, with_frames
from roaddust.frames.staging import naming_frames
from roaddust.grid.build import build_grid
from roaddust.measures.apply import apply_measures
from roaddust.models.loading import PADOAN_2018
from roaddust.network.build import clip_network, read_network
from roaddust.network.defaults import fill_defaults
from roaddust.network.network import Network
from roaddust.network.segments import with_columns
from roaddust.notes import Notes
from roaddust.result import Result
from roaddust.scenario import Scenario, ScenarioSource
from roaddust.scenario.calibration import read_calibration
from roaddust.scenario.marks import repeat_marks
from roaddust.traffic.assign import assign_traffic, settle_traffic
from roaddust.traffic.calendar import check_holidays, find_clock
from roaddust.traffic.fleet import check_fleet
from roaddust.traffic.model_periods import follow_periods
from roaddust.traffic.profiles import assign_profiles
from roaddust.weather.wetness import read_weather


@collector_paused()
@naming_frames()
def run(
    scenario: ScenarioSource | None = None, *, roads: Any = None, counts: Any = None, weather: Any = None
) -> Result:
    """Compute the inventory of a scenario file, or of a mapping with the same keys. Nothing is written.

    `roads` (a GeoDataFrame or an OSMnx graph), `counts` (a frame or several) and `weather` (a series or a
    frame) take the place of the scenario's files. Raises InputError for anything that the user can mend.
    """
    notes = Notes()
    scenario = with_frames(scenario, notes, roads=roads, counts=counts, weather=weather)
    check_formats(scenario)
    inputs = read_inputs(scenario, notes)
    inputs = apply_measures(inputs, scenario.measures, notes)
    review_formats(inputs, scenario.output, notes)
    inventory = build_inventory(inputs, notes)
    return Result(**vars(analyse(inventory, scenario, notes)))


def build_network(scenario: Scenario, notes: Notes) -> Network:
    """Give each segment its braking zones, traffic, lanes, speed and texture."""
    network, topology = read_network(scenario.network, notes)
    network = assign_traffic(network, topology, scenario.counts, scenario.traffic, notes)
    network = clip_network(network, scenario.network.bbox, notes)
    network = settle_traffic(network, scenario.traffic, notes)
    return fill_defaults(network, scenario.model)


def read_inputs(scenario: Scenario, notes: Notes) -> Inputs:
    """Read every file once: the roads, the grid, and the factors of each hour."""
    model, traffic = scenario.model, scenario.traffic
    refuse_lost_frames(scenario)
    for path in filter(None, (*scenario.files, model.calibration)):
        notes.used(path)
    repeat_marks(scenario.files, notes)
    loading = read_calibration(model.calibration, notes=notes) if model.calibration else PADOAN_2018
    network = build_network(scenario, notes)
    check_fleet(network.segments, traffic.fleet, notes)
    grid = build_grid(scenario.grid, network.lines, notes)
    with stage("Reading weather and calendar"):
        clock = find_clock(network.lines.centre, scenario.period.timezone, traffic, notes)
        weather = read_weather(network, scenario.weather, scenario.period, clock.timezone, notes)
        check_holidays(clock, weather.period, notes)
        profiles, profile = assign_profiles(traffic, network.segments, clock, notes)
        profiles, profile = follow_periods(profiles, profile, network, notes)
    rows = {"profile": np.int32(profile), "zone": np.int32(weather.zone), "schedule": np.int32(0)}
    inputs = Inputs(
        network=network.with_segments(with_columns(network.segments, **rows, hotspot_factor=1.0)),
        grid=grid,
        period=weather.period,
        clock=clock,
        rain=weather.rain,
        profiles=np.array([profile.hourly_factors(weather.period, clock) for profile in profiles]),
        wetness=weather.wetness,
        season=season_factors(model.season, weather.period, clock)[None, :],
        schedules=np.ones((1, weather.period.hours)),
        model=model,
        loading=loading,
        fleet=traffic.fleet,
        ranking=scenario.ranking,
    )
    report_idle_keys(scenario, inputs, notes)
    return inputs
