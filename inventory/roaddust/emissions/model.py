"""Apply the model to each segment."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.units import KG_PER_MG
from roaddust.emissions.hourly import HourlyFactors
from roaddust.emissions.inputs import Inputs
from roaddust.grid.clip import Pieces
from roaddust.models.emission_factor import default_silt_g_m2, ef_ap42, ef_from_mf10
from roaddust.models.fleet import CLASSES, HERMES_MG_VKT, fleet_factor
from roaddust.models.loading import predict_held_mf10
from roaddust.models.speed import speed_factor
from roaddust.models.wear import wear_ef
from roaddust.network.segments import DEFAULT, set_input, with_columns
from roaddust.scenario.model import ModelSettings
from roaddust.scenario.surfaces import UNPAVED
from roaddust.traffic.fleet import distinct_fleets, vehicle_shares

FROM_NETWORK, FROM_MODEL = "network", "model"
GUESSES = (DEFAULT, "estimated")  # the sources of an input that no file gave
_WEIGHT_TONS = np.array([1.5, 2.5, 12.0, 0.2])  # of each vehicle class, for AP-42: an assumption


@dataclass(frozen=True, eq=False)
class Emission:
    """One source's PM10 on each segment: a rate in a dry hour of mean traffic, times hourly factors."""

    kg_per_hour: FloatArray
    group: IntArray
    factors: HourlyFactors

    @property
    def kg(self) -> FloatArray:
        """Each segment's mass over the period."""
        return self.kg_per_hour * self.factors.sums()[self.group]


def model_dust(inputs: Inputs, model: ModelSettings | None = None) -> tuple[pd.DataFrame, Emission]:
    """Run the road-dust model, by default the scenario's. Returns the segments with their results too."""
    model = model or inputs.model
    segments = inputs.network.segments
    columns, emission = _resuspend(inputs, model)
    for name, source in (("dist_m", FROM_NETWORK), ("mf10_mg_m2", FROM_MODEL)):
        segments = set_input(segments, name, columns.pop(name), where=segments[name].isna(), source=source)
    kg = emission.kg
    columns |= {"vkt": _with_traffic(inputs, 1.0).kg, "pm10_kg": kg, "pm25_kg": kg * model.pm25_fraction}
    return with_columns(segments, **columns), emission


def model_dust_kg(inputs: Inputs) -> FloatArray:
    """Return each segment's PM10 over the period alone, which is several times quicker."""
    return _resuspend(inputs, inputs.model)[1].kg


def _resuspend(inputs: Inputs, model: ModelSettings) -> tuple[dict[str, FloatArray], Emission]:
    segments = inputs.network.segments
    hourly, group = HourlyFactors.group(
        (inputs.profiles * inputs.season, segments["profile"].to_numpy()),
        (inputs.wetness, segments["zone"].to_numpy()),
        (inputs.schedules, segments["schedule"].to_numpy()),
    )
    columns = _predict_loading(inputs, model)
    fleets, fleet = distinct_fleets(segments, inputs.fleet)
    by_speed = by_fleet = np.ones(len(segments))
    if model.method == "mf10":
        held_kmh = np.clip(segments["speed_kmh"].to_numpy(), *model.speed_range_kmh)
        by_speed, by_fleet = (
            speed_factor(held_kmh, exponent=model.speed_exponent),
            fleet_factor(fleets)[fleet],
        )
        ef = ef_from_mf10(columns["mf10_mg_m2"], model.ef_coefficients)
    elif model.method == "ap42":
        silt = segments["silt_g_m2"].to_numpy()
        silt = np.where(np.isnan(silt), default_silt_g_m2(segments["aadt"]), silt)
        ef = ef_ap42(silt, model.weight_tons or (fleets @ _WEIGHT_TONS)[fleet])
    else:
        own = model.constant_mg_vkt
        ef = (fleets @ ([getattr(own, name) for name in CLASSES] if own else HERMES_MG_VKT))[fleet]
    paved = ~segments["surface"].isin([UNPAVED]).to_numpy(bool)
    ef = by_speed * by_fleet * segments["hotspot_factor"].to_numpy() * paved * ef
    columns |= {"speed_factor": by_speed, "fleet_factor": by_fleet, "ef_mg_vkt": ef}
    return columns, Emission(ef * _vkt_per_hour(inputs) * KG_PER_MG, group, hourly)


def model_wear(inputs: Inputs, source: str) -> Emission:
    """Compute direct wear, which follows traffic alone: rain does not stop it."""
    model, speed = inputs.model, inputs.network.segments["speed_kmh"]
    ef = wear_ef(
        source,
        vehicle_shares(inputs.network.segments, inputs.fleet),
        speed,
        axles=model.heavy_axles,
        load=model.heavy_load,
    )
    return _with_traffic(inputs, ef * KG_PER_MG)


def dust_density(inputs: Inputs, segments: pd.DataFrame, pieces: Pieces) -> FloatArray | float:
    """Return the relative emission per metre on pieces of segments: higher near a braking zone."""
    model = inputs.model
    if model.method != "mf10":
        return 1.0
    axis_m = segments["axis_m"].to_numpy()[pieces.line]
    exponent = inputs.loading.dist_exponent * model.ef_coefficients.b
    density = inputs.network.braking.mean_dist_power(axis_m + pieces.from_m, axis_m + pieces.to_m, exponent)
    varies = (segments["dist_source"] == FROM_NETWORK) & (segments["mf10_source"] == FROM_MODEL)
    return np.where(varies.to_numpy()[pieces.line], density, 1.0)


def _predict_loading(inputs: Inputs, model: ModelSettings) -> dict[str, FloatArray]:
    """Return the loading and its inputs, each as given where the segment has it."""
    segments = inputs.network.segments
    dist_m, measured = segments["dist_m"].to_numpy(), segments["mf10_mg_m2"].to_numpy()
    if np.isnan(dist_m).any():
        # This is the distance that gives the segment's mean factor, so a row can be checked by hand.
        start_m = segments["axis_m"].to_numpy()
        end_m = start_m + segments["length_m"].to_numpy()
        exponent = inputs.loading.dist_exponent * model.ef_coefficients.b
        found_m = inputs.network.braking.equivalent_dist_m(start_m, end_m, exponent)
        dist_m = np.where(np.isnan(dist_m), found_m, dist_m)
    per_lane = segments["aadt"].to_numpy() / segments["lanes"].to_numpy()
    predicted = predict_held_mf10(segments["cam_mm"].to_numpy(), per_lane, dist_m, model=inputs.loading)
    mf10 = np.where(np.isnan(measured), predicted, measured)
    return {"traffic_per_lane": per_lane, "dist_m": dist_m, "mf10_mg_m2": mf10}


def _vkt_per_hour(inputs: Inputs) -> FloatArray:
    segments = inputs.network.segments
    return segments["aadt"].to_numpy() / 24 * segments["length_m"].to_numpy() / 1000


def _with_traffic(inputs: Inputs, per_vkt: FloatArray | float) -> Emission:
    hourly, group = HourlyFactors.group((inputs.profiles, inputs.network.segments["profile"].to_numpy()))
    return Emission(per_vkt * _vkt_per_hour(inputs), group, hourly)
