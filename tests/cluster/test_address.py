import socket

import pytest

from liquepile.cluster import address
from liquepile.errors import InputError

# Addresses set aside for documentation. Nothing here opens a socket.
LOOPBACK, WIRE, BRIDGE = {"lo": ["127.0.0.1"]}, {"eth0": ["192.0.2.5"]}, {"docker0": ["198.51.100.1"]}


@pytest.fixture
def machine(tmp_path, monkeypatch):
    def describe(named, networks, route=None):
        lines = ["Iface Destination Gateway Flags RefCnt Use Metric Mask MTU Window IRTT"]
        lines += ["docker0 006433C6 00000000 0001 0 0 0 00FFFFFF 0 0 0"]
        lines += [f"{route} 00000000 010200C0 0003 0 0 0 00000000 0 0 0"] if route else []
        (tmp_path / "route").write_text("\n".join(lines), encoding="utf-8")
        monkeypatch.setattr(address, "_ROUTES", tmp_path / "route")
        monkeypatch.setattr(address, "_networks", lambda: LOOPBACK | networks)
        monkeypatch.setattr(socket, "gethostbyname", lambda name: named)

    return describe


@pytest.mark.parametrize(
    ("named", "networks", "route", "expected"),
    [
        ("127.0.1.1", WIRE | {"usb0": ["169.254.3.1"]}, None, "192.0.2.5"),
        ("127.0.1.1", BRIDGE | WIRE, "eth0", "192.0.2.5"),
        ("127.0.1.1", {}, None, "127.0.0.1"),
        ("198.51.100.1", BRIDGE | WIRE, "eth0", "198.51.100.1"),
        ("203.0.113.9", WIRE, None, "192.0.2.5"),
    ],
)
def test_the_scheduler_gives_an_address_that_nodes_can_reach(machine, named, networks, route, expected):
    machine(named, networks, route)
    assert address.reachable_address(None) == expected


def test_the_user_chooses_where_the_machine_does_not_say(machine):
    machine("127.0.1.1", BRIDGE | WIRE)
    for interface in (None, "ib0"):
        with pytest.raises(InputError, match=r"^interface: .*eth0 \(192\.0\.2\.5\)"):
            address.reachable_address(interface)
    assert address.reachable_address("eth0") == "192.0.2.5"
