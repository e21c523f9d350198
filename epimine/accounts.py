"""The accounts of a team that shares a server: passwords, sessions and API tokens."""

import hashlib
import logging
import os
import re
import secrets
import tempfile
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import get_args

from werkzeug.security import check_password_hash, generate_password_hash

from epimine.errors import InputError, NotFoundError
from epimine.library import Library
from store import accounts as stored
from store.accounts import Account, Role, Token
from store.database import Connection

__all__ = ["Account", "Role", "Token"]

ROLES: tuple[Role, ...] = get_args(Role)  # Each may do all that those before it may.
SESSION_LIFETIME = timedelta(days=14)
SHORTEST_PASSWORD = 8
KEY_FILE = "secret.key"

_HASH_METHOD = "scrypt:32768:8:1"
_NAME = re.compile(r"\w[\w.@'+ -]{0,63}")


def name_key(name: str) -> str:
    """Names that differ only in case or spacing are one name."""
    return _tidy(name).casefold()


def add_account(library: Library, name: str, role: Role, password: str) -> Account:
    hashed = _hash(password)
    with library.database.write() as connection:
        _check_new_name(connection, name)
        return stored.add(connection, name_key(name), _tidy(name), _checked(role), hashed, _time())


def check_new_name(library: Library, name: str) -> None:
    with library.database.read() as connection:
        _check_new_name(connection, name)


def list_accounts(library: Library) -> list[Account]:
    with library.database.read() as connection:
        return stored.listed(connection)


def get_account(library: Library, name: str) -> Account:
    with library.database.read() as connection:
        return _named(connection, name)


def set_password(library: Library, name: str, password: str) -> None:
    """Ends all of the account's sessions."""
    hashed = _hash(password)
    with library.database.write() as connection:
        stored.set_password(connection, _named(connection, name).id, hashed)


def set_role(library: Library, name: str, role: Role) -> None:
    with library.database.write() as connection:
        stored.set_role(connection, _named(connection, name).id, _checked(role))


def remove_account(library: Library, name: str) -> None:
    """Its sessions and tokens go with it. Its decisions stay."""
    with library.database.write() as connection:
        stored.remove(connection, _named(connection, name).id)


def start_session(library: Library, name: str, password: str) -> str | None:
    """The new session's secret, or None if the name or the password is wrong."""
    key = name_key(name)
    with library.database.read() as connection:
        hashed = stored.password_hash(connection, key)
    # An unknown name costs the same work, so that the delay does not tell which names exist.
    if not check_password_hash(hashed or f"{_HASH_METHOD}$nobody$", _as_typed(password)):
        return None
    secret = secrets.token_urlsafe(32)
    with library.database.write() as connection:
        if stored.password_hash(connection, key) != hashed:  # Changed while it was being checked.
            return None
        account = _named(connection, name)
        stored.start_session(connection, account.id, _digest(secret), _time(), _time(SESSION_LIFETIME))
    return secret


def end_session(library: Library, secret: str) -> None:
    with library.database.write() as connection:
        stored.end_session(connection, _digest(secret))


def account_of_session(library: Library, secret: str) -> Account | None:
    with library.database.read() as connection:
        return stored.of_session(connection, _digest(secret), _time(SESSION_LIFETIME))


def create_token(library: Library, name: str, label: str) -> tuple[Token, str]:
    """The token's record, and its secret, which cannot be had again."""
    label = _tidy(label)
    if not (0 < len(label) <= 80 and label.isprintable()):
        raise InputError("A token needs a label of 1 to 80 characters, to say what it is for.")
    secret = f"epimine_{secrets.token_urlsafe(32)}"
    with library.database.write() as connection:
        account = _named(connection, name)
        return stored.add_token(connection, account.id, _digest(secret), label, _time()), secret


def list_tokens(library: Library, name: str) -> list[Token]:
    with library.database.read() as connection:
        return stored.tokens_of(connection, _named(connection, name).id)


def revoke_token(library: Library, name: str, token: int) -> None:
    with library.database.write() as connection:
        account = _named(connection, name)
        if token not in {held.id for held in stored.tokens_of(connection, account.id)}:
            raise NotFoundError(f"{account.name} has no token {token}.")
        stored.remove_token(connection, token)


def account_of_token(library: Library, secret: str) -> Account | None:
    with library.database.read() as connection:
        return stored.of_token(connection, _digest(secret))


def secret_key(library: Library) -> str:
    """What signs the server's cookies. It is a file of its own, so that no backup holds it."""
    path, key = library.folder / KEY_FILE, secrets.token_hex(32)
    try:
        with suppress(FileNotFoundError):
            if re.fullmatch(rb"[0-9a-f]{64}", kept := path.read_bytes()):
                path.chmod(0o600)  # Copying a folder may have widened it.
                return kept.decode()
        descriptor, draft = tempfile.mkstemp(dir=library.folder, prefix=".key-")  # Private from the start.
        with os.fdopen(descriptor, "w") as file:
            file.write(key)
        Path(draft).replace(path)
    except OSError as error:
        logging.getLogger(__name__).warning(
            "%s: %s. Sessions will end with the server.", path, error.strerror
        )
    return key


def _check_new_name(connection: Connection, name: str) -> None:
    if not _NAME.fullmatch(_tidy(name)):
        raise InputError(
            f"{name[:80]!r} cannot be a name. Use up to 64 letters, digits, spaces and . @ ' + - _, "
            "and start with a letter or a digit."
        )
    if taken := stored.find(connection, name_key(name)):
        raise InputError(f"There is already an account named {taken.name}.")


def _named(connection: Connection, name: str) -> Account:
    account = stored.find(connection, name_key(name))
    if account is None:
        raise NotFoundError(f"There is no account named {name[:80]!r}. `epimine user list` shows them all.")
    return account


def _checked(role: Role) -> Role:
    if role not in ROLES:
        raise InputError(f"The role must be one of {', '.join(ROLES)}.")
    return role


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text.encode(errors="replace").decode()).split())


def _as_typed(password: str) -> str:
    """Keyboards differ in how they compose an accented letter, and pasting or `echo` may add a space."""
    return unicodedata.normalize("NFKC", password).strip()


def _hash(password: str) -> str:
    password = _as_typed(password)
    if not SHORTEST_PASSWORD <= len(password) <= 1000:
        raise InputError(f"A password must have {SHORTEST_PASSWORD} to 1,000 characters.")
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in password):
        raise InputError("A password must be one line of text, or it could not be typed to log in.")
    return generate_password_hash(password, _HASH_METHOD)


def _digest(secret: str) -> str:
    """A fast hash will do: 256 random bits cannot be guessed."""
    return hashlib.sha256(secret.encode()).hexdigest()


def _time(ago: timedelta = timedelta()) -> str:
    return (datetime.now(UTC) - ago).isoformat(timespec="seconds")
