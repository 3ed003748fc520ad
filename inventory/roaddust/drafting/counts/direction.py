"""Tell counts of one direction from counts of both, by their labels, their pairing and their level."""

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from roaddust.core import wording
from roaddust.core.lines import turn_deg
from roaddust.drafting.counts.evidence import Candidate
from roaddust.drafting.toml_text import Choice, Entry, likely, needed, samples, sure
from roaddust.layers import as_text
from roaddust.scenario.counts import CountsSettings
from roaddust.traffic.observations.level import Level
from roaddust.traffic.observations.words import is_both_ways, says

_ACROSS_M, _ALONG_M = 45.0, 30.0  # between the counters of a road's two directions
_CHOICES = (Choice("both", "each count is of the whole road"), Choice("one", "each is of one direction"))


def direction_entry(
    frame: gpd.GeoDataFrame, settings: CountsSettings, chosen: Candidate, sites: pd.DataFrame, level: Level
) -> Entry:
    """`sites` has a row for each count that lies on a road, with its `aadt` and that road."""
    if chosen.both_ways:
        return sure("direction", "both")
    if settings.towards and (entry := _by_labels(frame, settings.towards)):
        return entry
    paired, stacked = _pairing(sites)
    label, worded = _label_column(frame), _worded_column(frame)
    pairs = f"{wording.percent(paired)} of the sites have a twin across the road"
    if paired >= 0.3 and (label or worded):
        return sure("direction", "one", f"see '{label or worded}'; {pairs}")
    if worded or (label and paired >= 0.1):
        return likely("direction", "one", f"'{worded or label}' names a direction")
    if label:
        return _ask(f"'{label}' gives a direction ({samples(frame[label])}), but few sites come in pairs")
    if paired >= 0.3 and (stacked > 0.5 or len(sites) < 20):
        return _ask(f"{pairs}, and nothing says how they differ")
    if paired >= 0.3:
        return likely("direction", "one", pairs)
    if level.on_main_roads and level.roads >= 20 and level.ratio < 0.55:
        return _ask(f"the counts are {level.ratio:.2f} times what such roads usually carry")
    if paired >= 0.15 and len(sites) >= 20:
        return _ask(pairs)
    return likely("direction", "both", 'no sign of a direction; if "one", traffic doubles on two-way roads')


def _ask(evidence: str) -> Entry:
    return needed(
        "direction",
        f"Are these counts of one direction or of both? {evidence[0].upper()}{evidence[1:]}.",
        _CHOICES,
    )


def _by_labels(frame: gpd.GeoDataFrame, column: str) -> Entry | None:
    labels = as_text(frame[column])
    single = labels.where(~labels.isin([text for text in labels.dropna().unique() if is_both_ways(text)]))
    if single.isna().all():
        return sure("direction", "both", f"as '{column}' says")
    ways = single.groupby(frame.geometry.to_wkb()).nunique()
    if (ways > 3).mean() > 0.5:
        return _ask(f"most sites have four or more values of '{column}', as a junction's arms would")
    if (ways > 1).mean() < 0.2 and single.notna().sum() == labels.notna().sum():
        return None
    return sure("direction", "one", f"unless '{column}' says both")


def _pairing(sites: pd.DataFrame) -> tuple[float, float]:
    """Return the share of sites with a like count abreast, and the share of those at the very same point."""
    if len(sites) < 2:
        return 0.0, 0.0
    xy, aadt, road_deg = sites[["x", "y"]].to_numpy(), sites["aadt"].to_numpy(), sites["road_deg"].to_numpy()
    one, other = KDTree(xy).query_pairs(_ACROSS_M, output_type="ndarray").T
    (east, north), angle = (xy[other] - xy[one]).T, np.radians(road_deg[one])
    along = np.abs(east * np.sin(angle) + north * np.cos(angle))
    across, turn = (
        np.abs(east * np.cos(angle) - north * np.sin(angle)),
        turn_deg(road_deg[one], road_deg[other]),
    )
    year, is_stacked = sites["year"].fillna(0).to_numpy(), np.hypot(east, north) < 1
    # Counts of the whole road on either side of a junction follow each other along it.
    fits = (np.minimum(turn, 180 - turn) < 25) & (is_stacked | (along <= np.minimum(_ALONG_M, 2 * across)))
    fits &= (
        (year[one] == year[other])
        & (aadt[one] != aadt[other])
        & (np.abs(np.log(aadt[one] / aadt[other])) < 0.7)
    )
    has_twin = np.isin(np.arange(len(sites)), [one[fits], other[fits]])
    # A one-way street has no other direction to count.
    may_have = has_twin | ~sites["oneway"].to_numpy(bool)
    return has_twin.sum() / max(may_have.sum(), 1), float(is_stacked[fits].mean()) if fits.any() else 0.0


def _texts(frame: pd.DataFrame) -> dict[str, pd.Series]:
    sample = frame.iloc[:: len(frame) // 400 + 1]
    return {name: as_text(sample[name]).dropna() for name in sample if name != "geometry"}


def _label_column(frame: pd.DataFrame) -> str | None:
    """Find a column that gives each site one direction. One with several numbers in a cell gives none."""
    for name, text in _texts(frame).items():
        is_single = ~text.str.contains(r"\d\D+\d{2,}.*\D\d{2,}|\d+\s*/\s*\D+\d") & ~text.map(
            is_both_ways
        ).astype(bool)
        is_flow = says(name, "flow", "annual", "daily", "not_a_flow") and not says(name, "site")
        if (
            text.nunique() > 1
            and is_single.mean() > 0.5
            and says(name, "towards")
            and not (is_flow and text.str.fullmatch(r"[\d.]+").all())
        ):
            return name
    return None


def _worded_column(frame: pd.DataFrame) -> str | None:
    """Find a column whose texts say such things as 'northbound'; 'in and out' is both."""

    def is_one_way(text: str) -> bool:
        found = sum(says(word, "one_way") for word in text.replace("/", " ").split())
        return (found == 1 or (found == 2 and len(text) > 20)) and not says(text, "both")

    shares = {
        name: np.mean([is_one_way(t) for t in text])
        for name, text in _texts(frame).items()
        if text.nunique() > 1
    }
    return next(
        (name for name in sorted(shares, key=lambda name: -shares[name]) if shares[name] >= 0.3), None
    )
