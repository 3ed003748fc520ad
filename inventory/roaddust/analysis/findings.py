"""An inventory together with what has been concluded from it: all that a writer may need."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd

from roaddust.analysis.ranking import rank_streets
from roaddust.analysis.summary import summarise
from roaddust.analysis.totals import other_totals
from roaddust.analysis.uncertainty import TOP, Intervals, emission_intervals
from roaddust.inventory import Inventory
from roaddust.notes import Notes
from roaddust.progress import stage
from roaddust.threads import together

# Columns that only the computation needs.
_WORKING = ("axis_m", "profile", "zone", "schedule")
_FIRST = (
    *("id", "name", "road_class", "length_m", "aadt", "lanes", "speed_kmh", "cam_mm", "dist_m"),
    *("mf10_mg_m2", "ef_mg_vkt", "pm10_kg", "pm25_kg", "pm10_kg_per_km", "street_rank", "flags"),
)
_TOP_STREETS = 10


@dataclass(frozen=True, eq=False)
class Findings:
    inventory: Inventory
    segments: gpd.GeoDataFrame
    ranking: pd.DataFrame
    summary: dict[str, Any]


def analyse(inventory: Inventory, notes: Notes) -> Findings:
    """Rank the streets and sum up."""
    with stage("Ranking and summing up"):
        ranking, alongside = together(
            lambda: rank_streets(inventory, notes),
            lambda: (emission_intervals(inventory), other_totals(inventory)),
            size=len(inventory.segments),
        )
        intervals, totals = alongside
        ranking = _with_intervals(ranking, intervals, notes)
        top = ranking.head(_TOP_STREETS)[["name", "pm10_kg", "share", "length_km"]]
        notes.record("top_streets", top.to_dict("records"))
        return Findings(
            inventory, _for_users(inventory.segments, ranking), ranking, summarise(inventory, totals, notes)
        )


def _with_intervals(ranking: pd.DataFrame, intervals: Intervals, notes: Notes) -> pd.DataFrame:
    notes.record("uncertainty", intervals.total)
    if pooled := intervals.total["pooled_streets"]:
        notes.remark(
            f"The {pooled:,} smallest streets are pooled in the Monte Carlo: their intervals come from "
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
    rest = [name for name in segments if name not in (*_FIRST, *_WORKING) and segments[name].notna().any()]
    return segments[[*_FIRST, *rest]]
