"""An inventory together with what has been concluded from it: all that a writer may need."""

from dataclasses import dataclass
from functools import partial

import geopandas as gpd
import pandas as pd

from roaddust.analysis.alternatives import other_totals
from roaddust.analysis.area_shares import area_shares
from roaddust.analysis.areas import read_areas, warn_of_cut_areas
from roaddust.analysis.priorities import find_priorities
from roaddust.analysis.ranking import rank_streets
from roaddust.analysis.street_ends import find_ends
from roaddust.analysis.summary import Summary, TopStreet, summarise
from roaddust.analysis.totals import as_rows, main_areas, totals_by_area, totals_by_column, totals_by_month
from roaddust.analysis.uncertainty import TOP, Intervals, emission_intervals, list_counts
from roaddust.core.progress import stage
from roaddust.core.threads import together
from roaddust.core.wording import count
from roaddust.emissions.inventory import Inventory
from roaddust.frames.staging import named_frames
from roaddust.network.segments import FIRST_COLUMNS, WORKING_COLUMNS
from roaddust.notes import Notes
from roaddust.scenario import Scenario

_TOP_STREETS = 10


@dataclass(frozen=True, eq=False)
class Analysis:
    scenario: Scenario
    inventory: Inventory
    segments: gpd.GeoDataFrame
    ranking: pd.DataFrame
    summary: Summary
    areas: gpd.GeoSeries | None  # the shapes of output.areas, by name
    count_next: pd.DataFrame | None  # the streets most worth counting, if any traffic is guessed


@stage("Ranking and summing up")
def analyse(inventory: Inventory, scenario: Scenario, notes: Notes) -> Analysis:
    """Rank the streets, put intervals on them, and sum up."""
    segments, lines, settings = inventory.segments, inventory.inputs.network.lines, scenario.output.areas
    (ranking, measures), intervals, totals, ends = together(
        partial(rank_streets, inventory, notes),
        partial(emission_intervals, inventory, scenario.uncertainty),
        partial(other_totals, inventory),
        partial(find_ends, lines, segments),
        size=len(inventory.segments),
    )
    ranking = _with_intervals(ranking, intervals, notes)
    ranking.insert(2, "stretch", ends)
    tables = [totals_by_column(segments, segments["road_class"]), totals_by_month(inventory)]
    areas = settings and read_areas(settings, lines, notes)
    if areas is not None:
        warn_of_cut_areas(areas, scenario.network.bbox, notes)
        shares = area_shares(lines, areas, notes)
        tables.insert(0, totals_by_area(segments, areas, shares))
        ranking.insert(3, "district", main_areas(segments, tables[0].index, shares))
    summary: Summary = {
        **summarise(inventory, scenario, totals, notes),
        "uncertainty": intervals.total,
        "top_streets": ranking.head(_TOP_STREETS).filter(TopStreet.__annotations__).to_dict("records"),
        "totals": {str(table.index.name): as_rows(table) for table in tables},
        "standard_measures": measures,
        "priorities": find_priorities(inventory, totals["pm10_kg_by_coefficients"], notes),
        "alerts": [text for text in notes.warnings if text not in notes.moves],
    }
    count_next = list_counts(intervals.count_next, inventory, ranking)
    return Analysis(
        scenario, inventory, _for_users(segments, ranking), ranking, named_frames(summary), areas, count_next
    )


def _with_intervals(ranking: pd.DataFrame, intervals: Intervals, notes: Notes) -> pd.DataFrame:
    if pooled := intervals.total["pooled_streets"]:
        notes.remark(
            f"The Monte Carlo pools the smallest {count(pooled, 'street')}: their intervals come from "
            f"a formula, and their chance of being in the top {TOP} is taken as 0."
        )
    names = {"low_kg": "pm10_low_kg", "high_kg": "pm10_high_kg", "top_chance": f"top{TOP}_chance"}
    after_kg = list(ranking).index("pm10_kg") + 1
    for place, (column, name) in enumerate(names.items(), start=after_kg):
        ranking.insert(place, name, intervals.streets[column].to_numpy()[ranking.index])
    return ranking


def _for_users(segments: gpd.GeoDataFrame, ranking: pd.DataFrame) -> gpd.GeoDataFrame:
    segments = segments.assign(
        pm10_kg_per_km=segments["pm10_kg"] / segments["length_m"] * 1000,
        street_rank=ranking["rank"].reindex(segments["street"]).to_numpy(),
    )
    rest = [
        name
        for name in segments
        if name not in (*FIRST_COLUMNS, *WORKING_COLUMNS) and segments[name].notna().any()
    ]
    return segments[[*FIRST_COLUMNS, *rest]]
