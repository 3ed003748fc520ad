"""Say which stretch of road a street of the ranking is: from which street to which."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, sum_by
from roaddust.core.lines import Lines, bearing_of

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
    codes, names = _number_names(segments["name"])
    if not len(names):
        return pd.Series("", index=numbers, dtype="string")
    same_name = np.append(pd.factorize(names.str.lower())[0], -1)[codes]
    own = np.empty(len(numbers), dtype=np.int64)
    own[street] = same_name
    ends, centre = _far_ends(lines, street)
    search = _Search(lines, same_name, segments["aadt"].to_numpy())
    met = search.nearest(ends.reshape(-1, 2), np.tile(own, 2), _AT_END_M).reshape(2, -1)
    lost = np.flatnonzero((met < 0).all(axis=0))
    near = np.full(len(numbers), -1)
    near[lost] = search.nearest(ends[0, lost], own[lost], _NEARBY_M)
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


def _number_names(names: pd.Series) -> tuple[IntArray, pd.Index]:
    spelling, spellings = pd.factorize(names.astype("string"))
    codes, distinct = pd.factorize(spellings.str.strip().to_series().replace("", None))
    return np.append(codes, -1)[spelling], distinct


def _far_ends(lines: Lines, street: IntArray) -> tuple[FloatArray, FloatArray]:
    """Return each street's two line ends that lie furthest apart, the western first, and its centre."""
    x, y = lines.metric_xy
    sums = [sum_by(street, values[lines.first] + values[lines.last], 0) for values in (x, y)]
    centre = np.column_stack(sums) / (2 * np.bincount(street)[:, None])

    def furthest(places: FloatArray) -> FloatArray:
        found, most = np.empty(len(places), dtype=np.int64), np.zeros(len(places))
        for vertex in (lines.first, lines.last):
            squared = (x[vertex] - places[street, 0]) ** 2 + (y[vertex] - places[street, 1]) ** 2
            np.maximum.at(most, street, squared)
            at_most = np.flatnonzero(squared == most[street])
            found[street[at_most]] = vertex[at_most]
        return np.column_stack([x[found], y[found]])

    ends = np.stack([one := furthest(centre), furthest(one)])
    east, north = (ends[1] - ends[0]).T
    return np.where((east + north / 100 < 0)[:, None], ends[::-1], ends), centre


class _Search:
    def __init__(self, lines: Lines, name: IntArray, aadt: FloatArray) -> None:
        self.lines, self.name, self.aadt = lines, name, aadt

    def nearest(self, places: FloatArray, own: IntArray, reaches_m: tuple[float, ...]) -> IntArray:
        """Return the busiest line of another name within the least reach that has one, or -1."""
        found = np.full(len(places), -1)
        for reach_m in reaches_m:
            sought = np.flatnonzero(found < 0)
            found[sought] = self._busiest(places[sought], own[sought], reach_m)
        return found

    def _busiest(self, places: FloatArray, own: IntArray, reach_m: float) -> IntArray:
        def is_other(point: IntArray, line: IntArray) -> BoolArray:
            return (self.name[line] >= 0) & (self.name[line] != own[point])

        point, line = self.lines.near(places[:, 0].copy(), places[:, 1].copy(), reach_m, among=is_other)
        found, most = np.full(len(places), -1), np.zeros(len(places))
        np.maximum.at(most, point, self.aadt[line])
        busiest = np.flatnonzero(self.aadt[line] == most[point])[::-1]  # of equals, the file's first stays
        found[point[busiest]] = line[busiest]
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
