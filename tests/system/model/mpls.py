"""A router's MPLS forwarding (RFC 8660), with LDP towards routers without SR (RFC 8661)."""

from .igp import Igp
from .network import HEADEND, Destination, LastHop, Router
from .packets import Packet
from .steps import Delivered, Lost, Move, Step

EXPLICIT_NULLS = (0, 2)
FIRST_LDP_LABEL = 300000


def forward(igp: Igp, router: Router, packet: Packet) -> Step:
    top, rest = packet.labels[0], packet._replace(labels=packet.labels[1:])
    if top in EXPLICIT_NULLS:
        return [Move(None, rest)]
    if top in router.services:
        if rest.destination or any(label not in EXPLICIT_NULLS for label in rest.labels):
            return Lost(f"there is more than a packet under its VPN label {top}", True)
        return Delivered(router.services[top], top)
    if top in router.bgp_labels:
        return along_lsp(igp, router, router.bgp_labels[top], rest)
    if destination := prefix_of(igp, router, top):
        return along_lsp(igp, router, destination, rest)
    sids = [(sid, adjacency) for adjacency in router.adjacencies for sid in adjacency.sids
            if sid.label == top]
    if any(sid.ipv6 for sid, _ in sids):  # RFC 8667 section 2.2.1
        return Lost(f"its Adj-SID {top} is for IPv6")
    return ([Move(adjacency, rest) for _, adjacency in sids]
            or Lost(f"no label {top}", of_service=not rest.labels))


def prefix_of(igp: Igp, router: Router, label: int) -> Destination | None:
    if label >= FIRST_LDP_LABEL:
        return igp.by_index.get(label - FIRST_LDP_LABEL)
    destination = igp.by_index.get(router.index(label))
    return destination if destination and igp.knows_index(router.number, destination) else None


def along_lsp(igp: Igp, router: Router, destination: Destination, rest: Packet) -> Step:
    """RFC 8660 section 2.10.1."""
    if router.number in destination.owners:
        return [Move(None, rest)]
    route = igp.route(router.number, destination)
    if not route:
        return Lost(f"no route to {destination.prefix} in algorithm {destination.algorithm}")
    moves = []
    for adjacency, area in route.hops:
        neighbor = igp.network.routers[adjacency.far]
        asked = igp.last_hop(neighbor.number, area, destination)
        if asked is not LastHop.KEEP:
            top = () if asked is LastHop.POP else (0,)
        elif igp.knows_index(neighbor.number, destination):
            top = (neighbor.label(destination.index),)
        elif router.number != HEADEND:
            top = (FIRST_LDP_LABEL + destination.index,)
        else:
            continue  # srhead has no LDP
        moves.append(Move(adjacency, rest._replace(labels=top + rest.labels)))
    return moves or Lost(f"no next hop has a label for {destination.prefix}")
