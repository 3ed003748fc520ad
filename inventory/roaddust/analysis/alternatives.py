"""The total under the other coefficient sets and methods, without running the whole model for each."""

from dataclasses import replace
from functools import cache
from typing import TypedDict

import numpy as np
import pandas as pd

from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import Inventory
from roaddust.emissions.model import FROM_MODEL, FROM_NETWORK, model_dust
from roaddust.models.emission_factor import COEFFICIENT_SETS, default_silt_g_m2
from roaddust.models.fleet import CLASSES
from roaddust.network.graph.braking import BrakingAxis

# Besides silt, all that the ap42 and constant methods know of a vehicle-km.
_CONDITIONS = (
    *("surface", "hotspot_factor", "profile", "zone", "schedule"),
    *(f"{name}_share" for name in CLASSES),
)


class OtherTotals(TypedDict):
    pm10_kg_by_coefficients: dict[str, float]
    pm10_kg_by_method: dict[str, float]


def other_totals(inventory: Inventory) -> OtherTotals:
    inputs = inventory.inputs
    is_mf10 = inputs.model.method == "mf10"
    segments = inventory.segments if is_mf10 else _modelled(inputs, "mf10")
    # Neither simple method needs the braking points, which take long to go through.
    kinds, no_braking = _one_of_each_kind(inputs.network.segments), BrakingAxis(np.array([0.0, 1.0]))
    few = replace(inputs, network=replace(inputs.network, segments=kinds, braking=no_braking))
    simple = {
        method: float(_modelled(few, method)["pm10_kg"].sum()) if len(kinds) else 0.0
        for method in ("ap42", "constant")
    }
    return {
        "pm10_kg_by_coefficients": _by_coefficients(inputs, segments),
        "pm10_kg_by_method": {"mf10": float(segments["pm10_kg"].sum()), **simple}
        | {inputs.model.method: float(inventory.segments["pm10_kg"].sum())},
    }


def _modelled(inputs: Inputs, method: str) -> pd.DataFrame:
    return model_dust(inputs, inputs.model.model_copy(update={"method": method}))[0]


def _by_coefficients(inputs: Inputs, segments: pd.DataFrame) -> dict[str, float]:
    """Rescale segments modelled by the mf10 method: a is a plain factor, and only a new b takes work."""
    own = inputs.model.ef_coefficients

    @cache
    def total_kg(b: float) -> float:
        if b == own.b:
            return float(segments["pm10_kg"].sum())
        kg = segments["pm10_kg"] * segments["mf10_mg_m2"] ** (b - own.b)
        # The distance that stands for a whole segment depends slightly on b.
        start_m, exponent = segments["axis_m"].to_numpy(), inputs.loading.dist_exponent * b
        end_m = start_m + segments["length_m"].to_numpy()
        ratio = inputs.network.braking.equivalent_dist_m(start_m, end_m, exponent) / segments["dist_m"]
        varies = (segments["dist_source"] == FROM_NETWORK) & (segments["mf10_source"] == FROM_MODEL)
        return float((kg * np.where(varies, ratio**exponent, 1.0)).sum())

    return {name: a / own.a * total_kg(b) for name, (a, b) in COEFFICIENT_SETS.items()}


def _one_of_each_kind(segments: pd.DataFrame) -> pd.DataFrame:
    """Let one long segment carry the vehicle-km of all that the ap42 and constant methods treat alike."""
    silt = segments["silt_g_m2"].fillna(pd.Series(default_silt_g_m2(segments["aadt"]), index=segments.index))
    keys = [segments[name] for name in _CONDITIONS if name in segments and segments[name].notna().any()]
    vehicle_m = (segments["aadt"] * segments["length_m"]).reset_index(drop=True)
    kinds = vehicle_m.groupby([key.array for key in (silt, *keys)], dropna=False, observed=True, sort=False)
    sums = kinds.agg(["sum", "idxmax"]).query("sum > 0")
    chosen = segments.iloc[sums["idxmax"]]
    return chosen.assign(length_m=sums["sum"].to_numpy() / chosen["aadt"])
