"""A drafted scenario, its open questions, and the answers to them."""

import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from roaddust.drafting.source import is_data
from roaddust.drafting.toml_text import LIKELY, NEEDED, Block, Entry, render, show_choice, show_entry, sure

_HEADING = [
    f"Drafted by `roaddust init`. A run repeats each line marked {LIKELY} until you delete the mark.",
    "Paths are relative to this file.",
]


class Question(NamedTuple):
    block: int
    entry: Entry
    text: str
    choices: tuple[str, ...]


@dataclass(frozen=True)
class Draft:
    blocks: list[Block]
    folder: Path
    roles: dict[Path, str]  # what each file was taken for, or why it is not used

    @property
    def text(self) -> str:
        unused = [
            f"{LIKELY}: " * is_data(path) + f"{path.name} is {role.rstrip('.')}."
            for path, role in self.roles.items()
            if role.startswith("not used")
        ]
        return render([Block("", remarks=[*_HEADING, *unused]), *self.blocks], self.folder)

    @property
    def doubts(self) -> list[str]:
        return [show_entry(entry, self.folder) for _, entry in self._marked(LIKELY)]

    @property
    def questions(self) -> list[Question]:
        return [
            Question(
                number,
                entry,
                f"{_subject(self.blocks[number])}, {entry.key}: {entry.comment}",
                tuple(show_choice(choice, self.folder) for choice in entry.choices),
            )
            for number, entry in self._marked(NEEDED)
        ]

    def answered(self, question: Question, typed: str) -> Self:
        """Settle a question by the number of a choice, or by a value as TOML or as bare text."""
        entry, blocks = question.entry, list(self.blocks)
        choices = {str(number): choice.value for number, choice in enumerate(entry.choices, start=1)}
        value = choices[typed] if typed in choices else _parse(typed)
        block = blocks[question.block]
        if value is None:
            for number in _with_subtables(blocks, question.block):
                kept = [one for one in blocks[number].entries if one.mark != NEEDED]
                blocks[number] = replace(blocks[number], entries=kept, active=False)
        else:
            entries = [sure(entry.key, value) if one is entry else one for one in block.entries]
            blocks[question.block] = replace(block, entries=entries)
        return replace(self, blocks=blocks)

    def like(self, question: Question) -> list[Question]:
        """Return the same question about other files, as when each site has its own."""

        def asked(one: Question) -> tuple[str, list[Any]]:
            return one.entry.key, [choice.value for choice in one.entry.choices]

        others = (one for one in self.questions if one.block != question.block)
        return [one for one in others if question.entry.choices[1:] and asked(one) == asked(question)]

    def _marked(self, mark: str) -> list[tuple[int, Entry]]:
        active = ((number, block) for number, block in enumerate(self.blocks) if block.active)
        return [
            (n, entry)
            for n, block in active
            for entry in block.entries
            if entry.mark == mark and entry.active
        ]


def _subject(block: Block) -> str:
    path = next((entry.value for entry in block.entries if entry.key == "path"), None)
    return path.name if isinstance(path, Path) else block.header


def _parse(typed: str) -> Any:
    try:
        return tomllib.loads(f"value = {typed}")["value"]
    except tomllib.TOMLDecodeError:
        return typed


def _with_subtables(blocks: list[Block], number: int) -> list[int]:
    """An attached layer's columns stand and fall with it."""
    first = number - (blocks[number].header == "[network.attach.columns]")
    has_columns = any(block.header == "[network.attach.columns]" for block in blocks[first + 1 : first + 2])
    return [first, first + 1] if has_columns else [first]
