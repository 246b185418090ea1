"""Run compiled work in threads, with a progress bar, so that Ctrl-C stops it.

Each thread has a pulse, an integer array that it shares with the calling thread. The work adds its finished steps
to pulse[0], and returns as soon as it finds pulse[1] nonzero. Compiled code can do both without the GIL.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

import numpy as np

from breaklib.core.limits import MOST_BYTES
from breaklib.core.progress import progress_bar
from breaklib.options import Ints

QUICK_OPERATIONS = 1e8  # less than this is not worth a thread

_in_background: ContextVar[bool] = ContextVar("in_background", default=False)


@contextmanager
def one_quiet_thread() -> Iterator[None]:
    """Within this block, work uses the calling thread alone and shows no progress: the caller runs many at once."""
    token = _in_background.set(True)
    try:
        yield
    finally:
        _in_background.reset(token)


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class _SharedLimit:
    """BLAS has one count of threads for the whole process: the first block lowers it, and the last restores it."""

    def __init__(self) -> None:
        self._lock, self._blocks, self._limit = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._blocks:
                self._limit.enter_context(_blas().limit(limits=1, user_api="blas"))
            self._blocks += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._blocks -= 1
            if not self._blocks:
                self._limit.close()


_one_blas_thread = _SharedLimit()


def one_blas_thread() -> AbstractContextManager[object]:
    """Within this block numpy's products use one thread, so that no digit depends on how many there are."""
    return _one_blas_thread


def run_in_threads(
    work: Callable[[Ints], None], *, tasks: int, operations: float, memory: float, steps: int, description: str
) -> None:
    """Call `work(pulse)` once in each thread, keeping this one free to draw the bar and to hear Ctrl-C.

    The calls share `tasks` tasks among themselves, so there are no more threads than that. `operations`,
    `memory` (in bytes) and `steps` are those of one task.
    """
    import numba

    if _in_background.get() or tasks * operations < QUICK_OPERATIONS:
        work(np.zeros(2, dtype=np.int64))
        return
    config: Any = numba.config
    threads = max(1, min(config.NUMBA_NUM_THREADS, tasks, int(MOST_BYTES / 4 / memory)))
    pulses = np.zeros((threads, 16), dtype=np.int64)  # wide rows, so that no two share a cache line
    with ThreadPoolExecutor(threads) as pool, progress_bar(tasks * steps, description) as bar:
        try:
            running = {pool.submit(work, pulse) for pulse in pulses}
            while running:
                finished, running = wait(running, timeout=0.1)
                for future in finished:
                    future.result()
                bar.update(int(pulses[:, 0].sum()) - bar.n)
        finally:
            pulses[:, 1] = 1
