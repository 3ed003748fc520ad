"""What layouts share that give each direction of a link its own columns."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from roaddust.network.read.links import Links
from roaddust.network.read.models.cells import reasons, rough_numbers
from roaddust.network.read.unit_checks import looks_like_traffic
from roaddust.scenario.columns import Column


def two_way_links(
    frame: pd.DataFrame,
    layout: str,
    twins: Mapping[str, str],
    columns: dict[str, Column],
    is_open: tuple[pd.Series, pd.Series] | None,
) -> Links:
    """`twins` maps the columns along the line to those against it. Without `is_open`, the lanes tell."""
    forward, backward = is_open or _open_by_lanes(frame, twins, columns)
    oneway = np.select([forward & backward, forward, backward], [0, 1, -1], 0)
    return Links(
        frame,
        layout,
        known=pd.DataFrame({"oneway": oneway.astype(float)}, index=frame.index),
        columns=columns,
        left_out=reasons(frame.index, closed=~(forward | backward)),
        twins=dict(twins),
    )


def _open_by_lanes(
    frame: pd.DataFrame, twins: Mapping[str, str], columns: dict[str, Column]
) -> tuple[pd.Series, pd.Series]:
    """A direction is closed if it has no lanes and no traffic, where its file gives such figures."""
    lanes = [name for name in (columns["lanes"].column if "lanes" in columns else ()) if name in twins]
    names = [*lanes, *looks_like_traffic(twins)]
    sides = [
        [rough_numbers(frame[name]) for name in side] for side in (names, [twins[name] for name in names])
    ]
    nothing = pd.Series(False, index=frame.index)
    # No traffic in a model is a result; only a blank says that a direction is not there.
    forward, backward = (
        sum((cells > 0 if lanes else cells.notna() for cells in side), nothing.astype(int)) > 0
        for side in sides
    )
    neither = ~(forward | backward)
    is_closed = neither & (sides[0][0] == 0) if lanes and neither.mean() < 0.5 else nothing
    return forward | (neither & ~is_closed), backward | (neither & ~is_closed)
