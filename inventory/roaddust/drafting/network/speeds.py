"""Find a road layer's columns of speeds and limits, and their unit."""

import re

import geopandas as gpd
import pandas as pd
import shapely

from roaddust.drafting.network.day_periods import PERIOD_WORDS
from roaddust.drafting.network.trial import problem_with
from roaddust.drafting.toml_text import LIKELY, Entry, likely, samples, sure
from roaddust.drafting.vocabulary import ranked, says
from roaddust.network.read.models.cells import rough_numbers
from roaddust.network.read.quantities import looks_like_m_per_s
from roaddust.tables import match_column
from roaddust.tables.names import split_words
from roaddust.traffic.countries import country_at

OTHER_MODES = re.compile(
    r"(?i)bike|bici|cycl|velo(?!c)|walk|ped|foot|bus|transit|tram|rail|wind|park|turn|hov|_ca[t~]"
)
_FREE_FLOW = re.compile(r"(?i)free|(?<![a-z])(ffs?|v0)(?![a-z])")
_IN_MILES = ("US", "GB", "PR", "LR")


def guess_speed(frame: pd.DataFrame, key: str, limits: pd.Series | None = None) -> Entry | None:
    """A free-flow speed is a limit, and so is a column that has only a few round figures."""
    names = ranked(frame, key, unless=["not_a_mean_speed"] if key == "speed_kmh" else [])
    if key == "speed_limit_kmh":
        names += [
            name for name in frame if _FREE_FLOW.search(name) and not re.search(r"(?i)time|tt|cap", name)
        ]
    names = [name for name in names if not OTHER_MODES.search(name) and not says(name, "heavy")]
    for name in sorted(names, key=lambda name: bool(PERIOD_WORDS & set(split_words(name)))):
        speeds = rough_numbers(frame[name]).dropna()
        speeds = speeds[speeds > 0]
        if len(speeds) and looks_like_m_per_s(speeds.to_numpy()):
            return likely(
                "speed_limit_kmh", {"column": name, "unit": "m/s"}, "limits, which are round in km/h"
            )
        if problem_with(Entry(key, name), frame, "") or not frame[name].notna().any():
            continue
        if len(speeds) and not 10 <= speeds.quantile(0.98) <= 140:
            continue
        if limits is not None and not 0.4 < (speeds / limits.where(limits > 0)).median() < 1.7:
            continue
        is_round = len(speeds) > 20 and (speeds % 5 == 0).mean() > 0.95 and not match_column([name], key)
        own = "speed_limit_kmh" if is_round else key
        if miles := in_miles_if_usual(frame, own, name):
            return miles[0]
        if match_column([name], own) or (key == "speed_limit_kmh" and says(name, key)):
            return sure(own, name)
        other = "speed_kmh" if own == "speed_limit_kmh" else "speed_limit_kmh"
        return likely(
            own, name, f"the {'mean speed' if own == 'speed_kmh' else 'limit'}, in km/h; else call it {other}"
        )
    return None


def in_miles_if_usual(frame: pd.DataFrame, key: str, name: str) -> list[Entry]:
    speeds = rough_numbers(frame[name])
    has_unit = re.search(r"(?i)k(m|p)_?h|km/h|mph", f"{name} {samples(frame[name])}")
    if (
        has_unit
        or not speeds.quantile(0.98) <= 80
        or not isinstance(frame, gpd.GeoDataFrame)
        or not frame.crs
    ):
        return []
    country = country_at(*shapely.get_coordinates(frame.geometry.head(1).to_crs(4326))[0])
    value = {"column": name, "unit": "mph"}
    return (
        [Entry(key, value, f"in mph, as speeds in {country} are", mark=LIKELY)]
        if country in _IN_MILES
        else []
    )
