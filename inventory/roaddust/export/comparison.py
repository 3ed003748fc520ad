"""The files of `roaddust compare`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from roaddust.analysis.comparison import Saving
from roaddust.core.progress import stage
from roaddust.export.folder import publishing
from roaddust.export.gis.geopackage import write_layer
from roaddust.export.tables import READABLE_DIGITS, write_csv, write_summary
from roaddust.report.saving_map import draw_difference

SAVING_DIGITS = READABLE_DIGITS + 1  # a saving is checked as the difference of two columns


def write_comparison(
    savings: Mapping[str, Saving],
    totals: pd.DataFrame,
    streets: pd.DataFrame,
    summary: Mapping[str, Any],
    folder: Path,
) -> list[Path]:
    """Write the totals, the streets, and each scenario's map and layer."""
    inputs = [Path(name) for name in summary["inputs"]]
    with publishing(folder, inputs=inputs, command="compare") as draft, stage("Writing"):
        totals = totals.assign(model=summary["model"], weather=summary["weather"])
        write_csv(totals, draft.folder / "comparison.csv", digits=SAVING_DIGITS)
        write_csv(streets, draft.folder / "streets.csv", digits=SAVING_DIGITS)
        for number, (name, saving) in enumerate(savings.items(), start=1):
            plain = re.sub(r"[^\w-]+", "_", name)
            if (draft.folder / f"difference_{plain}.png").exists():
                plain += f"_{number}"
            draw_difference(
                saving, summary, draft.folder / f"difference_{plain}.png", base_name=summary["name"]
            )
            write_layer(saving.segments, draft.folder / "difference.gpkg", layer=f"difference_{plain}")
        write_summary(summary, draft.folder)
    return draft.published
