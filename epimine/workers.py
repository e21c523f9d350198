"""Run a pure function over a stream of tasks in worker processes, in order and in bounded memory."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from itertools import chain, islice
from typing import Any, Self, TypeVar, cast

import loky

from epimine.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

# The library has one writer, which more workers than this cannot keep any busier.
_MOST_BY_DEFAULT = 6
_NICENESS = 10
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers:
    """Processes start only when there is enough work to repay it; until then tasks run in this one.

    Given a Dask scheduler's address in place of a count, all tasks run on its workers.
    """

    def __init__(self, count: int | str | None = None) -> None:
        self._pool: Any = None
        self._cluster = None
        if isinstance(count, str):
            from epimine.dask_workers import Cluster

            self._cluster = Cluster(count)
            count = None
        self._count = count or min(loky.cpu_count(), _MOST_BY_DEFAULT)

    def map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], worth: int = 4
    ) -> Iterator[Result]:
        """`worth` is the least number of tasks for which to start the processes."""
        if self._cluster:
            return _in_order(self._cluster.submit, function, tasks, 3 * self._cluster.threads)
        stream = iter(tasks)
        first = list(islice(stream, worth))
        if self._count == 1 or (self._pool is None and len(first) < worth):
            return map(function, chain(first, stream))
        if self._pool is None:
            self._pool = loky.ProcessPoolExecutor(
                self._count, initializer=_prepare_worker, initargs=(os.getpid(),), env=_ONE_THREAD
            )
        return _in_order(self._submit, function, chain(first, stream), 3 * self._count)

    def _submit(self, function: Callable[[Task], Result], task: Task) -> Callable[[], Result]:
        return cast(Callable[[], Result], self._pool.submit(function, task).result)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
        if self._cluster:
            self._cluster.close()
        if isinstance(error, BrokenExecutor):
            raise InputError(
                "A worker process was killed, most likely for want of memory. Run it again."
            ) from error


def _in_order(
    submit: Callable[[Callable[[Task], Result], Task], Callable[[], Result]],
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    window: int,
) -> Iterator[Result]:
    """`submit` starts a task, and returns the call that waits for its result."""
    running: deque[Callable[[], Result]] = deque()
    for task in tasks:
        running.append(submit(function, task))
        if len(running) >= window:
            yield running.popleft()()
    while running:
        yield running.popleft()()


def _prepare_worker(parent: int) -> None:
    # Ctrl-C reaches the whole process group; the parent alone reports it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A curator's request, or the one writer, should not wait for a core behind bulk work.
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    # Per-paper work makes many short-lived objects and no cycles worth hunting so often.
    gc.set_threshold(50_000)
    threading.Thread(target=exit_with, args=(parent,), daemon=True).start()


def exit_with(parent: int) -> None:
    """A parent that is killed outright cannot stop its children, so they watch for that."""
    while os.getppid() == parent or os.name == "nt":
        time.sleep(0.5)
    os._exit(1)
