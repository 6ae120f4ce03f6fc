"""SR Policies as a controller sends them through a route reflector, one in each UPDATE."""

import functools
import random
from collections.abc import Sequence

from lab import policies
from lab.messages import basics

from .network import NODES, ROUTER_ID, locator, loopback, loopback6, node_label

LISTS = 4

ATTRIBUTES = basics() + policies.target(ROUTER_ID)


def announce(color: int, endpoint: str, *sub_tlvs: bytes) -> bytes:
    return policies.policy(color, endpoint, *sub_tlvs, attributes=ATTRIBUTES)


@functools.cache
def segment(sid: int | str) -> bytes:
    """Parsing an address for every list would take longer than the daemon takes to load them."""
    return policies.segments(sid)[4:]


def segment_list(sids: Sequence[int | str], weight: int) -> bytes:
    return policies.segments(*map(segment, sids), weight=weight)


def path_to(node: int, srv6: bool, chance: random.Random) -> list[bytes]:
    """Four lists of two to five segments, with weights from 1 to 100."""
    def sid(hop: int) -> int | str:
        return f"{locator(hop)}e" if srv6 else node_label(hop)

    routes = ([*chance.sample(range(NODES), chance.randint(1, 4)), node] for _ in range(LISTS))
    return [segment_list([sid(hop) for hop in hops], chance.randint(1, 100)) for hops in routes]


def mesh(count: int, srv6: bool) -> list[bytes]:
    """Named policies with binding SIDs, in as many colours to every node as it takes, shuffled."""
    chance = random.Random(count)
    updates = []
    for number in chance.sample(range(count), count):
        color, node = divmod(number, NODES)
        binding = (policies.binding_sid(f"fc00:0:1:b::{color:x}:{node:x}") if srv6
                   else policies.binding_sid(100_000 + number))
        name = policies.sub_tlv(129, f"\0pe1-to-pe{node}-color-{100 + color}".encode())
        updates.append(announce(100 + color, loopback6(node) if srv6 else loopback(node),
                                policies.preference(200), binding, name,
                                *path_to(node, srv6, chance)))
    return updates
