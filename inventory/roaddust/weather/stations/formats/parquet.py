"""A table of weather in a Parquet file."""

from pathlib import Path

from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.tables.cells import Cells


def column_names(path: Path) -> list[str]:
    """Return no names for a file that cannot be read."""
    import pyarrow.parquet

    try:
        return list(pyarrow.parquet.read_schema(path).names)
    except (OSError, ValueError):
        return []


def read_rows(path: Path, notes: Notes) -> Cells | None:
    """Return None for any other file."""
    if path.suffix.lower() != ".parquet":
        return None
    import pyarrow.parquet

    try:
        table = pyarrow.parquet.read_table(path)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path.name}: {error}.", "Save it again, or as CSV.") from None
    notes.used(path)
    columns = (["" if cell is None else str(cell) for cell in column.to_pylist()] for column in table.columns)
    rows = [table.column_names, *map(list, zip(*columns, strict=True))]
    return Cells(rows, list(range(len(rows))), has_header=True)
