"""ranking.csv: the streets, worst first."""

from pathlib import Path

from roaddust.analysis.findings import Findings
from roaddust.export.spreadsheet import write_csv


def write(findings: Findings, folder: Path) -> None:
    summary = findings.summary
    write_csv(
        findings.ranking.assign(model=summary["model"], weather=summary["weather"]), folder / "ranking.csv"
    )
