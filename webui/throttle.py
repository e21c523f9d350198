"""Limit guesses at passwords, without letting a stranger lock a user out."""

import threading
import time
from collections.abc import Callable, Hashable, Mapping
from math import ceil

from werkzeug.exceptions import TooManyRequests

WINDOW_SECONDS = 300

Limits = Mapping[Hashable, int]


def limits_for(name: str, address: str, browser: str | None) -> Limits:
    """The failures allowed in one window. Whether the name exists plays no part.

    A `browser` that has logged in under the name has an allowance of its own, which no stranger can use up.
    """
    if browser:
        return {("browser", browser): 5}
    return {("pair", name, address): 5, ("address", address): 20, ("name", name): 50}


class Throttle:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._failures: dict[Hashable, list[float]] = {}
        self._lock = threading.Lock()

    def charge(self, limits: Limits) -> None:
        """Count an attempt as failed before it is checked, so that parallel ones cannot slip through.

        A refused attempt is not counted, and so does not lengthen the wait.
        """
        with self._lock:
            now = self._clock()
            self._failures = {
                key: recent
                for key, times in self._failures.items()
                if (recent := [at for at in times if at > now - WINDOW_SECONDS])
            }
            spent = [key for key, limit in limits.items() if len(self._failures.get(key, ())) >= limit]
            if spent:
                wait = ceil(max(self._failures[key][0] for key in spent) + WINDOW_SECONDS - now)
                message = f"Too many failed attempts. Try again in {ceil(wait / 60)} min."
                raise TooManyRequests(message, retry_after=wait)
            for key in limits:
                self._failures.setdefault(key, []).append(now)

    def refund(self, limits: Limits) -> None:
        with self._lock:
            for key in limits:
                del self._failures.get(key, [])[-1:]
