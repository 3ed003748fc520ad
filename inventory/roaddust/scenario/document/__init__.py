"""Read a TOML file as people save it, and follow `extends`."""

import re
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from roaddust.core.limits import MAX_EXTENDS_DEPTH, MAX_SCENARIO_BYTES
from roaddust.errors import InputError
from roaddust.scenario.base import StatedText, resolve_path
from roaddust.scenario.document.merge import Keys, merge, plain
from roaddust.tables.text import decode_text

_STRING_OR_COMMENT = re.compile(
    r"""\xa0|#.*|'[^'\n]*'|"(?:[^"\\\n]|\\.)*"|[\u201c\u201e](.*?)[\u201c\u201d]"""
)
_LONE_BACKSLASH = re.compile(r'(\\\\|\\"|\\u[0-9a-fA-F]{4})|\\')


def read_document(path: Path, *, chain: tuple[Path, ...] = ()) -> tuple[Keys, list[Path]]:
    """Return a scenario's keys, laid over those of the files that it extends, and all those files."""
    chain = (*chain, path)
    if path in chain[:-1] or len(chain) > MAX_EXTENDS_DEPTH:
        fault = "goes round in a circle" if path in chain[:-1] else f"is over {MAX_EXTENDS_DEPTH} files deep"
        raise InputError(
            f"`extends` {fault}: {' -> '.join(link.name for link in chain)}.",
            "Let the chain end in a scenario without `extends`.",
        )
    document, files = follow_extends(in_folder(read_toml(path), lambda _: path.parent), chain=chain)
    return document, [path, *files]


def follow_extends(document: Keys, *, chain: tuple[Path, ...] = ()) -> tuple[Keys, list[Path]]:
    """Lay keys over the file that their `extends` names, if any. Returns the files read too."""
    key = next((key for key in document if plain(key) == "extends"), None)
    if key is None:
        return document, []
    name = document[key]
    if not isinstance(name, str | Path) or not str(name).strip() or "\0" in str(name):
        raise InputError(
            f"{chain[-1] if chain else 'The scenario'}: `extends` is not a file name.",
            'Write extends = "base.toml".',
        )
    base, files = read_document(resolve_path(name), chain=chain)
    # A name of its own keeps a variant from writing over the results of its base.
    base = {other: value for other, value in base.items() if plain(other) != "name"}
    return merge(base, {other: value for other, value in document.items() if other != key}), files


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


def in_folder(value: Any, folder_of: Callable[[str], Path]) -> Any:
    """Let each text remember the folder in which it is to be found, should it be a path."""
    if isinstance(value, Mapping):
        return {key: in_folder(item, folder_of) for key, item in value.items()}
    if isinstance(value, list):
        return [in_folder(item, folder_of) for item in value]
    return StatedText.in_folder(value, folder_of(value)) if isinstance(value, str) else value
