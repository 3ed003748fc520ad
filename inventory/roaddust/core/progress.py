"""Stages of work, announced to whoever listens: the terminal, a benchmark, or nobody."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol, TypeVar

T = TypeVar("T")


class Listener(Protocol):
    def begin(self, name: str) -> None: ...
    def advance(self, done: int, total: int) -> None: ...
    def end(self, name: str) -> None: ...


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the stages of the enclosed work to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Announce a step that may take long."""
    listener = _listener.get()
    if listener:
        listener.begin(name)
    try:
        yield
    finally:
        if listener:
            listener.end(name)


def track(items: Sequence[T]) -> Iterator[T]:
    """Yield the items, reporting how far the current stage has come."""
    listener = _listener.get()
    for done, item in enumerate(items, start=1):
        yield item
        if listener:
            listener.advance(done, len(items))
