"""summary.json."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from roaddust.analysis.findings import Findings


def write(findings: Findings, folder: Path) -> None:
    write_summary(findings.summary, folder)


def write_summary(summary: Mapping[str, Any], folder: Path) -> None:
    # ASCII with escapes reads the same in every locale.
    text = json.dumps(summary, indent=2, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="ascii")
