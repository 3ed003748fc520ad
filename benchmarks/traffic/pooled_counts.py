"""What 20 cities' counts say about a road from its tags alone."""

from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.network.classes import ROAD_CLASSES, UNKNOWN
from roaddust.traffic.estimate.pooled import COLLECTOR, HIGHWAY, MINOR, PRIMARY, kind_of
from roaddust.traffic.estimate.predict import AVENUES_RANGE
from roaddust.traffic.estimate.terms import limit_term

CLASSES = [name for name in ROAD_CLASSES if name not in ("service", UNKNOWN)]
KINDS = [HIGHWAY, PRIMARY, COLLECTOR, MINOR]
_SHARE_ALIKE = ["Brno"]  # CC BY-SA, which the package's licence could not honour
_PANDEMIC = [2020, 2021]
_TOWN_KM = 6.0  # from the centre
_HUBER = 0.7


def read_ways(data: Path) -> pd.DataFrame:
    """Return one row for each counted way."""
    rows = pd.read_csv(data / "traffic/counts_by_way.csv.gz", low_memory=False)
    rows = rows.join(
        pd.read_csv(data / "traffic/cities.csv", index_col="city").filter(like="centre"), on="city"
    )
    rows = rows[(rows["aadt_line"] > 0) & rows["osm_highway"].isin(CLASSES)]
    rows = rows[~rows["year"].isin(_PANDEMIC) & ~rows["city"].isin(_SHARE_ALIKE)]
    east = (rows["lon"] - rows["centre_lon"]) * np.cos(np.radians(rows["lat"]))
    rows = rows.assign(
        km=111.2 * np.hypot(east, rows["lat"] - rows["centre_lat"]),
        oneway=rows["osm_oneway"].isin(["yes", "-1"]),
    )
    ways = rows.groupby(["city", "osm_id"], as_index=False).agg(
        aadt=("aadt_line", "median"),
        road_class=("osm_highway", "first"),
        oneway=("oneway", "first"),
        lanes=("osm_lanes", "first"),
        limit=("osm_maxspeed_kmh", "first"),
        sample=("sample", "first"),
        km=("km", "median"),
    )
    return ways.assign(kind=kind_of(ways["road_class"]))


def regress(terms: pd.DataFrame, target: pd.Series, sd: pd.Series) -> pd.Series:
    """Ridge regression with each coefficient's prior `sd`, and Huber's weights against wrong matches."""
    x, y, weight = terms.to_numpy(float), target.to_numpy(float), np.ones(len(terms))
    for _ in range(8):
        normal = (x.T * weight) @ x + np.diag((_HUBER / sd[terms.columns]) ** 2)
        coefficients = np.linalg.solve(normal, (x.T * weight) @ y)
        weight = _HUBER / np.maximum(np.abs(y - x @ coefficients), _HUBER)
    return pd.Series(coefficients, terms.columns)


def stack(*blocks: tuple[pd.DataFrame, float]) -> tuple[pd.DataFrame, pd.Series]:
    """Put blocks of terms side by side, each with the prior standard deviation of its coefficients."""
    terms = pd.concat([block for block, _ in blocks], axis=1).astype(float)
    return terms, pd.concat([pd.Series(sd, block.columns) for block, sd in blocks])


def by_kind(terms: pd.DataFrame, kind: pd.Series) -> pd.DataFrame:
    """Return each term once for each kind of road, named like `lanes 2`."""
    return pd.concat([terms.mul(kind == k, axis=0).add_suffix(f" {k}") for k in KINDS], axis=1)


def city_effects(table: pd.DataFrame) -> list[tuple[pd.DataFrame, float]]:
    """Return terms that keep the city with most counts from setting the level for all."""
    return [
        (pd.get_dummies(table["city"]), 0.3),
        (pd.get_dummies(table["city"] + " " + table["road_class"]), 0.25),
    ]


def fit_tags(ways: pd.DataFrame) -> dict:
    """Return the classes' levels and lanes, the slopes of the tags, and how cities differ."""
    place, minor = [ways["city"], ways["road_class"]], ways["kind"] == MINOR
    lanes = _usual_lanes(ways)
    usual = np.where(ways["oneway"], *(ways["road_class"].map(lanes[way]) for way in (True, False)))
    limit, has_lanes = np.log(ways["limit"].clip(10, 130)), ways["lanes"].notna()
    tags = pd.DataFrame(
        {
            "oneway": ways["oneway"].astype(float),
            "lanes": np.log((ways["lanes"] / usual).clip(0.4, 4)).fillna(0),
            "lanes_given": has_lanes - has_lanes.groupby(place).transform("mean"),
            "limit": limit_term(limit - limit.groupby(place).transform("mean")),
        }
    )
    avenue = ways["kind"].isin([PRIMARY, COLLECTOR]) & has_lanes
    by_city = tags["lanes"].where(avenue).groupby(ways["city"])
    wide = by_city.transform("sum") / (by_city.transform("count") + 10)
    avenues = pd.DataFrame({"avenues": wide.clip(*AVENUES_RANGE)})
    # These two are fitted only to be left out: the way out of town, and the agencies' choice of busy streets.
    outside = pd.DataFrame({"outside": np.log(np.maximum(ways["km"] / _TOWN_KM, 1))})
    chosen = pd.DataFrame({"chosen": minor & (ways["sample"] == "agency")})
    cities, classes = city_effects(ways)
    terms, sd = stack(
        (pd.get_dummies(ways["road_class"]), 1.0),
        (tags.join(outside).join(chosen), 2.0),
        (avenues, 1.0),
        (by_kind(tags.join(outside), ways["kind"]), 0.15),
        cities,
        classes,
    )
    start = np.log(ways["road_class"].map({name: ROAD_CLASSES[name].aadt_two_way for name in CLASSES}))
    found = regress(terms, np.log(ways["aadt"]) - start, sd)
    slopes = {name: [found[name] + found[f"{name} {kind}"] for kind in KINDS] for name in tags}
    slopes["avenues"] = [found["avenues"] * (kind != MINOR) for kind in KINDS]
    median = np.exp(start + terms @ found)
    # Side streets are given the counts of avenues now and then, which would swell a plain mean.
    ratio = (ways["aadt"] / median).groupby(ways["kind"]).transform(lambda r: r.clip(upper=r.quantile(0.975)))
    mean_over_median = ratio.groupby(ways["kind"]).mean()

    level = pd.Series({name: ROAD_CLASSES[name].aadt_two_way * np.exp(found[name]) for name in CLASSES})
    kinds = pd.Series(kind_of(level.index), level.index)
    level *= kinds.map(mean_over_median)
    # The one random sample of side streets sets their level.
    sample = ways["aadt"][(ways["sample"] == "dft_minor") & (ways["road_class"] == "residential")]
    level[kinds == MINOR] *= sample.clip(upper=sample.quantile(0.975)).mean() / level["residential"]
    well_counted = [block.columns[block.sum() >= 20] for block, _ in (cities, classes)]
    return {
        "classes": {
            name: {
                "aadt": level[name],
                "lanes_two_way": lanes[False][name],
                "lanes_one_way": lanes[True][name],
            }
            for name in CLASSES
        },
        "slopes": slopes,
        "mean_over_median": mean_over_median.tolist(),
        "city_variance": float((found[well_counted[0]] ** 2).mean()),
        "class_variance": float((found[well_counted[1]] ** 2).mean()),
    }


def _usual_lanes(ways: pd.DataFrame) -> pd.DataFrame:
    """Return by class the geometric mean of the lanes, with a column for two-way and for one-way roads."""
    logs = np.log(ways["lanes"]).groupby([ways["road_class"], ways["oneway"]])
    usual = np.exp(logs.mean().where(logs.count() >= 10)).unstack().reindex(CLASSES)
    usual[True] = usual[True].fillna(1.0)
    return usual.fillna({False: 2 * usual[True]})


def fit_lanes(ways: pd.DataFrame) -> dict[str, list[float]]:
    """Return the traffic from which most roads have at least 2, 3 and 4 lanes. Slip roads are left out."""
    ways, found = ways[~ways["road_class"].str.endswith("_link")].dropna(subset="lanes"), {}
    for name, chosen in (("two_way", ~ways["oneway"]), ("one_way", ways["oneway"])):
        roads = ways[chosen].sort_values("aadt")
        # The place where the running sum is lowest divides the roads with the fewest mistakes.
        sums = (np.where(roads["lanes"] >= lanes, 1, -1).cumsum() for lanes in (2, 3, 4))
        found[name] = [float(roads["aadt"].iloc[running.argmin()]) for running in sums]
    return found
