"""The [ranking] table: who is exposed, and the measures whose saving is given for each street."""

import re
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter, field_validator

from roaddust.scenario.base import AnyCase, Section
from roaddust.scenario.measures import Measures
from roaddust.scenario.selection import Places

_FAST_ROADS = {"road_class": ["motorway", "motorway_link", "trunk", "trunk_link"]}
STANDARD_MEASURES: Measures = TypeAdapter(Measures).validate_python(
    [
        {"name": "speed_30", "kind": "speed", "limit_kmh": 30, "exclude": _FAST_ROADS},
        {"name": "porous_asphalt", "kind": "resurface", "surface": "porous_asphalt"},
        {"name": "less_traffic", "kind": "traffic", "factor": 0.8},
        {"name": "night_washing", "kind": "cleaning"},
    ]
)


class Receptors(Places):
    column: str | None = None  # people at each; without it, each counts as one


class Population(Receptors):
    band: int | None = Field(default=None, ge=1)
    unit: Annotated[Literal["people", "per_km2"], AnyCase] = "people"


class RankingSettings(Section):
    population: Population | None = None
    receptors: Receptors | None = None
    radius_m: float = Field(default=200.0, ge=20, le=5000)
    measures: Measures = STANDARD_MEASURES

    @field_validator("measures")
    @classmethod
    def _check_names(cls, measures: Measures) -> Measures:
        names = [measure.name or "" for measure in measures]
        if len({name.lower() for name in names}) < len(names) or not all(
            map(re.compile(r"\w+").fullmatch, names)
        ):
            raise ValueError('each measure needs its own name for its column, in one word: name = "zone_30"')
        if any(measure.kind == "hotspot" for measure in measures):
            raise ValueError("a hot spot saves nothing. Put it under [[measures]]")
        return measures
