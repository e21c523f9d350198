"""Make and undo decisions. Each call is one transaction, and one act to undo."""

import getpass
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Literal

from epimine.errors import InputError, NotFoundError
from epimine.library import Library
from epimine.merging import names_of_text
from epimine.review.fields import Changes, changed
from epimine.settings import read_settings
from extractor.catalogue import Catalogue, load_catalogue
from extractor.decisions import Action, Decision, Quote, Status, verdict, version
from extractor.estimate import Estimate, Mention
from store import decisions, estimates, papers
from store.database import Connection
from store.records import StoredEstimate

Ruling = Literal["confirm", "reject", "edit"]


@dataclass(frozen=True, slots=True)
class Outcome:
    decision: int
    key: str
    status: Status


def local_name() -> str:
    """Where nobody logs in, decisions are recorded under the name of the computer's user."""
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "curator"


def decide(
    library: Library,
    keys: Sequence[str],
    action: Ruling,
    curator: str,
    *,
    reason: str = "",
    changes: Changes | None = None,
    seen: Mapping[str, str] | None = None,
    settles: bool = False,
) -> list[Outcome]:
    """An edit also confirms. `seen` gives, by key, the version that the curator had before them."""
    if action == "reject" and not reason.strip():
        raise InputError("reason: a rejection needs one")
    if (action == "edit") != (changes is not None):
        raise InputError("changes: an edit needs them, and only an edit takes them")
    with library.database.write() as connection:
        act = Act(connection, curator)
        found = {stored.key: stored for stored in estimates.estimates_by_key(connection, keys)}
        outcomes = []
        for key in dict.fromkeys(keys):
            if key not in found:
                raise NotFoundError(
                    f"The library has no estimate {key!r}. Its paper may have been read again."
                )
            stored, log = found[key], act.log(key)
            if settles and stored.status != "conflict":
                raise InputError(f"Estimate {key} is not in conflict, so there is nothing to settle.")
            estimate = _as_seen(stored, log, (seen or {}).get(key))
            if changes is not None:
                estimate = changed(estimate, changes, act.catalogue)
            outcomes.append(act.record(stored, action, estimate, reason.strip(), settles))
        return outcomes


def _as_seen(stored: StoredEstimate, log: list[Decision], seen: str | None) -> Estimate:
    """Confirming what a colleague has edited meanwhile must not pass for confirming their edit."""
    versions = (stored.estimate, stored.machine, *(decision.estimate for decision in log))
    for estimate in versions:
        if estimate and seen in (None, version(estimate)):
            return estimate
    raise InputError(f"Estimate {stored.key} has changed since it was shown. Load it again.")


def add_value(library: Library, paper: str, mention: Mention, fields: Changes, curator: str) -> Outcome:
    """A value that the machine missed, at a place in a paper's text."""
    with library.database.write() as connection:
        found = papers.paper_by_key(connection, paper)
        if found is None:
            raise NotFoundError(f"The library has no paper with the id {paper!r}.")
        text = papers.sentence_at(connection, paper, mention.sentence)
        if not 0 <= mention.start < mention.end <= len(text):
            raise InputError(f"start and end: no such stretch in sentence {mention.sentence} of the paper")
        act = Act(connection, curator)
        blank = Estimate("", None, disease=papers.disease_of(connection, found[0]), mentions=(mention,))
        estimate = changed(blank, fields, act.catalogue)
        key = estimates.estimate_key(paper, text, mention.start, estimate.parameter, estimate.value)
        existing = estimates.estimates_by_key(connection, [key])
        new = StoredEstimate(0, key, found[0], "unreviewed", "text", text, estimate, None)
        return act.record(existing[0] if existing else new, "add", estimate)


def undo(library: Library, curator: str, decision: int | None = None) -> list[Outcome]:
    """Take back one of the curator's own decisions, or their latest act."""
    with library.database.write() as connection:
        act = Act(connection, curator)
        earlier = decisions.to_undo(connection, act.curator, decision)
        if not earlier:
            raise InputError(f"{act.curator} has no {'such ' if decision else ''}decision to undo.")
        outcomes = []
        for one in earlier:
            event = replace(
                one, action="undo", at=act.at, reason="", settles=False, undoes=one.id, batch=act.batch
            )
            event = decisions.append(connection, event)
            log = act.log(one.key)
            for stored in estimates.estimates_by_key(connection, [one.key]):
                estimates.apply_decisions(connection, stored, log, act.confirmations)
            outcomes.append(Outcome(event.id, one.key, verdict(log, act.confirmations).status))
        return outcomes


@dataclass(slots=True)
class Act:
    """Decisions that one curator makes at once."""

    connection: Connection
    curator: str
    at: str = field(init=False, default_factory=lambda: datetime.now(UTC).isoformat(timespec="seconds"))
    batch: str = field(init=False, default_factory=lambda: secrets.token_hex(8))
    confirmations: int = field(init=False)
    catalogue: Catalogue = field(init=False)

    def __post_init__(self) -> None:
        self.curator = " ".join(self.curator.split())
        if not 0 < len(self.curator) <= 80 or not self.curator.isprintable():
            raise InputError("curator: should be a name of at most 80 characters")
        settings = read_settings(self.connection)
        self.confirmations, self.catalogue = settings.confirmations, load_catalogue(settings.parameters)

    def log(self, key: str) -> list[Decision]:
        return decisions.on_estimates(self.connection, [key]).get(key, [])

    def record(
        self,
        stored: StoredEstimate,
        action: Action,
        estimate: Estimate,
        reason: str = "",
        settles: bool = False,
    ) -> Outcome:
        paper = papers.papers_by_id(self.connection, [stored.paper])[stored.paper]
        place = next(iter(stored.estimate.mentions), Mention(0, 0, 0))
        quote = Quote(stored.quote, place.start, place.end)
        made = (
            stored.key,
            action,
            self.curator,
            self.at,
            paper.id,
            paper.title,
            quote,
            estimate,
            stored.machine,
        )
        log = self.log(stored.key)
        names = [] if log else names_of_text(self.connection, stored.paper)
        log.append(
            decisions.append(self.connection, Decision(*made, reason, settles, None, self.batch), names)
        )
        estimates.apply_decisions(self.connection, stored, log, self.confirmations)
        return Outcome(log[-1].id, stored.key, verdict(log, self.confirmations).status)
