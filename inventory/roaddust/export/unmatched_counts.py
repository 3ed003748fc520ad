"""unmatched_counts.gpkg: the counts that are on no road, each with the reason."""

from pathlib import Path

import pyogrio

from roaddust.analysis.findings import Findings


def write(findings: Findings, folder: Path) -> None:
    counts = findings.inventory.inputs.network.unmatched_counts
    if counts is not None and len(counts):
        pyogrio.write_dataframe(
            counts,
            folder / "unmatched_counts.gpkg",
            layer="unmatched_counts",
            dataset_options={"VERSION": "1.2"},
        )
