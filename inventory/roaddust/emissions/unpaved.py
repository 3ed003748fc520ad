"""Dust from unpaved roads, a source of its own.

A vehicle lifts thousands of times more here than on asphalt, so guessed traffic is never used.
"""

import numpy as np

from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.core.wording import count
from roaddust.emissions.hourly import HourlyFactors
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.model import GUESSES, Emission
from roaddust.models.unpaved import EDITION, SPEED_RANGE_KMH, unpaved_ef_g_vkt
from roaddust.models.wetness import is_wet
from roaddust.network.segments import DEFAULT
from roaddust.notes import Notes
from roaddust.scenario.model import UnpavedSettings
from roaddust.scenario.surfaces import UNPAVED


def model_unpaved(inputs: Inputs, settings: UnpavedSettings) -> tuple[Emission, float]:
    """Return the unpaved roads' PM10, and the share of it that is PM2.5."""
    segments = inputs.network.segments
    given, guessed = _unpaved_roads(inputs)
    aadt = np.select([given, guessed], [segments["aadt"].to_numpy(), settings.assumed_aadt or 0.0])
    vkt_per_hour = aadt / 24 * segments["length_m"].to_numpy() / 1000
    speed_kmh = np.clip(segments["speed_kmh"].to_numpy(), *SPEED_RANGE_KMH)
    pm10, pm25 = (
        unpaved_ef_g_vkt(settings.silt_percent, speed_kmh, settings.moisture_percent, size=size)
        * vkt_per_hour
        / 1000
        for size in ("pm10", "pm25")
    )
    hourly, group = HourlyFactors.group(
        (inputs.profiles, segments["profile"].to_numpy()), (_dry_days(inputs), segments["zone"].to_numpy())
    )
    return Emission(pm10, group, hourly), float(pm25.sum() / (pm10.sum() or 1))


def note_unpaved(inputs: Inputs, notes: Notes) -> None:
    """Say which unpaved roads emit, and on what assumptions."""
    settings, segments = inputs.model.unpaved, inputs.network.segments
    given, guessed = _unpaved_roads(inputs)

    def km(chosen: BoolArray) -> str:
        return f"{segments['length_m'].to_numpy()[chosen].sum() / 1000:,.2f} km"

    if not (unpaved := given | guessed).any():
        if settings:
            notes.warn("[model.unpaved] does nothing: no road has the surface 'unpaved'.")
        return
    if settings is None:
        notes.warn(
            f"{km(unpaved)} of road is unpaved, so given no emission: the model covers paved roads. "
            "[model.unpaved] adds them as a source of their own."
        )
        return
    if settings.assumed_aadt is None and guessed.any():
        notes.warn(
            f"{km(guessed)} of unpaved road has no traffic of its own and emits nothing. "
            "Give its traffic, or accept a figure with model.unpaved.assumed_aadt."
        )
    elif guessed.any():
        notes.warn(
            f"{km(guessed)} of unpaved road is assumed to carry {settings.assumed_aadt:g} vehicles a day "
            "(model.unpaved.assumed_aadt), and its dust is in proportion to that figure."
        )
    elif settings.assumed_aadt is not None:
        notes.warn("model.unpaved.assumed_aadt does nothing: every unpaved road has traffic of its own.")
    if not (emitting := given if settings.assumed_aadt is None else unpaved).any():
        return
    notes.credit(f"Unpaved roads: {EDITION}")
    notes.remark(
        f"{km(emitting)} of unpaved road emits by AP-42, with {settings.silt_percent:g} % silt and "
        f"{settings.moisture_percent:g} % moisture. That dust is not in the road-dust total, its interval, "
        "the ranking, savings or the files for dispersion models."
    )
    if usual := int((emitting & (segments["speed_source"] == DEFAULT)).sum()):
        notes.remark(f"The speed is the default of the road class on {count(usual, 'unpaved segment')}.")
    if held := int((emitting & ~segments["speed_kmh"].between(*SPEED_RANGE_KMH)).sum()):
        low, high = SPEED_RANGE_KMH
        notes.remark(
            f"The speed is held within AP-42's {low:.0f}-{high:.0f} km/h on {count(held, 'unpaved segment')}."
        )


def _unpaved_roads(inputs: Inputs) -> tuple[BoolArray, BoolArray]:
    """Mark the unpaved segments whose traffic is given, and those whose traffic is a guess."""
    segments = inputs.network.segments
    unpaved = segments["surface"].isin([UNPAVED]).to_numpy(bool)
    guessed = segments["aadt_source"].isin(GUESSES).to_numpy(bool)
    return unpaved & ~guessed, unpaved & guessed


def _dry_days(inputs: Inputs) -> FloatArray:
    """Return 0 all through a UTC day with 0.254 mm, else 1, in the rows of the wetness table.

    This is AP-42's rule. The schemes of [weather] describe how asphalt dries.
    """
    dry = np.ones_like(inputs.wetness)
    if (rain := inputs.rain) is not None:
        day = (np.arange(inputs.period.hours) + inputs.period.start.hour) // 24
        daily_mm = np.add.reduceat(
            rain.mm[:, rain.lead_hours :], np.unique(day, return_index=True)[1], axis=1
        )
        dry[: len(daily_mm)] = ~is_wet(daily_mm)[:, day]
    return dry
