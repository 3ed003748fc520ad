"""What an inventory gives the roads around a monitor."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.crs import WGS84
from roaddust.core.periods import Period
from roaddust.core.wording import MAIN_INPUTS
from roaddust.emissions.hourly import season_factors
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.model import GUESSES, model_dust
from roaddust.errors import InputError, some
from roaddust.measures.apply import apply_measures
from roaddust.models.emission_factor import COEFFICIENT_SETS
from roaddust.models.wear import SIZE_FRACTIONS, wear_ef
from roaddust.network.segments import SOURCE_COLUMNS
from roaddust.notes import Notes
from roaddust.pipeline import read_inputs
from roaddust.scenario import Scenario
from roaddust.scenario.surfaces import UNPAVED
from roaddust.traffic.fleet import vehicle_shares

RADIUS_M = 50.0


@dataclass(frozen=True)
class Street:
    """Means over the vehicle-km within a radius of the monitor. Factors are in mg per vehicle-km."""

    name: str
    distance_m: float
    aadt: float
    speed_kmh: float
    dry_mg_vkt: dict[str, float]  # by set of coefficients, and by the other methods
    in_use: str  # which of those the scenario has
    wear_mg_vkt: float
    season_factor: float  # its mean over the monitor's hours
    guessed: list[str]  # the inputs that are mostly defaults or estimates


def model_street(
    scenario: Scenario,
    position: tuple[float, float],
    hours: pd.DatetimeIndex,
    notes: Notes,
    *,
    radius_m: float,
) -> Street:
    """Run the scenario's model on the open, paved roads within a radius of a longitude and latitude."""
    own_notes = Notes()
    inputs = apply_measures(read_inputs(scenario, own_notes), scenario.measures, own_notes)
    inputs, distance_m = _around(inputs, position, radius_m)
    segments, model = inputs.network.segments, inputs.model
    vkt = (segments["aadt"] * segments["length_m"]).to_numpy()

    def mean(values: object) -> float:
        return float(np.average(np.asarray(values, dtype=float), weights=vkt))

    variants: dict[str, dict[str, object]] = {
        name: {"method": "mf10", "coefficients": name} for name in COEFFICIENT_SETS
    }
    variants |= {method: {"method": method} for method in ("ap42", "constant")}
    in_use = model.method if model.method != "mf10" else model.coefficients
    if not isinstance(in_use, str):
        in_use, variants["own"] = "own", {}
    dry = {
        name: mean(model_dust(inputs, model.model_copy(update=keys))[0]["ef_mg_vkt"])
        for name, keys in variants.items()
    }
    shares, heavy = (
        vehicle_shares(segments, inputs.fleet),
        {"axles": model.heavy_axles, "load": model.heavy_load},
    )
    wear = sum(mean(wear_ef(source, shares, segments["speed_kmh"], **heavy)) for source in SIZE_FRACTIONS)
    period = Period(hours[0], hours[-1] + pd.Timedelta(hours=1))
    season = season_factors(model.season, period, inputs.clock)[(hours - hours[0]) // pd.Timedelta(hours=1)]
    names = pd.Series(vkt).groupby(segments["name"].fillna("an unnamed road").to_numpy()).sum()
    guessed = [
        word
        for column, word in MAIN_INPUTS.items()
        if mean(segments[SOURCE_COLUMNS[column]].isin(GUESSES)) > 0.5
    ]
    if guessed:
        notes.warn(f"At the monitor, the inventory rests on defaults or estimates for: {some(guessed)}.")
    if names.max() < 0.75 * vkt.sum():
        notes.remark(
            f"Within {radius_m:g} m, the traffic is that of {some(names.nlargest(4).index)} (--radius-m)."
        )
    aadt, speed = mean(segments["aadt"]), mean(segments["speed_kmh"])
    return Street(names.idxmax(), distance_m, aadt, speed, dry, in_use, wear, float(season.mean()), guessed)


def _around(inputs: Inputs, position: tuple[float, float], radius_m: float) -> tuple[Inputs, float]:
    """Cut the roads at a circle, so that the factor does not depend on where their lines happen to end."""
    network, crs = inputs.network, inputs.network.lines.metric_crs
    point = gpd.GeoSeries([shapely.Point(position)], crs=WGS84).to_crs(crs)
    segments = network.segments
    emitting = (~segments["tunnel"] & ~segments["surface"].isin([UNPAVED]) & (segments["aadt"] > 0)).to_numpy(
        bool
    )
    distance_m = np.where(emitting, segments.geometry.to_crs(crs).distance(point.iloc[0]), np.inf)
    if not (nearest := float(np.nan_to_num(distance_m, nan=np.inf, posinf=np.inf).min())) < radius_m - 0.5:
        lon, lat = network.lines.centre
        raise InputError(
            f"No open, paved road with traffic lies within {radius_m:g} m of longitude {position[0]:g}, "
            "latitude "
            f"{position[1]:g}"
            + (f"; the nearest is {nearest:,.0f} m away." if np.isfinite(nearest) else "."),
            f"Check --lon and --lat (the roads lie around {lon:.4f}, {lat:.4f}), or raise --radius-m.",
        )
    pieces, inside = network.take(distance_m < radius_m).split_at(point.buffer(radius_m))
    return replace(inputs, network=pieces.take(inside)), nearest
