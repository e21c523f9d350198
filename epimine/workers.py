"""Run a pure function over a stream of tasks in worker processes, in order and in bounded memory."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from importlib import import_module
from itertools import chain, islice
from typing import Any, Self, TypeVar

import loky

Task = TypeVar("Task")
Result = TypeVar("Result")

# The library has one writer, which more workers than this cannot keep any busier.
_MOST_BY_DEFAULT = 6
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers:
    """Processes start only when there is enough work to repay it; until then tasks run in this one."""

    def __init__(self, count: int | None = None) -> None:
        self._count = count or min(loky.cpu_count(), _MOST_BY_DEFAULT)
        self._pool: Any = None

    def map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], worth: int = 4
    ) -> Iterator[Result]:
        """`worth` is the least number of tasks for which to start the processes."""
        stream = iter(tasks)
        first = list(islice(stream, worth))
        if self._count == 1 or (self._pool is None and len(first) < worth):
            yield from map(function, chain(first, stream))
            return
        if self._pool is None:
            self._pool = loky.ProcessPoolExecutor(
                self._count, initializer=_prepare_worker, initargs=(os.getpid(),), env=_ONE_THREAD
            )
        running: deque[Future[Result]] = deque()
        for task in chain(first, stream):
            running.append(self._pool.submit(function, task))
            if len(running) >= 3 * self._count:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def preload(self, module: str) -> None:
        """Have idle workers import a slow module while this process is busy."""
        for _ in range(self._count if self._pool else 0):
            self._pool.submit(_load, module)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)


def _load(module: str) -> None:
    import_module(module)


def _prepare_worker(parent: int) -> None:
    # Ctrl-C reaches the whole process group; the parent alone reports it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Per-paper work makes many short-lived objects and no cycles worth hunting so often.
    gc.set_threshold(50_000)
    threading.Thread(target=exit_with, args=(parent,), daemon=True).start()


def exit_with(parent: int) -> None:
    """A parent that is killed outright cannot stop its children, so they watch for that."""
    while os.getppid() == parent or os.name == "nt":
        time.sleep(0.5)
    os._exit(1)
