"""The error raised for anything that the user can mend."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The command line prints it without a traceback and exits with status 2."""

    def __init__(self, cause: str, mend: str) -> None:
        super().__init__(cause, mend)
        self.cause = cause
        self.mend = mend

    def __str__(self) -> str:
        return f"{self.cause}\n{self.mend}"


def suggest(word: str, valid: Iterable[str]) -> str:
    """Return a sentence that offers the nearest valid word, or lists them when none is near."""
    by_case = {name.casefold(): name for name in valid}
    nearest = difflib.get_close_matches(word.casefold(), by_case, n=1)
    if nearest:
        return f"Did you mean '{by_case[nearest[0]]}'?"
    return f"Choose from: {some(by_case.values(), most=40)}."


def some(values: Iterable[object], *, most: int = 5) -> str:
    """List the first few values for a message, and count the rest."""
    texts = [str(value) for value in values]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
