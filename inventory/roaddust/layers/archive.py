"""Unpack zipped and gzipped layers, and give a misnamed one the suffix that GDAL expects."""

import shutil
import zipfile
from pathlib import Path

from roaddust.errors import InputError
from roaddust.layers import content as contents
from roaddust.layers.content import Content, identify, read_blocks
from roaddust.tables import files

MAX_MEMBERS = 100_000
_LAYER_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".gdb", ".fgb", ".gml", ".kml", ".mif", ".sqlite")
# The suffixes under which GDAL reads each form as what it is, the usual one first.
_SUFFIXES = {
    "sqlite": (".gpkg", ".sqlite", ".db"),
    "flatgeobuf": (".fgb",),
    "parquet": (".parquet", ".geoparquet", ".pq"),
    "geojson": (".geojson", ".json", ".geojsonl", ".geojsons", ".geojsonseq", ".topojson"),
    "kml": (".kml",),
    "xml": (".gml", ".xml", ".gpx", ".vrt", ".osm", ".jml"),
}


def is_geodata(content: Content) -> bool:
    return content.form in _SUFFIXES


def plain_file(path: Path, content: Content, folder: Path) -> Path:
    """Return the file itself, or a copy in the folder if it is packed or has the wrong suffix."""
    suffixes = _SUFFIXES["kml" if content.root == "kml" else content.form]
    is_gml = content.root.endswith("FeatureCollection")  # GDAL would leave a .gfs file beside the user's
    if not content.packing and path.suffix.lower() in suffixes and not is_gml:
        return path
    stem = Path(path.stem) if content.packing else path
    copy = folder / (stem.name if stem.suffix.lower() in suffixes else stem.stem + suffixes[0])
    with copy.open("wb") as file:
        file.writelines(read_blocks(path))
    if is_gml and (schema := path.with_suffix(".xsd")).is_file():
        shutil.copy(schema, copy.with_suffix(".xsd"))
    if content.form == "sqlite" and not next(read_blocks(copy, 72))[68:].startswith(b"GP"):
        return copy.rename(copy.with_suffix(".sqlite"))
    return copy


def is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return files.is_workbook(archive.namelist())
    except files.ARCHIVE_ERRORS:
        return False


def unzip(path: Path, folder: Path) -> list[Path]:
    """Unpack into a folder, and return all that is there."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            if len(members) > MAX_MEMBERS:
                raise InputError(
                    f"{path.name} holds more than {MAX_MEMBERS:,} files.",
                    "Unpack it yourself, and keep only what is needed.",
                )
            size = sum(item.file_size for item in members)
            files.check_unpacked_size(size, path, most=contents.MAX_UNPACKED_BYTES)
            archive.extractall(folder)
    except InputError:
        raise
    except files.ARCHIVE_ERRORS as error:
        raise InputError(f"Cannot unpack {path.name}: {error}.", "Download or save it again.") from None
    # macOS packs a hidden twin of every file.
    return [file for file in sorted(folder.rglob("*")) if not file.name.startswith(".")]


def datasets_among(found: list[Path]) -> list[Path]:
    """Pick the layers from an archive's files. An archive of tables has none."""
    return [file for file in found if is_mapinfo(file) or _is_layer(file)]


def _is_layer(file: Path) -> bool:
    suffix = file.suffix.lower()
    if suffix == ".json":  # may describe a table instead
        return identify(file).form == "geojson"
    if suffix == ".xml":
        return identify(file).root == "FeatureCollection"
    return suffix in (*_LAYER_SUFFIXES, ".parquet")


def is_mapinfo(path: Path) -> bool:
    """Tell a MapInfo layer from tab-separated text."""
    return path.suffix.lower() == ".tab" and any(path.with_suffix(end).exists() for end in (".map", ".MAP"))
