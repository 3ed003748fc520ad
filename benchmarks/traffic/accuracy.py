"""Score the traffic estimate on each city with a model fitted without it. Prints docs/traffic.md's tables.

ROADDUST_TEST_DATA=... python benchmarks/traffic/accuracy.py
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from cities import PAIRS, City, data_folder, keep_traffic, read_city
from fit import FITTED, Evidence, fit_model
from pooled_counts import read_ways

from roaddust.network.classes import MAJOR_CLASSES
from roaddust.notes import Notes
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.defaults import default_aadt, fill_traffic
from roaddust.traffic.estimate import estimate_traffic, predict_traffic
from roaddust.traffic.estimate.pooled import MINOR, PooledModel, shipped_model
from roaddust.traffic.estimate.validate import Z_90

SCORED = FITTED[:5]
COUNTY_MINOR_VKT = 2_641e6 / 365  # Department for Transport, 2019
SPLITS = 10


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
        miss, uncounted = np.log(found["aadt"]) - counted, quiet & result["aadt_source"].isin(["default", "estimated"])
        trial = {
            "counts": "half" if seen.any() else "none",
            "miss": miss,
            "baseline": baseline - counted,
            "inside": miss.abs() <= Z_90 * found["aadt_log_sd"],
            "minor": quiet[samples.rows],
            "quiet": result["aadt"] @ (result["length_m"] * uncounted) / max(result["length_m"] @ uncounted, 1),
        }
        trials.append(pd.DataFrame(trial)[~seen])
    return pd.concat(trials)


def figures(trials: pd.DataFrame) -> pd.Series:
    errors = {}
    for name in ("miss", "baseline"):
        errors |= {f"{name} median": np.exp(trials[name].abs().median()), f"{name} rms": np.sqrt((trials[name] ** 2).mean())}
    shares = {"inside": trials["inside"].mean(), "minor": trials["inside"][trials["minor"]].mean()}
    return pd.Series(errors | shares | {"quiet": trials["quiet"].mean()})


def print_row(name: str, counts: int, table: pd.DataFrame) -> None:
    def both(text: str, column: str) -> str:
        return ", ".join(text.format(value) if value > 0 else "-" for value in table[column][["none", "half"]])

    cells = [
        f"{row[f'{name} median']:.2f} / {row[f'{name} rms']:.2f}"
        for row in (table.loc["none"], table.loc["half"])
        for name in ("miss", "baseline")
    ]
    cells += [both("{:.0%}", "inside"), both("{:.0%}", "minor"), both("{:,.0f}", "quiet")]
    print(f"| {name} | {counts:,} | {' | '.join(cells).replace('%', ' %')} |")


def without(name: str, cities: dict[str, Evidence]) -> dict[str, Evidence]:
    """Leave a city out, and with Cambridge the county's counts that lie in it."""
    others = {other: evidence for other, evidence in cities.items() if other != name}
    if name == "Cambridge":
        county = cities["Cambridgeshire"].city
        box = shapely.box(*cities[name].city.network.segments.to_crs(county.network.lines.crs).total_bounds)
        segments = keep_traffic(county.network.segments, ~county.network.segments.intersects(box))
        others["Cambridgeshire"] = Evidence.of(replace(county, network=county.network.with_segments(segments)))
    return others


def print_county(county: Evidence) -> None:
    everything = np.ones(len(county.street), dtype=bool)
    for label, segments in zip(("no counts", "its counts"), estimate(county, shipped_model(), [~everything, everything]), strict=True):
        minor = segments[segments["in_county"].astype(bool) & ~segments["road_class"].isin(MAJOR_CLASSES)]
        share = minor["aadt"] @ minor["length_m"] / 1000 / COUNTY_MINOR_VKT
        print(f"Cambridgeshire's minor roads, with {label}: {share:.2f} of the official vehicle-km")


def print_matching(bordeaux: City) -> None:
    """Compare with matches made by other rules: a count differs if the road found there did not get it."""
    tally, segments = bordeaux.network.account["counts"], bordeaux.network.segments
    checked = pd.read_csv(data_folder() / PAIRS / "bordeaux/checked_matches.csv").query("name_agrees")
    points = shapely.points(checked[["road_lon", "road_lat"]].to_numpy())
    counted = segments[segments["aadt_source"] == "count"].to_crs(4326)
    point, road = counted.sindex.query(points, predicate="dwithin", distance=1e-4)
    print(f"Bordeaux: {tally['matched']} of {tally['read']} counts matched", len(checked), len(set(point)))


def main(read=read_city) -> None:
    ways, cities = read_ways(data_folder()), {name: Evidence.of(read(name)) for name in FITTED}
    print("| City | Counts | None given | Class defaults | Half given | Class medians | In the 90 % interval | Minor streets in it | Quiet streets' mean |")
    print("|---|" + "--:|" * 8)
    trials = {name: score(cities[name], fit_model(ways[ways["city"] != name], without(name, cities))) for name in SCORED}
    tables = {name: trial.groupby("counts").apply(figures) for name, trial in trials.items()}
    for name, table in tables.items():
        print_row(name, len(cities[name].samples.rows), table)
    mean, counts = pd.concat(tables).groupby(level=1).mean(), sum(len(cities[name].samples.rows) for name in SCORED)
    pooled = pd.concat(trials).groupby("counts").apply(figures)
    print_row("Mean of the five", counts, mean.assign(minor=pooled["minor"]))
    print_row("All their counts together", counts, pooled.assign(quiet=0))
    barcelona = Evidence.of(read("Barcelona"))
    print_row("Barcelona, no classes", len(barcelona.samples.rows), score(barcelona, shipped_model()).groupby("counts").apply(figures))
    print_county(cities["Cambridgeshire"])
    print_matching(cities["Bordeaux"].city)


if __name__ == "__main__":
    main()
