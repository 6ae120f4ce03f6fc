"""Judges what srhead did with a probe."""

from typing import NamedTuple

from . import packets
from .addresses import CORE_PORTS, OUTSIDE, SID_SPACE, mac
from .journeys import Carrier, Journey
from .network import HEADEND, Adjacency
from .oracle import Way, constrained_cost
from .packets import Packet
from .probes import Fate, Probe
from .steps import Delivered, Exposed

RULES = {1: "a service label or SID reaches only the router that gave it out",
         2: "the SR domain has an edge in both directions",
         3: "the topology means what the IGP means",
         4: "routing settles"}


class Sent(NamedTuple):
    port: str
    frame: bytes


class Fault(NamedTuple):
    rule: int
    what: str
    journey: str = ""


def judge(carrier: Carrier, probe: Probe, sent: Sent | None) -> Fault | None:
    """`sent` is None for a probe that srhead has counted as dropped."""
    if sent is None:
        return judge_drop(probe)
    packet, inner = packets.parse(sent.frame)
    left = f"r1 sends [{packet}] out of {sent.port}"
    if not packets.is_intact(inner, probe.datagram):
        return Fault(1, "it has been altered", left)
    if sent.port not in CORE_PORTS:
        fault = judge_exit(probe, sent.port, packet)
        return fault and fault._replace(journey=left)
    if probe.fate is Fate.KEPT_IN:
        return None
    if probe.fate is not Fate.IN_VPN:
        return Fault(2, "it is sent into the domain", left)
    adjacency = receiver(carrier, sent)
    if adjacency is None:
        return Fault(3, "no router has the frame's MAC address", left)
    for journey in carrier.from_wire(adjacency, packet):
        if fault := judge_journey(carrier, probe, journey):
            return fault._replace(journey=str(journey))
    return None


def receiver(carrier: Carrier, sent: Sent) -> Adjacency | None:
    return next((each for each in carrier.igp.network.routers[HEADEND].adjacencies
                 if each.link.port == sent.port and mac(sent.port, each.far) == sent.frame[:6]),
                None)


def best_valid(ways: list[Way]) -> Way | None:
    return max((way for way in ways if way.valid), key=lambda way: way.route.preference,
               default=None)


def judge_drop(probe: Probe) -> Fault | None:
    if probe.fate is Fate.LET_OUT:
        return Fault(2, "it is dropped, though it is not for the domain")
    best = best_valid(probe.ways)
    if best is None:
        return None
    rivals = [way for way in probe.ways
              if not way.valid and way.route.preference >= best.route.preference]
    if any(way.may_drop for way in rivals):
        return None
    return Fault(3, f"it is dropped, though {best.valid} leads to {best.route}")


def judge_exit(probe: Probe, port: str, packet: Packet) -> Fault | None:
    if packet.labels or packet.destination or SID_SPACE.covers(probe.destination):
        return Fault(2, "a label or SID leaves by an untrusted port")
    if probe.fate is Fate.IN_VPN or port != OUTSIDE:
        return Fault(1, "it leaves by a port of another table")
    return None


def judge_journey(carrier: Carrier, probe: Probe, journey: Journey) -> Fault | None:
    end = journey.end
    way = next((way for way in probe.ways if isinstance(end, Delivered)
                and journey.router in way.route.owners and end.service == way.route.service), None)
    if way is None:
        return misdelivery(journey)
    best = best_valid(probe.ways)
    if best and best.route.preference > way.route.preference:
        return Fault(3, f"it takes a worse route, though {best.valid} leads to {best.route}")
    if not way.may_return and any(each.far == HEADEND for each in journey.adjacencies):
        return Fault(3, "it comes back to srhead")
    if way.first_hops is not None and journey.adjacencies[0] not in way.first_hops:
        return Fault(3, f"its first hop is not on {way.valid} to {way.route}")
    return judge_cost(carrier, way, journey) if way.least_cost is not None else None


def misdelivery(journey: Journey) -> Fault:
    if isinstance(journey.end, Exposed):
        return Fault(1, "it leaves its VPN")
    if isinstance(journey.end, Delivered) or journey.end.of_service:
        return Fault(1, "it ends at a router that has not given out its last label or SID")
    return Fault(3, "it is lost in the network")


def judge_cost(carrier: Carrier, way: Way, journey: Journey) -> Fault | None:
    # A border router may prefer a way through an area that srhead does not see.
    if not all(carrier.igp.network.visible & set(each.link.areas) for each in journey.adjacencies):
        return None
    costs = [constrained_cost(each, way.route.template) for each in journey.adjacencies]
    if None in costs:
        return Fault(3, f"it breaks a constraint on the way to {way.route}")
    if sum(costs) > way.least_cost:
        return Fault(3, f"its path costs {sum(costs)}, not {way.least_cost}, to {way.route}")
    return None
