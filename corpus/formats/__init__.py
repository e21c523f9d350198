"""One module for each format of papers. A module here is found by having `recognises` and `read`."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Protocol, cast

from corpus.paper import Paper, Rejection
from corpus.parses import Parse
from corpus.release import Row
from corpus.sources import Source

Record = Paper | Rejection | Row | Parse
DEFAULT_PRIORITY = 50
"""Of a module that sets no `PRIORITY`. Lower is tried first."""


class Format(Protocol):
    def recognises(self, source: Source) -> bool:
        """Whether the file is in this format, from `source.opening` or `source.head` alone."""

    def read(self, source: Source) -> Iterator[Record]:
        """Every record in the file. An InputError rejects the rest of the file."""


@cache
def formats() -> tuple[Format, ...]:
    """Every format, in the order in which they are tried."""
    modules = [import_module(f"{__name__}.{found.name}") for found in iter_modules(__path__)]
    modules.sort(key=lambda module: (getattr(module, "PRIORITY", DEFAULT_PRIORITY), module.__name__))
    return tuple(cast(Format, module) for module in modules if hasattr(module, "recognises"))
