"""`user`."""

import sys
from dataclasses import asdict
from pathlib import Path

import click

from corpus.decoding import decode
from epimine import accounts
from epimine.accounts import ROLES, Role
from epimine.cli._terminal import json_option, print_json, warn
from epimine.library import Library

_stdin_option = click.option(
    "--password-stdin", is_flag=True, help="Read the password from standard input instead of asking."
)


def _password(from_stdin: bool) -> str:
    if from_stdin:
        return decode(sys.stdin.buffer.read(10_000)).rstrip("\r\n\x1a")
    return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))


@click.group()
def user() -> None:
    """Manage the accounts of a team that shares a server."""


@user.command()
@click.argument("name")
@click.option("--role", type=click.Choice(ROLES), default="curator", show_default=True)
@_stdin_option
@click.pass_obj
def add(folder: Path, name: str, role: Role, password_stdin: bool) -> None:
    """Make an account."""
    with Library(folder, create=True) as library:
        accounts.check_new_name(library, name)
        account = accounts.add_account(library, name, role, _password(password_stdin))
    click.echo(f"Added {account.name} as {account.role} to {folder}.")


@user.command("list")
@json_option
@click.pass_obj
def list_(folder: Path, as_json: bool) -> None:
    """List the accounts and their API tokens."""
    with Library(folder) as library:
        found = [(one, accounts.list_tokens(library, one.name)) for one in accounts.list_accounts(library)]
    if as_json:
        print_json({"users": [asdict(one) | {"tokens": list(map(asdict, held))} for one, held in found]})
        return
    if not found:
        click.echo("No accounts yet. Make one with `epimine user add NAME`.")
    for account, tokens in found:
        click.echo(f"{account.name} ({account.role}, since {account.created[:10]})")
        for token in tokens:
            click.echo(f"    token {token.id}: {token.label} ({token.created[:10]})")


@user.command()
@click.argument("name")
@_stdin_option
@click.pass_obj
def password(folder: Path, name: str, password_stdin: bool) -> None:
    """Set an account's password, and end its sessions."""
    with Library(folder) as library:
        account = accounts.get_account(library, name)
        accounts.set_password(library, name, _password(password_stdin))
    click.echo(f"Changed the password of {account.name}.")


@user.command("role")
@click.argument("name")
@click.argument("role", type=click.Choice(ROLES))
@click.pass_obj
def role_(folder: Path, name: str, role: Role) -> None:
    """Change an account's role."""
    with Library(folder) as library:
        accounts.set_role(library, name, role)
    click.echo(f"The role of {name} is now {role}.")


@user.command()
@click.argument("name")
@click.pass_obj
def remove(folder: Path, name: str) -> None:
    """Remove an account with its sessions and tokens. Its decisions stay."""
    with Library(folder) as library:
        accounts.remove_account(library, name)
    click.echo(f"Removed {name}.")


@user.command()
@click.argument("name")
@click.option("--label", default="script", show_default=True, help="What the token is for.")
@click.pass_obj
def token(folder: Path, name: str, label: str) -> None:
    """Make an API token for an account, and print it."""
    with Library(folder) as library:
        made, secret = accounts.create_token(library, name, label)
    warn(f"This is token {made.id}. Keep it now: it cannot be shown again.")
    click.echo(secret)


@user.command()
@click.argument("name")
@click.argument("number", type=int)
@click.pass_obj
def revoke(folder: Path, name: str, number: int) -> None:
    """Revoke an account's API token, by the NUMBER that `user list` shows."""
    with Library(folder) as library:
        accounts.revoke_token(library, name, number)
    click.echo(f"Revoked token {number}.")
