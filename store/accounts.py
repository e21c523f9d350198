"""Accounts, with their sessions and API tokens. Of a password or a token, only a hash is kept."""

from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Column, Connection, ForeignKey, Integer, Table, Text, delete, insert, select, update

from store.tables import metadata

Role = Literal["reader", "curator", "admin"]


@dataclass(frozen=True)
class Account:
    id: int
    name: str
    role: Role
    created: str


@dataclass(frozen=True)
class Token:
    id: int
    label: str
    created: str


def _holder() -> Column[int]:
    return Column("account", Integer, ForeignKey("accounts.id", ondelete="CASCADE"), nullable=False)


accounts = Table(
    "accounts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("key", Text, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("password_hash", Text, nullable=False),
    Column("created", Text, nullable=False),
    sqlite_autoincrement=True,
)

tokens = Table(
    "api_tokens",
    metadata,
    Column("id", Integer, primary_key=True),
    _holder(),
    Column("digest", Text, nullable=False, unique=True),
    Column("label", Text, nullable=False),
    Column("created", Text, nullable=False),
    sqlite_autoincrement=True,
)

sessions = Table(
    "login_sessions",
    metadata,
    Column("digest", Text, primary_key=True),
    _holder(),
    Column("created", Text, nullable=False),
)

_ACCOUNTS = select(accounts.c.id, accounts.c.name, accounts.c.role, accounts.c.created)


def add(connection: Connection, key: str, name: str, role: Role, password_hash: str, now: str) -> Account:
    values = {"key": key, "name": name, "role": role, "password_hash": password_hash, "created": now}
    return Account(connection.execute(insert(accounts), values).lastrowid, name, role, now)


def listed(connection: Connection) -> list[Account]:
    return [Account(*row) for row in connection.execute(_ACCOUNTS.order_by(accounts.c.key))]


def find(connection: Connection, key: str) -> Account | None:
    row = connection.execute(_ACCOUNTS.where(accounts.c.key == key)).first()
    return Account(*row) if row else None


def password_hash(connection: Connection, key: str) -> str | None:
    hashed: str | None = connection.scalar(select(accounts.c.password_hash).where(accounts.c.key == key))
    return hashed


def set_password(connection: Connection, account: int, password_hash: str) -> None:
    connection.execute(update(accounts).where(accounts.c.id == account).values(password_hash=password_hash))
    connection.execute(delete(sessions).where(sessions.c.account == account))


def set_role(connection: Connection, account: int, role: Role) -> None:
    connection.execute(update(accounts).where(accounts.c.id == account).values(role=role))


def remove(connection: Connection, account: int) -> None:
    connection.execute(delete(accounts).where(accounts.c.id == account))


def start_session(connection: Connection, account: int, digest: str, now: str, oldest: str) -> None:
    connection.execute(delete(sessions).where(sessions.c.created < oldest))
    connection.execute(insert(sessions), {"digest": digest, "account": account, "created": now})


def end_session(connection: Connection, digest: str) -> None:
    connection.execute(delete(sessions).where(sessions.c.digest == digest))


def end_all_sessions(connection: Connection) -> None:
    connection.execute(delete(sessions))


def of_session(connection: Connection, digest: str, oldest: str) -> Account | None:
    query = _ACCOUNTS.join(sessions).where(sessions.c.digest == digest, sessions.c.created >= oldest)
    row = connection.execute(query).first()
    return Account(*row) if row else None


def add_token(connection: Connection, account: int, digest: str, label: str, now: str) -> Token:
    values = {"account": account, "digest": digest, "label": label, "created": now}
    return Token(connection.execute(insert(tokens), values).lastrowid, label, now)


def tokens_of(connection: Connection, account: int) -> list[Token]:
    query = select(tokens.c.id, tokens.c.label, tokens.c.created).where(tokens.c.account == account)
    return [Token(*row) for row in connection.execute(query.order_by(tokens.c.id))]


def remove_token(connection: Connection, token: int) -> None:
    connection.execute(delete(tokens).where(tokens.c.id == token))


def of_token(connection: Connection, digest: str) -> Account | None:
    row = connection.execute(_ACCOUNTS.join(tokens).where(tokens.c.digest == digest)).first()
    return Account(*row) if row else None


def carry_over(source: Connection, target: Connection) -> bool:
    """Give `target` the accounts of `source` in place of its own. False if `source` never had one."""
    if not source.exec_driver_sql("SELECT 1 FROM sqlite_sequence WHERE name = 'accounts'").first():
        return False
    target.execute(delete(accounts))
    for table in (accounts, tokens, sessions):
        if rows := source.execute(select(table)).mappings().all():
            target.execute(insert(table), [dict(row) for row in rows])
    return True
