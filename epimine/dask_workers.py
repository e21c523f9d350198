"""Per-paper work on a Dask cluster. The library stays on this machine, and only batches of papers travel."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from importlib.metadata import version
from typing import Any, TypeVar, cast

from epimine.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

_SECONDS_TO_CONNECT = 10
_SECONDS_WITHOUT_WORKERS = 60


class Cluster:
    """If a worker dies, Dask gives its batches to another."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError(
                "--scheduler needs Dask. In the checkout, run: pip install '.[cluster]'"
            ) from error
        self._address = address
        connect: Any = distributed.Client
        try:
            self._client = connect(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: no Dask scheduler answers at {address} ({error}).") from error
        try:
            self._await_worker()
            self._check_versions()
            self.threads = max(sum(self._client.nthreads().values()), 1)
        except BaseException:
            self.close()
            raise

    def _await_worker(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_SECONDS_WITHOUT_WORKERS)
        except OSError as error:
            raise InputError(
                f"The cluster at {self._address} has no workers. Start `dask worker {self._address}` and run "
                "the command again; finished work is kept."
            ) from error

    def _check_versions(self) -> None:
        """Another version of the extractor would give other results."""
        for worker, found in self._client.run(version, "epimine", on_error="return").items():
            if found != version("epimine"):
                raise InputError(f"The Dask worker {worker} needs epimine {version('epimine')} installed.")

    def submit(self, function: Callable[[Task], Result], task: Task) -> Callable[[], Result]:
        from distributed import KilledWorker

        # Wrapped in a closure, the batch is not searched item by item for Dask's own keys.
        future = self._client.submit(lambda: function(task), pure=False)

        def result() -> Result:
            while True:
                try:
                    return cast(Result, future.result(timeout=5))
                except TimeoutError:
                    self._await_worker()
                except (KilledWorker, OSError, CancelledError) as error:
                    raise InputError(
                        f"The cluster at {self._address} failed ({error}). Finished work is kept."
                    ) from error

        return result

    def close(self) -> None:
        self._client.close()
