"""Give segments the traffic of their counts, and account for every count."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.crs import WGS84
from roaddust.errors import some
from roaddust.network.account import CountFile, CountTally
from roaddust.network.graph.through_roads import ThroughRoads
from roaddust.network.network import Network
from roaddust.network.segments import with_columns
from roaddust.notes import Notes
from roaddust.scenario.counts import CountsSettings
from roaddust.scenario.traffic import Fleet
from roaddust.traffic.counts import directions, reasons
from roaddust.traffic.counts.carry import carry
from roaddust.traffic.counts.match import match_counts
from roaddust.traffic.counts.read import read_counts
from roaddust.traffic.defaults import MEASURED_LOG_SD, set_traffic

COUNT, CARRIED = "count", "carried"
_DISAGREE_FACTOR = 2.0


def apply_counts(
    network: Network,
    sources: Sequence[CountsSettings],
    through: ThroughRoads,
    notes: Notes,
    *,
    carry_m: float,
    predicted: FloatArray | None = None,
    fleet: Fleet | None = None,
) -> Network:
    """Set the traffic of counted segments and of those along the same roads."""
    segments, lines = network.segments, network.lines
    files = [read_counts(settings, segments["name"], lines, notes) for settings in sources]
    counts = pd.concat(
        [table.to_crs(WGS84).assign(table=n) for n, (table, _) in enumerate(files)], ignore_index=True
    )
    matches, counts["reason"] = match_counts(counts, segments, lines, through)
    matches = matches.join(counts[["aadt", "unpaired"]], on="count")
    totals = directions.line_totals(matches, segments, lines, through, has_directions=network.has_directions)
    counts["rule"] = totals.groupby("count")["rule"].first()
    if len(totals):
        segments = _set_traffic(totals, counts, segments, through, carry_m, notes)
    accounts = [
        _account(counts[counts["table"] == n], columns, notes) for n, (_, columns) in enumerate(files)
    ]
    unused = counts[~counts["reason"].isin(("", reasons.OLDER))]
    return replace(
        network,
        segments=segments,
        account=network.account | {"counts": {**_tally(counts), "files": accounts}},
        unmatched_counts=unused[
            ["file", "row", "id", "name", "year", "aadt", "bearing_deg", "reason", "geometry"]
        ],
    )


def _set_traffic(
    totals: pd.DataFrame,
    counts: pd.DataFrame,
    segments: pd.DataFrame,
    through: ThroughRoads,
    carry_m: float,
    notes: Notes,
) -> pd.DataFrame:
    by_segment = totals.groupby("segment")["aadt"]
    counted = by_segment.mean().reindex(segments.index).to_numpy()
    is_counted = ~np.isnan(counted)
    if len(
        odd := np.flatnonzero(
            (by_segment.max() / by_segment.min()).reindex(segments.index) > _DISAGREE_FACTOR
        )
    ):
        notes.warn(
            f"On {len(odd):,} segments (id {some(segments['id'].iloc[odd])}) counts that differ more than "
            "twofold were averaged. If they are of single lanes or turns, add them up first."
        )
    if replaced := np.count_nonzero(is_counted & segments["aadt"].notna()):
        notes.remark(f"Counts replace the traffic that the network gives on {replaced:,} segments.")
    segments = set_traffic(segments, counted, MEASURED_LOG_SD, where=is_counted, source=COUNT)
    labels = counts["file"] + ":" + counts["row"].astype(str)
    rows = totals.assign(label=labels[totals["count"]].to_numpy()).drop_duplicates("segment")
    segments = with_columns(segments, count_row=rows.set_index("segment")["label"].astype("string"))
    aadt, log_sd = carry(counted, through, within_m=carry_m)
    return set_traffic(
        segments, aadt, log_sd, where=segments["aadt"].isna() & ~np.isnan(aadt), source=CARRIED
    )


def _tally(counts: pd.DataFrame) -> CountTally:
    reason = counts["reason"]
    unmatched = reason[~reason.isin(("", reasons.OLDER))]
    return {
        "read": len(counts),
        "matched": int((reason == "").sum()),
        "older_years": int((reason == reasons.OLDER).sum()),
        "unmatched": len(unmatched),
        "unmatched_by_reason": unmatched.value_counts().to_dict(),
        "matched_by_rule": counts["rule"].value_counts().to_dict(),
    }


def _account(counts: pd.DataFrame, columns: dict[str, str], notes: Notes) -> CountFile:
    """Say what became of one file's counts."""
    source, tally = counts["file"].iloc[0], _tally(counts)
    rules, matched = tally["matched_by_rule"], f"{tally['matched']:,} of {tally['read']:,} counts"
    if tally["unmatched"]:
        why = ", ".join(f"{reason} {n:,}" for reason, n in tally["unmatched_by_reason"].items())
        mend = "" if tally["matched"] else " Check crs, x, y and max_distance_m under [[counts]]."
        notes.warn(f"{source}: {matched} are on a road; unmatched_counts.gpkg has the others ({why}).{mend}")
    else:
        notes.remark(f"{source}: {matched} are on a road.")
    if tally["older_years"]:
        years = counts["year"][counts["reason"] != reasons.OLDER]
        notes.remark(
            f"{source}: {tally['older_years']:,} rows give way to a later year at their site; "
            f"those kept are from {years.min():.0f} to {years.max():.0f}."
        )
    if n := rules.get(directions.SHARED):
        notes.remark(f"{source}: {n:,} counts of both directions are halved between two carriageways.")
    if n := rules.get(directions.DOUBLED):
        notes.warn(
            f"{source}: {n:,} counts of one direction are alone on a road taken as two-way, and are doubled. "
            'If the road is one-way, map network.columns.oneway or set counts.unpaired = "keep".'
        )
    if n := rules.get(directions.KEPT):
        notes.warn(
            f"{source}: {n:,} counts of one direction are not doubled: their streets are taken as one-way. "
            'If they are two-way, map network.columns.oneway or set counts.unpaired = "double".'
        )
    return {"file": source, "columns": columns, **tally}
