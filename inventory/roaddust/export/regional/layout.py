"""The parts of a NetCDF file that models' layouts have in common."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pandas as pd

from roaddust.analysis.analyse import Analysis

MARK = "roaddust"  # a global attribute: this file holds road dust
TIME_FORMAT = "%Y-%m-%d_%H:%M:%S"


def provenance(analysis: Analysis) -> str:
    """Say what made the values, in ASCII, which Fortran programs can take."""
    summary = analysis.summary
    text = (
        f"Road dust from roaddust {summary['version']}, scenario {summary['name']}; {summary['model']}; "
        f"{summary['start']} to {summary['end']}; weather: {summary['weather']}"
    )
    return text.encode("ascii", errors="replace").decode()


@contextmanager
def classic(
    path: Path, sizes: Mapping[str, int | None], header: Mapping[str, Any]
) -> Iterator[netCDF4.Dataset]:
    """Create a netCDF-3 file in which whatever is not written is zero.

    Without filling, the library skips those bytes and the file system supplies the zeros. So writing
    costs as much as the cells that have roads, however large the domain.
    """
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        file.set_fill_off()
        lay_out(file, sizes, header)
        yield file


def lay_out(file: netCDF4.Dataset, sizes: Mapping[str, int | None], header: Mapping[str, Any]) -> None:
    """Give a new file its dimensions and global attributes."""
    for name, size in sizes.items():
        file.createDimension(name, size)
    file.setncatts(dict(header))


def define(file: netCDF4.Dataset, name: str, kind: Any, dimensions: Sequence[str], **attributes: Any) -> Any:
    """Create a variable. Define all before writing any: a netCDF-3 file moves its data to make room."""
    variable = file.createVariable(name, kind, dimensions)
    variable.setncatts(attributes)
    return variable


def characters(texts: Sequence[str] | pd.Index, width: int) -> np.ndarray:
    """Return texts as rows of characters, padded with blanks as Fortran expects."""
    return np.array([list(text.ljust(width)) for text in texts], dtype="S1")
