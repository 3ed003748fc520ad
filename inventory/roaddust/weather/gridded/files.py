"""Open gridded weather, plain or zipped, and pass it to its reader."""

import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from roaddust.core.arrays import IntArray
from roaddust.errors import InputError
from roaddust.tables.files import ARCHIVE_ERRORS, check_unpacked_size
from roaddust.weather.rain import Request
from roaddust.weather.series import Hourly

_NETCDF_STARTS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_MAX_UNPACKED_BYTES = 20_000_000_000


def is_grid(path: Path) -> bool:
    """Judge by content: the Climate Data Store sends zips named .nc, and WRF's files have no suffix."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
        if start == b"PK\x03\x04":
            with zipfile.ZipFile(path) as archive:
                return bool(_netcdf_members(archive))
    except ARCHIVE_ERRORS:
        return False  # the table reader says what is wrong
    if start == b"GRIB":
        raise InputError(f"{path.name} is a GRIB file.", "Download it as NetCDF, or convert it.")
    return start in _NETCDF_STARTS


def read_grids(paths: Sequence[Path], request: Request, *, source: str) -> tuple[Hourly, IntArray]:
    """Return the series of the cells in use, and each place's row in them."""
    from roaddust.weather.gridded import cf, wrf

    table_keys = ("time", "timezone", "where", "station", "gauges", "sheet", "layout", "missing")
    if idle := [f"`{key}`" for key in table_keys if getattr(request.settings, key)]:
        request.notes.warn(f"{source} is a grid in UTC, so {', '.join(idle)} under [weather] had no effect.")
    for path in paths:
        request.notes.used(path)
    with unpacked(paths, request, source=source) as files:
        read = wrf.read_wrf if wrf.is_wrf(files[0]) else cf.read_cf
        return read(files, request, source=source)


@contextmanager
def unpacked(paths: Sequence[Path], request: Request, *, source: str) -> Iterator[list[Path]]:
    """Yield plain NetCDF files, and turn the NetCDF library's errors into the user's."""
    with tempfile.TemporaryDirectory(prefix="roaddust-", ignore_cleanup_errors=True) as folder:
        try:
            yield [
                file for n, path in enumerate(paths) for file in _unzip(path, Path(folder, str(n)), request)
            ]
        except InputError:
            raise
        except (*ARCHIVE_ERRORS, OverflowError) as error:
            raise InputError(
                f"Cannot read {source} as NetCDF: {str(error)[:200]}",
                "Check that it is whole, or download it again.",
            ) from error


def _netcdf_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    names = {item.filename: PurePosixPath(item.filename).name.lower() for item in archive.infolist()}
    kept = [name for name, base in names.items() if base.endswith((".nc", ".nc4")) and base[0] != "."]
    return [archive.getinfo(name) for name in sorted(kept)]


def _unzip(path: Path, folder: Path, request: Request) -> list[Path]:
    """Of a download with a file for each kind of variable, keep the files with precipitation."""
    from roaddust.weather.gridded import cf
    from roaddust.weather.gridded.cf_field import find_variable

    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return [path]
    with zipfile.ZipFile(path) as archive:
        members = _netcdf_members(archive)
        check_unpacked_size(sum(item.file_size for item in members), path, most=_MAX_UNPACKED_BYTES)
        files = [Path(archive.extract(item, folder)) for item in members]
    variables = {}
    for member in files:
        with cf.open_dataset(member) as data:
            stated = [name for name in request.settings.precipitation if name in data]
            variables[member] = (
                stated[0] if stated else None if request.settings.precipitation else find_variable(data)
            )
    best = "tp" if "tp" in variables.values() else next(filter(None, variables.values()), None)
    return [member for member in files if variables[member] == best]
