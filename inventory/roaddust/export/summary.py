"""summary.json."""

import json
from pathlib import Path

from roaddust.analysis.findings import Findings


def write(findings: Findings, folder: Path) -> None:
    # ASCII with escapes reads the same in every locale.
    text = json.dumps(findings.summary, indent=2, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="ascii")
