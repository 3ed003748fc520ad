"""Streets, worst first: by mass, by mass per km and by exposure, with what each measure would save."""

from typing import TypedDict

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, sum_by
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import Inventory
from roaddust.exposure.nearness import exposure_sources, nearness
from roaddust.measures.trials import Trials
from roaddust.network.segments import DEFAULT
from roaddust.notes import Notes
from roaddust.traffic.estimate import ESTIMATED


class StandardMeasure(TypedDict):
    name: str
    action: str
    column: str
    saved_kg: float


def rank_streets(inventory: Inventory, notes: Notes) -> tuple[pd.DataFrame, list[StandardMeasure]]:
    """Sum modelled segments by street, in order of mass. The index is the segments' `street` number.

    Returns what each of the ranking's measures saves on all streets too.
    """
    inputs, segments = inventory.inputs, inventory.segments
    streets = describe_streets(inputs, segments)
    ranks = {"rank": _places(streets["pm10_kg"]), "rank_per_km": _places(streets["pm10_kg_per_km"])}
    added = {}
    for key, column in zip(exposure_sources(inputs), ("exposure", "receptor_exposure"), strict=False):
        weighted_kg = segments["pm10_kg"].to_numpy() * nearness(inputs, segments, key, notes)
        added[column] = by_street(segments, weighted_kg)
        ranks[f"rank_{column}"] = _places(added[column].reindex(streets.index))
    savings, measures = _savings(inventory, notes)
    added |= savings
    position = ["segments", "lon", "lat"]
    ranking = streets.drop(columns=position).assign(**ranks, **added).join(streets[position])
    return ranking[["rank", *ranking.columns.drop("rank")]].sort_values("rank"), measures


def describe_streets(inputs: Inputs, segments: pd.DataFrame) -> pd.DataFrame:
    """Return each street's name, totals and position, given modelled segments."""
    street, numbers = pd.factorize(segments["street"])
    length_m, kg = segments["length_m"].to_numpy(), segments["pm10_kg"].to_numpy()

    def total(values: np.ndarray) -> np.ndarray:
        return sum_by(street, values, len(numbers))

    # A street is labelled and located by its longest segment.
    longest = pd.Series(length_m).groupby(street).idxmax().to_numpy()
    label = segments[["id", "name", "road_class"]].iloc[longest].set_axis(numbers)
    unnamed = "(unnamed, id " + label["id"].astype("string").fillna("?") + ")"
    lines = inputs.network.lines
    lon, lat = lines.lonlat_at(longest, length_m[longest] / 2)
    street_m, street_kg = total(length_m), total(kg)
    return pd.DataFrame(
        {
            "name": label["name"].replace("", None).fillna(unnamed),
            "road_class": label["road_class"],
            "pm10_kg": street_kg,
            "share": street_kg / (kg.sum() or 1),
            "pm10_kg_per_km": street_kg / street_m * 1000,
            "length_km": street_m / 1000,
            "aadt": total(segments["aadt"].to_numpy() * length_m) / street_m,
            "default_traffic_share": total(length_m * (segments["aadt_source"] == DEFAULT)) / street_m,
            "estimated_traffic_share": total(length_m * (segments["aadt_source"] == ESTIMATED)) / street_m,
            "segments": np.bincount(street),
            "lon": lon,
            "lat": lat,
        }
    ).rename_axis("street")


def by_street(segments: pd.DataFrame, values: FloatArray) -> pd.Series:
    """Sum a value of each segment by street number."""
    street = segments["street"].to_numpy()
    return pd.Series(sum_by(street, values, 0))[np.bincount(street) > 0]


def _places(values: pd.Series) -> pd.Series:
    return values.rank(method="first", ascending=False).astype(int)


def _savings(inventory: Inventory, notes: Notes) -> tuple[dict[str, pd.Series], list[StandardMeasure]]:
    measures = inventory.inputs.ranking.measures
    trials = Trials.prepare(inventory.inputs, measures, notes, modelled=inventory.segments)
    savings, records = {}, []
    for index, measure in enumerate(measures):
        column, saved_kg = f"saving_{measure.name}_kg", trials.saved_kg([index])
        savings[column] = by_street(trials.segments, saved_kg)
        records.append(
            StandardMeasure(
                name=str(measure.name), action=measure.action, column=column, saved_kg=float(saved_kg.sum())
            )
        )
        if not saved_kg.any():
            notes.remark(f"In the ranking: {trials.why_nothing(index)}")
    return savings, records
