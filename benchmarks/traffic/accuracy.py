"""Score the traffic estimate on each city with a model fitted without it. Prints docs/traffic.md's tables.

ROADDUST_TEST_DATA=... python benchmarks/traffic/accuracy.py
"""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from cities import PAIRS, data_folder, keep_traffic, read_city, read_scenario
from fit import FITTED, Evidence, fit_model
from pooled_counts import read_ways

from roaddust.network.build import read_network
from roaddust.network.classes import MAJOR_CLASSES
from roaddust.network.graph.through_roads import trace_through_roads
from roaddust.notes import Notes
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.counts.match import match_counts
from roaddust.traffic.counts.read import read_count_files
from roaddust.traffic.defaults import default_aadt, fill_traffic
from roaddust.traffic.estimate import estimate_traffic, predict_traffic
from roaddust.traffic.estimate.pooled import MINOR, PooledModel, shipped_model
from roaddust.traffic.estimate.validate import Z_90

SCORED = FITTED[:5]
COUNTY_MINOR_VKT = 2_641e6 / 365  # Department for Transport, 2019
SPLITS = 20
HEADINGS = (
    "Counts",
    "None given",
    "Class defaults",
    "Half given",
    "Class medians",
    "In the 90 % interval",
    "Minor streets in it",
    "Quiet streets' mean",
    "Main roads' sum",
)


def estimate(evidence: Evidence, model: PooledModel, kept: list[np.ndarray]) -> list[pd.DataFrame]:
    """Return the segments as a run gives them, for each set of segments that keep their known traffic."""
    network, through = evidence.city.network, evidence.city.through
    prediction, results = predict_traffic(network, evidence.city.topology, through, model), []
    for chosen in kept:
        partial = network.with_segments(keep_traffic(network.segments, chosen))
        filled = estimate_traffic(partial, prediction, through, TrafficSettings(), Notes())
        results.append(fill_traffic(filled.segments, {}, Notes()))
    return results


def score(evidence: Evidence, model: PooledModel) -> pd.DataFrame:
    """Return every trial's log errors: with no counts, and with those of a random half of the streets."""
    samples, segments = evidence.samples, evidence.city.network.segments
    random, streets = np.random.default_rng(0), pd.unique(samples.street)
    halves = [half for _ in range(SPLITS // 2) for half in np.array_split(random.permutation(streets), 2)]
    kept = [np.isin(evidence.street, half) for half in ([], *halves)]
    counted, road_class = np.log(samples.aadt), segments["road_class"].iloc[samples.rows].to_numpy()
    quiet, trials = evidence.roads.kind == MINOR, []
    for given, result in zip(kept, estimate(evidence, model, kept), strict=True):
        seen, found = given[samples.rows], result.iloc[samples.rows]
        baseline = np.log(default_aadt(segments, {})[samples.rows])
        if seen.any():
            medians = pd.Series(counted[seen]).groupby(road_class[seen]).median()
            baseline = medians.reindex(road_class).fillna(np.median(counted[seen])).to_numpy()
        miss, uncounted = (
            np.log(found["aadt"]) - counted,
            quiet & result["aadt_source"].isin(["default", "estimated"]),
        )
        trial = {
            "given": "half" if seen.any() else "none",
            "miss": miss,
            "baseline": baseline - counted,
            "inside": miss.abs() <= Z_90 * found["aadt_log_sd"],
            "minor": quiet[samples.rows],
            "main estimate": found["aadt"] * ~quiet[samples.rows],
            "main count": samples.aadt * ~quiet[samples.rows],
            "quiet": result["aadt"]
            @ (result["length_m"] * uncounted)
            / max(result["length_m"] @ uncounted, 1),
        }
        trials.append(pd.DataFrame(trial)[~seen])
    return pd.concat(trials, ignore_index=True)


def figures(trials: pd.DataFrame) -> pd.DataFrame:
    """Sum up, with a row for no counts and one for half of them."""
    given, minor = trials.groupby("given"), trials[trials["minor"]].groupby("given")
    table = {
        "counts": given.size(),
        "inside": given["inside"].mean(),
        "minor": minor["inside"].mean(),
        "quiet": given["quiet"].mean(),
        "sum": given["main estimate"].sum() / given["main count"].sum(),
    }
    for name in ("miss", "baseline"):
        table[f"{name} median"] = np.exp(trials[name].abs().groupby(trials["given"]).median())
        table[f"{name} rms"] = np.sqrt((trials[name] ** 2).groupby(trials["given"]).mean())
    return pd.DataFrame(table).loc[["none", "half"]]


def print_row(name: str, table: pd.DataFrame) -> None:
    def shown(form: str, values: pd.Series) -> str:
        return "; ".join(form.format(value).replace("%", " %") for value in values if value > 0)

    table = table.loc[["none", "half"]]
    errors = [
        f"{row[f'{key} median']:.2f} / {row[f'{key} rms']:.2f}"
        for _, row in table.iterrows()
        for key in ("miss", "baseline")
    ]
    rest = [
        shown("{:.0%}", table["inside"]),
        shown("{:.0%}", table["minor"]),
        shown("{:,.0f}", table["quiet"]),
    ]
    rest.append(shown("{:.2f}", table["sum"]))
    print(f"| {name} | {' | '.join([shown('{:,.0f}', table['counts'][:1]), *errors, *rest])} |")


def without(name: str, cities: dict[str, Evidence]) -> dict[str, Evidence]:
    """Leave a city out, and with Cambridge the county's counts that lie in it."""
    others = {other: evidence for other, evidence in cities.items() if other != name}
    if name == "Cambridge":
        county = cities["Cambridgeshire"].city
        box = shapely.box(*cities[name].city.network.segments.to_crs(county.network.lines.crs).total_bounds)
        segments = keep_traffic(county.network.segments, ~county.network.segments.intersects(box))
        others["Cambridgeshire"] = Evidence.of(
            replace(county, network=county.network.with_segments(segments))
        )
    return others


def print_county(county: Evidence) -> None:
    everything = np.ones(len(county.street), dtype=bool)
    for label, segments in zip(
        ("no counts", "its counts"), estimate(county, shipped_model(), [~everything, everything]), strict=True
    ):
        minor = segments[segments["in_county"].astype(bool) & ~segments["road_class"].isin(MAJOR_CLASSES)]
        share = minor["aadt"] @ minor["length_m"] / 1000 / COUNTY_MINOR_VKT
        print(f"Cambridgeshire's minor roads, with {label}: {share:.2f} of the official vehicle-km")


def print_matching(model: PooledModel) -> None:
    """Compare Bordeaux's matches with a second opinion, made by other rules."""
    scenario = read_scenario("Bordeaux")
    network, topology = read_network(scenario.network, Notes())
    segments, through = network.segments, trace_through_roads(topology, network.segments)
    counts, _ = read_count_files(scenario.counts, segments["name"], network.lines, scenario.traffic, Notes())
    matches, _ = match_counts(
        counts, network, through, predict_traffic(network, topology, through, model).aadt
    )
    roads = (
        segments.geometry.iloc[matches["segment"]].set_axis(counts["row"][matches["count"]] - 1).to_crs(2154)
    )
    checked = pd.read_csv(data_folder() / PAIRS / "bordeaux/checked_matches.csv", index_col="feature").query(
        "name_agrees"
    )
    places = gpd.GeoSeries.from_xy(checked["road_lon"], checked["road_lat"], crs=4326).to_crs(2154)
    differ = (~(places.distance(roads.reindex(checked.index)) < 1)).sum()
    print(f"Bordeaux: {len(roads)} of {len(counts)} matched; {differ} of {len(checked)} checked differ")


def main() -> None:
    ways, cities = read_ways(data_folder()), {name: Evidence.of(read_city(name)) for name in FITTED}
    models = {name: fit_model(ways[ways["city"] != name], without(name, cities)) for name in SCORED}
    trials = {name: score(Evidence.of(read_city(name, model)), model) for name, model in models.items()}
    tables = {name: figures(trial) for name, trial in trials.items()}
    together = figures(pd.concat(trials))
    tables["Mean of the five"] = (
        pd.concat(tables).groupby(level=1).mean().assign(minor=together["minor"], counts=0)
    )
    tables["All their counts together"] = together.assign(quiet=0)
    tables["Barcelona, no classes"] = figures(
        score(Evidence.of(read_city("Barcelona", shipped_model())), shipped_model())
    )
    print(f"| City | {' | '.join(HEADINGS)} |\n|---|{'--:|' * len(HEADINGS)}")
    for name, table in tables.items():
        print_row(name, table)
    print_county(cities["Cambridgeshire"])
    print_matching(models["Bordeaux"])


if __name__ == "__main__":
    main()
