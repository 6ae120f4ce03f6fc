"""Probe packets, built with Scapy, and the frames that come back."""

import struct
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from socket import AF_INET6, inet_ntop
from typing import Any

from scapy.contrib.mpls import MPLS
from scapy.layers.inet import IP, UDP
from scapy.layers.inet6 import IPv6, IPv6ExtHdrSegmentRouting
from scapy.layers.l2 import Ether

Packet = Any  # Scapy's
Path = tuple[int | str, ...]

# A probe's payload starts with this tag and its flow number, so it is found under any header.
TAG = b"srhead-probe"
FIRST_PORT = 10000


def ip(source: str, destination: str, *, dscp: int = 0, ttl: int = 64, **fields: Any) -> Packet:
    if ":" in destination:
        return IPv6(**{"src": source, "dst": destination, "tc": dscp << 2, "hlim": ttl, **fields})
    return IP(**{"src": source, "dst": destination, "tos": dscp << 2, "ttl": ttl, "flags": "DF",
                 **fields})


def probe(destination: str, flow: int = 0, *, source: str = "", dport: int = 7000, size: int = 0,
          sequence: int = 0, **fields: Any) -> Packet:
    """A UDP packet of `size` bytes in all. Flows differ in their source port."""
    source = source or ("2001:db8:e::2" if ":" in destination else "198.51.100.2")
    packet = ip(source, destination, **fields) / UDP(sport=FIRST_PORT + flow, dport=dport)
    payload = TAG + struct.pack("!I", flow) + stamp(sequence)
    return packet / (payload.ljust(size - len(packet), b"x") if size else payload)


def probes(destination: str, flows: int, **options: Any) -> list[Packet]:
    return [probe(destination, flow, **options) for flow in range(flows)]


def stamp(sequence: int) -> bytes:
    # With its complement beside it, a new number leaves the UDP checksum as it is.
    return struct.pack("!II", sequence, sequence ^ 0xFFFFFFFF)


def mpls(labels: Sequence[int], inner: Packet, *, tc: int = 0, ttl: int = 64) -> Packet:
    for label in reversed(labels):
        inner = MPLS(label=label, cos=tc, s=int(not isinstance(inner, MPLS)), ttl=ttl) / inner
    return inner


def srv6(source: str, sids: Sequence[str], inner: Packet, *, reduced: bool = False,
         **fields: Any) -> Packet:
    """`inner` on its way to the first of `sids`. A single SID gets no SRH."""
    outer = ip(source, sids[0], **fields)
    protocol = 41 if isinstance(inner, IPv6) else 4
    if len(sids) == 1:
        outer.nh = protocol
        return outer / inner
    listed = list(reversed(sids[1:] if reduced else sids))
    srh = IPv6ExtHdrSegmentRouting(nh=protocol, addresses=listed, segleft=len(sids) - 1)
    # As bytes, or Scapy would sum the inner UDP header over the outer addresses.
    return outer / srh / bytes(inner)


def ethernet(source: str, destination: str, packet: Packet) -> bytes:
    """A packet that has its Ethernet header keeps it."""
    if isinstance(packet, (bytes, Ether)):
        return bytes(packet)
    ethertype = {IP: "0800", IPv6: "86dd", MPLS: "8847"}[type(packet)]
    return bytes.fromhex((destination + source + ethertype).replace(":", "")) + bytes(packet)


@dataclass(frozen=True)
class Frame:
    port: str
    raw: bytes

    @property
    def packet(self) -> Packet:
        """Scapy's reading of it, which is too slow for thousands of frames."""
        return Ether(self.raw)

    @property
    def is_probe(self) -> bool:
        return TAG in self.raw

    @property
    def flow(self) -> int:
        return self._number_after_tag(0)

    @property
    def sequence(self) -> int:
        return self._number_after_tag(4)

    @property
    def path(self) -> Path:
        """The labels, or the SIDs still to visit. Empty for a plain IP packet."""
        ethertype = self.raw[12:14].hex()
        if ethertype == "8847":
            return labels_of(self.raw[14:])
        return sids_of(self.raw[14:]) if ethertype == "86dd" else ()

    @property
    def flow_label(self) -> int:
        return int.from_bytes(self.raw[15:18], "big") & 0xFFFFF

    def __repr__(self) -> str:
        return f"{self.port}: {self.raw.hex(' ', -4)}"

    def _number_after_tag(self, offset: int) -> int:
        return int.from_bytes(self.raw.partition(TAG)[2][offset:offset + 4], "big")


def labels_of(stack: bytes) -> Path:
    entry = int.from_bytes(stack[:4], "big")
    return (entry >> 12, *(() if entry & 0x100 else labels_of(stack[4:])))


def sids_of(packet: bytes) -> Path:
    if packet[6] not in (4, 41, 43):
        return ()
    segments_left = packet[43] if packet[6] == 43 else 0
    offsets = [24, *(48 + 16 * index for index in reversed(range(segments_left)))]
    return tuple(inet_ntop(AF_INET6, packet[at:at + 16]) for at in offsets)


def shares(frames: Iterable[Frame]) -> dict[Path, float]:
    """The fraction of the frames that took each path."""
    counts = Counter(frame.path for frame in frames)
    return {path: count / counts.total() for path, count in counts.items()}
