"""Prefixes as plain numbers, and the model's address plan."""

import socket
from functools import lru_cache
from typing import NamedTuple


class Prefix(NamedTuple):
    """An address is a prefix of full length."""

    version: int
    value: int
    length: int

    @property
    def bits(self) -> int:
        return 32 if self.version == 4 else 128

    @property
    def packed(self) -> bytes:
        return self.value.to_bytes(self.bits // 8, "big")

    @property
    def address(self) -> str:
        return socket.inet_ntop(socket.AF_INET if self.version == 4 else socket.AF_INET6,
                                self.packed)

    def covers(self, other: "Prefix") -> bool:
        return (self.version == other.version and self.length <= other.length
                and (self.value ^ other.value) >> (self.bits - self.length) == 0)

    def host(self, offset: int) -> "Prefix":
        return Prefix(self.version, self.value + offset, self.bits)

    def __str__(self) -> str:
        return f"{self.address}/{self.length}"


@lru_cache(maxsize=8192)
def prefix(text: str) -> Prefix:
    address, _, length = text.partition("/")
    version = 6 if ":" in address else 4
    packed = socket.inet_pton(socket.AF_INET if version == 4 else socket.AF_INET6, address)
    return Prefix(version, int.from_bytes(packed, "big"), int(length or 8 * len(packed)))


ASN = 65000
ROUTER_ID, SRV6_SOURCE = prefix("10.9.0.1"), prefix("fc00:0:1::1")
OUR_LOCATOR, SID_SPACE = prefix("fc00:0:1::/48"), prefix("fc00::/16")
UNSUMMARIZED = 8  # in place of an area, for addresses that no area's summary covers
AGGREGATES = (prefix("10.0.0.0/8"), prefix("2001:db8::/32"), prefix("fc00::/32"))

# Ports need a restart, so every network has the same ones. The first links are srhead's.
CORE_PORTS = ("core0", "core1", "core2", "core3")
VRFS = ("red", "blue")  # each has a port of its name
OUTSIDE = "outside"
PORTS = (*CORE_PORTS, *VRFS, OUTSIDE)


def loopback(version: int, area: int, number: int, group: int = 0) -> Prefix:
    return prefix(f"10.{area}.{group}.{number}" if version == 4
                  else f"2001:db8:{area}:{group}::{number:x}")


def locator(area: int, number: int, algorithm: int = 0) -> Prefix:
    return prefix(f"fc00:{algorithm:x}:{area + 1:x}{number:02x}::/48")


def sid_in(its_locator: Prefix, function: int) -> Prefix:
    return its_locator.host(function << 64)


def summaries(area: int) -> tuple[Prefix, ...]:
    return (prefix(f"10.{area}.0.0/16"), prefix(f"2001:db8:{area}::/48"),
            prefix(f"fc00:0:{area + 1:x}00::/40"))


def link_address(version: int, link: int, router: int) -> Prefix:
    return prefix(f"172.16.{link}.{router}" if version == 4 else f"3fff:{link:x}::{router:x}")


def port_address(version: int, port: str, station: int) -> Prefix:
    """Station 1 is srhead."""
    return link_address(version, CORE_PORTS.index(port) if port in CORE_PORTS
                        else 200 + PORTS.index(port), station)


def mac(port: str, station: int) -> bytes:
    return bytes([2, 0, 0, 1, PORTS.index(port), station])
