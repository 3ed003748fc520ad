"""Spread array work that releases the interpreter's lock over the cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, overload

from roaddust.core.garbage import release_memory

T = TypeVar("T")
U = TypeVar("U")

THREADS = min(os.cpu_count() or 1, 8)
_WORTH_A_THREAD = 50_000  # items


def in_parts(work: Callable[[slice], T], size: int) -> list[T]:
    """Call `work` on consecutive slices of `size` items, and return its results in order."""
    parts = size // _WORTH_A_THREAD  # more than there are threads, which keeps the temporaries small
    if parts < 2:
        return [work(slice(0, size))]
    with ThreadPoolExecutor(min(THREADS, parts)) as pool:
        return list(pool.map(work, (slice(size * n // parts, size * (n + 1) // parts) for n in range(parts))))


def worth_two_cores(size: int) -> bool:
    return min(THREADS, size // _WORTH_A_THREAD) >= 2


@overload
def together(first: Callable[[], T], second: Callable[[], U], /, *, size: int) -> tuple[T, U]: ...
@overload
def together(*tasks: Callable[[], Any], size: int) -> tuple[Any, ...]: ...
def together(*tasks: Callable[[], Any], size: int) -> tuple[Any, ...]:
    """Run tasks on `size` items that change nothing which they share. The first stays in this thread."""
    if not worth_two_cores(size):
        return tuple(task() for task in tasks)
    release_memory()
    with ThreadPoolExecutor(THREADS - 1) as pool:
        others = [pool.submit(task) for task in tasks[1:]]
        first = tasks[0]()
        # This thread takes over, from the end, those that have not begun.
        taken = {
            other: task() for other, task in zip(others[::-1], tasks[:0:-1], strict=True) if other.cancel()
        }
        results = first, *(taken[other] if other in taken else other.result() for other in others)
    release_memory()
    return results
