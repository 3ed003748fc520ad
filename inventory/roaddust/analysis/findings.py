"""An inventory together with what has been concluded from it: all that a writer may need."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd

from roaddust.analysis.ranking import rank_streets
from roaddust.analysis.summary import summarise
from roaddust.inventory import Inventory
from roaddust.notes import Notes
from roaddust.progress import stage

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
        ranking = rank_streets(inventory, notes)
        top = ranking.head(_TOP_STREETS)[["name", "pm10_kg", "share", "length_km"]]
        notes.record("top_streets", top.to_dict("records"))
        return Findings(
            inventory, _for_users(inventory.segments, ranking), ranking, summarise(inventory, notes)
        )


def _for_users(segments: gpd.GeoDataFrame, ranking: pd.DataFrame) -> gpd.GeoDataFrame:
    segments = segments.assign(
        pm10_kg_per_km=segments["pm10_kg"] / segments["length_m"] * 1000,
        street_rank=ranking["rank"].reindex(segments["street"]).to_numpy(),
    )
    rest = [name for name in segments if name not in (*_FIRST, *_WORKING) and segments[name].notna().any()]
    return segments[[*_FIRST, *rest]]
