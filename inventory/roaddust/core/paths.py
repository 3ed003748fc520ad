"""The files that a scenario names or keeps in its `cache`, and their checksums."""

import hashlib
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from roaddust.errors import InputError

CACHE_FOLDER = "roaddust_cache"
_SHAPEFILE_PARTS = (".dbf", ".prj", ".cpg", ".shx")


def list_files(stated: Path | tuple[Path, ...] | None, *, key: str = "weather.path") -> list[Path]:
    """Expand * and ? in each name, in order of name."""
    found = []
    for path in (stated,) if isinstance(stated, Path) else stated or ():
        matches = [path]
        if not path.exists() and (wild := [n for n, part in enumerate(path.parts) if set(part) & set("*?")]):
            pattern = "/".join(path.parts[wild[0] :]).replace("**", "*")
            matches = sorted(Path(*path.parts[: wild[0]]).glob(pattern))
        if not (files := [match for match in matches if match.is_file()]):
            raise InputError(
                f"There is no file {path}.", f"Correct {key}; it is relative to the scenario file."
            )
        found += files
    return list(dict.fromkeys(found))


def write_whole(path: Path, write: Callable[[Path], object]) -> None:
    """Let a file appear only when it is whole. The draft keeps the suffix, which may set the format."""
    partial = path.with_name(f".{os.getpid()}.{path.name}")
    path.parent.mkdir(parents=True, exist_ok=True)
    write(partial)
    partial.replace(path)


def hash_files(paths: Iterable[Path]) -> dict[str, str]:
    """Return the checksum of each file, with the parts of a shapefile or a folder."""
    hashes = {}
    for path in paths:
        parts = sorted(path.rglob("*")) if path.is_dir() else [path]
        if path.suffix.lower() == ".shp":
            parts += [
                path.with_suffix(case(end)) for end in _SHAPEFILE_PARTS for case in (str.lower, str.upper)
            ]
        for part in filter(Path.is_file, parts):
            with part.open("rb") as file:
                hashes[str(part)] = f"sha256:{hashlib.file_digest(file, 'sha256').hexdigest()}"
    return hashes
