"""The marks that `init` leaves in a scenario: a NEEDED stops a run, and a LIKELY is repeated by it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from roaddust.core import wording
from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.tables.text import decode_text

LIKELY, NEEDED = "LIKELY", "NEEDED"
# Release 0.1 wrote GUESS.
_MARKED = re.compile(rf"""((?:[^#"']|"(?:[^"\\]|\\.)*"|'[^']*')+?)\s*# *(?:{LIKELY}|GUESS)\b:? *(.*)""")
_LEFT_OUT = re.compile(rf"# {LIKELY}: (.+)")  # a file that the draft does not use
_OPEN = re.compile(rf"""\s*"?([^#=]+?)"?\s*=\s*"{NEEDED}"\s*(?:# *(.*))?""")


def open_questions(document: Mapping[str, Any], files: Iterable[Path]) -> list[InputError]:
    """Return an error for each key whose value is still NEEDED, with the question written beside it."""
    keys = list(_open_keys(document, ""))
    asked = [one for file in files for one in _questions(file)] if keys else []
    errors = []
    for key in keys:
        own = next((one for one in asked if one[0].lower() == key.rpartition(".")[2].lower()), None)
        if own:
            asked.remove(own)
        errors.append(
            InputError(
                f"{key} is {NEEDED}. {own[1] if own else ''}".rstrip(),
                f'Write the answer in place of "{NEEDED}".',
            )
        )
    return errors


def refuse_open_questions(document: Mapping[str, Any], files: Iterable[Path]) -> None:
    if errors := open_questions(document, files):
        listed = "".join("\n  - " + error.cause.replace("\n", "\n    ") for error in errors)
        raise InputError(
            f"The scenario has {wording.count(len(errors), 'open question')}:{listed}",
            f'Write each answer in place of its "{NEEDED}".',
        )


def repeat_marks(files: Iterable[Path], notes: Notes) -> None:
    """Warn of each line that is still marked as likely."""
    for file in files:
        for number, line in enumerate(_lines(file), start=1):
            if (found := _MARKED.fullmatch(line)) and found[1].strip():
                reason = f" ({found[2].strip()})" if found[2].strip() else ""
                notes.warn(
                    f"{file.name}, line {number}: {found[1].strip()} is not confirmed{reason}. "
                    "Correct it, or delete its mark."
                )
            elif found := _LEFT_OUT.fullmatch(line):
                notes.warn(f"{file.name}, line {number}: {found[1]} If that is right, delete the line.")


def _open_keys(value: Any, key: str) -> Iterator[str]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _open_keys(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        for number, item in enumerate(value, start=1):
            yield from _open_keys(item, f"{key}[{number}]" if isinstance(item, Mapping) else key)
    elif isinstance(value, str) and value == NEEDED:
        yield key


def _questions(file: Path) -> Iterator[tuple[str, str]]:
    """Yield each open key with its comment, and the candidates that are listed under it."""
    lines = _lines(file)
    for number, line in enumerate(lines, start=1):
        if found := _OPEN.fullmatch(line):
            text = [found[2] or ""]
            for below in lines[number:]:
                if not below.startswith("#   "):
                    break
                text.append(below[2:])
            yield found[1], "\n".join(text)


def _lines(file: Path) -> list[str]:
    return decode_text(file.read_bytes()).splitlines() if file.is_file() else []
