"""Speeds up long array operations: over the processor's cores, and with memory that is used again."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
_CORES = min(8, os.cpu_count() or 1)


def by_rows(work: Callable[[NDArray[Any]], NDArray[Any]], rows: NDArray[Any], least: int) -> NDArray[Any]:
    """`work(rows)`, where each row's result needs no other row. A core gets `least` rows or more."""
    if (count := min(_CORES, len(rows) // least)) < 2:
        return work(rows)
    first, *others = np.array_split(rows, count)
    started = [_threads(os.getpid()).submit(work, part) for part in others]
    return np.concatenate([work(first), *(one.result() for one in started)])


def prefetched(items: Iterator[T]) -> Iterator[T]:
    """The same items, none of which may be None. Another core makes the next while the caller uses one."""
    if _CORES < 2:
        yield from items
        return
    item = next(items, None)
    while item is not None:
        coming = _threads(os.getpid()).submit(next, items, None)
        yield item
        item = coming.result()


def reuse_freed_memory() -> None:
    """Saves the page faults of work that makes and frees arrays of megabytes, block after block.

    glibc hands such arrays back to the system, until it has once freed a larger one (of up to 32 MB).
    """
    np.empty(30_000_000, np.uint8)


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """For each `process`, because a forked one does not inherit running threads."""
    return ThreadPoolExecutor(_CORES - 1, "cores")
