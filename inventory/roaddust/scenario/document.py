"""Read a TOML file as people save it, and follow `extends`."""

import re
import tomllib
from pathlib import Path
from typing import Any

from roaddust.core.limits import MAX_EXTENDS_DEPTH, MAX_SCENARIO_BYTES
from roaddust.errors import InputError
from roaddust.scenario.base import StatedText, resolve_path
from roaddust.tables.text import decode_text

_STRING_OR_COMMENT = re.compile(
    r"""\xa0|#.*|'[^'\n]*'|"(?:[^"\\\n]|\\.)*"|[\u201c\u201e](.*?)[\u201c\u201d]"""
)
_LONE_BACKSLASH = re.compile(r'(\\\\|\\"|\\u[0-9a-fA-F]{4})|\\')
# Keys that say the same thing in two ways: an extending file that gives one drops the base's others.
_ALTERNATIVES = {
    "network": [({"path"}, {"place"})],
    "weather": [({"path"}, {"source"})],
    "grid": [({"cell_m"}, {"cell_deg"}), ({"path", "name"}, {"cell_m", "cell_deg", "crs", "bounds"})],
}
_REPLACED_WHOLE = ("columns", "profiles")


def read_document(path: Path, *, chain: tuple[Path, ...] = ()) -> tuple[dict[str, Any], list[Path]]:
    """Return a scenario's keys, laid over those of the files that it extends, and all those files."""
    chain = (*chain, path)
    if path in chain[:-1] or len(chain) > MAX_EXTENDS_DEPTH:
        fault = "goes round in a circle" if path in chain[:-1] else f"is over {MAX_EXTENDS_DEPTH} files deep"
        raise InputError(
            f"`extends` {fault}: {' -> '.join(link.name for link in chain)}.",
            "Let the chain end in a scenario without `extends`.",
        )
    document = _stated(read_toml(path), path.parent)
    key = next((key for key in document if _plain(key) == "extends"), None)
    if key is None:
        return document, [path]
    base_name = document.pop(key)
    if not isinstance(base_name, str) or not base_name.strip() or "\0" in base_name:
        raise InputError(f"{path}: `extends` is not a file name.", 'Write extends = "base.toml".')
    base, files = read_document(resolve_path(base_name), chain=chain)
    # A name of its own keeps a variant from writing over the results of its base.
    base = {key: value for key, value in base.items() if _plain(key) != "name"}
    return _merge(base, document), [path, *files]


def read_toml(path: Path) -> dict[str, Any]:
    """Parse TOML in any encoding, with Windows paths and a word processor's quotes."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_SCENARIO_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}.", "Check the file's name and folder."
        ) from error
    if len(raw) > MAX_SCENARIO_BYTES:
        raise InputError(f"{path} is too large to be a scenario.", "Give the .toml file, not the data.")
    text = re.sub(r"\r\n?", "\n", decode_text(raw))
    text = re.sub(r"(?m)^[ \t\xa0]+|[ \t\xa0]+$|\x1a\Z", "", text)
    try:
        return tomllib.loads(_STRING_OR_COMMENT.sub(_mend_string, text))
    except (ValueError, RecursionError) as error:
        found = re.search(r"line (\d+)", str(error))
        line = f"\n    {text.split(chr(10))[int(found[1]) - 1][:120]}" if found else ""
        raise InputError(
            f"{path} is not valid TOML: {error}.{line}",
            'Put text in quotes (path = "roads.shp"), write numbers with a decimal point and dates as '
            "2023-06-01, start comments with #, and give each key and [table] once.",
        ) from error


def _mend_string(match: re.Match[str]) -> str:
    text = match[0] if match[1] is None else f'"{match[1]}"'
    if not text.startswith('"') or text == '"\\t"':
        return " " if text == "\xa0" else text
    # In "data\roads.shp" TOML would see a carriage return; no scenario means one.
    return _LONE_BACKSLASH.sub(lambda escape: escape[1] or "\\\\", text)


def _stated(value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return {key: _stated(item, folder) for key, item in value.items()}
    if isinstance(value, list):
        return [_stated(item, folder) for item in value]
    return StatedText.in_folder(value, folder) if isinstance(value, str) else value


def _merge(base: dict[str, Any], over: dict[str, Any], *, table: str = "") -> dict[str, Any]:
    """Merge tables key by key. Measures add to the base's; any other value replaces it whole."""
    given = {_plain(key) for key in over}
    dropped: set[str] = set()
    for one, other in _ALTERNATIVES.get(table, []):
        dropped |= (other if given & one else set()) | (one if given & other else set())
    inherited = {_plain(key): value for key, value in base.items()}
    merged = {key: value for key, value in base.items() if _plain(key) not in given | dropped}
    for key, value in over.items():
        before = inherited.get(_plain(key))
        # An entry is replaced whole: the old column's scale must not pass to the new one.
        if (
            isinstance(before, dict)
            and isinstance(value, dict)
            and table not in _REPLACED_WHOLE
            and _plain(key) != "profile"
        ):
            merged[key] = _merge(before, value, table=_plain(key))
        elif _plain(key) == "measures" and isinstance(before, list) and isinstance(value, list):
            merged[key] = before + value
        else:
            merged[key] = value
    return merged


def _plain(key: str) -> str:
    return key.strip().lower()
