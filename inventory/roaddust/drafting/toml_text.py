"""TOML with a comment on each line, which no library writes."""

import datetime as dt
import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from roaddust.layers import as_text
from roaddust.scenario.marks import LIKELY, NEEDED

__all__ = ["LIKELY", "NEEDED", "Block", "Choice", "Entry", "likely", "needed", "render", "sure"]


class Choice(NamedTuple):
    """A possible answer. With the value None, the answer is to leave the whole table out."""

    value: Any
    shows: str = ""  # sample values, or what this answer would mean


class Entry(NamedTuple):
    """A key of a draft. Make it with `sure`, `likely` or `needed`."""

    key: str
    value: Any
    comment: str = ""
    active: bool = True  # else it is written as a comment, ready to be switched on
    mark: str = ""
    choices: tuple[Choice, ...] = ()


def sure(key: str, value: Any, note: str = "") -> Entry:
    """The evidence leaves one reading."""
    return Entry(key, value, note)


def likely(key: str, value: Any, reason: str = "") -> Entry:
    """The evidence favours one reading. A run repeats the reason until the user deletes the mark."""
    return Entry(key, value, reason, mark=LIKELY)


def needed(key: str, question: str, choices: Iterable[Choice] = ()) -> Entry:
    """The evidence does not decide. A run refuses to start until the user has."""
    return Entry(key, NEEDED, question, mark=NEEDED, choices=tuple(choices))


def samples(cells: pd.Series, most: int = 3) -> str:
    """Show a few of a column's values, taken from all along it."""
    values = as_text(cells).dropna().drop_duplicates()
    return ", ".join(text[:30] for text in values.iloc[:: max(len(values) // most, 1)].head(most))


@dataclass
class Block:
    """One table of a scenario."""

    header: str  # such as [network], or empty for the top of the file
    entries: list[Entry] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    active: bool = True


def render(blocks: list[Block], folder: Path | None) -> str:
    """Write the tables, with paths relative to the scenario's folder if there is one."""
    texts = []
    for block in blocks:
        lines = [(block.header, block.active)] if block.header else []
        for entry in block.entries:
            lines.append((show_entry(entry, folder), entry.active and block.active))
            lines += [(f"  {show_choice(choice, folder)}", False) for choice in entry.choices]
        lines += [(_plain(remark), False) for remark in block.remarks]
        texts.append("".join(f"{'' if active else '# '}{line}\n" for line, active in lines))
    return "\n".join(texts)


def show_entry(entry: Entry, folder: Path | None) -> str:
    comment = ": ".join(filter(None, (LIKELY * (entry.mark == LIKELY), entry.comment)))
    return f"{_key(entry.key)} = {_value(entry.value, folder)}" + (
        f"  # {_plain(comment)}" if comment else ""
    )


def show_choice(choice: Choice, folder: Path | None) -> str:
    answer = "delete this table" if choice.value is None else _value(choice.value, folder)
    return _plain(f"{answer}   ({choice.shows})" if choice.shows else answer)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[\w-]+", key, re.A) else _string(key)


def _value(value: Any, folder: Path | None) -> str:
    if isinstance(value, Path):
        return _string(_relative(value, folder) if folder else value.resolve().as_posix())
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
