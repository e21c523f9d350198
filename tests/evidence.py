"""Ways to put estimates and decisions into a library, for the tests of pools and exports."""

from epimine.adding import add
from epimine.review.deciding import decide
from epimine.review.fields import Changes
from store.estimates import estimates_of_parameter
from tests import samples

INCUBATION = "incubation_period"
AWKWARD = '=1+1 <b>COVID-19</b> "stays" {a} } \\input 50% & %{x} <img src=x onerror=alert(1)>'


def keys(library, parameter=INCUBATION):
    """Of the own estimates, the smallest first."""
    with library.database.read() as connection:
        own = [one for one in estimates_of_parameter(connection, parameter) if one.estimate.origin == "own"]
    return [one.key for one in sorted(own, key=lambda one: one.estimate.value or 0)]


def confirm(library, count=None, parameter=INCUBATION):
    chosen = keys(library, parameter)[:count]
    decide(library, chosen, "confirm", "curator 1")
    return chosen


def edit(library, key, **fields):
    decide(library, [key], "edit", "curator 1", changes=Changes(**fields))


def add_papers(library, *papers):
    add(library, [samples.write(library.folder.parent / "more.jsonl", papers)], workers=1)
