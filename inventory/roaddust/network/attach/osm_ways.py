"""Find the OpenStreetMap way that each line of a layer stands for, and what it says of the line."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from roaddust.core.arrays import IntArray
from roaddust.core.lines import Lines
from roaddust.network.attach.along import pairs_alongside
from roaddust.network.attach.stretches import Cells
from roaddust.network.classes import ROAD_CLASSES, class_values
from roaddust.network.graph.carriageways import one_road
from roaddust.network.graph.through_roads import name_codes
from roaddust.network.names import OTHER, SAME, agreement, parse_name

_PROBE_M, _CLAIM_M = 20.0, 40.0  # steps along the layer's lines, and along the ways
_AS_NEAR_M, _BESIDE_M = 3.0, 4.0
_GAP_M, _TOUCH_M = 200.0, 30.0  # the longest line filled in from its street, and how near that must come
_PATH_M = 10.0  # a path without the line's name must be this near: pavements run beside every street
# What speaks for and against a way, in metres of distance. A motorway beside or under a street is often
# missing from a city's layer, and must not lend the street its class.
_SAME_NAME_M, _OTHER_NAME_M, _RANK_M = -15.0, 8.0, -0.75
_CLAIMED_M, _PATH_COST_M, _TUNNEL_M, _FAST_M = 12.0, 12.0, 10.0, 15.0
_OF_WAY = ("name", "ref", "road_class", "surface", "tunnel", "bridge", "roundabout", "restricted")


def describe_lines(
    lines: Lines, table: pd.DataFrame, way_lines: Lines, ways: pd.DataFrame, *, within_m: float
) -> tuple[pd.DataFrame, IntArray]:
    """Return OSM's values for the rows of `table` that lie mostly along ways, and the ways that were used.

    `oneway` is 1 or -1 as the line is drawn, and 0 also where one line stands for two carriageways.
    """
    probes = Cells(lines, size_m=_PROBE_M, fewest=3)
    pairs = _priced(pairs_alongside(probes, way_lines, reach_m=2 * within_m), table, way_lines, ways)
    reach_m = np.where(ways["path"].to_numpy()[pairs["road"]], min(_PATH_M, within_m), within_m)
    best = pairs[(pairs["dist_m"] <= reach_m) | pairs["same_name"]].drop_duplicates("probe")
    best = best.join(_opposite_carriageway(best, pairs, ways), on="probe")
    used = np.union1d(best["road"], best["twin"].dropna()).astype(np.int64)
    found = _by_line(_values(best, table, ways), probes.count)
    return (_across_gaps(found, lines, table["name"]) if "name" in table else found), used


def _priced(pairs: pd.DataFrame, table: pd.DataFrame, way_lines: Lines, ways: pd.DataFrame) -> pd.DataFrame:
    """Sort the pairs of a probe and a way by how well they fit."""
    way = pairs["road"].to_numpy()
    naming = _compare(table.get("name", pd.Series(None, table.index)), ways["name"], pairs["row"], way)
    fit_m = pairs["dist_m"] + _SAME_NAME_M * (naming == SAME) + _OTHER_NAME_M * (naming == OTHER)
    # A way belongs to the line that fits it best: a frontage road's line does not take the main road.
    cell = Cells(way_lines, size_m=_CLAIM_M).at(way, pairs["along_m"].to_numpy())
    claimed = fit_m > fit_m.groupby(cell).transform("min") + _AS_NEAR_M
    rank = class_values(ways["road_class"], "rank")[way]
    path, tunnel = (ways[name].to_numpy(bool)[way] for name in ("path", "tunnel"))
    fast = (rank >= ROAD_CLASSES["trunk_link"].rank) & (naming == OTHER)
    against_m = _CLAIMED_M * claimed + _PATH_COST_M * path + _TUNNEL_M * tunnel + _FAST_M * fast
    pairs = pairs.assign(
        cost_m=fit_m + _RANK_M * rank + against_m, fit_m=fit_m, cell=cell, same_name=naming == SAME
    )
    # Nor does a line that OSM lacks take the street beside it.
    return pairs[pairs["same_name"] | ~(claimed | fast)].sort_values("cost_m", kind="stable")


def _compare(names: pd.Series, way_names: pd.Series, row: pd.Series, way: IntArray) -> IntArray:
    """Return the agreement of each pair's names, or -1 where one is missing."""
    (ours, our_names), (theirs, their_names) = (pd.factorize(texts) for texts in (names, way_names))
    pair = np.where((ours[row] < 0) | (theirs[way] < 0), -1, ours[row] * len(their_names) + theirs[way])
    codes, distinct = pd.factorize(pair)
    parsed, their_parsed = ([parse_name(str(name)) for name in texts] for texts in (our_names, their_names))
    size = len(their_parsed)
    verdicts = [-1 if n < 0 else agreement(parsed[n // size], their_parsed[n % size]) for n in distinct]
    return np.array(verdicts, dtype=np.int64)[codes]


def _opposite_carriageway(best: pd.DataFrame, pairs: pd.DataFrame, ways: pd.DataFrame) -> pd.Series:
    """Return, by probe, the way that runs back beside the chosen one and has no line of its own."""
    oneway = ways["oneway"].to_numpy(bool)
    own = best[oneway[best["road"]]][["probe", "road", "forward", "left_m"]]
    back = pairs[oneway[pairs["road"]]].merge(own, on="probe", suffixes=("", "_own"))
    back = back[back["forward"] != back["forward_own"]]
    gap_m = np.abs(back["left_m"] + back["left_m_own"]).to_numpy()
    back = back[one_road(ways, back["road_own"].to_numpy(), back["road"].to_numpy(), gap_m)]
    # Another line of its class that fits about as well, and lies beside this one, is that carriageway's own.
    kind = pd.factorize(ways["road_class"])[0]
    pairs = pairs[pairs["probe"].map(pd.Series(kind[best["road"]], best["probe"])) == kind[pairs["road"]]]
    rivals = back.reset_index().merge(
        pairs[["cell", "row", "left_m", "fit_m"]], on="cell", suffixes=("", "_rival")
    )
    beside = (rivals["row"] != rivals["row_rival"]) & (
        (rivals["left_m"] - rivals["left_m_rival"]).abs() > _BESIDE_M
    )
    back = back.drop(index=rivals["index"][beside & (rivals["fit_m_rival"] < rivals["fit_m"] + _CLAIMED_M)])
    return back.drop_duplicates("probe").set_index("probe")["road"].rename("twin")


def _values(best: pd.DataFrame, table: pd.DataFrame, ways: pd.DataFrame) -> pd.DataFrame:
    way, twin = best["road"].to_numpy(), best["twin"].fillna(-1).to_numpy(np.int64)
    oneway, lanes = ways["oneway"].to_numpy(bool)[way], ways["lanes"].to_numpy(float)
    stated_oneway = (table["oneway"] == 1).to_numpy()[best["row"]] if "oneway" in table else np.False_
    divided = (twin >= 0) & ~stated_oneway
    # A carriageway without a tag is taken to be like the other.
    both_sides = 2 * pd.DataFrame({"own": lanes[way], "twin": lanes[twin]}).mean(axis=1).to_numpy()
    one_side = np.where(stated_oneway & ~oneway, np.maximum(lanes[way] / 2, 1), lanes[way])
    return pd.DataFrame(ways[ways.columns.intersection([*_OF_WAY, "speed_limit_kmh"])].iloc[way]).assign(
        row=best["row"].to_numpy(),
        oneway=np.where(oneway & ~divided, np.where(best["forward"], 1.0, -1.0), 0.0),
        lanes=np.where(divided, both_sides, one_side),
    )


def _by_line(values: pd.DataFrame, probes: IntArray) -> pd.DataFrame:
    """Give each line the kind of way that most of it lies on, and the usual lanes and limit of that."""
    values = values[2 * values.groupby("row")["row"].transform("size") > probes[values["row"]]]
    for kind in (["road_class"], ["oneway"], ["tunnel", "bridge", "roundabout", "restricted"]):
        group = values.groupby(["row", *kind], sort=False).ngroup().to_numpy()
        # Of groups of one size, the first holds the best probe.
        score = pd.Series(np.bincount(group)[group] - group / (len(group) + 1))
        values = values[(score == score.groupby(values["row"].to_numpy()).transform("max")).to_numpy()]
    by_line, numbers = values.groupby("row"), ["lanes", "speed_limit_kmh"]
    return by_line.first().assign(**by_line[numbers].median())


def _across_gaps(found: pd.DataFrame, lines: Lines, names: pd.Series) -> pd.DataFrame:
    """Carry a street's values over its short lines that match nothing, as where OSM goes round a square."""
    name, (x, y) = name_codes(names), lines.metric_xy
    gaps = np.setdiff1d(np.flatnonzero((name >= 0) & (lines.length_m <= _GAP_M)), found.index)
    # The third coordinate keeps different names out of each other's reach.
    start, end = (np.column_stack([x[at], y[at], name * 2 * _TOUCH_M]) for at in (lines.first, lines.last))
    tree = KDTree(np.vstack([start[found.index], end[found.index]]))
    (start_m, nearest), (end_m, _) = (tree.query(places[gaps]) for places in (start, end))
    between = np.maximum(start_m, end_m) <= _TOUCH_M
    gaps, model = gaps[between], found.iloc[nearest[between] % max(len(found), 1)]
    same_way = np.sign(((end - start)[gaps] * (end - start)[model.index]).sum(axis=1))
    model = model.assign(oneway=model["oneway"] * same_way, tunnel=False, bridge=False, roundabout=False)
    return pd.concat([found, model.set_axis(gaps)])
