"""The forwarding workloads, as a configuration, UPDATEs and frames for the whole daemon."""

import random
import struct
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from lab.messages import (WELL_KNOWN, attribute, basics, color, extended_communities, octets,
                          route, uint, update)
from lab.policies import binding_sid, constituent

from .controller import announce, segment_list
from .network import EDGE_MAC, Config, neighbor, neighbor6
from .routes import nlri

FLOWS, ENDPOINT, COLOR = 4096, "192.0.2.4", 100
SCALE_POLICIES, SCALE_ROUTES, SCALE_FLOWS = 10_000, 100_000, 65_536
BINDING_LABEL, BINDING_SID = 15001, "fc00:0:1::b1"
IPV4, IPV6, MPLS = 0x0800, 0x86DD, 0x8847
PCAP_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
MACS = bytes.fromhex(EDGE_MAC.replace(":", "") + "020000000102")
TARGET, TARGET6 = octets("198.18.0.1"), octets("2001:db8:600::1")
SOURCE6 = octets("2001:db8:e::2")


def udp(flow: int) -> bytes:
    return struct.pack("!4H", 1024 + flow % 4096, 5000, 26, 0) + bytes(18)


def ipv4(flow: int, destination: bytes = TARGET, dscp: int = 0) -> bytes:
    header = struct.pack("!BBHIBBHI", 0x45, dscp << 2, 46, 0, 64, 17, 0,
                         0x6440_0001 + flow // 4096) + destination
    checksum = -int.from_bytes(header, "big") % 0xFFFF
    return header[:10] + uint(2, checksum) + header[12:] + udp(flow)


def ipv6(destination: bytes, next_header: int, payload: bytes, flow_label: int = 0) -> bytes:
    return (struct.pack("!IHBB", 6 << 28 | flow_label, len(payload), next_header, 64) + SOURCE6
            + destination + payload)


def to_binding_sid(flow: int) -> bytes:
    header = bytes([4, 4, 4, 1, 1, 0, 0, 0]) + octets("fc00:0:9::d") + octets(BINDING_SID)
    return ipv6(octets(BINDING_SID), 43, header + ipv4(flow), flow_label=1 + flow)


def frame(ethertype: int, packet: bytes) -> bytes:
    return MACS + uint(2, ethertype) + packet


def frames(ethertype: int, packet: Callable[[int], bytes], count: int = FLOWS) -> list[bytes]:
    return [frame(ethertype, packet(flow)) for flow in range(count)]


def pcap_records(some: Iterable[bytes]) -> bytes:
    return b"".join(struct.pack("<4I", 0, 0, len(each), len(each)) + each for each in some)


@dataclass
class Workload:
    policies: list[bytes]
    routes: list[bytes]
    frames: list[bytes]
    growth: int  # the bytes that forwarding adds to each frame
    rules: tuple[Config, ...] = ()

    def configure(self, config: Config) -> Config:
        """There is no plain route to the endpoint, so a packet that misses its policy is lost."""
        config["routes"].append({"prefix": "fc00:0:2::/48", "via": neighbor6(0)})
        config["mpls"]["routes"] += [{"label": 16002 + n, "via": neighbor(n)} for n in range(2)]
        return config | {"rules": self.rules}

    def write_pcap(self, path: Path) -> Path:
        path.write_bytes(PCAP_HEADER + pcap_records(self.frames))
        return path


def mpls_policy() -> bytes:
    return announce(COLOR, ENDPOINT, binding_sid(BINDING_LABEL),
                    *(segment_list([16002 + n, 17000 + n, 16004], weight)
                      for n, weight in enumerate((3, 1))))


def srv6_policy(number: int, weights: Iterable[int], *more: bytes, version: int = 0) -> bytes:
    """A new version has another middle segment in its first list."""
    return announce(COLOR + number, ENDPOINT, *more, *(
        segment_list(["fc00:0:2::1", f"fc00:0:5::{0 if n else version:x}:{number:x}:{n}",
                      "fc00:0:4::d"], weight) for n, weight in enumerate(weights)))


STEERED = [route(prefix, ENDPOINT, color(COLOR))
           for prefix in ("198.18.0.0/16", "2001:db8:600::/48")]
LABELS, SRV6_HEADERS = 3 * 4, 40 + 8 + 3 * 16


def into_srv6(some: list[bytes]) -> Workload:
    return Workload([srv6_policy(0, (3, 1), binding_sid(BINDING_SID))], STEERED, some, SRV6_HEADERS)


def srv6_scale() -> Workload:
    def network(number: int) -> int:
        return (10 << 24) + (number << 8)

    chance = random.Random(1)
    return Workload(
        [srv6_policy(n, (3, 1, 1, 1)) for n in range(SCALE_POLICIES)],
        [update(attribute(3, WELL_KNOWN, octets(ENDPOINT)), basics(),
                extended_communities(color(COLOR + n)),
                nlri=b"".join(nlri(network(each), 32, 24)
                              for each in range(n, SCALE_ROUTES, SCALE_POLICIES)))
         for n in range(SCALE_POLICIES)],
        frames(IPV4, lambda flow: ipv4(flow, uint(4, network(chance.randrange(SCALE_ROUTES)) + 1)),
               SCALE_FLOWS),
        SRV6_HEADERS)


def per_flow() -> Workload:
    parent = announce(COLOR, ENDPOINT,
                      *(constituent(COLOR + 1 + n, forwarding_class=n) for n in range(8)))
    return Workload([parent, *(srv6_policy(1 + n, (3, 1)) for n in range(8))], STEERED,
                    frames(IPV4, lambda flow: ipv4(flow, dscp=flow % 8 * 8)), SRV6_HEADERS,
                    tuple({"match": {"dscp": 8 * n}, "class": n} for n in range(8)))


WORKLOADS: dict[str, Callable[[], Workload]] = {
    "mpls-push": lambda: Workload([mpls_policy()], STEERED, frames(IPV4, ipv4), LABELS),
    "mpls-bsid": lambda: Workload(
        [mpls_policy()], [],
        frames(MPLS, lambda flow: uint(4, BINDING_LABEL << 12 | 0x140) + ipv4(flow)), LABELS - 4),
    "srv6-ipv4": lambda: into_srv6(frames(IPV4, ipv4)),
    "srv6-ipv6": lambda: into_srv6(frames(IPV6, lambda flow: ipv6(TARGET6, 17, udp(flow)))),
    "srv6-bsid": lambda: into_srv6(frames(IPV6, to_binding_sid)),
    "srv6-scale": srv6_scale,
    "per-flow": per_flow,
}
