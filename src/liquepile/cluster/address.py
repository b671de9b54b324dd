"""The address at which compute nodes can reach this machine."""

import contextlib
import ipaddress
import socket
from pathlib import Path

import psutil

from liquepile.errors import InputError

_ROUTES = Path("/proc/net/route")


def reachable_address(interface: str | None) -> str:
    """That of `interface`, or else of the host's name, or else of the default route or the only network.

    Debian and Ubuntu give the host's name 127.0.1.1, at which a node would look for the scheduler on itself.
    """
    networks = _networks()
    if interface:
        if interface not in networks:
            raise _undecided(f"this machine has no '{interface}' with an IPv4 address", networks)
        return networks[interface][0]
    outer = {name: found for name in networks if (found := list(filter(_is_outer, networks[name])))}
    with contextlib.suppress(OSError):
        named = socket.gethostbyname(socket.gethostname())
        if any(named in addresses for addresses in outer.values()):
            return named
    if not outer:
        return "127.0.0.1"  # With no network, only this machine can be a node.
    choices = [name for name in _default_routes() if name in outer][:1] or list(outer)
    if len(choices) > 1:
        raise _undecided("this machine's name leads to none of its networks", outer)
    return outer[choices[0]][0]


def _is_outer(address: str) -> bool:
    parsed = ipaddress.ip_address(address)
    return not (parsed.is_loopback or parsed.is_link_local)


def _networks() -> dict[str, list[str]]:
    """The IPv4 addresses of each interface that is up."""
    down = {name for name, state in psutil.net_if_stats().items() if not state.isup}
    return {
        name: addresses
        for name, entries in psutil.net_if_addrs().items()
        if name not in down and (addresses := [e.address for e in entries if e.family == socket.AF_INET])
    }


def _default_routes() -> list[str]:
    """Their interfaces, the preferred one first."""
    try:
        routes = [line.split() for line in _ROUTES.read_text(encoding="utf-8").splitlines()[1:]]
    except OSError:
        return []
    return [name for name, _, _, _, _, _, _, mask, *_ in routes if not int(mask, 16)]


def _undecided(cause: str, networks: dict[str, list[str]]) -> InputError:
    listed = ", ".join(f"{name} ({addresses[0]})" for name, addresses in networks.items())
    return InputError(f"interface: {cause}. Name the one that the compute nodes can reach: {listed}.")
