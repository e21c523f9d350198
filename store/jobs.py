"""Long work that the server hands to another process."""

from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import JSON, Column, Connection, Integer, Table, Text, insert, select, update

from store.tables import metadata

State = Literal["queued", "running", "done", "failed", "cancelled"]
UNFINISHED = ("queued", "running")

jobs = Table(
    "jobs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("arguments", JSON, nullable=False),
    Column("owner", Text, nullable=False),
    Column("created", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("step", Text, nullable=False),
    Column("percent", Integer, nullable=False),
    Column("result", JSON(none_as_null=True)),
    Column("error", Text, nullable=False),
    sqlite_autoincrement=True,
)


@dataclass(frozen=True, slots=True)
class Job:
    kind: str
    title: str
    arguments: dict[str, Any]
    owner: str
    created: str
    state: State = "queued"
    attempts: int = 0
    step: str = ""
    percent: int = 0
    """Of the current step."""
    result: dict[str, Any] | None = None
    error: str = ""
    id: int = 0


def create_job(connection: Connection, job: Job) -> int:
    values = {name: getattr(job, name) for name in Job.__slots__ if name != "id"}
    return connection.execute(insert(jobs), values).lastrowid


def load_job(connection: Connection, number: int) -> Job | None:
    row = connection.execute(select(jobs).where(jobs.c.id == number)).first()
    return None if row is None else Job(**row._asdict())


def next_job(connection: Connection) -> Job | None:
    """The oldest unfinished one."""
    row = connection.execute(select(jobs).where(jobs.c.state.in_(UNFINISHED)).order_by(jobs.c.id)).first()
    return None if row is None else Job(**row._asdict())


def latest_jobs(connection: Connection, kinds: list[str], limit: int, offset: int) -> list[Job]:
    query = select(jobs).where(jobs.c.kind.in_(kinds)) if kinds else select(jobs)
    rows = connection.execute(query.order_by(jobs.c.id.desc()).limit(limit).offset(offset))
    return [Job(**row._asdict()) for row in rows]


def change_job(connection: Connection, number: int, **values: object) -> bool:
    """False if the job has ended, and so cannot change."""
    query = update(jobs).where(jobs.c.id == number, jobs.c.state.in_(UNFINISHED))
    return connection.execute(query, values).rowcount > 0
