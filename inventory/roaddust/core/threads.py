"""Spread array work that releases the interpreter's lock over the cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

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


def together(first: Callable[[], T], second: Callable[[], U], *, size: int) -> tuple[T, U]:
    """Run two tasks on `size` items that change nothing which they share."""
    if not worth_two_cores(size):
        return first(), second()
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(second)
        return first(), other.result()
