"""Set what the monitors measured beside the inventory."""

from dataclasses import dataclass

import pandas as pd

from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.field.monitors import scores as scoring
from roaddust.field.monitors.days import daily_means, has_nox, hourly_increments
from roaddust.field.monitors.level import NOX_ERROR, Level, Slope, fit_slope, split_level, warn_of_doubts
from roaddust.field.monitors.read import Air
from roaddust.field.monitors.street import RADIUS_M, Street, model_street
from roaddust.field.monitors.weather import own_weather, read_weather
from roaddust.models.wear import SIZE_FRACTIONS, wear_ef
from roaddust.notes import Notes
from roaddust.scenario import Scenario
from roaddust.scenario.weather import WeatherSettings

_TOWN_SHARES, _TOWN_KMH = (0.84, 0.12, 0.04, 0.0), 36.0  # an assumption, for wear without a scenario


@dataclass(frozen=True)
class Fleet:
    """What the user knows of the fleet's other emissions."""

    nox_g_vkt: float | None = None
    exhaust_mg_vkt: float | None = None
    wear_mg_vkt: float | None = None
    nox_error: float = NOX_ERROR


@dataclass(frozen=True)
class Candidate:
    """One of the inventory's factors. The ratios are to the measured total, with exhaust added."""

    dry_mg_vkt: float
    dust_mg_vkt: float  # under the scenario's wetness scheme and season
    ratio: float | None
    ratio_with_wear: float | None


@dataclass(frozen=True, eq=False)
class Assessment:
    kerb: str
    background: str
    fit: Slope | None
    doubtful: bool
    level: Level | None
    scores: scoring.Scores | None
    street: Street | None
    inventory: dict[str, Candidate]


def assess(
    air: Air,
    fleet: Fleet,
    notes: Notes,
    *,
    weather: WeatherSettings | None = None,
    scenario: Scenario | None = None,
    position: tuple[float, float] | None = None,
    radius_m: float = RADIUS_M,
) -> Assessment:
    """Work out all that the inputs allow. Nothing of the scenario is changed."""
    increments, position = hourly_increments(air.hours, notes), position or air.position
    fit = fit_slope(daily_means(increments)) if has_nox(air.hours) else None
    doubtful = warn_of_doubts(fit, notes) if fit else False
    street = None
    if scenario:
        if position is None:
            raise InputError("The files do not say where the kerbside monitor is.", "Give --lon and --lat.")
        street = model_street(scenario, position, increments.index, notes, radius_m=radius_m)
        doubtful |= "traffic" in street.guessed
    settings = scenario.weather if scenario else None
    hours = _gather_weather(air, weather, settings, position, notes)
    scores = _score(increments, hours, settings or weather, notes)
    level = _level(fit, fleet, street, notes) if fit else None
    inventory = _compare(street, level, _mean_wetness(settings, scores, notes)) if street else {}
    return Assessment(air.kerb, air.background, fit, doubtful, level, scores, street, inventory)


def _gather_weather(
    air: Air,
    stated: WeatherSettings | None,
    of_scenario: WeatherSettings | None,
    position: tuple[float, float] | None,
    notes: Notes,
) -> pd.DataFrame:
    """Take each quantity from the first that has it: the stated source, the monitor's files, the scenario."""
    sources = {"--weather": read_weather(stated, air, position, notes)} if stated else {}
    sources["the monitors' files"] = own_weather(air, notes)
    if of_scenario and not of_scenario.synthetic and not any("rain" in one for one in sources.values()):
        sources["the scenario"] = read_weather(of_scenario, air, position, notes)
    hours = pd.DataFrame(index=air.hours.index)
    for source, table in sources.items():
        if new := [name for name in table if name not in hours]:
            hours = hours.join(table[new])
            notes.remark(f"From {source}: {some(new)}.")
    return hours


def _score(
    increments: pd.DataFrame, weather: pd.DataFrame, settings: WeatherSettings | None, notes: Notes
) -> scoring.Scores | None:
    def days_with(*names: str) -> int:
        known = weather.reindex(increments.index, columns=list(names)).notna().all(axis=1)
        return len(daily_means(increments[known]))

    if (days := days_with("rain")) < scoring.FEWEST_DAYS:
        known = f"rain is known on only {count(days, 'day')} with data" if days else "there is no rain record"
        notes.warn(
            f"No wetness scheme is scored, as {known}. Give --weather for {scoring.FEWEST_DAYS} or more of "
            "the monitors' days."
        )
        return None
    needed = ["rain", "humidity"] if days_with("rain", "humidity") >= scoring.FEWEST_DAYS else ["rain"]
    if "humidity" not in needed or "temperature" not in weather:
        lacking = (
            "temperature, the winter scheme is" if "humidity" in needed else "humidity, its two schemes are"
        )
        notes.remark(f"Without {lacking} not scored.")
    known = weather[needed].notna().all(axis=1)
    record = weather.loc[known.idxmax() :, needed if len(needed) == 1 else list(weather)]
    keys = (
        settings.model_dump(include={"hold_hours", "threshold_mm", "recovery_per_hour"}) if settings else {}
    )
    return scoring.score_schemes(increments[known[increments.index]], scoring.scheme_factors(record, **keys))


def _level(fit: Slope, fleet: Fleet, street: Street | None, notes: Notes) -> Level | None:
    if fleet.nox_g_vkt is None:
        notes.warn("The slope gives an emission factor only with your fleet's NOx factor: --nox-g-vkt.")
        return None
    notes.remark(f"The intervals allow the NOx factor to be off by {fleet.nox_error:.0%} (--nox-error).")
    wear = fleet.wear_mg_vkt
    if wear is None:
        wear = street.wear_mg_vkt if street else town_wear_mg_vkt()
        whose = "the street's fleet and speed" if street else "12 % vans and 4 % heavy vehicles at 36 km/h"
        notes.remark(f"Direct wear is the EMEP/EEA guidebook's for {whose} (--wear-mg-vkt).")
    if fleet.exhaust_mg_vkt is None:
        notes.warn("No exhaust factor is given, so dust cannot be told from the total: --exhaust-mg-vkt.")
    return split_level(
        fit,
        nox_g_vkt=fleet.nox_g_vkt,
        exhaust_mg_vkt=fleet.exhaust_mg_vkt,
        wear_mg_vkt=wear,
        nox_error=fleet.nox_error,
    )


def town_wear_mg_vkt() -> float:
    return sum(float(wear_ef(source, _TOWN_SHARES, _TOWN_KMH)) for source in SIZE_FRACTIONS)


def _mean_wetness(settings: WeatherSettings | None, scores: scoring.Scores | None, notes: Notes) -> float:
    """The monitors measure in all weather, so the inventory must be taken in the same."""
    if settings is None:
        return 1.0
    scheme = f"hold{settings.hold_hours}" if settings.scheme == "onoff" else settings.scheme
    if scores is None or scheme not in scores.schemes:
        notes.warn(
            f"Without the weather of the monitors' days for '{settings.scheme}', the inventory is taken dry."
        )
        return 1.0
    return scores.schemes[scheme].mean_factor


def _compare(street: Street, level: Level | None, wetness: float) -> dict[str, Candidate]:
    candidates = {}
    for name, dry in street.dry_mg_vkt.items():
        dust, ratio, with_wear = dry * wetness * street.season_factor, None, None
        if level and level.exhaust_mg_vkt is not None and level.total_mg_vkt.low > 0:
            ratio = (level.exhaust_mg_vkt + dust) / level.total_mg_vkt.value
            with_wear = ratio + level.wear_mg_vkt / level.total_mg_vkt.value
        candidates[name] = Candidate(dry, dust, ratio, with_wear)
    return candidates
