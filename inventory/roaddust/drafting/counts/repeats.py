"""Explain the rows of one site and time that no known column tells apart, or ask."""

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from roaddust.core import wording
from roaddust.drafting.columns.evidence import WORKING_DAY, Candidate, tier_of
from roaddust.drafting.counts.reading import Reading
from roaddust.drafting.counts.twins import find_twins
from roaddust.drafting.toml_text import Choice, Entry, likely, needed, samples
from roaddust.errors import some
from roaddust.layers import as_text
from roaddust.tables.names import name_key
from roaddust.traffic.observations.annual import SLOT, repeated
from roaddust.traffic.observations.sites import LANES_APART_M
from roaddust.traffic.observations.words import count_words, says

_SIGNS = ({"0", "1"}, {"+", "-"}, {"1", "-1"}, {"p", "m"})


def unnamed_label(frame: gpd.GeoDataFrame, best: Candidate, reading: Reading) -> Entry | None:
    """Two rows of like size are directions. Others are classes, if one is their sum or they share a time."""
    rows, settings = reading.rows[repeated(reading.rows)], reading.settings
    if len(rows) <= 0.1 * len(reading.rows):
        return None
    rows, slot, texts = _differences(frame, best, rows)
    is_timed = bool(settings.date) and reading.has_intervals
    for name, labels in _telling_apart(slot, texts).items():
        sums = rows["vehicles"].groupby([rows["site"].to_numpy(), labels.to_numpy()]).sum()
        largest = sums.groupby(level=0).transform("max")
        is_total = (sums == largest) & ((sums.groupby(level=0).transform("sum") / sums - 2).abs() < 0.02)
        is_total &= sums.groupby(level=0).transform("size") > 2
        has_total = is_total.groupby(level=1).sum().max() >= max(3, 0.5 * rows["site"].nunique())
        parts = sums[~(is_total & has_total)].groupby(level=0)
        is_even = (parts.size() == 2).mean() > 0.7 and (parts.max() / parts.min()).median() < 1.35
        is_parted = is_timed or has_total or _are_opposites(set(labels.str.lower()))
        if is_even and is_timed and not (settings.towards or settings.lane) and _have_twins(reading):
            return likely(
                "lane", name, f"it parts detectors that have twins across the road ({samples(labels)})"
            )
        if is_even and is_parted and not settings.towards:
            return likely("towards", name, f"it parts each site into two like flows ({samples(labels)})")
        is_class = says(name, "vehicle_class") or has_total or (is_timed and settings.towards)
        if is_class and not settings.vehicle_class and labels.nunique() <= 15:
            return likely("vehicle_class", name)
    return None


def _have_twins(reading: Reading) -> bool:
    sites = reading.sites.drop_duplicates("site")
    return len(sites) >= 6 and find_twins(sites).share > 0.5


def _telling_apart(slot: np.ndarray, texts: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """Return the simplest column that tells the rows of a slot apart, or else the few simplest that do."""
    for names in (list(texts)[:1], list(texts)[:2], list(texts)[:3]):
        labels = pd.DataFrame({"slot": slot} | {n: texts[name].to_numpy() for n, name in enumerate(names)})
        if names and labels.duplicated().groupby(slot).any().mean() <= 0.1:
            is_few = all(texts[name].nunique() <= 15 for name in names[1:])
            return {name: texts[name] for name in names if is_few}
    return {}


def _are_opposites(labels: set[str]) -> bool:
    return labels in _SIGNS or set(map(name_key, labels)) in map(set, count_words()["pairs"])


def repeats_entries(
    frame: gpd.GeoDataFrame, best: Candidate, reading: Reading, direction: Entry
) -> list[Entry]:
    """Every row of a site must be explained: by its time, direction, lane or class, or else by the user."""
    rows = reading.rows[repeated(reading.rows)]
    if not reading.settings.towards and direction.value != "both":
        rows = rows[rows.groupby(SLOT, dropna=False, observed=True)["site"].transform("size") > 2]
    if len(rows) <= 0.1 * len(reading.rows) or reading.settings.repeats:
        return []
    rows, slot, texts = _differences(frame, best, rows)
    how = some((f"'{name}' ({samples(text, 4)})" for name, text in texts.items()), most=3) or "nothing else"
    sites = wording.count(rows["site"].nunique(), "site")
    spread = rows.groupby(slot)["vehicles"].agg(["min", "max"])
    is_alike = (spread["max"] < 1.3 * spread["min"]).mean() > 0.7
    has_way = direction.value == "one" or best.both_ways
    if best.tier >= WORKING_DAY and has_way and is_alike and all(map(tier_of, texts)):
        return [likely("repeats", "mean", f"{sites} have several like counts, as repeated surveys do")]
    weekdays = (name for name, text in texts.items() if says(name, "day", "weekday") and text.nunique() == 7)
    if season := next(iter((*(name for name in texts if says(name, "season")), *weekdays)), None):
        return [likely("repeats", "mean", f"of the rows for each '{season}'")]
    choices = [
        Choice("sum", "they are lanes, classes, directions or parts of a day"),
        Choice("mean", "they are surveys or seasons"),
    ]
    question = f"Rows of one site and time differ in {how}, at {sites}. How do they combine?"
    return [needed("repeats", f"{question} To keep only some, also set `where`.", choices)]


def lane_entries(frame: gpd.GeoDataFrame, reading: Reading) -> list[Entry]:
    """Ask about detectors that lie three or more abreast, though no column names their lanes."""
    sites = reading.sites.drop_duplicates("site")
    ids = [name for name in frame if says(name, "site", "detector") and frame[name].nunique() >= len(sites)]
    if reading.settings.lane or not ids or len(sites) < 6:
        return []
    xy = sites[["x", "y"]].to_numpy()
    near = KDTree(xy).query_ball_point(xy, LANES_APART_M, return_length=True)
    if np.mean(near > 2) < 0.5 or sites["year"].nunique() > 1:
        return []
    choices = [
        Choice(ids[0], "each is of one lane: add them"),
        Choice(False, "they are surveys: average them"),
    ]
    return [needed("lane", f"Most counts lie {np.median(near):.0f} abreast. Are they lanes?", choices)]


def _differences(
    frame: gpd.GeoDataFrame, best: Candidate, rows: pd.DataFrame
) -> tuple[pd.DataFrame, np.ndarray, dict[str, pd.Series]]:
    """Return some of the rows, their slots, and the columns that differ within those, the simplest first."""
    rows = rows[rows["site"].isin(rows["site"].head(20_000))]
    slot, own = rows.groupby(SLOT, dropna=False, observed=True).ngroup().to_numpy(), frame.iloc[rows["place"]]
    taken = {"geometry", *(part.column for part in best.parts.values())}
    texts = {name: as_text(own[name]).fillna("") for name in own if name not in taken}
    differ = [name for name, text in texts.items() if (text.groupby(slot).nunique() > 1).mean() > 0.5]
    return rows, slot, {name: texts[name] for name in sorted(differ, key=lambda name: texts[name].nunique())}
