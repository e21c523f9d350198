"""The names that a server answers to."""

import re
from collections.abc import Collection
from ipaddress import IPv4Address, IPv6Address, ip_address

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+?)\.?)(?::\d{1,5})?", re.ASCII)


def host_name(host: str) -> str | None:
    """The name or address in a Host header, without its port. None if it is malformed."""
    found = _HOST.fullmatch(host.lower())
    return (found[1] or found[2]) if found else None


def is_loopback(name: str) -> bool:
    address = _address(name.strip("[]"))
    return address.is_loopback if address else name.lower() == "localhost"


def is_served(host: str, allowed: Collection[str], *, any_address: bool) -> bool:
    """DNS rebinding needs a name in the attacker's hands, so a bare address is never one."""
    name = host_name(host)
    if name is None:
        return False
    return is_loopback(name) or name in allowed or (any_address and _address(name) is not None)


def _address(name: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(name)
    except ValueError:
        return None
