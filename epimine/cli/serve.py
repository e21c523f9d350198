"""`serve`: the only place where the use cases reach the web front."""

import logging
import socket
from collections.abc import Sequence
from ipaddress import ip_address
from pathlib import Path

import click
import waitress

from epimine import jobs
from epimine.accounts import list_accounts
from epimine.cli._terminal import warn
from epimine.errors import InputError
from epimine.hosts import host_name, is_loopback
from epimine.library import Library
from webui.app import create_app

port_option = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 takes any free port."
)


@click.command()
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. Beyond loopback, everyone must log in.",
)
@port_option
@click.option("--require-login", is_flag=True, help="Ask for a login on loopback too, as behind a proxy.")
@click.option("--allow-host", multiple=True, metavar="NAME", help="A name that visitors reach the server by.")
@click.option(
    "--trust-proxy",
    type=ip_address,
    metavar="ADDRESS",
    help="Believe X-Forwarded-For and X-Forwarded-Proto from the proxy at this address.",
)
@click.pass_obj
def serve(
    folder: Path, host: str, port: int, require_login: bool, allow_host: Sequence[str], trust_proxy: object
) -> None:
    """Serve the library's pages and its API."""
    require_login = require_login or not is_loopback(host)
    if (allow_host or trust_proxy) and not require_login:
        raise click.UsageError("--allow-host and --trust-proxy let others in. Add --require-login.")
    for name in allow_host:
        if host_name(name) is None:
            raise click.UsageError(f"--allow-host takes a bare name such as epi.example.org, not {name!r}.")
    with Library(folder, create=True) as library:
        if require_login and not list_accounts(library):
            reason = "--require-login" if is_loopback(host) else f"Serving on {host}"
            raise InputError(
                f"{reason} needs an account, and {folder} has none. "
                "Make one with `epimine user add NAME --role admin`."
            )
        if not is_loopback(host) and not trust_proxy:
            warn("Passwords cross the network unencrypted unless an HTTPS proxy stands in front.")
        names = (*allow_host, host, socket.gethostname()) if require_login else ()
        proxy = str(trust_proxy) if trust_proxy else None
        run_server(library, host, port, require_login=require_login, allowed_hosts=names, proxy=proxy)


def run_server(
    library: Library,
    host: str,
    port: int,
    *,
    require_login: bool = False,
    allowed_hosts: Sequence[str] = (),
    proxy: str | None = None,
) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A page's files always queue briefly.
    app = create_app(library, require_login=require_login, allowed_hosts=allowed_hosts)
    trust = {"trusted_proxy": proxy, "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}
    try:
        server = waitress.create_server(app, host=host, port=port, threads=8, **(trust if proxy else {}))
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot listen on {host}:{port} ({error}). Try another --port.") from error
    jobs.resume(library)
    port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    shown = f"[{host}]" if ":" in host else host
    click.echo(f"epimine is serving {library.folder} at http://{shown}:{port}/ (Ctrl-C stops it)")
    server.run()
