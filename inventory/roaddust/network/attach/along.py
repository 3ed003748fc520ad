"""Find the roads that other lines run along: not those that they cross, and each carriageway rightly."""

import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import BoolArray, FloatArray, IntArray
from roaddust.core.lines import Lines
from roaddust.network.attach.stretches import CELL_M, Cells
from roaddust.network.classes import class_values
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
    row for both directions counts as along; -1 is none), and whether the road carries it `halved`.
    """
    pairs = _candidates(cells, roads, their_lines, theirs, reach_m=2 * within_m).sort_values("cost_m")
    best = pairs[pairs["dist_m"] <= within_m].drop_duplicates("probe")
    # A line for both directions on one carriageway shares its traffic with the one that runs back.
    alike = ["probe", "name", "rank", "forward"]
    lone = best[best["oneway"] & ~best["directed"]]
    back = pairs[pairs["oneway"]].merge(lone.assign(forward=~lone["forward"])[alike]).drop_duplicates("probe")
    hits = pd.concat([best, back]).sort_values("cost_m")
    hits["halved"] = hits["probe"].isin(back["probe"])
    hits["against"] = hits["directed"] & ~hits["forward"]
    hits = hits.drop_duplicates(["cell", "against"])
    along, against = hits[~hits["against"]], hits[hits["against"]]
    against = against[~against["cell"].isin(along["cell"][~along["directed"]])]

    kinds = np.tile([-1, -1, 0], (len(cells.line), 1))
    kinds[along["cell"], 0], kinds[along["cell"], 2] = along["row"], along["halved"]
    kinds[against["cell"], 1] = against["row"]
    label, _ = pd.factorize((kinds + 1) @ [4 * (len(theirs) + 1), 4, 1])
    meanings = kinds[np.unique(label, return_index=True)[1]]
    label[(kinds[:, :2] < 0).all(axis=1)] = -1
    return label, pd.DataFrame(meanings, columns=["along", "against", "halved"])


def _candidates(
    cells: Cells, roads: pd.DataFrame, their_lines: Lines, theirs: pd.DataFrame, *, reach_m: float
) -> pd.DataFrame:
    """Pair places every few metres along their lines with the roads beside them that run the same way."""
    lines, probes = cells.lines, Cells(their_lines, size_m=_PROBE_M)
    their_xy = their_lines.coordinates(lines.metric_crs)
    place, heading = _place_and_heading(their_lines, their_xy, probes.line, probes.middle_m)
    points = shapely.points(place.real, place.imag)
    probe, road = lines.metric_tree.query(points, predicate="dwithin", distance=reach_m)
    along_m = lines.project(road, points[probe])
    foot, road_heading = _place_and_heading(lines, lines.metric_xy, road, along_m)
    agreement = (heading[probe] * road_heading.conj()).real
    offset = (place[probe] - foot) * road_heading.conj()
    row = probes.line[probe]
    oneway, directed = _is_oneway(roads)[road], _is_oneway(theirs)[row]
    usable = np.where(oneway & directed, agreement, np.abs(agreement)) >= _PARALLEL
    usable &= np.abs(offset.real) <= _PAST_END_M + 0.2 * np.abs(offset.imag)

    names = pd.concat([table.get("name", pd.Series("", index=table.index)) for table in (roads, theirs)])
    name, their_name = np.split(name_codes(names), [len(roads)])
    same_name = (name[road] == their_name[row]) & (name[road] >= 0)
    rank = class_values(roads.get("road_class", pd.Series("", index=roads.index)), "rank")[road]
    columns = {
        "probe": probe,
        "row": row,
        "cell": cells.at(road, along_m),
        "dist_m": np.abs(offset),
        "cost_m": np.abs(offset) - _RANK_M * rank - _NAME_M * same_name,
        "forward": agreement > 0,
        "oneway": oneway,
        "directed": directed,
        "name": name[road],
        "rank": rank,
    }
    return pd.DataFrame(columns)[usable]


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
