"""The services as the tables of two BGP peers: the route reflector, and the peer outside."""

import struct

from . import bgp, srv6
from .addresses import ASN, OUTSIDE, Prefix, VRFS, port_address, prefix
from .network import Adjacency, Network
from .services import BorderRoute, Outside, Policy, Segment, SegmentList, VpnRoute

OUTSIDE_ASN = 65101
OUTSIDE_PREFIX = prefix("203.0.113.0/24")
CONTROLLER = prefix("192.0.2.100")
NO_ADVERTISE = bgp.attribute(8, bgp.TRANSITIVE, b"\xff\xff\xff\x02")
IMPLICIT_NULL = 3
HAS_ALGORITHM, HAS_STRUCTURE = 0x40, 0x10
SERVICE_STRUCTURE = bytes([srv6.BLOCK, srv6.NODE, srv6.FUNCTION, 0])


def target_of(vrf: str) -> int:
    return VRFS.index(vrf) + 1


def vpn_route(route: VpnRoute) -> bgp.Table:
    label, attributes = route.service, bgp.internal(route.preference)
    communities = bgp.route_target(target_of(route.vrf))
    if route.template:
        communities += bgp.color(route.template.color, 0)
    elif route.policy and route.policy.route_color:
        communities += bgp.color(route.policy.route_color, route.policy.color_only)
    attributes += bgp.attribute(16, bgp.TRANSITIVE, communities)
    if route.transposed:
        label = (route.service.value >> 64 & 0xFFFF) << 4
        attributes += bgp.service_sid(route.locator.prefix, SERVICE_STRUCTURE + bytes([16, 48]))
    elif route.locator:
        label = IMPLICIT_NULL
        attributes += bgp.service_sid(route.service, SERVICE_STRUCTURE + bytes(2))
    next_hop = route.next_hop.packed
    if route.prefix.version == 6 and len(next_hop) == 4:  # RFC 4659 section 3.2.1.2
        next_hop = bytes(10) + b"\xff\xff" + next_hop
    distinguisher = struct.pack("!HHHH", 0, ASN, route.owners[0], target_of(route.vrf))
    nlri = bgp.prefix_nlri(route.prefix, bgp.label_field(label) + distinguisher)
    return {(bgp.family_of(route.prefix, bgp.VPN), nlri): (bytes(8) + next_hop, attributes)}


def border_route(route: BorderRoute) -> bgp.Table:
    safi, front = (bgp.LABELED, bgp.label_field(route.label)) if route.label else (bgp.UNICAST, b"")
    return {((1, safi), bgp.prefix_nlri(route.destination.prefix, front)):
            (route.border.prefix.packed, bgp.internal())}


def unicast_route(its_prefix: Prefix, attributes: bytes) -> bgp.Table:
    """With the peer outside as its next hop."""
    return {(bgp.family_of(its_prefix, bgp.UNICAST), bgp.prefix_nlri(its_prefix)):
            (port_address(its_prefix.version, OUTSIDE, 2).packed, attributes)}


def outside_routes(outside: Outside | None) -> bgp.Table:
    if outside is None:
        return {}
    path = bgp.external(OUTSIDE_ASN)
    named = outside.named_sid and bgp.service_sid(outside.named_sid, SERVICE_STRUCTURE + bytes(2))
    table = unicast_route(OUTSIDE_PREFIX, path + (named or b""))
    for claimed in outside.claimed:
        table |= unicast_route(claimed, path)
    return table


def candidate_path(network: Network, policy: Policy, its_list: SegmentList) -> bgp.Table:
    """RFC 9830."""
    position = policy.lists.index(its_list)
    segments = [segment_tlv(network, its_list.version, segment, sid)
                for segment, sid in zip(its_list.segments, its_list.sids(network))]
    if its_list.service:
        segments.append(sid_tlv(its_list.service))
    body = b"\0" + b"".join(segments)
    path = sub_tlv(12, 0, 0, struct.pack("!I", 200 - position))
    path += struct.pack("!BH", 128, len(body)) + body
    tunnel = bgp.attribute(23, bgp.TRANSITIVE, struct.pack("!HH", 15, len(path)) + path)
    key = struct.pack("!II", position, policy.color) + policy.endpoint.packed
    return {(bgp.family_of(policy.endpoint, bgp.SR_POLICY), bytes([8 * len(key)]) + key):
            (CONTROLLER.packed, bgp.internal() + NO_ADVERTISE + tunnel)}


def sub_tlv(code: int, flags: int, second: int, value: bytes) -> bytes:
    return bytes([code, 2 + len(value), flags, second]) + value


def sid_tlv(sid: int | Prefix) -> bytes:
    """Type A or B."""
    if isinstance(sid, Prefix):
        return sub_tlv(13, 0, 0, sid.packed)
    return sub_tlv(1, 0, 0, struct.pack("!I", sid << 12))


def segment_tlv(network: Network, version: int, segment: Segment, sid: int | Prefix) -> bytes:
    target = segment.target
    is_adjacency = isinstance(target, Adjacency)
    router = network.routers[target.near if is_adjacency else target.owners[0]]
    if not segment.described:
        if version == 4 or not router.compresses:
            return sid_tlv(sid)
        behavior = struct.pack("!H2x", srv6.behavior(router, is_adjacency))
        return sub_tlv(13, HAS_STRUCTURE, 0,
                       sid.packed + behavior + srv6.structure(router, is_adjacency))
    if is_adjacency:
        return adjacency_tlv(network, version, target)
    address = target.prefix if version == 4 else router.loopbacks[6, 0].prefix
    return sub_tlv(3 if version == 4 else 14, HAS_ALGORITHM, target.algorithm, address.packed)


def adjacency_tlv(network: Network, version: int, adjacency: Adjacency) -> bytes:
    """Types E, F, J and K (RFC 9831 section 2)."""
    link, ends = adjacency.link, (adjacency.near, adjacency.far)
    if not link.unnumbered:
        return sub_tlv(6 if version == 4 else 16, 0, 0,
                       b"".join(link.address(version, end).packed for end in ends))
    near, far = (struct.pack("!I", link.interface(end))
                 + network.routers[end].loopbacks[version, 0].prefix.packed for end in ends)
    return sub_tlv(5, 0, 0, near) if version == 4 else sub_tlv(15, 0, 0, near + far)
