"""Give every segment its traffic: from counts, then by estimate, then from its class."""

import geopandas as gpd
import pandas as pd

from roaddust.network import defaults
from roaddust.network.counts import apply_counts
from roaddust.network.courses import trace_courses
from roaddust.network.estimate import estimate_traffic
from roaddust.network.topology import Topology
from roaddust.notes import Notes
from roaddust.scenario import Scenario

_FEWEST_GIVEN = 5  # streets with traffic in the network's own column, to calibrate without counts


def complete_traffic(
    scenario: Scenario, segments: pd.DataFrame, topology: Topology, notes: Notes, *, has_directions: bool
) -> gpd.GeoDataFrame | None:
    """Fill `aadt`, its source and its error. Returns the counts that are on no road."""
    settings, unmatched = scenario.traffic, None
    estimates = settings.estimate and segments["aadt"].isna().any()
    if scenario.counts or (estimates and (segments["aadt"] > 0).sum() >= _FEWEST_GIVEN):
        courses = trace_courses(topology, segments)
        if scenario.counts:
            unmatched = apply_counts(
                scenario, segments, topology.lines, courses, notes, has_directions=has_directions
            )
        if estimates:
            fewest = 1 if scenario.counts else _FEWEST_GIVEN
            estimate_traffic(segments, topology, courses, settings, notes, fewest_streets=fewest)
    defaults.fill_traffic(segments, settings.default_aadt, notes)
    return unmatched
