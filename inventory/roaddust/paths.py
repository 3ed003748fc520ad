"""The files that a scenario's `path` names."""

from pathlib import Path

from roaddust.errors import InputError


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
