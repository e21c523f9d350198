"""One polite connection to a service: it keeps to the rate limit, and tries again after a passing fault."""

import ipaddress
import os
import time
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import Any, TypeVar

import httpx
import orjson

from corpus.errors import InputError

T = TypeVar("T")

ATTEMPTS = 5
LARGEST_REPLY = 100_000_000
_ATTEMPTS_TO_CONNECT = 2
_LONGEST_WAIT = 300


class ServiceError(InputError):
    """A service gave no usable answer."""


class OfflineError(ServiceError):
    """No connection could be made."""


class RefusedError(ServiceError):
    """The service understood the request and will not answer it, so repeating it is of no use."""


class PassingFault(Exception):
    """A reply that is worth asking for again."""

    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


class Clock:
    def seconds(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def today(self) -> date:
        return datetime.now(UTC).date()


class Service:
    def __init__(self, name: str, variable: str, address: str, gap: float, clock: Clock) -> None:
        """The environment variable overrides the address. `gap` is the least seconds between requests."""
        self.name, self._gap, self._clock, self._ready = name, gap, clock, clock.seconds()
        try:
            base = httpx.URL(os.environ.get(variable, "").strip() or address)
        except httpx.InvalidURL:
            base = httpx.URL()
        if base.scheme not in ("http", "https") or not base.host:
            raise ServiceError(f"{variable}: must be an address that starts with http:// or https://")
        self._host = base.host
        try:
            self._client = httpx.Client(
                base_url=base,
                headers={"User-Agent": f"epimine/{version('epimine')}"},
                timeout=httpx.Timeout(60, connect=10),
                trust_env=not _is_loopback(base.host),
            )
        except (ImportError, OSError, ValueError, httpx.InvalidURL) as error:
            raise ServiceError(f"The proxy or certificate settings cannot be used: {error}") from error

    def close(self) -> None:
        self._client.close()

    def ask(
        self,
        path: str,
        parameters: Mapping[str, str | int],
        read: Callable[[bytes], T],
        *,
        post: bool = False,
        optional: bool = False,
    ) -> T:
        """What `read` makes of the reply; it may raise PassingFault. If `optional`, a 404 reads as empty."""
        attempt = 0
        while True:
            attempt += 1
            try:
                return read(self._send(path, parameters, post, optional))
            except RefusedError as error:
                raise RefusedError(f"{self.name} refused the request: {error}") from error
            except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
                if attempt >= _ATTEMPTS_TO_CONNECT:
                    raise OfflineError(
                        f"Cannot reach {self.name} at {self._host} ({error}). Are you offline, or behind a "
                        "proxy? Try again when you are connected; finished work is kept."
                    ) from error
                wait = 0.0
            except (PassingFault, httpx.RequestError) as error:
                wait = error.wait if isinstance(error, PassingFault) else 0
                if attempt >= ATTEMPTS or wait > _LONGEST_WAIT:
                    asked = f", and asks for a pause of {wait:,.0f} seconds" if wait > _LONGEST_WAIT else ""
                    raise ServiceError(
                        f"{self.name} gave no usable answer ({str(error) or type(error).__name__}){asked}. "
                        "Try again later; finished work is kept."
                    ) from error
            self._clock.sleep(max(wait, 2 ** (attempt - 1)))

    def _send(self, path: str, parameters: Mapping[str, str | int], post: bool, optional: bool) -> bytes:
        self._clock.sleep(max(0, self._ready - self._clock.seconds()))
        self._ready = self._clock.seconds() + self._gap
        method, query, form = ("POST", None, parameters) if post else ("GET", parameters, None)
        with self._client.stream(method, path, params=query, data=form) as response:
            content = bytearray()
            for chunk in response.iter_bytes():
                content += chunk
                if len(content) > LARGEST_REPLY:
                    raise ServiceError(f"{self.name} sent more than {LARGEST_REPLY:,} bytes in one reply.")
        status = response.status_code
        if status == 200:
            return bytes(content)
        if optional and status in (204, 404):
            return b""
        if status in (408, 429) or status >= 500:
            raise PassingFault(f"HTTP {status}", _seconds(response.headers.get("Retry-After", "")))
        raise RefusedError(f"HTTP {status} {_stated_cause(bytes(content)) or response.reason_phrase}")


def json_object(content: bytes) -> dict[str, Any]:
    """Under load, the services send error pages and plain text with the status 200."""
    try:
        value = orjson.loads(content)
    except orjson.JSONDecodeError:
        value = None
    if not isinstance(value, dict):
        raise PassingFault(f"it sent {content[:60].decode(errors='replace')!r}, which is not a JSON object")
    return value


def _stated_cause(content: bytes) -> str:
    try:
        reply = json_object(content)
    except PassingFault:
        return ""
    return str(reply.get("errMsg") or reply.get("error") or "")[:200]


def _seconds(retry_after: str) -> float:
    """The header holds either seconds or a date."""
    try:
        if retry_after.isdecimal():
            return float(retry_after)
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
