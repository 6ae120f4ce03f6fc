"""What a scripted peer has been told, read from the UPDATEs as RFC 4271 and RFC 4760 have them."""

import socket
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from ipaddress import ip_address, ip_network

from .host import Host, family_of
from .messages import SAFIS, UPDATE, open_message
from .speaker import Speaker
from .wait import eventually

NEXT_HOP, MP_REACH, MP_UNREACH, EXTENDED_COMMUNITIES = 3, 14, 15, 16
# The octets of label and route distinguisher in front of a prefix.
FRONT = {SAFIS["unicast"]: 0, SAFIS["labeled"]: 3, SAFIS["vpn"]: 11}


@dataclass
class Announcement:
    next_hop: tuple[str, ...]
    attributes: dict[int, bytes]

    @property
    def communities(self) -> list[bytes]:
        return pieces(self.attributes.get(EXTENDED_COMMUNITIES, b""), 8)


def pieces(data: bytes, size: int) -> list[bytes]:
    return [data[at:at + size] for at in range(0, len(data), size)]


def split(data: bytes, length_octets: int) -> tuple[bytes, bytes]:
    """A field with its length in front, and the rest."""
    end = length_octets + int.from_bytes(data[:length_octets], "big")
    return data[length_octets:end], data[end:]


def attributes_in(data: bytes) -> dict[int, bytes]:
    found = {}
    while data:
        flags, code = data[:2]
        found[code], data = split(data[2:], 2 if flags & 0x10 else 1)
    return found


def prefixes_in(data: bytes, ipv6: bool, front: int) -> Iterator[str]:
    while data:
        end = 1 + -(-data[0] // 8)
        address = data[1 + front:end].ljust(16 if ipv6 else 4, b"\0")
        yield str(ip_network((address, data[0] - 8 * front)))
        data = data[end:]


def addresses_in(field: bytes, vpn: bool) -> tuple[str, ...]:
    rd = 8 if vpn else 0
    return tuple(socket.inet_ntop(socket.AF_INET if len(one) == rd + 4 else socket.AF_INET6,
                                  one[rd:]) for one in pieces(field, rd + 16))


def heard(speaker: Speaker, safi: str = "unicast") -> dict[str, Announcement]:
    """The routes that stand, by prefix."""
    table: dict[str, Announcement] = {}
    code = SAFIS[safi]
    for body in speaker.received(UPDATE):
        withdrawn, rest = split(body, 2)
        field, nlri = split(rest, 2)
        attributes = attributes_in(field)
        gone = list(prefixes_in(withdrawn, False, 0)) if safi == "unicast" else []
        if (value := attributes.get(MP_UNREACH)) and value[2] == code:
            gone += prefixes_in(value[3:], value[1] == 2, FRONT[code])
        for prefix in gone:
            del table[prefix]
        for prefix in prefixes_in(nlri if safi == "unicast" else b"", False, 0):
            table[prefix] = Announcement((str(ip_address(attributes[NEXT_HOP])),), attributes)
        if (value := attributes.get(MP_REACH)) and value[2] == code:
            next_hop, rest = split(value[3:], 1)
            for prefix in prefixes_in(rest[1:], value[1] == 2, FRONT[code]):
                table[prefix] = Announcement(addresses_in(next_hop, safi == "vpn"), attributes)
    return table


def await_route(speaker: Speaker, prefix: str, safi: str = "unicast") -> Announcement:
    return eventually(lambda: heard(speaker, safi).get(prefix), f"{prefix} is announced")


def call(host: Host, address: str, asn: int, families: Sequence[str], source: str = "",
         capabilities: bytes = b"") -> Speaker:
    """A session from a host across a data port. A link-local address is written ADDRESS%LINK."""
    with host.entered():
        target = socket.getaddrinfo(address, 179)[0][4]

    def connected() -> socket.socket | None:
        connection = host.socket(family_of(address))
        connection.settimeout(2)
        if source:
            connection.bind((source, 0))
        if connection.connect_ex(target) != 0:
            return None
        connection.settimeout(None)
        return connection

    speaker = Speaker(eventually(connected, f"{address} answers"))
    return speaker.establish(open_message(asn, "192.0.2.77", families, capabilities=capabilities))
