"""Share work among threads. Work is split by the problem, never by the core count, so results don't depend on it."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import numba

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_NAME = "wakeline-worker"


def cores() -> int:
    """Return how many threads may work: all cores, unless `NUMBA_NUM_THREADS` says fewer."""
    return int(numba.config.NUMBA_NUM_THREADS)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """A forked child inherits no threads, so each process has its own pool."""
    return ThreadPoolExecutor(cores(), _NAME)


def each(work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
    """Return `work(item)` for each item, in order. Inside another such call it runs on the calling thread."""
    items = list(items)
    if cores() == 1 or len(items) == 1 or threading.current_thread().name.startswith(_NAME):
        return [work(item) for item in items]
    return list(_pool(os.getpid()).map(work, items))
