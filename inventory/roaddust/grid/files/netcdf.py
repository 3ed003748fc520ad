"""Reading users' NetCDF files, with what is wrong in them told as input errors."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.errors import InputError


@contextmanager
def opened(path: Path) -> Iterator[netCDF4.Dataset]:
    """Open a file to read."""
    try:
        with netCDF4.Dataset(path) as file:
            yield file
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"{path} cannot be read as NetCDF: {getattr(error, 'strerror', error)}.",
            "Check the path, and that the file is whole.",
        ) from None


def attributes(holder: Any) -> dict[str, Any]:
    """Return the attributes of a file or a variable."""
    return {key: holder.getncattr(key) for key in holder.ncattrs()}


def number(header: dict[str, Any], key: str, path: Path) -> float:
    """Return a global attribute that must be there."""
    try:
        value = float(np.ravel(header[key])[0])
    except (KeyError, IndexError, ValueError):
        value = math.nan
    if not abs(value) < 1e19:  # WRF writes 1e20 for "not set"
        raise InputError(
            f"{path.name} has no usable global attribute {key}.",
            "Use a file as the model or its preprocessor wrote it.",
        )
    return value


def plane(variable: Any, *, frame: int = 0) -> FloatArray:
    """Read a variable's last two dimensions; missing values become NaN."""
    leading = (frame,) * (variable.ndim - 2)
    if 0 in variable.shape:
        return np.full(variable.shape[-2:], np.nan)
    return np.ma.filled(variable[(*leading, ...)].astype(float), np.nan)
