"""Count the dry hours of an exposure, from any weather that a scenario can read."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel, ValidationError

from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.scenario.period import PeriodSettings
from roaddust.scenario.weather import WeatherSettings
from roaddust.traffic.calendar import timezone_at
from roaddust.weather import load_rain
from roaddust.weather.schemes import wetness_table

PUBLISHED_HOLD_HOURS = (0, 24, 72)  # the Barcelona freeway, Milan and Utrecht
_Settings = TypeVar("_Settings", bound=BaseModel)


def count_dry_hours(
    path: Path,
    notes: Notes,
    *,
    start: str,
    end: str,
    place: tuple[float, float],
    hold_hours: int,
    keys: Mapping[str, Sequence[str]],
) -> dict[int, float]:
    """Return the dry hours under `hold_hours` and under the published holds.

    `place` is a longitude and a latitude, and `keys` are those of a scenario's [weather] table.
    """
    if unused := {"scheme", "hold_hours", "recovery_per_hour"} & set(keys):
        raise InputError(f"--weather {unused.pop()}=... plays no part here.", "Use --hold-hours.")
    if not (abs(place[0]) <= 180 and abs(place[1]) <= 90):
        raise InputError(f"{place} is not a place on Earth.", "Give --lon and --lat in degrees.")
    stated = {key: values[0] if len(values) == 1 else values for key, values in keys.items()}
    weather = _checked(WeatherSettings, stated | {"path": path, "hold_hours": hold_hours})
    period = _checked(PeriodSettings, {"start": start, "end": end})
    holds, (lon, lat) = sorted({hold_hours, *PUBLISHED_HOLD_HOURS}), place
    try:
        rain = load_rain(
            weather,
            lon=np.array([lon]),
            lat=np.array([lat]),
            start=pd.Timestamp(period.start),
            end=pd.Timestamp(period.end),
            lead_hours=max(holds),
            local_timezone=timezone_at(lon, lat),
            notes=notes,
        )
    except InputError as error:
        how = "Here, [period] is --start and --end, and a key of [weather] is given as --weather KEY=VALUE."
        raise InputError(error.cause, f"{error.mend}\n{how}") from None
    if rain.lead_hours < hold_hours:
        notes.warn(
            f"{path.name} starts {rain.lead_hours} hours before the exposure; earlier ones count as dry."
        )
    dry = {
        hold: float(wetness_table(rain, weather.model_copy(update={"hold_hours": hold}))[rain.zone[0]].sum())
        for hold in holds
    }
    if not dry[hold_hours]:
        raise InputError(f"No hour of {rain.period} is dry.", "Check the rain, or shorten --hold-hours.")
    counts = ", ".join(f"{hours:,.0f} with a hold of {hold} h" for hold, hours in dry.items())
    notes.remark(f"Dry hours among the {rain.period.hours:,} of {rain.period}: {counts}.")
    return dry


def _checked(kind: type[_Settings], keys: Mapping[str, Any]) -> _Settings:
    try:
        return kind.model_validate(keys)
    except ValidationError as error:
        problem = error.errors()[0]
        cause = ": ".join([*map(str, problem["loc"][:1]), problem["msg"].removeprefix("Value error, ")])
        raise InputError(cause.rstrip(".") + ".", "Correct the option.") from None
