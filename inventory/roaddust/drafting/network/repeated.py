"""Say how to merge the rows that lie on one line."""

import geopandas as gpd
import pandas as pd
import shapely

from roaddust.core.arrays import IntArray
from roaddust.core.wording import count
from roaddust.drafting.network.trial import columns_of, problem_with
from roaddust.drafting.toml_text import Choice, Entry, likely, needed, sure
from roaddust.drafting.vocabulary import ranked
from roaddust.network.read.lines import single_lines
from roaddust.network.read.repeats import are_opposed, label_repeated_lines
from roaddust.scenario.columns import FLOWS, SHARES
from roaddust.traffic.observations import words

AS_COUNTS = sure("aadt", False, "each line has several rows, which are read under [[counts]]")


def repeats_entries(frame: pd.DataFrame, columns: list[Entry], source: str) -> list[Entry]:
    """Return `repeats` if rows with traffic repeat a line, and add to `columns` the date that it may need.

    If no one rule can merge the rows, the flows in `columns` give way to AS_COUNTS.
    """
    flows = [name for entry in columns if entry.key in FLOWS for name in columns_of(entry)]
    if not flows or not isinstance(frame, gpd.GeoDataFrame):
        return []
    frame = frame[shapely.get_dimensions(frame.geometry.to_numpy()) == 1]
    geometry = frame.geometry if frame.crs else frame.geometry.set_crs(3857)
    lines = single_lines(pd.DataFrame(frame.drop(columns="geometry")).add_prefix("_"), geometry)
    if lines.empty or (label := label_repeated_lines(lines)) is None:
        return []
    shared, rows = pd.Index(label).duplicated(keep=False), len(lines)
    lines, label = lines[shared], label[shared]
    differing = lines.drop(columns="geometry").astype(str).groupby(label).nunique().gt(1).mean()
    found = f"lines repeat on {count(int(pd.Index(label).duplicated().sum()), 'row')}"
    dates = (
        name for name in ranked(frame, "date", unless=["not_a_survey_date"]) if differing[f"_{name}"] > 0.5
    )
    date = next((name for name in dates if not problem_with(sure("date", name), frame, source)), None)
    flows_differ = differing[[f"_{name}" for name in flows]].max() > 0.5
    is_long = _in_long_sets(label, lines[f"_{date}"] if date else None) > 0.2 * rows
    if flows_differ and is_long and any(entry.key == "aadt" for entry in columns):
        columns[:] = [AS_COUNTS, *(one for one in columns if one.key not in (*FLOWS, *SHARES))]
        return [sure("repeats", "mean")]
    if date:
        columns.append(sure("date", date))
        return [likely("repeats", "latest", f'{found}, as surveys on other dates; or "mean" or "sum"')]
    signs = (
        name for name in frame if words.says(name, "towards", "lane", "vehicle_class") and name != "geometry"
    )
    is_parted = any(differing[f"_{name}"] > 0.5 for name in signs) or are_opposed(lines, label).mean() > 0.5
    if flows_differ and not is_parted and any(entry.key == "aadt" for entry in columns):
        if shared.mean() <= 0.1:
            return [likely("repeats", "mean", f'{found}, with no sign of a direction; else "sum"')]
        choices = [Choice("sum", "they are directions or classes"), Choice("mean", "they are surveys")]
        return [needed("repeats", f"With other traffic, {found}. How do they combine?", choices)]
    if flows_differ:
        return [likely("repeats", "sum", f'{found} with other traffic, as directions do; "mean" for surveys')]
    if shared.mean() > 0.1 and are_opposed(lines, label).mean() > 0.5:
        choices = [
            Choice("sum", "each row has one direction's"),
            Choice("mean", "each row has the whole road's"),
        ]
        return [
            needed("repeats", "Lines are drawn once each way, with the same traffic. Whose is it?", choices)
        ]
    return [likely("repeats", "mean", f'{found} with the same traffic, as copies do; "sum" for directions')]


def _in_long_sets(label: IntArray, dates: pd.Series | None) -> int:
    """Count the rows that are more than two directions, or more than one survey on each of a few dates."""
    line = pd.Series(label)
    sizes = line.groupby(label).transform("size")
    if dates is None:
        return int((sizes > 2).sum())
    on_a_date = line.groupby([label, dates.astype(str).to_numpy()]).transform("size")
    is_daily = dates.astype(str).str.len().max() > 4 and sizes.median() > 6
    return len(line) if is_daily else int((on_a_date > 1).sum())
