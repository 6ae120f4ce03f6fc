"""A router's IPv6 forwarding and SRv6 behaviours (RFC 8986, and RFC 9800 for NEXT-CSID)."""

from .addresses import Prefix
from .igp import Igp
from .network import Adjacency, Router
from .packets import Packet
from .steps import Delivered, Lost, Move, Step

BLOCK, NODE, FUNCTION = 32, 16, 16  # bits


def behavior(router: Router, is_end_x: bool) -> int:
    """The code point, always with PSP."""
    if router.compresses:
        return (53 if is_end_x else 44) + (4 if router.has_usd else 0)
    if router.has_usd:
        return 33 if is_end_x else 29
    return 6 if is_end_x else 2


def structure(router: Router, is_end_x: bool) -> bytes:
    if not router.compresses:
        return bytes([BLOCK, NODE, FUNCTION, 0])
    function = FUNCTION if is_end_x else 0
    return bytes([BLOCK, NODE, function, 128 - BLOCK - NODE - function])


def forward(igp: Igp, router: Router, packet: Packet) -> Step:
    address = packet.destination
    destination = igp.longest_match(router.number, address)
    if destination is None:
        return Lost(f"no route to {address.address}")
    if router.number not in destination.owners:
        hops = igp.route(router.number, destination).hops
        return [Move(adjacency, packet) for adjacency, _ in hops]
    if not destination.is_locator:
        return Lost(f"{address.address} is no SID, and falls under its {destination.prefix}")
    return at_local_sid(router, packet)


def at_local_sid(router: Router, packet: Packet) -> Step:
    address = packet.destination
    if address in router.services:  # End.DT46, RFC 8986 section 4.8
        if packet.segments:
            return Lost(f"its service SID {address.address} is not the last segment", True)
        return Delivered(router.services[address], address)
    sids = [(each.end_x, BLOCK + NODE + FUNCTION, each)
            for each in router.adjacencies if each.end_x]
    sids += [(sid, BLOCK + NODE, None) for sid in router.end_sids.values()]
    for sid, length, adjacency in sids:
        if sid == address:
            return next_segment(router, packet, adjacency)
        if router.compresses and sid._replace(length=length).covers(address):
            return [Move(adjacency, packet._replace(destination=shifted(address, length)))]
    return Lost(f"no SID {address.address}")


def next_segment(router: Router, packet: Packet, adjacency: Adjacency | None) -> Step:
    """End and End.X (RFC 8986 sections 4.1, 4.2 and 4.16.3)."""
    if packet.segments:
        return [Move(adjacency, Packet((), packet.segments[0], packet.segments[1:]))]
    if router.has_usd:
        return [Move(adjacency, Packet())]
    return Lost(f"the list ends at {packet.destination.address}, which is no service SID", True)


def shifted(address: Prefix, length: int) -> Prefix:
    """The argument moves up to the block (RFC 9800 section 4.1.1)."""
    block = address.value >> (128 - BLOCK) << (128 - BLOCK)
    argument = address.value & ((1 << (128 - length)) - 1)
    return address._replace(value=block | argument << (length - BLOCK))
