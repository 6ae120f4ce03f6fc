"""BGP messages (RFC 4271 and RFC 4760). What a peer announces is a table, sent by differences."""

import struct
from collections.abc import Iterable

from .addresses import ASN, Prefix

OPEN, UPDATE, NOTIFICATION, KEEPALIVE = 1, 2, 3, 4
UNICAST, LABELED, SR_POLICY, VPN = 1, 4, 73, 128
FAMILIES = {"ipv4-unicast": (1, UNICAST), "ipv6-unicast": (2, UNICAST),
            "ipv4-labeled": (1, LABELED), "ipv4-vpn": (1, VPN), "ipv6-vpn": (2, VPN),
            "ipv4-sr-policy": (1, SR_POLICY), "ipv6-sr-policy": (2, SR_POLICY),
            "link-state": (16388, 71)}
WELL_KNOWN, OPTIONAL, TRANSITIVE = 0x40, 0x80, 0xC0

Family = tuple[int, int]
Table = dict[tuple[Family, bytes], tuple[bytes, bytes]]  # each NLRI's next hop and attributes


def family_of(prefix: Prefix, safi: int) -> Family:
    return (1 if prefix.version == 4 else 2, safi)


def message(kind: int, body: bytes = b"") -> bytes:
    return b"\xff" * 16 + struct.pack("!HB", 19 + len(body), kind) + body


def open_message(asn: int, identifier: Prefix, families: Iterable[str]) -> bytes:
    """With a hold time of 0, so that nobody has to keep the session alive."""
    offered = b"".join(struct.pack("!BBHH", 1, 4, *FAMILIES[name]) for name in families)
    offered += struct.pack("!BBI", 65, 4, asn)
    offered += struct.pack("!BBHHH", 5, 6, 1, VPN, 2)  # IPv6 next hops, RFC 8950
    return message(OPEN, struct.pack("!BHH4sBBB", 4, asn, 0, identifier.packed, len(offered) + 2,
                                     2, len(offered)) + offered)


def attribute(code: int, flags: int, value: bytes) -> bytes:
    if len(value) > 255:
        return struct.pack("!BBH", flags | 0x10, code, len(value)) + value
    return bytes([flags, code, len(value)]) + value


def internal(local_preference: int = 100) -> bytes:
    return (attribute(1, WELL_KNOWN, b"\0") + attribute(2, WELL_KNOWN, b"")
            + attribute(5, WELL_KNOWN, struct.pack("!I", local_preference)))


def external(asn: int) -> bytes:
    path = struct.pack("!BBI", 2, 1, asn)
    return attribute(1, WELL_KNOWN, b"\0") + attribute(2, WELL_KNOWN, path)


def prefix_nlri(prefix: Prefix, front: bytes = b"") -> bytes:
    return (bytes([8 * len(front) + prefix.length]) + front
            + prefix.packed[:(prefix.length + 7) // 8])


def label_field(label: int) -> bytes:
    return (label << 4 | 1).to_bytes(3, "big")


def route_target(number: int) -> bytes:
    return struct.pack("!BBHI", 0, 2, ASN, number)


def color(value: int, color_only: int) -> bytes:
    return struct.pack("!BBHI", 3, 0x0B, color_only << 14, value)


def service_sid(sid: Prefix, structure: bytes) -> bytes:
    """The Prefix-SID attribute for an End.DT46 SID (RFC 9252 sections 2 and 3)."""
    value = struct.pack("!x16sxHxBH", sid.packed, 20, 1, len(structure)) + structure
    value = struct.pack("!xBH", 1, len(value)) + value
    return attribute(40, TRANSITIVE, struct.pack("!BH", 5, len(value)) + value)


def update(attributes: bytes) -> bytes:
    return message(UPDATE, struct.pack("!HH", 0, len(attributes)) + attributes)


def updates(old: Table, new: Table) -> bytes:
    """Withdrawals come first, and announcements in the table's order."""
    gone: dict[Family, list[bytes]] = {}
    for family, nlri in old:
        if (family, nlri) not in new:
            gone.setdefault(family, []).append(nlri)
    result = [update(attribute(15, OPTIONAL, struct.pack("!HB", *family)
                               + b"".join(nlris[start:start + 20])))
              for family, nlris in gone.items() for start in range(0, len(nlris), 20)]
    for key, value in new.items():
        if old.get(key) != value:
            (family, nlri), (next_hop, attributes) = key, value
            reach = struct.pack("!HBB", *family, len(next_hop)) + next_hop + b"\0" + nlri
            result.append(update(attribute(14, OPTIONAL, reach) + attributes))
    return b"".join(result)
