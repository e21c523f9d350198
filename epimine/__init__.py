"""Mine the scientific literature for epidemiological parameters.

    import epimine

    with epimine.Library("epimine-library") as library:
        delay = epimine.distribution(library, "incubation_period", "patients")
        print(delay.ppf(0.975))

Each name loads on first use, so importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from epimine.adding import add
    from epimine.errors import InputError
    from epimine.library import Library
    from epimine.pooling import Pool
    from epimine.public import changes_since, distribution, export_as, freeze, pool, query

__all__ = [
    "InputError",
    "Library",
    "Pool",
    "add",
    "changes_since",
    "distribution",
    "export_as",
    "freeze",
    "pool",
    "query",
]

_HOMES = {"add": "adding", "InputError": "errors", "Library": "library", "Pool": "pooling"}

# Hidden from type checkers, which would otherwise accept any name.
if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'epimine' has no attribute {name!r}")
        return getattr(import_module(f"epimine.{_HOMES.get(name, 'public')}"), name)

    def __dir__():
        return sorted({*globals(), *__all__})
