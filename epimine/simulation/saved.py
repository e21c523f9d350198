"""Keep scenarios under a name."""

from datetime import UTC, datetime

from epimine.errors import InputError, NotFoundError
from epimine.library import Library
from epimine.simulation.scenario import Scenario
from epimine.validation import validate
from store import scenarios
from store.scenarios import SavedScenario

__all__ = ["SavedScenario", "delete_scenario", "list_scenarios", "load_scenario", "save_scenario"]


def save_scenario(
    library: Library, name: str, scenario: Scenario, by: str, replace: bool = False
) -> SavedScenario:
    name = name.strip()
    if not 0 < len(name) <= 80 or not name.isprintable():
        raise InputError("name: should be 1 to 80 printable characters")
    at = datetime.now(UTC).isoformat(timespec="seconds")
    saved = SavedScenario(name, at, by, scenario.written() | {"name": name})
    with library.database.write() as connection:
        if not replace and scenarios.find(connection, name):
            raise InputError(f"name: {name!r} is taken. Choose another, or replace it.")
        scenarios.save(connection, saved)
    return saved


def list_scenarios(library: Library) -> list[SavedScenario]:
    with library.database.read() as connection:
        return scenarios.list_saved(connection)


def load_scenario(library: Library, name: str) -> Scenario:
    with library.database.read() as connection:
        return validate(Scenario, _found(scenarios.find(connection, name), name).scenario)


def delete_scenario(library: Library, name: str) -> SavedScenario:
    with library.database.write() as connection:
        saved = _found(scenarios.find(connection, name), name)
        scenarios.remove(connection, name)
    return saved


def _found(saved: SavedScenario | None, name: str) -> SavedScenario:
    if saved is None:
        raise NotFoundError(f"There is no saved scenario {name[:80]!r}.")
    return saved
