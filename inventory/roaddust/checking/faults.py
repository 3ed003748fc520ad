"""Go on after a fault, so that the next one shows too."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import BaseModel

from roaddust.errors import InputError

T = TypeVar("T")
Settings = TypeVar("Settings", bound=BaseModel)


@dataclass
class Faults:
    """The errors met so far, and the scenario's tables that they lie in."""

    errors: list[InputError] = field(default_factory=list)
    tables: set[str] = field(default_factory=set)

    def add(self, table: str, error: InputError) -> None:
        self.tables.add(table)
        if str(error) not in map(str, self.errors):
            self.errors.append(error)

    def attempt(self, table: str, step: Callable[..., T], *arguments: Any, **keywords: Any) -> T | None:
        """Return what a step gives, or None if it meets bad input."""
        try:
            return step(*arguments, **keywords)
        except InputError as error:
            self.add(table, error)
            return None

    def passes(self, table: str, step: Callable[..., object], *arguments: Any, **keywords: Any) -> bool:
        return bool(self.attempt(table, lambda: [step(*arguments, **keywords)]))


def changed(settings: Settings, **keys: Any) -> Settings:
    return settings.model_copy(update=keys)
