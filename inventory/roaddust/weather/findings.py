"""What a reader makes of a key that the scenario leaves out. `init` writes these down, or asks."""

from collections.abc import Sequence
from dataclasses import dataclass

from roaddust.errors import InputError


@dataclass(frozen=True)
class Finding:
    """The value that the evidence favours for a key of [weather], or None if it leaves a choice."""

    key: str
    value: object
    reason: str
    sure: bool = False
    choices: Sequence[tuple[object, str]] = ()  # each with sample values, or what it would mean


class UnclearError(InputError):
    """A file cannot be read until one key is set."""

    finding: Finding


def unclear(
    key: str,
    cause: str,
    mend: str,
    choices: Sequence[tuple[object, str]],
    *,
    likely: object = None,
    because: str = "",
) -> UnclearError:
    """`init` asks with the cause, or writes a `likely` value `because` of something."""
    error = UnclearError(cause, mend)
    error.finding = Finding(key, likely, cause if likely is None else because or cause, choices=choices)
    return error
