"""Heavy vehicles: as counted, then carried along the road, then the city's share for the road's class."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.wording import count
from roaddust.network.account import HeavyShares
from roaddust.network.graph.through_roads import ThroughRoads
from roaddust.network.segments import with_columns
from roaddust.notes import Notes
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.counts.carry import carry

# A class's mean share over that of primary to tertiary roads: the median of up to 18 European cities
# (doi:10.5281/zenodo.15796948, CC BY 4.0). Other classes, and roads without one, have 1.
_RELATIVE = {
    **{"motorway": 2.8, "trunk": 1.8, "motorway_link": 1.3, "primary": 1.2, "secondary": 0.95},
    **{"tertiary": 0.85, "residential": 0.75, "living_street": 0.7},
}
_PRIOR_STREETS = 3  # a class with this many counted streets is halfway from the city's level to its own
_FEW_STREETS = 5


def assign_heavy_shares(
    segments: pd.DataFrame,
    totals: pd.DataFrame,
    through: ThroughRoads,
    settings: TrafficSettings,
    notes: Notes,
) -> tuple[pd.DataFrame, HeavyShares]:
    """Set `heavy_share` and `heavy_source` from `totals`, the counts on each segment that have a share."""
    sums = (
        totals.assign(heavy=totals["heavy_share"] * totals["aadt"])
        .groupby("segment")[["heavy", "aadt"]]
        .sum()
    )
    counted = (sums["heavy"] / sums["aadt"]).reindex(segments.index).to_numpy()
    streets = segments[["street", "road_class"]].iloc[sums.index].assign(share=counted[sums.index])
    streets = streets.groupby(["road_class", "street"])["share"].mean()
    kind, classes = pd.factorize(segments["road_class"])
    # The scenario's own figure is meant for the roads that have none.
    by_class = np.full(len(classes), np.nan)
    if settings.estimate and settings.fleet.heavy is None and settings.fleet.car is None:
        by_class = _class_shares(streets, classes)
    choices = {
        "count": counted,
        "column": segments["heavy_share"].to_numpy(),
        "carried": carry(counted, through, within_m=settings.carry_m)[0],
        "class": by_class[kind],
    }
    has = [~np.isnan(shares) for shares in choices.values()]
    source = pd.Categorical.from_codes(np.select(has, range(len(has)), -1), list(choices))
    room = 1 - segments[["van_share", "motorbike_share"]].sum(axis=1).to_numpy()
    share = np.select(has, list(choices.values()), np.nan)
    share = np.where(source == "column", share, np.minimum(share, np.maximum(room, 0)))
    tally = HeavyShares(
        streets=streets.index.get_level_values("street").nunique(),
        by_class=pd.Series(by_class, index=classes).dropna().round(4).to_dict(),
        segments={name: int(n) for name, n in source.value_counts().items() if n},
    )
    _report(tally, share[source == "class"], notes)
    return with_columns(segments, heavy_share=share, heavy_source=source), tally


def _class_shares(streets: pd.Series, classes: pd.Index) -> FloatArray:
    """Average by street, so that a road with many counters does not speak for the city."""
    own = streets.groupby("road_class").agg(["sum", "size"]).reindex(classes, fill_value=0)
    relative = np.array([_RELATIVE.get(name, 1.0) for name in classes])
    usual = relative * own["sum"].sum() / (relative @ own["size"])
    return ((own["sum"] + _PRIOR_STREETS * usual) / (own["size"] + _PRIOR_STREETS)).to_numpy(float)


def _report(tally: HeavyShares, by_class: FloatArray, notes: Notes) -> None:
    counted = f"Heavy vehicles were counted on {count(tally['streets'], 'street')}"
    if not len(by_class):
        notes.remark(f"{counted}.")
        return
    low, high = f"{by_class.min():.1%}", f"{by_class.max():.1%}"
    text = (
        f"{counted}; that gives {count(len(by_class), 'other segment')} a share of "
        f"{low if low == high else f'{low} to {high}'}, by class."
    )
    if tally["streets"] < _FEW_STREETS:
        notes.warn(f"{text} So few may not be typical: traffic.fleet.heavy sets your own share.")
    else:
        notes.remark(text)
