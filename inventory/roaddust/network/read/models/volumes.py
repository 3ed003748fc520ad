"""Add a model's results, which come in a file of their own, to its links."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.layers import as_text
from roaddust.layers.content import identify
from roaddust.layers.read import check_exists, read_frame
from roaddust.layers.request import Request
from roaddust.layers.tabular import LIKELY_DECIMAL
from roaddust.network.read.models.nodes import as_ids, end_columns, link_ends, numbers_of
from roaddust.network.read.models.sumo import read_edge_data
from roaddust.scenario.columns import Column
from roaddust.tables import find_column, match_column, read_table

DAILY, HOURLY = "daily_volume", "hourly_volume"
_IDS = ("link_id", "link", "id1", "id", "no", "edge_id", "edge")
_SPAN = re.compile(r"(\d\d):?(\d\d)[_-](\d\d):?(\d\d)$")  # GMNS's time_period, such as 0700_0800
_UNUSED = re.compile(r"HRS.*(min|max)|TRAVELTIME.*")  # most of MATSim's link statistics
_WHOLE_DAY_H = 22


@dataclass(frozen=True, eq=False)
class Volumes:
    """Links with the columns of their results."""

    frame: pd.DataFrame
    columns: dict[str, Column] = field(default_factory=dict)
    periods: dict[str, float] = field(default_factory=dict)


def join_volumes(links: pd.DataFrame, own: Request, on: dict[str, str]) -> Volumes:
    """Results over time become the column DAILY if they cover a day, and else their mean, HOURLY."""
    check_exists(own.path, own.key)
    if identify(own.path).root in ("meandata", "data"):
        own.notes.used(own.path)
        counted, simulated = read_edge_data(own.path)
        return _over_time(links, as_text(links[_id_column(links, own)]), counted, own, complete=simulated)
    table = _read_results(own)
    ours, theirs = _keys(links, table, own, on)
    period, volume = (
        match_column(table, *names)
        for names in (["time_period"], ["volume", "vehicle_volume", "total_volume"])
    )
    spans = as_text(table[period]).str.extract(_SPAN).astype(float) if period else None
    if volume and spans is not None and spans.notna().all(axis=None):
        start, end = spans[0] + spans[1] / 60, spans[2] + spans[3] / 60
        timed = {"start": start, "end": end + 24 * (end <= start), "vehicles": numbers_of(table, volume, own)}
        return _over_time(links, ours, pd.DataFrame(timed).assign(link=theirs), own, complete=False)
    if (repeated := theirs[theirs.duplicated()].dropna()).size:
        raise InputError(
            f"{own.name} has several rows for a link, such as {repeated.iloc[0]}.",
            "Give a table with one row for each link, and a column for each period.",
        )
    taken = {str(name).lower() for name in links} | {"geometry"}
    new = [name for name in table if str(name).lower() not in taken and not _UNUSED.fullmatch(str(name))]
    return Volumes(_join(links, ours, table[new].set_axis(theirs)[theirs.notna().to_numpy()], own))


def _read_results(own: Request) -> pd.DataFrame:
    if identify(own.path).form != "text" or own.path.suffix.lower() == ".dbf":
        return pd.DataFrame(read_frame(own))
    expect = (*_IDS, "from", "to", "volume", "HRS0-24avg")
    table = read_table(
        own.path, notes=own.notes, sheet=own.layer, encoding=own.encoding, decimal=own.decimal, expect=expect
    )
    table.frame.attrs[LIKELY_DECIMAL] = table.likely_decimal
    return table.frame


def _id_column(table: pd.DataFrame, own: Request) -> str:
    if name := match_column(table, *_IDS):
        return name
    raise InputError(
        f"The links and {own.name} have no column of ids in common.",
        f'Set {own.key}.on = {{ links_column = "its column" }}, from: {some(table.columns, most=40)}.',
    )


def _keys(links: pd.DataFrame, table: pd.DataFrame, own: Request, on: dict[str, str]) -> list[pd.Series]:
    if on:
        sides = ((links, on.keys(), "The network"), (table, on.values(), own.name))
        parts = [
            [side[find_column(side.columns, name, source=file)] for name in names]
            for side, names, file in sides
        ]
    elif (
        end_columns(links)
        and end_columns(table)
        and not all(match_column(one, *_IDS) for one in (links, table))
    ):
        parts = [[cells for _, cells in link_ends(side).items()] for side in (links, table)]
    else:
        parts = [[side[_id_column(side, own)]] for side in (links, table)]
    texts = [[as_ids(cells) for cells in side] for side in parts]
    return [first.str.cat(rest, sep=" ") if rest else first for first, *rest in texts]


def _join(links: pd.DataFrame, keys: pd.Series, table: pd.DataFrame, own: Request) -> pd.DataFrame:
    strays = table.index[~table.index.astype(object).isin(keys.dropna().astype(object))]
    if len(strays) > len(table) / 2 or table.index.empty:
        raise InputError(
            f"Most links of {own.name} ({some(strays, most=3)}) are not the network's "
            f"({some(keys.head(3))}).",
            f"Give the results of this network, or set {own.key}.on.",
        )
    if len(strays):
        own.notes.warn(
            f"{own.name} has {count(len(strays), 'link')} that the network lacks ({some(strays)})."
        )
    joined = links.join(table.reindex(keys.astype(object)).set_axis(links.index))
    joined.attrs = table.attrs | links.attrs
    return joined


def _over_time(
    links: pd.DataFrame, keys: pd.Series, counted: pd.DataFrame, own: Request, *, complete: bool
) -> Volumes:
    """In `complete` results, a link without a row had no traffic."""
    counted = counted[~counted["link"].astype(str).str.startswith(":")]  # within SUMO's junctions
    spans = counted[["start", "end"]].drop_duplicates().sort_values("start")
    covered = float(
        (spans["end"] - np.maximum(spans["start"], spans["end"].cummax().shift().fillna(-1))).clip(0).sum()
    )
    if not 0 < covered < np.inf:
        raise InputError(f"{own.name} covers no time.", "Give results with intervals.")
    total = counted.groupby("link")["vehicles"].sum(min_count=1)
    own.notes.remark(f"{own.name} covers {covered:.3g} h from hour {spans['start'].min():.3g}.")
    if covered < _WHOLE_DAY_H:
        table, result = (total / covered).to_frame(HOURLY), Volumes(links)
    else:
        # A simulated day may run on past midnight until its last trips end.
        days = max(round(covered / 24), 1)
        hours = counted.assign(hour=np.floor(counted["start"] + 1e-6) % 24)
        table = hours.pivot_table("vehicles", "link", "hour", aggfunc="sum", fill_value=0) / days
        periods = {f"volume_from_{hour:02.0f}": float(hour) for hour in table}
        table = table.set_axis(list(periods), axis=1).assign(**{DAILY: total / days})
        entry = Column(column=(DAILY,), unit="veh/day", missing=())
        result = Volumes(links, {"aadt": entry}, periods if len(periods) > 1 else {})
    frame = _join(links.drop(columns=list(table), errors="ignore"), keys, table, own)
    if complete:
        frame[list(table)] = frame[list(table)].fillna(0)
    return Volumes(frame, result.columns, result.periods)
