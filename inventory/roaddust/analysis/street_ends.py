"""Say which stretch of road a street of the ranking is: from which street to which."""

import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import FloatArray, IntArray, sum_by
from roaddust.core.lines import Geometries, Lines, bearing_of

_AT_END_M = (2.0, 20.0, 60.0)  # a street that meets the end, or else one across a square or a roundabout
_NEARBY_M = (150.0, 400.0)
_COMPASS = np.array(
    ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"]
)


def find_ends(lines: Lines, segments: pd.DataFrame) -> pd.Series:
    """Return, by street number, words such as "from X to Y", or an unnamed road's "between X and Y".

    They are empty where no other named street is near.
    """
    street, numbers = pd.factorize(segments["street"])
    codes, names = pd.factorize(segments["name"].astype("string").str.strip().replace("", None))
    if not len(names):
        return pd.Series("", index=numbers, dtype="string")
    same_name = np.append(pd.factorize(names.str.lower())[0], -1)[codes]
    own = np.empty(len(numbers), dtype=np.int64)
    own[street] = same_name
    ends, centre = _far_ends(lines, street)
    search = _Search(lines, same_name, segments["aadt"].to_numpy())
    met = search.nearest(shapely.points(ends.reshape(-1, 2)), np.tile(own, 2), _AT_END_M).reshape(2, -1)
    lost = np.flatnonzero((met < 0).all(axis=0))
    near = np.full(len(numbers), -1)
    near[lost] = search.nearest(shapely.points(ends[0, lost]), own[lost], _NEARBY_M)
    start, end, nearby = (
        pd.Series(pd.array(names, dtype="string").take(np.append(codes, -1)[line], allow_fill=True))
        for line in (*met, near)
    )
    both = ("from " + start + " to " + end).where(own >= 0, "between " + start + " and " + end)
    one = start.fillna(end)
    words = both.fillna("from " + one + " onwards").mask(
        (start == end).fillna(False) | (both.isna() & (own < 0)), "off " + one
    )
    words = words.fillna("near " + nearby)
    return _told_apart(words.fillna(""), own, centre).set_axis(numbers)


def _far_ends(lines: Lines, street: IntArray) -> tuple[FloatArray, FloatArray]:
    """Return each street's two line ends that lie furthest apart, the western first, and its centre."""
    vertex, owner = np.concatenate([lines.first, lines.last]), np.tile(street, 2)
    xy = np.column_stack([values[vertex] for values in lines.metric_xy])
    centre = np.column_stack([sum_by(owner, values, 0) / np.bincount(owner) for values in xy.T])

    def furthest(places: FloatArray) -> FloatArray:
        distance, most = np.hypot(*(xy - places[owner]).T), np.zeros(len(places))
        np.maximum.at(most, owner, distance)
        found, at_most = np.empty_like(places), distance == most[owner]
        found[owner[at_most]] = xy[at_most]
        return found

    ends = np.stack([one := furthest(centre), furthest(one)])
    east, north = (ends[1] - ends[0]).T
    return np.where((east + north / 100 < 0)[:, None], ends[::-1], ends), centre


class _Search:
    def __init__(self, lines: Lines, name: IntArray, aadt: FloatArray) -> None:
        self.tree, self.name, self.aadt = lines.metric_tree, name, aadt

    def nearest(self, points: Geometries, own: IntArray, reaches_m: tuple[float, ...]) -> IntArray:
        """Return the busiest line of another name within the least reach that has one, or -1."""
        found = np.full(len(points), -1)
        for reach_m in reaches_m:
            sought = np.flatnonzero(found < 0)
            point, line = self.tree.query(points[sought], predicate="dwithin", distance=reach_m)
            other = np.flatnonzero((self.name[line] >= 0) & (self.name[line] != own[sought[point]]))
            other = other[np.argsort(self.aadt[line[other]], kind="stable")]
            found[sought[point[other]]] = line[other]  # the last of each point stays
        return found


def _told_apart(words: pd.Series, name: IntArray, centre: FloatArray) -> pd.Series:
    """Add a side to streets of one name with the same ends, such as an avenue's two carriageways."""
    table = pd.DataFrame({"name": name, "words": words, "x": centre[:, 0], "y": centre[:, 1]})
    twins = table[(name >= 0) & table.duplicated(["name", "words"], keep=False)]
    offset = twins[["x", "y"]] - twins.groupby(["name", "words"])[["x", "y"]].transform("mean")
    side = _COMPASS[np.rint(bearing_of(*offset.to_numpy().T) / 45).astype(int) % len(_COMPASS)]
    words = words.copy()
    words[twins.index] = (twins["words"] + ", " + pd.array(side, dtype="string") + " part").str.removeprefix(
        ", "
    )
    return words
