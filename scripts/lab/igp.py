"""Areas and levels as BGP-LS updates, for srhead as router 1 of the headend fixture.

Router n has the ID 192.0.2.n and the index n. Router 2 is on the port east, and 3 on west.
"""

from ipaddress import ip_network

from .headend import EAST, WEST
from .link_state import LINK_STATE, advertise, tlv
from .messages import ALL_FAMILIES, octets, uint
from .router import Router
from .speaker import Speaker
from .wait import eventually

LEVEL_1, LEVEL_2, OSPFV2 = 1, 2, 3
OWN_LINKS = {(1, 2): ("203.0.113.1", EAST), (1, 3): ("203.0.113.129", WEST)}

Name = int | bytes  # a router's number, or a pseudonode's ID


def addresses(near: str, far: str = "") -> bytes:
    code = 261 if ":" in near else 259
    return tlv(code, octets(near)) + (tlv(code + 1, octets(far)) if far else b"")


def prefix_sid(index: int, flags: int = 0, algorithm: int = 0) -> bytes:
    return tlv(1158, bytes([flags, algorithm, 0, 0]), uint(4, index))


def adjacency_sid(label: int, flags: int) -> bytes:
    return tlv(1099, bytes([flags, 0, 0, 0]), uint(3, label))


def metric(value: int) -> bytes:
    return tlv(1155, uint(4, value))


class Area:
    """Gathers the updates for one area or level."""

    def __init__(self, protocol: int = LEVEL_2, number: int = 0) -> None:
        self.protocol, self.number = protocol, number
        self.ospf = protocol == OSPFV2
        self.updates: list[bytes] = []

    def _descriptor(self, code: int, name: Name) -> bytes:
        if isinstance(name, int):
            name = octets(f"192.0.2.{name}") if self.ospf else uint(6, name)
        area = tlv(514, uint(4, self.number)) if self.ospf else b""
        return tlv(code, tlv(512, uint(4, 65000)), area, tlv(515, name))

    def add(self, kind: int, name: Name, descriptors: bytes, *tlvs: bytes) -> None:
        nlri = tlv(kind, uint(1, self.protocol), bytes(8), self._descriptor(256, name), descriptors)
        self.updates.append(advertise(nlri, *tlvs))

    def node(self, number: int, *tlvs: bytes, router_id: str = "") -> None:
        router_id = router_id or f"192.0.2.{number}"
        self.add(1, number, b"", tlv(1029 if ":" in router_id else 1028, octets(router_id)),
                 tlv(1034, b"\x80\0", uint(3, 8000), tlv(1161, uint(3, 16000))), *tlvs)

    def prefix(self, number: int, prefix: str, *tlvs: bytes, descriptors: bytes = b"") -> None:
        network = ip_network(prefix)
        significant = network.network_address.packed[:-(-network.prefixlen // 8)]
        self.add(3 if network.version == 4 else 4, number,
                 descriptors + tlv(265, uint(1, network.prefixlen), significant), *tlvs)

    def loopback(self, number: int, address: str, index: int, *tlvs: bytes) -> None:
        self.prefix(number, f"{address}/32", metric(0), prefix_sid(index, 0 if self.ospf else 0x40),
                    *tlvs)

    def routers(self, *numbers: int) -> None:
        for number in numbers:
            self.node(number)
            self.loopback(number, f"192.0.2.{number}", number)

    def pass_on(self, border: int, prefix: str, index: int) -> None:
        """As an inter-area route, or with IS-IS's R flag; and without PHP."""
        self.prefix(border, prefix, metric(10), prefix_sid(index, 0x40 if self.ospf else 0xE0),
                    descriptors=tlv(264, b"\2") if self.ospf else b"")

    def locator(self, number: int, descriptors: bytes = b"") -> None:
        self.prefix(number, f"fc00:0:{number}::/48", tlv(1162, bytes(8)), descriptors=descriptors)

    def half_link(self, a: Name, b: Name, descriptors: bytes, *tlvs: bytes, cost: int = 10) -> None:
        self.add(2, a, self._descriptor(257, b) + descriptors,
                 tlv(1095, uint(2 if self.ospf else 3, cost)), *tlvs)

    def link(self, a: int, b: int, *tlvs: bytes, cost: int = 10,
             ends: tuple[str, str] | None = None, descriptors: bytes = b"") -> None:
        """Between other routers, a has the address 10.0.ab.a and b has 10.0.ab.b."""
        near, far = ends or OWN_LINKS.get((a, b)) or (f"10.0.{a}{b}.{a}", f"10.0.{a}{b}.{b}")
        self.half_link(a, b, addresses(near, far) + descriptors, *tlvs, cost=cost)
        self.half_link(b, a, addresses(far, near) + descriptors, *tlvs, cost=cost)


class Feed:
    """Starts the headend, and is its source of BGP-LS and of routes."""

    def __init__(self, headend: Router) -> None:
        headend.peer("127.0.0.2")["families"] = [*ALL_FAMILIES, LINK_STATE]
        self.headend, self.batches = headend, 0
        self.speaker: Speaker = headend.start().connect()

    def send(self, *parts: Area | bytes) -> None:
        """Returns once the topology has it all: a prefix that was sent last is there."""
        self.batches += 1
        last, fence = f"198.19.0.{self.batches}/32", Area()
        fence.prefix(250, last, metric(0))
        updates = [update for part in (*parts, fence)
                   for update in (part.updates if isinstance(part, Area) else [part])]
        self.speaker.send(*updates)
        eventually(lambda: last in str(self.headend.api.get("/v1/topology/prefixes")),
                   "the topology has taken the updates")
        self.headend.apply(self.speaker)
        assert self.headend.rejected() == []
