"""Find which points lie in which boxes, without making a geometry of either."""

from collections.abc import Callable

import numpy as np

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, expand
from roaddust.core.threads import in_parts

Pairs = tuple[IntArray, IntArray]


def points_in_boxes(
    x: FloatArray,
    y: FloatArray,
    boxes: FloatArray,
    *,
    margin: float,
    keep: Callable[[IntArray, IntArray], BoolArray] | None = None,
) -> Pairs:
    """Return each point and box, in order of boxes, where the point is within `margin` along both axes.

    `boxes` has rows of west, south, east and north. `keep` thins the pairs out before they pile up.
    """
    if not len(x):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    # The points are sorted into rows, and along each row. A box then takes one run from each row it covers.
    left, bottom, width = x.min(), y.min(), np.ptp(x) + 1
    height = max(np.mean(boxes[3] - boxes[1]) + 2 * margin, np.ptp(y) / np.sqrt(len(x)), 1e-3)
    key = np.floor((y - bottom) / height) * 2 * width + (x - left)
    order = np.argsort(key)
    key, top_row = np.append(key[order], np.inf), np.floor(np.ptp(y) / height)

    def search(part: slice) -> Pairs:
        west, south, east, north = boxes[:, part] + np.array([[-margin], [-margin], [margin], [margin]])
        first = np.maximum(np.floor((south - bottom) / height), 0)
        last = np.minimum(np.floor((north - bottom) / height), top_row)
        box, row = expand(np.maximum(last - first + 1, 0).astype(np.int64))
        row_key = (first[box] + row) * 2 * width
        start = np.searchsorted(key, row_key + np.clip(west - left, -0.25, width)[box])
        row_key += np.clip(east - left, -0.25, width)[box]
        has_any = np.flatnonzero(key[start] <= row_key)
        box, start = box[has_any], start[has_any]
        run, place = expand(np.searchsorted(key, row_key[has_any], side="right") - start)
        point, box = order[start[run] + place], box[run]
        inside = (y[point] >= south[box]) & (y[point] <= north[box])
        point, box = point[inside], box[inside] + part.start
        kept = keep(point, box) if keep else slice(None)
        return point[kept], box[kept]

    point, box = zip(*in_parts(search, boxes.shape[1]), strict=True)
    return np.concatenate(point), np.concatenate(box)
