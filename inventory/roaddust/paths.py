"""The files that a scenario's `path` names, and those kept in its `cache`."""

import os
from collections.abc import Callable
from pathlib import Path

from roaddust.errors import InputError

CACHE_FOLDER = "roaddust_cache"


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
