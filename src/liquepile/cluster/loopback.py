"""Whether a host is this machine, for the guards of a scheduler and of the service."""

import ipaddress


def is_loopback(host: str) -> bool:
    """By its text alone: a name that merely resolves to loopback may be someone else's."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False
