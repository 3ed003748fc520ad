"""Read everything that a run would, and carry on past each fault."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.checking.coverage import describe_coverage
from roaddust.checking.faults import Faults, changed
from roaddust.checking.keys import valid_part
from roaddust.checking.roads import read_count_file, sound_network
from roaddust.core.paths import list_files
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import check_overlap
from roaddust.emissions.model import model_dust
from roaddust.errors import InputError
from roaddust.export.formats import check_format, review_formats
from roaddust.exposure.nearness import exposure_sources, nearness
from roaddust.grid.build import build_grid, planned_grid
from roaddust.grid.clip import clip_lines
from roaddust.measures.apply import apply_measures
from roaddust.network.network import Network
from roaddust.network.read.download import read_download
from roaddust.notes import Notes
from roaddust.pipeline import build_network, read_inputs
from roaddust.scenario import Scenario, ScenarioSource
from roaddust.scenario.calibration import read_calibration
from roaddust.scenario.grid import GridSettings
from roaddust.scenario.period import PeriodSettings
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.calendar import Clock, find_clock
from roaddust.traffic.profiles import assign_profiles
from roaddust.weather import load_rain
from roaddust.weather.gridded.files import is_grid
from roaddust.weather.wetness import read_weather


@dataclass(frozen=True)
class Check:
    """What stands in the way of a run, and a line on what each input covers."""

    problems: list[InputError]
    coverage: dict[str, str]
    notes: Notes  # empty while there are problems, since they would describe what is left of the scenario
    complete: bool  # whether the roads could be read; without them, some checks must wait


def check(source: ScenarioSource) -> Check:
    """Check a scenario file or mapping. Only a file that is not TOML raises InputError."""
    faults, notes, inputs = Faults(), Notes(), None
    scenario, has_network = valid_part(source, faults)
    if "grid" not in faults.tables:
        for name in scenario.output.formats:
            faults.attempt("output", check_format, name, scenario)
    if has_network and not scenario.network.path:  # a service that fails is not asked a second time
        has_network = faults.passes("network", read_download, scenario.network, Notes())
    if has_network:
        inputs = Faults().attempt("", read_inputs, scenario, notes)
    if inputs is None and (sound := _sound_part(scenario, faults, has_network=has_network)):
        scenario, inputs = sound, faults.attempt("network", read_inputs, sound, notes)
    if inputs is None:
        return Check(faults.errors, {}, Notes(), complete=False)
    pieces = clip_lines(inputs.network.lines, inputs.grid)
    faults.attempt("grid", check_overlap, pieces, inputs)
    notes.facts.update(inputs.network.account)
    _try_the_rest(inputs, scenario, faults, notes)
    coverage = describe_coverage(inputs, pieces, scenario.weather, leave_out=faults.tables)
    return Check(faults.errors, coverage, Notes() if faults.errors else notes, complete=True)


def _sound_part(scenario: Scenario, faults: Faults, *, has_network: bool) -> Scenario | None:
    """Try each input on its own. Returns the scenario without those that fail, if it still has roads."""
    calibration = scenario.model.calibration
    if calibration and not faults.passes("model", read_calibration, calibration):
        scenario = changed(scenario, model=changed(scenario.model, calibration=None))
    counts = tuple(one for one in scenario.counts if faults.passes("counts", read_count_file, one))
    roads = sound_network(scenario.network, faults) if has_network else None
    scenario = changed(scenario, counts=counts, network=roads)
    network = faults.attempt("network", build_network, scenario, Notes()) if roads else None
    if network is None:
        _try_without_roads(scenario, faults)
        return None
    if not faults.passes("grid", build_grid, scenario.grid, network.lines, Notes()):
        scenario = changed(scenario, grid=GridSettings())
    return _with_sound_hours(scenario, network, faults)


def _with_sound_hours(scenario: Scenario, network: Network, faults: Faults) -> Scenario:
    clock = faults.attempt(
        "traffic", find_clock, network.lines.centre, scenario.period.timezone, scenario.traffic, Notes()
    )
    clock = clock or Clock(scenario.period.timezone or "UTC")
    faults.attempt("traffic", assign_profiles, scenario.traffic, network.segments, clock, Notes())
    if "traffic" in faults.tables:
        scenario = changed(scenario, traffic=TrafficSettings(default_aadt=scenario.traffic.default_aadt))
    if not faults.passes(
        "weather", read_weather, network, scenario.weather, scenario.period, clock.timezone, Notes()
    ):
        scenario = changed(scenario, weather=None, period=PeriodSettings())
    return scenario


def _try_without_roads(scenario: Scenario, faults: Faults) -> None:
    faults.attempt("grid", planned_grid, scenario.grid)
    weather, period = scenario.weather, scenario.period
    paths = weather and faults.attempt("weather", list_files, weather.path)
    # A table reads the same anywhere; a grid or a download needs a place.
    if weather and paths and not any(map(is_grid, paths)):
        start, end = (time and pd.Timestamp(time) for time in (period.start, period.end))
        anywhere = {"lon": np.zeros(1), "lat": np.zeros(1), "local_timezone": period.timezone or "UTC"}
        faults.attempt(
            "weather", load_rain, weather, start=start, end=end, lead_hours=0, notes=Notes(), **anywhere
        )


def _try_the_rest(inputs: Inputs, scenario: Scenario, faults: Faults, notes: Notes) -> None:
    if not faults.tables & {"grid", "weather", "period", "output"}:
        faults.attempt("output", review_formats, inputs, scenario.output, notes)
    if keys := exposure_sources(inputs):
        segments = model_dust(inputs)[0]
        for key in keys:
            faults.attempt("ranking", nearness, inputs, segments, key, notes)
    sound: set[int] = set()
    if not Faults().passes("", apply_measures, inputs, scenario.measures, notes):
        for number in range(1, len(scenario.measures) + 1):
            if faults.passes(
                "measures", apply_measures, inputs, scenario.measures, Notes(), only=sound | {number}
            ):
                sound.add(number)
