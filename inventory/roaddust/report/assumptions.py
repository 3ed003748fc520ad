"""What the figures rest on: sources of the inputs, flags and assumptions."""

from typing import Any, NamedTuple

from roaddust.analysis.analyse import Analysis
from roaddust.core import wording
from roaddust.emissions.flags import MEANINGS
from roaddust.weather.schemes import describe_scheme

# From the best source to the weakest, in the colours of Okabe and Ito, which colour-blind readers can
# tell apart: given, derived from something given, set by a measure, estimated, assumed.
_COLOURS = ("#0072b2", "#56b4e9", "#000000", "#cc79a7", "#e69f00")
_GIVEN, _DERIVED, _SET, _ESTIMATED, _ASSUMED = range(len(_COLOURS))


class Source(NamedTuple):
    label: str
    order: int

    @property
    def colour(self) -> str:
        return _COLOURS[self.order]

    @property
    def is_guess(self) -> bool:
        return self.order >= _ESTIMATED


_SOURCES = {
    "count": Source("counted", _GIVEN),
    "column": Source("from the road file", _GIVEN),
    "osm": Source("from OpenStreetMap", _GIVEN),
    "mtd": Source("measured texture depth", _GIVEN),
    "mpd": Source("measured profile depth", _GIVEN),
    "carried": Source("counted along the same street", _DERIVED),
    "limit": Source("from the speed limit", _DERIVED),
    "surface": Source("from the surface type", _DERIVED),
    "traffic": Source("from the traffic", _DERIVED),
    "network": Source("from junctions and signals", _DERIVED),
    "measure": Source("set by a measure", _SET),
    "estimated": Source("estimated from counts", _ESTIMATED),
    "model": Source("modelled", _ESTIMATED),
    "default": Source("assumed", _ASSUMED),
}
_INPUTS = {
    "aadt": "Traffic",
    "speed_kmh": "Speed",
    "lanes": "Lanes",
    "cam_mm": "Road texture",
    "dist_m": "Distance to braking",
    "mf10_mg_m2": "Dust on the road",
}


def describe_source(name: str) -> Source:
    """Put a value of a `_source` column into words."""
    return _SOURCES.get(name, Source(name, _DERIVED))


def coverage(analysis: Analysis) -> dict[str, list[dict[str, Any]]]:
    """Return the sources of each input that the method uses, the best first."""
    uses_all = analysis.scenario.model.method == "mf10"
    return {
        label: sorted(
            ({"source": describe_source(name), **part} for name, part in sources.items()),
            key=lambda part: part["source"].order,
        )
        for key, label in _INPUTS.items()
        if (sources := analysis.summary["sources"][key]) and (uses_all or key == "aadt")
    }


def flags(analysis: Analysis) -> list[dict[str, Any]]:
    """Return the flags that some segment has, the weightiest first."""
    raised = [
        {"meaning": MEANINGS[name], **part}
        for name, part in analysis.summary["flags"].items()
        if part["segments"]
    ]
    return sorted(raised, key=lambda flag: -flag["pm10_share"])


def assumptions(analysis: Analysis) -> dict[str, str]:
    """Return the choices behind the run, in words."""
    summary, scenario = analysis.summary, analysis.scenario
    model, errors = scenario.model, scenario.uncertainty
    low_kmh, high_kmh = model.speed_range_kmh
    season = model.season if isinstance(model.season, str) else "own monthly factors"
    return {
        "Method": summary["model"],
        "Period": f"{wording.period(summary)}, {wording.count(summary['hours'], 'hour')}",
        "Traffic": f"{wording.round_figure(summary['vkt'])} vehicle-km, in the time of {summary['timezone']}",
        "Emission factor": f"{wording.round_figure(summary['mean_ef_mg_vkt'])} mg per vehicle-km on average, "
        "when dry",
        "Speed": f"emission grows as mean speed to the power {model.speed_exponent:g}, "
        f"from {low_kmh:g} to {high_kmh:g} km/h"
        if model.method == "mf10"
        else "has no effect in this method",
        "Weather": wording.weather(summary)
        + (f", from the model {summary['weather_model']}" if "weather_model" in summary else ""),
        **(
            {"Wet roads": describe_scheme(scenario.weather), "Wetness scheme": wording.schemes(summary)}
            if scenario.weather
            else {}
        ),
        "Season": "no seasonal change in the dust" if season == "none" else season,
        "PM2.5": f"{model.pm25_fraction:.0%} of the PM10",
        "Likely range": f"5 to 95% of {errors.draws:,} random draws (seed {errors.seed}). Of the variance in "
        f"traffic, {errors.traffic_network_share:.0%} is shared by all roads and "
        f"{errors.traffic_class_share:.0%} by each class of road"
        + ("; modelled traffic has shares of its own" if errors.keeps_shares else ""),
    }
