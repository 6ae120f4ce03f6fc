"""An IGP's database in BGP-LS (RFC 9552; SR in RFC 9085, 9294, 9351 and 9514)."""

import struct
from collections.abc import Iterator

from . import bgp, srv6
from .addresses import ASN, Prefix, prefix
from .igp import Advertisement, Igp, Origin
from .network import (BACKBONE, FLEX, Adjacency, AdjacencySid, Attributes, Destination, LastHop,
                      Link, Protocol, Router)

NODE, LINK, IPV4_PREFIX, IPV6_PREFIX, SRV6_SID = 1, 2, 3, 4, 6
FAMILY, NEXT_HOP, BASICS = bgp.FAMILIES["link-state"], prefix("192.0.2.100").packed, bgp.internal()
RED = 1  # the affinity's bit number
RED_MASK = struct.pack("!I", 1 << RED)
METRIC_TYPES = {"igp": 0, "delay": 1, "te": 2}

Element = tuple[int | None, bytes, bytes]  # the router that it comes from, its NLRI and its TLVs


def tlv(code: int, value: bytes) -> bytes:
    return struct.pack("!HH", code, len(value)) + value


def u24(value: int) -> bytes:
    return value.to_bytes(3, "big")


def u32(value: int) -> bytes:
    return value.to_bytes(4, "big")


IPV6_TOPOLOGY = tlv(263, b"\0\2")


def describe(igp: Igp) -> list[Element]:
    return [element for area in sorted(igp.network.visible)
            for element in AreaDatabase(igp, area).elements()]


def table(elements: list[Element]) -> bgp.Table:
    return {(FAMILY, nlri): (NEXT_HOP, BASICS + (tlvs and bgp.attribute(29, bgp.OPTIONAL, tlvs)))
            for _, nlri, tlvs in elements}


class AreaDatabase:
    def __init__(self, igp: Igp, area: int) -> None:
        self.igp, self.network, self.area = igp, igp.network, area
        self.protocol = igp.network.protocol
        self.is_isis = self.protocol is Protocol.ISIS
        number = {Protocol.ISIS: 2 if area == BACKBONE else 1, Protocol.OSPFV2: 3,
                  Protocol.OSPFV3: 6}[self.protocol]
        self._start = struct.pack("!BQ", number, 0)
        self._scope = tlv(512, u32(ASN)) + (b"" if self.is_isis else tlv(514, u32(area)))

    def elements(self) -> Iterator[Element]:
        for router in self.network.members(self.area):
            if router.number not in self.igp.failure.routers:
                yield router.number, self._nlri(NODE, self._name(router.number)), self._node(router)
                yield from self._end_sids(router)
                yield from self._mappings(router)
        for link in self.network.links:
            if self.area in link.areas:
                yield from self._link(link)
        yield from self._prefixes()

    def stub_prefix(self, router: int, address: Prefix) -> Element:
        return router, self._prefix_nlri(router, address, Origin.NATIVE), tlv(1155, u32(0))

    def _name(self, router: int) -> bytes:
        return router.to_bytes(6, "big") if self.is_isis else self.network.routers[router].id.packed

    def _descriptor(self, code: int, name: bytes) -> bytes:
        return tlv(code, self._scope + tlv(515, name))

    def _nlri(self, kind: int, name: bytes, descriptors: bytes = b"") -> bytes:
        return tlv(kind, self._start + self._descriptor(256, name) + descriptors)

    def _topology(self, version: int) -> bytes:
        return IPV6_TOPOLOGY if version == 6 and self.network.multi_topology else b""

    # Nodes

    def _node(self, router: Router) -> bytes:
        parts = [tlv(263, b"\0\0\0\2")] if self.network.multi_topology else []
        if router.overloaded:
            if parts:  # the other topology has an overload bit of its own, RFC 5120 section 7.1
                parts = [tlv(263, b"\0\0\x80\2")]
            parts.append(tlv(1024, b"\x80"))
        elif router.is_border and not self.is_isis:
            parts.append(tlv(1024, b"\x10"))
        parts.append(tlv(1026, b"r%d" % router.number))
        if self.is_isis:
            parts.append(tlv(1027, bytes([0x49, 0, router.areas[-1]])))
        parts += [tlv(1028 if version == 4 else 1029, router.loopbacks[version, 0].prefix.packed)
                  for version in self.network.versions]
        if router.srgb:
            blocks = b"".join(u24(len(each)) + tlv(1161, u24(each.start)) for each in router.srgb)
            parts.append(tlv(1034, bytes([0xC0 if self.is_isis else 0, 0]) + blocks))
        if router.has_sr:
            parts.append(tlv(1035, bytes([0, FLEX] if router.in_flex else [0])))
        if router.locators:
            parts.append(tlv(1038, bytes(4)))
        if definition := router.definition:
            parts.append(tlv(1039, bytes([FLEX, METRIC_TYPES[definition.metric], 0,
                                          definition.priority])
                             + (tlv(1040, RED_MASK) if definition.excludes_red else b"")))
        return b"".join(parts)

    def _end_sids(self, router: Router) -> Iterator[Element]:
        for algorithm, sid in router.end_sids.items():
            nlri = self._nlri(SRV6_SID, self._name(router.number),
                              self._topology(6) + tlv(518, sid.packed))
            behavior = struct.pack("!HBB", srv6.behavior(router, False), 0, algorithm)
            structure = srv6.structure(router, False)
            yield router.number, nlri, tlv(1250, behavior) + tlv(1252, structure)

    # Links

    def _link(self, link: Link) -> Iterator[Element]:
        """A LAN's first member is its designated router."""
        members = [each for each in link.members if self.igp.failure.attached(link, each)]
        if len(members) < 2:
            return
        pseudonode = self._pseudonode(link, members[0]) if link.is_lan else b""
        if pseudonode:
            yield None, self._nlri(NODE, pseudonode), b""
        topologies = ([(version,) for version in link.versions] if self.network.multi_topology
                      else [link.versions])
        for near in members:
            adjacencies = [each for each in self.network.routers[near].adjacencies
                           if each.link is link and each.far in members]
            far = None if pseudonode else adjacencies[0].far
            for versions in topologies:
                descriptors = (self._descriptor(257, pseudonode or self._name(far))
                               + self._link_ends(link, near, far, versions))
                yield (near, self._nlri(LINK, self._name(near), descriptors),
                       self._link_tlvs(adjacencies, versions, members[0]))
            if pseudonode:  # all topologies share these, RFC 5120 section 2
                yield (None, self._nlri(LINK, pseudonode, self._descriptor(257, self._name(near))),
                       self._metric(0))

    def _pseudonode(self, link: Link, designated: int) -> bytes:
        """RFC 9552 section 5.2.1.4."""
        return self._name(designated) + (
            bytes([link.number + 1]) if self.is_isis
            else link.address(4, designated).packed if self.protocol is Protocol.OSPFV2
            else u32(link.interface(designated)))

    def _link_ends(self, link: Link, near: int, far: int | None,
                   versions: tuple[int, ...]) -> bytes:
        parts = []
        if link.unnumbered:
            parts.append(tlv(258, u32(link.interface(near)) + u32(link.interface(far))))
        for version in () if link.unnumbered else versions:
            code = 259 if version == 4 else 261
            parts.append(tlv(code, link.address(version, near).packed))
            if far:
                parts.append(tlv(code + 1, link.address(version, far).packed))
        return b"".join(parts) + self._topology(versions[0])

    def _metric(self, metric: int) -> bytes:
        return tlv(1095, metric.to_bytes(3 if self.is_isis else 2, "big"))

    def _link_tlvs(self, adjacencies: list[Adjacency], versions: tuple[int, ...],
                   designated: int) -> bytes:
        link = adjacencies[0].link
        parts = [self._metric(adjacencies[0].metric(versions[0])), te_tlvs(link.attributes)]
        for adjacency in adjacencies:
            # OSPF's plain SID leads to the designated router (RFC 8665 section 7.4.2).
            is_plain = not link.is_lan or (not self.is_isis and adjacency.far == designated)
            neighbor = b"" if is_plain else self._name(adjacency.far)
            parts += [tlv(1099 if is_plain else 1100,
                          bytes([self._adjacency_flags(sid), 0, 0, 0]) + neighbor + u24(sid.label))
                      for sid in adjacency.sids if (6 if sid.ipv6 else 4) in versions]
            if adjacency.end_x and 6 in versions:
                router = self.network.routers[adjacency.near]
                parts.append(tlv(1106 if is_plain else 1107 if self.is_isis else 1108,
                                 struct.pack("!H4x", srv6.behavior(router, True)) + neighbor
                                 + adjacency.end_x.packed
                                 + tlv(1252, srv6.structure(router, True))))
        if link.flex_attributes:  # for the application with the X bit, RFC 9350 section 12
            parts.append(tlv(1122, b"\4\0\0\0\x10\0\0\0" + te_tlvs(link.flex_attributes)))
        return b"".join(parts)

    def _adjacency_flags(self, sid: AdjacencySid) -> int:
        """F, B, V, L, S in RFC 8667 section 2.2.1, and B, V, L, G in RFC 8665 section 6.1."""
        if self.is_isis:
            return sid.ipv6 << 7 | sid.protected << 6 | 0x30 | sid.shared << 3
        return sid.protected << 7 | 0x60 | sid.shared << 4

    # Prefixes

    def _prefix_nlri(self, router: int, its_prefix: Prefix, origin: Origin | None) -> bytes:
        route_type = (b"" if self.is_isis or origin is None
                      else tlv(264, b"\1" if origin is Origin.NATIVE else b"\2"))
        return self._nlri(IPV4_PREFIX if its_prefix.version == 4 else IPV6_PREFIX,
                          self._name(router), self._topology(its_prefix.version) + route_type
                          + tlv(265, bgp.prefix_nlri(its_prefix)))

    def _prefixes(self) -> Iterator[Element]:
        found: dict[tuple[int, bytes], bytes] = {}
        for destination in self.network.destinations:
            for each in self.igp.advertisements(destination):
                if each.area == self.area:
                    key = (each.router,
                           self._prefix_nlri(each.router, destination.prefix, each.origin))
                    found[key] = found.get(key, b"") + self._prefix_tlvs(destination, each)
        return ((router, nlri, tlvs) for (router, nlri), tlvs in found.items())

    def _prefix_tlvs(self, destination: Destination, advertisement: Advertisement) -> bytes:
        metric, parts = u32(advertisement.metric), []
        if destination.algorithm == 0:
            parts.append(tlv(1155, metric))
        if destination.index is not None and not destination.mapped:
            parts.append(prefix_sid(self._sid_flags(destination, advertisement.origin),
                                    destination.algorithm, destination.index))
        if destination.is_locator:  # with the D flag if it was leaked, RFC 9352 section 7.1
            leaked = (self.is_isis and self.area != BACKBONE
                      and advertisement.origin is Origin.PASSED_ON)
            parts.append(tlv(1162, bytes([leaked << 7, destination.algorithm, 0, 0]) + metric))
        if not destination.base:
            parts.append(self._prefix_flags(destination, advertisement.origin))
        return b"".join(parts)

    def _sid_flags(self, destination: Destination, origin: Origin) -> int:
        """R, N, P, E in RFC 8667 section 2.1, and NP, M, E in RFC 8665 section 5."""
        asked = LastHop.KEEP if origin is Origin.PASSED_ON else destination.last_hop
        keeps, null = asked is not LastHop.POP, asked is LastHop.EXPLICIT_NULL
        if self.is_isis:
            return ((origin is not Origin.NATIVE) << 7 | is_node(destination) << 6 | keeps << 5
                    | null << 4)
        return keeps << 6 | null << 4

    def _prefix_flags(self, destination: Destination, origin: Origin) -> bytes:
        """RFC 9085 section 2.3.2, and the up/down bit of RFC 9552 section 5.3.3.1."""
        node, attached = is_node(destination), origin is Origin.ATTACHED
        if self.protocol is Protocol.OSPFV2:
            return tlv(1170, bytes([attached << 7 | node << 6]))
        if self.protocol is Protocol.OSPFV3:
            local = origin in (Origin.NATIVE, Origin.ATTACHED) and destination.prefix.length == 128
            return tlv(1170, bytes([node << 5 | local << 1]))
        foreign = origin is not Origin.NATIVE
        down = tlv(1152, b"\x80") if foreign and self.area != BACKBONE else b""
        # An index brings an R flag of its own. Nothing else could tell the other prefixes apart.
        if self.network.has_prefix_flags or destination.index is None:
            return down + tlv(1170, bytes([foreign << 6 | node << 5]))
        return down

    def _mappings(self, server: Router) -> Iterator[Element]:
        """A Range TLV without a metric (RFC 9085 section 2.3.5), ending at the destination."""
        for destination, size in server.mappings:
            sid = prefix_sid(0 if self.is_isis else 0x20, 0, destination.index + 1 - size)
            yield (server.number,
                   self._prefix_nlri(server.number, destination.prefix.host(1 - size), None),
                   tlv(1159, struct.pack("!HH", 0, size) + sid))


def is_node(destination: Destination) -> bool:
    return len(destination.owners) == 1 and destination.prefix.length == destination.prefix.bits


def prefix_sid(flags: int, algorithm: int, index: int) -> bytes:
    return tlv(1158, struct.pack("!BBHI", flags, algorithm, 0, index))


def te_tlvs(attributes: Attributes) -> bytes:
    return ((tlv(1088, RED_MASK) if attributes.red else b"")
            + (tlv(1092, u32(attributes.te)) if attributes.te else b"")
            + (tlv(1115, u32(attributes.delay) * 2) if attributes.delay else b""))
