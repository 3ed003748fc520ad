"""ranking.csv: the streets, worst first."""

from pathlib import Path

from roaddust.analysis.findings import Findings
from roaddust.export.spreadsheet import write_csv


def write(findings: Findings, folder: Path) -> None:
    summary = findings.summary
    ranking = findings.ranking.assign(
        street_id=findings.ranking.index, model=summary["model"], weather=summary["weather"]
    )
    write_csv(ranking, folder / "ranking.csv")
