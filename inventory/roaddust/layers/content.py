"""Know a file by its first bytes, whatever it is called."""

import bz2
import gzip
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple, cast

from roaddust.errors import InputError
from roaddust.tables.files import ARCHIVE_ERRORS, check_unpacked_size

MAX_UNPACKED_BYTES = 20_000_000_000  # to disk, or as a stream
_HEAD_BYTES = 1 << 16
_MAGIC = {
    b"PK\x03\x04": "zip",
    b"SQLite format 3": "sqlite",
    b"PAR1": "parquet",
    b"fgb\x03fgb": "flatgeobuf",
    b"\x00\x00\x27\x0a": "shapefile",
    b"\xff\xe0\x04o5m": "o5m",
}
_BEFORE_ROOT = re.compile(r"(?s)<!--.*?-->|<\?.*?\?>")
_ROOT = re.compile(r"<(?:[A-Za-z_][\w.-]*:)?([A-Za-z_][\w.-]*)[\s/>]")
_FEATURES = re.compile(r'"type"\s*:\s*"(Feature|FeatureCollection|Topology)"|"(features|geometryType)"\s*:')


class Content(NamedTuple):
    """`form` is a binary format's name, "xml", "geojson", "json", or "text" for all else."""

    form: str
    packing: str = ""  # "gz" or "bz2"
    root: str = ""  # XML's outermost element
    head: str = ""  # the start of a text


def identify(path: Path) -> Content:
    """Look at the start of a file. A folder, or what cannot be opened, has the form ''."""
    try:
        with open_unpacked(path) as file:
            raw = file.read(_HEAD_BYTES)
        packing = _packing(path)
    except InputError:
        return Content("")
    if raw[4:15] == b"\n\tOSMHeader":
        return Content("pbf", packing)
    if form := next((form for start, form in _MAGIC.items() if raw.startswith(start)), None):
        return Content(form, packing)
    encoding = "utf-16" if raw.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    head = raw.decode(encoding, errors="replace").lstrip(" \t\r\n\x1e")
    if head.startswith("<") and (root := _ROOT.search(_BEFORE_ROOT.sub("", head))):
        return Content("xml", packing, root[1], head)
    if re.match(r'\{\s*"|\[\s*[\[{]', head):
        return Content("geojson" if _FEATURES.search(head) else "json", packing, head=head)
    return Content("text", packing, head=head)


@contextmanager
def open_unpacked(path: Path) -> Iterator[IO[bytes]]:
    """Open a file that may be packed with gzip or bzip2."""
    try:
        file = {"gz": gzip.open, "bz2": bz2.open, "": open}[_packing(path)](path, "rb")  # type: ignore[operator]
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.", "Check the path.") from None
    with file:
        yield file if isinstance(file, io.BufferedReader) else cast(IO[bytes], _Checked(file, path))


def read_blocks(path: Path, size: int = 1 << 22) -> Iterator[bytes]:
    """Yield a file's unpacked bytes."""
    with open_unpacked(path) as file:
        while block := file.read(size):
            yield block


class _Checked:
    """A stream that ends in an InputError if its packing is broken, or if it has no end."""

    def __init__(self, file: IO[bytes], path: Path) -> None:
        self.file, self.path, self.size = file, path, 0

    def read(self, size: int) -> bytes:
        try:
            block = self.file.read(size)
        except ARCHIVE_ERRORS as error:
            raise InputError(
                f"Cannot unpack {self.path.name}: {error}.", "Download or save it again."
            ) from None
        self.size += len(block)
        check_unpacked_size(self.size, self.path, most=MAX_UNPACKED_BYTES)
        return block


def _packing(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(10)
    return "gz" if start.startswith(b"\x1f\x8b") else "bz2" if re.match(rb"BZh\d1AY&SY", start) else ""
