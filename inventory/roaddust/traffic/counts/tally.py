"""Account for every count, and for the traffic of those that are lost."""

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.core.lines import Lines
from roaddust.core.wording import count, percent
from roaddust.errors import some
from roaddust.network.account import CountFile, CountTally
from roaddust.notes import Notes
from roaddust.traffic.counts import directions, reasons
from roaddust.traffic.counts.probes import place_probes

_AMONG_ROADS_M = 200.0  # a count farther from every road lies beyond the network
_BUSY_AADT, _BUSY_QUANTILE = 10_000, 0.75  # a busy site is above both; or above the next
_ALWAYS_BUSY_AADT = 20_000
_AT_STAKE = 0.3  # roughly how much of the total rests on the counts


def mark_lost(counts: gpd.GeoDataFrame, lines: Lines) -> gpd.GeoDataFrame:
    """Add `beyond`, for lost counts far from all roads, and `busy`, for the other lost ones that matter."""
    lost = counts[~counts["reason"].isin(("", reasons.OLDER, reasons.EXCLUDED)) & (counts["aadt"] > 0)]
    probes = place_probes(lost.geometry, lines)
    near, _ = lines.near(probes["x"].to_numpy(), probes["y"].to_numpy(), _AMONG_ROADS_M)
    is_lost, among = counts.index.isin(lost.index), counts.index.isin(lost.index[probes["count"].iloc[near]])
    usual = counts["aadt"][counts["reason"] == ""].quantile(_BUSY_QUANTILE)
    least = np.clip(np.nan_to_num(usual), _BUSY_AADT, _ALWAYS_BUSY_AADT)
    return counts.assign(beyond=is_lost & ~among, busy=among & (counts["aadt"] >= least))


def tally_counts(counts: pd.DataFrame) -> CountTally:
    """Return the figures of the summary."""
    reason = counts["reason"]
    unmatched = ~reason.isin(("", reasons.OLDER))
    return {
        "read": len(counts),
        "matched": int((reason == "").sum()),
        "older_years": int((reason == reasons.OLDER).sum()),
        "unmatched": int(unmatched.sum()),
        "unmatched_by_reason": reason[unmatched].value_counts().to_dict(),
        "matched_by_rule": counts["rule"].value_counts().to_dict(),
        "doubtful": int(counts["doubtful"].sum()),
        "lost_traffic_share": _traffic_share(counts, unmatched),
        "lost_busy_sites": int(counts["busy"].sum()),
    }


def report_file(counts: pd.DataFrame, columns: dict[str, str], notes: Notes) -> CountFile:
    """Say what became of one file's counts."""
    source, tally = counts["file"].iloc[0], tally_counts(counts)
    _report_lost(source, counts, tally, notes)
    _report_sizes(source, counts[counts["reason"] == ""], notes)
    if tally["older_years"]:
        years = counts["year"][counts["reason"] != reasons.OLDER]
        notes.remark(
            f"{source}: a later year at the same site replaces {count(tally['older_years'], 'row')}; "
            f"those kept are from {years.min():.0f} to {years.max():.0f}."
        )
    if n := tally["matched_by_rule"].get(directions.SHARED):
        notes.remark(f"{source}: {count(n, 'count')} of both directions, halved between two carriageways.")
    doubts = [
        (
            counts["rule"] == directions.DOUBLED,
            "of one direction, alone on a road taken as two-way and so doubled",
            'If the road is one-way, map network.columns.oneway or set counts.unpaired = "keep".',
        ),
        (
            counts["rule"] == directions.KEPT,
            "of one direction, not doubled because the street is taken as one-way",
            'If it is two-way, map network.columns.oneway or set counts.unpaired = "double".',
        ),
        (
            counts["undivided"],
            "of both directions, put whole on a one-way main road that has no second carriageway beside it",
            'If it has one, give both the same name; if one direction was counted, set direction = "one".',
        ),
        (
            counts["opposed"],
            "taken for both directions and averaged, although described as opposite ones",
            'If each is of one direction, that halves the traffic: set direction = "one".',
        ),
        (
            counts["midway"],
            "of one direction, alone and midway between two carriageways, put on one of them",
            'If both directions were counted there, give those rows in a table with direction = "both".',
        ),
        (
            counts["doubtful"],
            "on a road that fits poorly in place, name, direction or traffic, and so not carried along it",
            "Compare with count_row in segments.gpkg.",
        ),
    ]
    for marked, what, mend in doubts:
        if marked.any():
            text = (
                f"{source}: {count(marked.sum(), 'count')} {what} (row {some(counts['row'][marked])}). {mend}"
            )
            notes.warn(text, moves=_AT_STAKE * _traffic_share(counts, marked))
    return {"file": source, "columns": columns, **tally}


def _report_sizes(source: str, used: pd.DataFrame, notes: Notes) -> None:
    """Whoever knows the town sees at once if these are twice or a tenth of the truth."""
    for is_both, own in used.groupby("both", sort=False):
        ways, busiest = "both directions" if is_both else "one direction", own.loc[own["aadt"].idxmax()]
        site = next(filter(pd.notna, (busiest["name"], busiest["id"], f"row {busiest['row']}")))
        usual = f", and the median of {len(own):,} is {own['aadt'].median():,.0f}" * (len(own) > 2)
        highest = f"{busiest['aadt']:,.0f} vehicles a day ({site})"
        notes.remark(f"{source}: the highest count of {ways} is {highest}{usual}.")


def _report_lost(source: str, counts: pd.DataFrame, tally: CountTally, notes: Notes) -> None:
    matched = f"{source}: {tally['matched']:,} of {count(tally['read'], 'count')} matched to a road"
    if not tally["unmatched"]:
        notes.remark(f"{matched}.")
        return
    why = ", ".join(f"{reason} {n:,}" for reason, n in tally["unmatched_by_reason"].items())
    text = f"{matched}; unmatched_counts.gpkg has the others ({why})."
    if share := tally["lost_traffic_share"]:
        beyond = _traffic_share(counts, counts["beyond"])
        where = f", {percent(beyond)} at sites beyond the network" if beyond else ""
        text += f" {percent(share)} of the counted traffic is lost{where}."
    if not tally["matched"] and reasons.TOO_FAR in tally["unmatched_by_reason"]:
        text += " Check crs, x, y and max_distance_m under [[counts]]."
    notes.warn(text, moves=_AT_STAKE * share if tally["matched"] else None)
    if len(busy := counts[counts["busy"]].sort_values("aadt", ascending=False)):
        labels = busy["name"].fillna("row " + busy["row"].astype(str)).str.strip()
        sites = some(labels + busy["aadt"].map(" ({:,.0f} a day)".format), most=3)
        notes.warn(
            f"{source}: no road was found for {count(len(busy), 'busy site')} with "
            f"{percent(_traffic_share(counts, counts['busy']))} of the counted traffic: {sites}. "
            "If the network lacks their roads, so does the total: add them. "
            "If they are only misplaced, raise max_distance_m."
        )


def _traffic_share(counts: pd.DataFrame, marked: pd.Series) -> float:
    total = counts["aadt"][counts["reason"] != reasons.OLDER].sum()
    return float(counts["aadt"][marked].sum() / total) if total else 0.0
