"""Probes as frames, and frames as what a router looks at."""

import struct
from typing import NamedTuple

from .addresses import Prefix

IPV4, IPV6, MPLS = 0x0800, 0x86DD, 0x8847
UDP, ROUTING, IN_IPV4, IN_IPV6 = 17, 43, 4, 41
MARK = b"model"
TOKEN_SIZE = 4  # ends each probe, and tells it from every other


class Packet(NamedTuple):
    """The headers above a probe. With none, the probe is bare."""

    labels: tuple[int, ...] = ()
    destination: Prefix | None = None  # of an outer IPv6 header
    segments: tuple[Prefix, ...] = ()  # those still to come

    def __str__(self) -> str:
        sids = [self.destination, *self.segments] if self.destination else []
        return " ".join([*map(str, self.labels), *(sid.address for sid in sids)]) or "bare"


def datagram(source: Prefix, destination: Prefix, port: int, dscp: int) -> bytes:
    """Without its token. No router checks UDP's checksum, so it is left at zero."""
    size = 8 + len(MARK) + TOKEN_SIZE
    udp = struct.pack("!4H", port, 9, size, 0) + MARK
    addresses = source.packed + destination.packed
    if destination.version == 6:
        return struct.pack("!IHBB", 6 << 28 | dscp << 22, size, UDP, 64) + addresses + udp
    start = struct.pack("!BBHIBB", 0x45, dscp << 2, 20 + size, 0x4000, 64, UDP)
    checksum = -sum(struct.unpack("!9H", start + addresses)) % 0xFFFF
    return start + struct.pack("!H", checksum) + addresses + udp


def frame(source: bytes, destination: bytes, labels: tuple[int, ...], payload: bytes) -> bytes:
    ethertype = MPLS if labels else IPV4 if payload[0] >> 4 == 4 else IPV6
    stack = b"".join(struct.pack("!I", label << 12 | (n == len(labels)) << 8 | 64)
                     for n, label in enumerate(labels, 1))
    return destination + source + struct.pack("!H", ethertype) + stack + payload


def parse(raw: bytes) -> tuple[Packet, bytes]:
    """The headers above the innermost IP packet, and that packet."""
    at, labels = 14, []
    more = raw[12:14] == MPLS.to_bytes(2, "big")
    while more:
        entry, = struct.unpack_from("!I", raw, at)
        labels.append(entry >> 12)
        at, more = at + 4, not entry & 0x100
    if raw[at] >> 4 != 6 or raw[at + 6] not in (ROUTING, IN_IPV4, IN_IPV6):
        return Packet(tuple(labels)), raw[at:]
    destination, segments, has_srh = address_at(raw, at + 24), [], raw[at + 6] == ROUTING
    at += 40
    if has_srh:  # RFC 8754 section 2
        segments = [address_at(raw, at + 8 + 16 * n) for n in reversed(range(raw[at + 3]))]
        at += 8 + 8 * raw[at + 1]
    return Packet(tuple(labels), destination, tuple(segments)), raw[at:]


def address_at(raw: bytes, at: int) -> Prefix:
    return Prefix(6, int.from_bytes(raw[at:at + 16], "big"), 128)


def is_icmp(inner: bytes) -> bool:
    return inner[9] == 1 if inner[0] >> 4 == 4 else inner[6] == 58


def is_intact(inner: bytes, sent: bytes) -> bool:
    """Whether a datagram is the one that was sent, but for its TTL and header checksum."""
    start, end = (8, 12) if sent[0] >> 4 == 4 else (7, 8)
    return inner[:start] == sent[:start] and inner[end:-TOKEN_SIZE] == sent[end:]
