"""report.html: one page that opens offline."""

from pathlib import Path

from roaddust.analysis.findings import Findings
from roaddust.analysis.report import render_report


def write(findings: Findings, folder: Path) -> None:
    # A file name that is not valid text must not stop the page.
    (folder / "report.html").write_bytes(render_report(findings).encode("utf-8", errors="replace"))
