"""Slow calls kept off the GUI thread. The widget polls the future, so it may be closed meanwhile."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def in_background(call: Callable[[], T]) -> Future[T]:
    pool = ThreadPoolExecutor(1, "view")
    future = pool.submit(call)
    pool.shutdown(wait=False)
    return future
