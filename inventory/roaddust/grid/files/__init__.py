"""Grids from the domain files of models, and from rasters. A file is known by its content."""

from pathlib import Path

from roaddust.errors import InputError
from roaddust.grid.definition import Grid
from roaddust.notes import Notes
from roaddust.tables import decode_text

_NETCDF_STARTS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_MAX_TEXT_BYTES = 500_000_000
_KINDS = "Give a GRIDDESC, an I/O API or WRF file, a CHIMERE COORD file, a NetCDF file or a GeoTIFF."


def read_grid(path: Path, *, name: str | None, notes: Notes) -> Grid:
    """Read a grid. `name` chooses one of a GRIDDESC's, and labels any other."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.", "Check `path` under [grid].") from None
    notes.used(path)
    if start in _NETCDF_STARTS:
        return _read_netcdf(path, name, notes)
    if start in _TIFF_STARTS:
        from roaddust.grid.files.raster import read_raster

        return read_raster(path)
    return _read_text(path, name, notes)


def _read_netcdf(path: Path, name: str | None, notes: Notes) -> Grid:
    from roaddust.grid.files import cf, ioapi, wrf
    from roaddust.grid.files.netcdf import opened

    with opened(path) as file:
        if "GDTYP" in file.ncattrs():
            return ioapi.read_ioapi(file, path, name=name, notes=notes)
        if "MAP_PROJ" in file.ncattrs():
            return wrf.read_wrf(file, path, notes)
        return cf.read_cf(file, path, name=name, notes=notes)


def _read_text(path: Path, name: str | None, notes: Notes) -> Grid:
    from roaddust.grid.files import coord, griddesc

    text = "" if path.stat().st_size > _MAX_TEXT_BYTES else decode_text(path.read_bytes(), source=path.name)
    if coord.is_coord(text):
        return coord.read_coord(text, path, name=name, notes=notes)
    if (listing := griddesc.parse_griddesc(text)).grids:
        return griddesc.choose_grid(listing, path, name=name, notes=notes)
    if path.name.lower().startswith("domainlist"):
        raise InputError(
            f"{path.name} only lists domains.", "Give the domain's file in HCOORD, COORD_<name>."
        )
    raise InputError(f"No grid was found in {path.name}.", _KINDS)
