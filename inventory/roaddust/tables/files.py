"""Get a table's bytes out of a plain, gzipped or zipped file."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from roaddust.errors import InputError, some

MAX_UNPACKED_BYTES = 1_000_000_000
TABLE_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".tab",
    ".dat",
    ".epw",
    ".psv",
    ".rdb",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".xlsb",
    ".ods",
)
_BESIDE_THE_DATA = r"meta|readme|lisez|leame|legend|licen|notes|stndet|\.json$"
ARCHIVE_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, ValueError)
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x89HDF": "a NetCDF or HDF file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"GRIB": "a GRIB file",
    b"PAR1": "a Parquet file",
    b"SQLite format": "a database",
}


def read_bytes(path: Path, *, member: str | None = None) -> bytes:
    """Return a text table or a whole workbook. `member` chooses among the tables of a zip."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.", "Check the path.") from None
    try:
        if raw.startswith(b"\x1f\x8b"):
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(MAX_UNPACKED_BYTES + 1)
            check_unpacked_size(len(raw), path)
        if is_zip(raw):
            raw = _unzip(raw, path, member)
    except InputError:
        raise
    except ARCHIVE_ERRORS as error:
        raise InputError(f"Cannot unpack {path.name}: {error}.", "Download or save it again.") from None
    for start, kind in _OTHER_FORMATS.items():
        if raw.startswith(start):
            raise InputError(f"{path.name} is {kind}, not a table.", "Save it as CSV or .xlsx.")
    return raw


def is_zip(raw: bytes) -> bool:
    return raw.startswith(b"PK\x03\x04")


def is_workbook(names: list[str]) -> bool:
    """Tell a workbook from other zips by the names of its members."""
    return "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= set(names)


def check_unpacked_size(size: int, path: Path, *, most: int | None = None) -> None:
    if size > (most := most or MAX_UNPACKED_BYTES):
        raise InputError(
            f"{path.name} unpacks to more than {most / 1e6:,.0f} MB.",
            "Unpack it yourself, and keep only what is needed.",
        )


def _unzip(raw: bytes, path: Path, member: str | None) -> bytes:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        names = archive.namelist()
        if is_workbook(names):
            check_unpacked_size(sum(item.file_size for item in archive.infolist()), path)
            return raw
        name = _choose_member(names, path, member)
        check_unpacked_size(archive.getinfo(name).file_size, path)
        inner = archive.read(name)
    if is_zip(inner):
        with zipfile.ZipFile(io.BytesIO(inner)) as workbook:
            check_unpacked_size(sum(item.file_size for item in workbook.infolist()), path)
    return inner


def _choose_member(names: list[str], path: Path, member: str | None) -> str:
    base = {name: PurePosixPath(name).name.lower() for name in names}
    tables = [
        name for name in names if base[name].endswith((*TABLE_SUFFIXES, ".json")) and base[name][0] != "."
    ]
    if not tables:
        raise InputError(f"{path.name} holds no CSV, text or .xlsx table.", "Save the table as CSV or .xlsx.")
    named = [name for name in tables if member and member.lower() in (name.lower(), base[name])]
    # Weather services pack legends and station histories beside the data.
    data = [name for name in tables if not re.search(_BESIDE_THE_DATA, base[name])]
    chosen = named or data or tables
    if len(chosen) > 1:
        raise InputError(
            f"{path.name} holds several tables: {some(chosen)}.",
            "Set `sheet` to the name of the one to read.",
        )
    return chosen[0]
