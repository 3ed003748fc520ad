"""The few doubts that move the total or the ranking most, each with what would mend it."""

from collections.abc import Iterator
from math import log
from typing import TypedDict

import numpy as np

from roaddust.core.wording import percent, round_figure
from roaddust.emissions.inventory import Inventory
from roaddust.network.segments import DEFAULT
from roaddust.notes import Notes
from roaddust.traffic.estimate import ESTIMATED

_SHOWN = 3
_NEGLIGIBLE = 0.005
# How far an assumed input is taken to be off, as the logarithm of a factor. These only order the doubts.
_ASSUMED_SPEED, _SPEED_FROM_LIMIT, _TEXTURE, _LANES = log(1.3), log(1.15), log(2), log(1.5)
_FLEET = log(1.2)  # what twice the share of heavy vehicles does to the emission


class Priority(TypedDict):
    text: str  # the doubt and its mend
    moves: float  # about the share of the total that is at stake


def find_priorities(inventory: Inventory, by_coefficients: dict[str, float], notes: Notes) -> list[Priority]:
    """Weigh the assumed inputs against the warnings that state their weight, and keep the first three."""
    doubts = [*notes.moves.items(), *_coefficients(inventory, by_coefficients), *_inputs(inventory)]
    doubts.sort(key=lambda doubt: -doubt[1])
    return [Priority(text=text, moves=moves) for text, moves in doubts[:_SHOWN] if moves >= _NEGLIGIBLE]


def _coefficients(inventory: Inventory, totals: dict[str, float]) -> Iterator[tuple[str, float]]:
    model, low, high = inventory.inputs.model, min(totals.values()), max(totals.values())
    if model.method == "mf10" and isinstance(model.coefficients, str) and low > 0:
        text = (
            f"The published coefficient sets give totals {round_figure(high / low, 2)} times apart, but "
            "hardly change the ranking. A local emission factor (roaddust field) shows which to set as "
            "model.coefficients."
        )
        yield text, log(high / low)


def _inputs(inventory: Inventory) -> Iterator[tuple[str, float]]:
    """Weigh each assumed input by its share of the PM10, its error, and its exponent in the model."""
    inputs, segments = inventory.inputs, inventory.segments
    model, loading, b = inputs.model, inputs.loading, inputs.model.ef_coefficients.b
    kg = segments["pm10_kg"].to_numpy()
    weight = kg / (kg.sum() or 1)

    def share(column: str, source: str, among: np.ndarray | bool = True) -> np.ndarray:
        return weight * ((segments[column] == source).to_numpy(bool) & among)

    log_sd = np.nan_to_num(segments["aadt_log_sd"].to_numpy(float))
    for source, how, mend in (
        (DEFAULT, "assumed from other cities", "Add [[counts]], or name network.columns.aadt."),
        (ESTIMATED, "estimated", "Add counts; the report says where they help most."),
    ):
        part = share("aadt_source", source)
        yield (
            f"{percent(part.sum())} of the PM10 is on roads whose traffic is {how}. {mend}",
            float(part @ log_sd),
        )
    if model.method != "mf10":
        return
    modelled = (segments["mf10_source"] == "model").to_numpy(bool)
    for part, error, what, mend in (
        (
            share("speed_source", DEFAULT),
            _ASSUMED_SPEED * model.speed_exponent,
            "an assumed speed",
            "Give speed_kmh or speed_limit_kmh under network.columns.",
        ),
        (
            share("speed_source", "limit"),
            _SPEED_FROM_LIMIT * model.speed_exponent,
            "a speed derived from the limit",
            "Give measured mean speeds as network.columns.speed_kmh.",
        ),
        (
            share("cam_source", DEFAULT, modelled),
            _TEXTURE * abs(loading.cam_exponent) * b,
            "an assumed road texture",
            "Give surface or mtd_mm under network.columns.",
        ),
        (
            share("lanes_source", DEFAULT, modelled),
            _LANES * abs(loading.traffic_exponent) * b,
            "an assumed number of lanes",
            "Give network.columns.lanes.",
        ),
        (
            weight * (segments["heavy_share"].isna().to_numpy() & (inputs.fleet.heavy is None)),
            _FLEET,
            "an assumed share of heavy vehicles",
            "Set traffic.fleet, or give network.columns.heavy_share.",
        ),
    ):
        yield f"{percent(part.sum())} of the PM10 rests on {what}. {mend}", float(part.sum() * error)
