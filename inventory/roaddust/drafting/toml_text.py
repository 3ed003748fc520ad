"""TOML with a comment on each line, which no library writes."""

import datetime as dt
import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

GUESS, NEEDED = "GUESS", "NEEDED"


class Entry(NamedTuple):
    key: str
    value: Any
    comment: str = ""
    active: bool = True  # else it is written as a comment, ready to be switched on


def guess(key: str, value: Any, doubt: str = "") -> Entry:
    return Entry(key, value, f"{GUESS}: {doubt}" if doubt else GUESS)


def needed(key: str, example: Any, what: str) -> Entry:
    return Entry(key, example, f"{NEEDED}: {what}", active=False)


@dataclass
class Block:
    """One table of a scenario."""

    header: str  # such as [network], or empty for the top of the file
    entries: list[Entry] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    active: bool = True


def render(blocks: list[Block], folder: Path) -> str:
    """Write the tables, with paths relative to the scenario's folder."""
    texts = []
    for block in blocks:
        lines = [(block.header, block.active)] if block.header else []
        for key, value, comment, active in block.entries:
            line = f"{_key(key)} = {_value(value, folder)}" + (f"  # {_plain(comment)}" if comment else "")
            lines.append((line, active and block.active))
        lines += [(_plain(remark), False) for remark in block.remarks]
        texts.append("".join(f"{'' if active else '# '}{line}\n" for line, active in lines))
    return "\n".join(texts)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[\w-]+", key, re.A) else _string(key)


def _value(value: Any, folder: Path) -> str:
    if isinstance(value, Path):
        return _string(_relative(value, folder))
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_value(item, folder)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(_value(item, folder) for item in value)}]"
    if isinstance(value, dt.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return _string(value) if isinstance(value, str) else json.dumps(value)


def _string(text: str) -> str:
    # Numbered escapes only: scenarios read the n after a backslash as part of a Windows path.
    escaped = re.sub(r'[\\"]', r"\\\g<0>", text)
    return '"' + re.sub(r"[\x00-\x1f\x7f]", lambda code: f"\\u{ord(code[0]):04x}", escaped) + '"'


def _relative(path: Path, folder: Path) -> str:
    """A file far from the scenario keeps its whole path, which survives moving the scenario."""
    try:
        relative = Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:  # on another drive
        return path.resolve().as_posix()
    return (relative if relative.parts.count("..") < 2 else path.resolve()).as_posix()


def _plain(comment: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in comment)
