"""Streets, worst first."""

import numpy as np
import pandas as pd

from roaddust.arrays import sum_by
from roaddust.inventory import Inventory
from roaddust.network.defaults import DEFAULT
from roaddust.notes import Notes


def rank_streets(inventory: Inventory, notes: Notes) -> pd.DataFrame:
    """Sum modelled segments by street. The index is the segments' `street` number."""
    segments, network = inventory.segments, inventory.inputs.network
    street, numbers = pd.factorize(segments["street"])
    length_m, kg = segments["length_m"].to_numpy(), segments["pm10_kg"].to_numpy()

    def total(values: np.ndarray) -> np.ndarray:
        return sum_by(street, values, len(numbers))

    # A street is labelled and located by its longest segment.
    longest = pd.Series(length_m).groupby(street).idxmax().to_numpy()
    label = segments[["id", "name", "road_class"]].iloc[longest].set_axis(numbers)
    unnamed = "(unnamed, id " + label["id"].astype("string").fillna("?") + ")"
    lon, lat = network.midpoints
    length_km, street_kg = total(length_m) / 1000, total(kg)
    ranking = pd.DataFrame(
        {
            "name": label["name"].replace("", None).fillna(unnamed),
            "road_class": label["road_class"],
            "pm10_kg": street_kg,
            "share": street_kg / (kg.sum() or 1),
            "pm10_kg_per_km": street_kg / length_km,
            "length_km": length_km,
            "aadt": total(segments["aadt"].to_numpy() * length_m) / 1000 / length_km,
            "default_traffic_share": total(length_m * (segments["aadt_source"] == DEFAULT))
            / 1000
            / length_km,
            "segments": np.bincount(street),
            "lon": lon[longest],
            "lat": lat[longest],
        }
    ).sort_values("pm10_kg", ascending=False, kind="stable")
    ranking.insert(0, "rank", np.arange(1, len(ranking) + 1))
    return ranking.rename_axis("street")
