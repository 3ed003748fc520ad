"""Open-Meteo's answer, saved as JSON, laid out like its CSV."""

import json
from pathlib import Path

from roaddust.notes import Notes
from roaddust.tables.cells import Cells

_SITE = ["latitude", "longitude", "utc_offset_seconds"]


def read_answer(path: Path, notes: Notes) -> Cells | None:
    """Return None for any other file."""
    try:
        with path.open("rb") as file:
            if b'"utc_offset_seconds"' not in file.read(1000):
                return None
        answer = json.loads(path.read_bytes())
        step = next(name for name in ("hourly", "minutely_15", "daily") if name in answer)
        columns, units = answer[step], answer[f"{step}_units"]
        rows = [_SITE, [answer[key] for key in _SITE], []]
        rows.append([name if name == "time" else f"{name} ({units[name]})" for name in columns])
        rows += [
            ["" if cell is None else cell for cell in row] for row in zip(*columns.values(), strict=True)
        ]
    except (OSError, ValueError, LookupError, TypeError, AttributeError, StopIteration):
        return None
    notes.used(path)
    return Cells(rows, list(range(-3, len(rows) - 3)))
