"""Read a run of like files, or sheets, as one."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from roaddust.core.wording import count
from roaddust.tables import Table
from roaddust.weather.stations.layouts import Layout

Opened = tuple[Table, Layout]
_DATE = re.compile(r"\d+[-/.]\w+[-/.]\d+(?:[T ]\d\d?:[\d:]+)?")


def join_alike(opened: Sequence[Opened]) -> list[Opened]:
    """Join a gauge's files that differ only in their dates, so that their values are weighed together.

    The file of one day may have no rain, and too few hours to show its zone.
    """
    alike = defaultdict[object, list[Opened]](list)
    for n, (table, layout) in enumerate(opened):
        titles = _DATE.sub("", str(table.preamble))
        form = layout.name, *table.columns, str(table.units), table.separator, titles
        alike[n if layout.timezone else form].append((table, layout))
    return [(_join([table for table, _ in run]), run[0][1]) for run in alike.values()]


def _join(tables: list[Table]) -> Table:
    if not tables[1:]:
        return tables[0]
    more = "more file" if tables[0].separator else "more table"
    frame = pd.concat(
        [one.frame.set_axis(one.frame.index.astype(str) + f" of {one.source}") for one in tables]
    )
    return replace(tables[0], frame=frame, source=f"{tables[0].source} with {count(len(tables) - 1, more)}")
