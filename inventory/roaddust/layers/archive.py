"""Unpack zipped and gzipped layers."""

import gzip
import zipfile
from pathlib import Path

from roaddust.errors import InputError
from roaddust.tables import files

_LAYER_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".gdb", ".fgb", ".gml", ".kml", ".mif", ".sqlite")


def unpack(path: Path, folder: Path) -> list[Path]:
    """Unpack into a folder, and return the datasets there. An archive of tables gives none."""
    try:
        if path.suffix.lower() == ".gz":
            _gunzip(path, folder)
        else:
            with zipfile.ZipFile(path) as archive:
                files.check_unpacked_size(sum(item.file_size for item in archive.infolist()), path)
                archive.extractall(folder)
    except InputError:
        raise
    except files.ARCHIVE_ERRORS as error:
        raise InputError(f"Cannot unpack {path.name}: {error}.", "Download or save it again.") from None
    # macOS packs a hidden twin of every file.
    found = [file for file in sorted(folder.rglob("*")) if not file.name.startswith(".")]
    if any(file.suffix.lower() in (".csv", ".xlsx") for file in found):
        found = [file for file in found if file.suffix.lower() != ".json"]  # a table's description
    return [file for file in found if file.suffix.lower() in _LAYER_SUFFIXES or is_mapinfo(file)]


def is_mapinfo(path: Path) -> bool:
    """Tell a MapInfo layer from tab-separated text."""
    return path.suffix.lower() == ".tab" and any(path.with_suffix(end).exists() for end in (".map", ".MAP"))


def _gunzip(path: Path, folder: Path) -> None:
    if path.stem.lower().endswith(_LAYER_SUFFIXES):
        with gzip.open(path) as packed:
            raw = packed.read(files.MAX_UNPACKED_BYTES + 1)
        files.check_unpacked_size(len(raw), path)
        (folder / path.stem).write_bytes(raw)
