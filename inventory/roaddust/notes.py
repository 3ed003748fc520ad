"""What a run must own up to. Every stage writes here; the summary and the terminal show it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass
class Notes:
    """Warnings, remarks, input files and credits gathered during a run."""

    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)  # for callers; the stages return their figures
    inputs: list[Path] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    moves: dict[str, float] = field(default_factory=dict)  # of the warnings that state it

    def warn(self, text: str, *, moves: float | None = None) -> None:
        """Note something that may make the result wrong, in one sentence with its count.

        `moves` is about the share of the total that is at stake, where that is known. Such a warning
        ends a run only if it is among the weightiest; any other always does.
        """
        _add(self.warnings, text)
        if moves is not None:
            self.moves[text] = float(moves)

    def remark(self, text: str) -> None:
        """Note a default or a reading of a file that needs no action."""
        _add(self.remarks, text)

    def record(self, key: str, value: Any) -> None:
        """Keep a figure in `facts`."""
        self.facts[key] = value

    def used(self, path: Path) -> None:
        """Name an input file, whose hash goes into the summary."""
        _add(self.inputs, path)

    def credit(self, text: str) -> None:
        """Name a source that maps and reports must acknowledge."""
        _add(self.credits, text)


def _add(items: list[Any], item: Any) -> None:
    if item not in items:
        items.append(item)
