"""Find the roads that other lines run along: not those that they cross, and each carriageway rightly."""

import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import BoolArray, FloatArray, IntArray
from roaddust.core.lines import Lines
from roaddust.network.attach.stretches import CELL_M, Cells
from roaddust.network.classes import class_values
from roaddust.network.graph.carriageways import MOSTLY_DIVIDED, one_road, widest_median_m
from roaddust.network.graph.through_roads import name_codes

_PROBE_M = 0.35 * CELL_M  # so that no cell is skipped
_PARALLEL = np.cos(np.radians(35))
_PAST_END_M = 2.0
# A road counts as this much nearer for each step of rank, and for having the line's name.
_RANK_M, _NAME_M = 0.75, 10.0


def match_lines(
    cells: Cells, roads: pd.DataFrame, their_lines: Lines, theirs: pd.DataFrame, *, within_m: float
) -> tuple[IntArray, pd.DataFrame]:
    """Label each cell of the roads with what lies on it, or -1.

    The table says what each label means: the rows of `theirs` that go `along` and `against` the road (a
    row for both directions counts as along; -1 is none), whether the road carries it `halved`, and whether
    it is `undivided` although the road looks like one carriageway of two.
    """
    probes = Cells(their_lines, size_m=_PROBE_M)
    pairs = _priced(pairs_alongside(probes, cells.lines, reach_m=within_m), cells, roads, theirs)
    best = pairs.drop_duplicates("probe")
    # A line for both directions on one carriageway shares its traffic with the one that runs back.
    lone = best[best["oneway"] & ~best["directed"]]
    back = _priced(_running_back(lone, probes, cells.lines, roads), cells, roads, theirs)
    back = back.drop_duplicates("probe")
    hits = pd.concat([best, back]).sort_values("cost_m")
    hits["halved"] = hits["probe"].isin(back["probe"])
    hits["against"] = hits["directed"] & ~hits["forward"]
    hits = hits.drop_duplicates(["cell", "against"])
    along, against = hits[~hits["against"]], hits[hits["against"]]
    against = against[~against["cell"].isin(along["cell"][~along["directed"]])]

    kinds = np.tile([-1, -1, 0, 0], (len(cells.line), 1))
    kinds[along["cell"], 0], kinds[along["cell"], 2] = along["row"], along["halved"]
    kinds[against["cell"], 1] = against["row"]
    label, _ = pd.factorize((kinds[:, :3] + 1) @ [4 * (len(theirs) + 1), 4, 1])
    kinds[along["cell"], 3] = along["divided"] & along["oneway"] & ~along["directed"] & ~along["halved"]
    meanings = kinds[np.unique(label, return_index=True)[1]]
    label[(kinds[:, :2] < 0).all(axis=1)] = -1
    return label, pd.DataFrame(meanings, columns=["along", "against", "halved", "undivided"])


def pairs_alongside(
    probes: Cells, lines: Lines, *, reach_m: float | FloatArray, only: IntArray | None = None
) -> pd.DataFrame:
    """Pair the middles of cells, or `only` some, with the other lines beside them that run parallel.

    `row` is the probe's line and `road` the other; `left_m` is how far left of the road the probe lies.
    """
    chosen = np.arange(len(probes.line)) if only is None else only
    their_xy = probes.lines.coordinates(lines.metric_crs)
    place, heading = _place_and_heading(probes.lines, their_xy, probes.line[chosen], probes.middle_m[chosen])
    points = shapely.points(place.real, place.imag)
    probe, road = lines.metric_tree.query(points, predicate="dwithin", distance=reach_m)
    along_m = lines.project(road, points[probe])
    foot, road_heading = _place_and_heading(lines, lines.metric_xy, road, along_m)
    agreement = (heading[probe] * road_heading.conj()).real
    offset = (place[probe] - foot) * road_heading.conj()
    usable = (np.abs(agreement) >= _PARALLEL) & (
        np.abs(offset.real) <= _PAST_END_M + 0.2 * np.abs(offset.imag)
    )
    columns = {
        "probe": chosen[probe],
        "row": probes.line[chosen[probe]],
        "road": road,
        "along_m": along_m,
        "dist_m": np.abs(offset),
        "left_m": offset.imag,
        "forward": agreement > 0,
    }
    return pd.DataFrame(columns)[usable].reset_index(drop=True)


def _priced(pairs: pd.DataFrame, cells: Cells, roads: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Sort the pairs by how well they fit, without the one-way roads that run against a directed line."""
    road, row = pairs["road"].to_numpy(), pairs["row"].to_numpy()
    names = pd.concat([table.get("name", pd.Series("", index=table.index)) for table in (roads, theirs)])
    name, their_name = np.split(name_codes(names), [len(roads)])
    same_name = (name[road] == their_name[row]) & (name[road] >= 0)
    road_class = roads.get("road_class", pd.Series("", index=roads.index))
    pairs = pairs.assign(
        cell=cells.at(road, pairs["along_m"].to_numpy()),
        cost_m=pairs["dist_m"] - _RANK_M * class_values(road_class, "rank")[road] - _NAME_M * same_name,
        oneway=_is_oneway(roads)[road],
        directed=_is_oneway(theirs)[row],
        divided=road_class.isin(MOSTLY_DIVIDED).to_numpy()[road],
    )
    return pairs[pairs["forward"] | ~(pairs["oneway"] & pairs["directed"])].sort_values("cost_m")


def _running_back(lone: pd.DataFrame, probes: Cells, lines: Lines, roads: pd.DataFrame) -> pd.DataFrame:
    """Pair each of these probes with the other carriageway of its road."""
    reach_m = widest_median_m(roads)[lone["road"]] + lone["dist_m"].to_numpy()
    pairs = pairs_alongside(probes, lines, reach_m=reach_m, only=lone["probe"].to_numpy())
    pairs = pairs.merge(lone[["probe", "road", "forward", "left_m"]], on="probe", suffixes=("", "_own"))
    pairs = pairs[_is_oneway(roads)[pairs["road"]] & (pairs["forward"] != pairs["forward_own"])]
    gap_m = np.abs(pairs["left_m"] + pairs["left_m_own"]).to_numpy()
    pairs = pairs[one_road(roads, pairs["road_own"].to_numpy(), pairs["road"].to_numpy(), gap_m)]
    return pairs.drop(columns=["road_own", "forward_own", "left_m_own"])


def _place_and_heading(
    lines: Lines, xy: tuple[FloatArray, FloatArray], line: IntArray, along_m: FloatArray
) -> tuple[np.ndarray, np.ndarray]:
    """Return places on lines and unit directions there, both as x + iy."""
    behind, here, ahead = (
        np.dot([1, 1j], lines.interpolate(line, along_m + step_m, *xy)) for step_m in (-3, 0, 3)
    )
    return here, (ahead - behind) / np.maximum(np.abs(ahead - behind), 1e-9)


def _is_oneway(table: pd.DataFrame) -> BoolArray:
    return (table["oneway"] == 1).to_numpy() if "oneway" in table else np.zeros(len(table), dtype=bool)
