"""Endpoints for curators."""

from pydantic import BaseModel, ConfigDict, Field

from epimine.review import deciding, history
from epimine.review.fields import Changes
from epimine.review.queue import Queue, QueueQuery, review_queue
from extractor.estimate import Mention
from webui.access import acting_name
from webui.api.endpoints import Page, endpoint
from webui.context import current_library


class Signed(BaseModel):
    model_config = ConfigDict(extra="forbid")

    curator: str | None = Field(None, description="The name to record. With a login, the account's is used.")


class CuratorQueue(QueueQuery):
    curator: str | None = Field(None, description="Whose queue. With a login, the account's.")


class NewDecision(Signed):
    keys: list[str] = Field(min_length=1, max_length=1000)
    action: deciding.Ruling
    reason: str = Field("", max_length=1000)
    changes: Changes | None = None
    seen: dict[str, str] = Field({}, description="By key, the version that the curator was shown.")
    settles: bool = Field(False, description="End a conflict with this decision.")


class Undo(Signed):
    decision: int | None = Field(None, ge=1, le=2**62, description="Without it, the curator's latest act.")


class NewValue(Signed):
    paper: str
    sentence: int = Field(ge=0, lt=2**20, description="The sentence's position in the paper.")
    start: int = Field(ge=0, description="In characters (code points) from the sentence's start.")
    end: int = Field(ge=1)
    fields: Changes


class HistoryQuery(Page):
    key: str | None = None
    curator: str | None = None


@endpoint("GET", "/review", Queue, query=CuratorQueue)
def queue(query: CuratorQueue) -> Queue:
    """List estimates to review, the most worthwhile first."""
    return review_queue(current_library(), query, acting_name(query.curator))


@endpoint("POST", "/decisions", list[deciding.Outcome], body=NewDecision)
def decide(body: NewDecision) -> list[deciding.Outcome]:
    """Confirm, reject or edit estimates."""
    how = {name: getattr(body, name) for name in ("reason", "changes", "seen", "settles")}
    return deciding.decide(current_library(), body.keys, body.action, acting_name(body.curator), **how)


@endpoint("POST", "/decisions/undo", list[deciding.Outcome], body=Undo)
def undo(body: Undo) -> list[deciding.Outcome]:
    """Take back a decision of your own."""
    return deciding.undo(current_library(), acting_name(body.curator), body.decision)


@endpoint("GET", "/decisions", history.History, query=HistoryQuery)
def decisions(query: HistoryQuery) -> history.History:
    """List decisions, newest first."""
    return history.history(current_library(), **query.model_dump())


@endpoint("GET", "/decisions/agreement", history.Agreement)
def agreement() -> history.Agreement:
    """Say how often two curators agreed."""
    return history.agreement(current_library())


@endpoint("POST", "/estimates", deciding.Outcome, body=NewValue)
def add_value(body: NewValue) -> deciding.Outcome:
    """Add a value that the machine missed."""
    place = Mention(body.sentence, body.start, body.end)
    return deciding.add_value(current_library(), body.paper, place, body.fields, acting_name(body.curator))
