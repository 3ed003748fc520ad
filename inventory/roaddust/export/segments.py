"""segments.gpkg: every segment with its inputs, their sources and its emission."""

from pathlib import Path

import pyogrio

from roaddust.analysis.findings import Findings


def write(findings: Findings, folder: Path) -> None:
    summary = findings.summary
    described = {key: str(summary[key]) for key in ("name", "model", "start", "end", "weather", "version")}
    pyogrio.write_dataframe(
        findings.segments,
        folder / "segments.gpkg",
        layer="segments",
        geometry_type="LineString",
        use_arrow=True,
        layer_metadata={**described, "credits": "; ".join(summary["credits"])},
        dataset_options={"VERSION": "1.2"},  # older QGIS warns of later versions
    )
