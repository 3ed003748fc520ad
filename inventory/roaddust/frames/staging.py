"""Save a frame as a temporary file, so that it meets the very readers and checks that a file does.

The files last as long as the process, because a result's scenario may be run again.
"""

import atexit
import hashlib
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from roaddust.errors import InputError, some

_labels: dict[Path, str] = {}


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory(prefix="roaddust-frames-")
    atexit.register(folder.cleanup)
    return folder


def stage_file(label: str, suffix: str, write: Callable[[Path], object]) -> Path:
    """Write a file that is named by its content, so that an equal frame takes no more room."""
    with tempfile.TemporaryDirectory(dir=_folder().name) as scratch:
        draft = Path(scratch, f"draft{suffix}")
        write(draft)
        with draft.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        path = draft.replace(Path(_folder().name, f"{label}-{digest[:16]}{suffix}")).resolve()
    _labels[path] = f"<{label}>"
    return path


def stage_layer(frame: pd.DataFrame, label: str) -> Path:
    """Save a frame as Parquet. A named index becomes a column, and cells of mixed kinds become text."""
    table = flat_table(frame, label)
    geometry = getattr(frame, "active_geometry_name", None)
    if geometry is None:
        geometry = next((name for name in table if _holds_shapes(table[name])), None)
    for name in table.columns.drop([str(geometry)], errors="ignore"):
        table[name] = _plain(table[name])
    if geometry is not None:
        table = gpd.GeoDataFrame(table, geometry=str(geometry))
    return stage_file(label, ".parquet", lambda path: table.to_parquet(path, index=False))


def flat_table(frame: pd.DataFrame, label: str) -> pd.DataFrame:
    """Return a copy with words for headings, and with the named levels of its index as columns."""
    if frame.empty:
        raise InputError(f"The {label} frame is empty.", "Check the selection that made it.")
    table = pd.DataFrame(frame).copy(deep=False)
    table.attrs = {}
    table.columns = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in table
    ]
    if table.columns.has_duplicates:
        twice = some(table.columns[table.columns.duplicated()].unique())
        raise InputError(f"The {label} frame has several columns named {twice}.", "Rename or drop one.")
    levels = [name for name in table.index.names if name is not None and str(name) not in table]
    return (table.reset_index(levels) if levels else table).reset_index(drop=True).rename(columns=str)


def _holds_shapes(column: pd.Series) -> bool:
    cells = column.dropna() if column.dtype in (object, "geometry") else ()
    return bool(len(cells)) and bool(shapely.is_geometry(column.dropna().to_numpy()).all())


def _plain(column: pd.Series) -> pd.Series:
    if column.dtype not in (object, "category", "geometry"):
        return column
    column = column.astype(object).infer_objects()
    return column.map(str, na_action="ignore").astype("string") if column.dtype == object else column


def named_frames(value: Any) -> Any:
    """Put a label such as <roads> in place of each temporary file's name, in text or all through JSON."""
    if not _labels:
        return value
    if isinstance(value, dict):
        return {named_frames(key): named_frames(item) for key, item in value.items()}
    if isinstance(value, list):
        return [named_frames(item) for item in value]
    if isinstance(value, str):
        for path, label in list(_labels.items()):
            value = value.replace(str(path), label).replace(path.name, label)
    return value


@contextmanager
def naming_frames() -> Iterator[None]:
    """Let errors speak of the frame, and not of its temporary file."""
    try:
        yield
    except InputError as error:
        error.args = error.cause, error.mend = named_frames(error.cause), named_frames(error.mend)
        raise
