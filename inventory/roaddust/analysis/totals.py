"""Totals by area, by a column of the segments, and by month. Each table adds up to the whole."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from roaddust.analysis.areas import OUTSIDE
from roaddust.analysis.sources import OTHER_SOURCES, other_sources
from roaddust.analysis.summary import mean_rain_mm
from roaddust.core.arrays import sum_by
from roaddust.core.steps import step_edges
from roaddust.emissions.inventory import Inventory


def totals_by_area(segments: pd.DataFrame, areas: gpd.GeoSeries, shares: csr_array) -> pd.DataFrame:
    """Sum the segments' parts in each area, and in none. A segment is divided by length."""
    amounts = _amounts(segments)
    index = pd.Index([*areas.index, OUTSIDE], name="area")
    return with_ratios(pd.DataFrame(shares @ amounts.to_numpy(), index=index, columns=amounts.columns))


def main_areas(segments: pd.DataFrame, names: pd.Index, shares: csr_array) -> pd.Series:
    """Name, by street number, the area that holds most of each street's length."""
    street, numbers = pd.factorize(segments["street"])
    parts = shares.tocoo()
    length_m = pd.Series(parts.data * segments["length_m"].to_numpy()[parts.col])
    longest = length_m.groupby([street[parts.col], parts.row]).sum().sort_values(kind="stable").index
    area = np.empty(len(numbers), dtype=np.int64)
    area[longest.get_level_values(0)] = longest.get_level_values(1)  # the last of each street stays
    return pd.Series(names[area], index=numbers, dtype="string")


def totals_by_column(segments: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """Sum the segments that share a value, the largest first. Those without one have a row too."""
    totals = _amounts(segments).groupby(values, dropna=False, observed=True).sum()
    return with_ratios(totals.sort_values("pm10_kg", ascending=False, kind="stable"))


def totals_by_month(inventory: Inventory) -> pd.DataFrame:
    """Sum the hours of each month in UTC. Every row has the whole network's length."""
    inputs, segments, kg = inventory.inputs, inventory.segments, inventory.dust.series_kg()
    vkt_per_hour = segments["aadt"].to_numpy() / 24 * segments["length_m"].to_numpy() / 1000
    hourly = {
        "pm10_kg": kg,
        "pm25_kg": kg * inventory.dust.pm25_fraction,
        "vkt": sum_by(segments["profile"].to_numpy(), vkt_per_hour, len(inputs.profiles)) @ inputs.profiles,
        **{f"{name}_pm10_kg": field.series_kg() for name, field in other_sources(inventory).items()},
        **({"precipitation_mm": mean_rain_mm(inputs)} if inputs.rain else {}),
        "hours": np.ones(len(kg), dtype=int),
    }
    starts = step_edges(inputs.period, "month")[:-1]
    index = pd.Index(inputs.period.times[starts].strftime("%Y-%m"), name="month")
    totals = pd.DataFrame({name: np.add.reduceat(values, starts) for name, values in hourly.items()}, index)
    totals.insert(3, "length_km", segments["length_m"].sum() / 1000)
    return with_ratios(totals)


def with_ratios(totals: pd.DataFrame) -> pd.DataFrame:
    kg, km = totals["pm10_kg"], totals["length_km"]
    return totals.assign(share=kg / (kg.sum() or 1), pm10_kg_per_km=(kg / km.where(km > 0)).fillna(0.0))


def as_rows(totals: pd.DataFrame) -> list[dict[str, Any]]:
    """Turn a table into the rows that the summary keeps."""
    return totals.set_axis(totals.index.astype(str)).reset_index().to_dict("records")


def from_rows(rows: list[dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    return table.set_index(table.columns[0])


def _amounts(segments: pd.DataFrame) -> pd.DataFrame:
    others = segments.columns.intersection([f"{name}_pm10_kg" for name in OTHER_SOURCES])
    amounts = pd.DataFrame(segments[["pm10_kg", "pm25_kg", "vkt", *others]], dtype=float)
    amounts.insert(3, "length_km", segments["length_m"] / 1000)
    return amounts
