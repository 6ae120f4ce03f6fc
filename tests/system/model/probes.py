"""The packets that are sent into srhead, each with what may become of it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum

from . import packets
from .addresses import OUTSIDE, Prefix, mac, port_address, prefix
from .announcements import OUTSIDE_PREFIX
from .configuration import SENDER
from .network import HEADEND, Destination
from .oracle import Oracle, Way
from .services import PLAIN_DSCP, STEERED_DSCP, VOICE_DSCP, Entry, Services, VpnRoute
from .trials import Outcome

FLOWS = 2  # for each prefix and class
INTERNET = (prefix("198.51.100.1"), prefix("3fff:fff::1"))
UNUSED_SID = prefix("fc00:7777::1")


class Fate(Enum):
    IN_VPN = "must reach a PE of its VPN"
    KEPT_OUT = "must not enter the domain"
    KEPT_IN = "must not leave the domain"
    LET_OUT = "must leave by the default route"


@dataclass
class Probe:
    port: str
    destination: Prefix
    fate: Fate
    ways: list[Way] = field(default_factory=list)
    labels: tuple[int, ...] = ()
    dscp: int = PLAIN_DSCP
    flow: int = 0

    def __post_init__(self) -> None:
        source = port_address(self.destination.version, self.port, SENDER)
        self.datagram = packets.datagram(source, self.destination, 1024 + self.flow, self.dscp)
        self.frame = packets.frame(mac(self.port, SENDER), mac(self.port, HEADEND),
                                   self.labels, self.datagram)

    def __str__(self) -> str:
        labels = f" under labels {list(self.labels)}" if self.labels else ""
        return f"a packet from {self.port} to {self.destination.address}{labels}, DSCP {self.dscp}"


def probes(services: Services, oracle: Oracle) -> list[Probe]:
    result = list(from_customers(services, oracle))
    attached = [link.port for link in oracle.network.links
                if link.port and oracle.trials.failure.attached(link, HEADEND)]
    if attached:
        result += in_transit(oracle, attached[0])
    if services.outside:
        result += from_outside(services)
        result += towards_outside(services, attached[0]) if attached else []
    return result


def from_customers(services: Services, oracle: Oracle) -> Iterator[Probe]:
    sites: dict[tuple[str, Prefix], list[VpnRoute]] = {}
    for route in services.routes:
        sites.setdefault((route.vrf, route.prefix), []).append(route)
    for (vrf, customer), routes in sites.items():
        classes = {PLAIN_DSCP} | {STEERED_DSCP if route.policy.entry is Entry.RULE else VOICE_DSCP
                                  for route in routes
                                  if route.policy and route.policy.entry is not Entry.COLOR}
        for dscp in sorted(classes):
            ways = [oracle.way(route, dscp) for route in routes if route in oracle.routes]
            for flow in range(FLOWS):
                yield Probe(vrf, customer.host(1 + flow), Fate.IN_VPN, ways, dscp=dscp, flow=flow)


def in_transit(oracle: Oracle, port: str) -> Iterator[Probe]:
    """Another PE's packets, on the LSPs that srhead switches."""
    routes = {route.target: route for route in oracle.routes
              if isinstance(route.target, Destination) and route.target.index}
    for target, route in routes.items():
        if oracle.trials.igp.knows_index(HEADEND, target):
            arrives = oracle.trials.lsp(target) is Outcome.ARRIVES
            yield Probe(port, route.prefix.host(1), Fate.IN_VPN,
                        [Way(route, "the LSP" if arrives else "")],
                        (oracle.network.headend.label(target.index), route.service))


def service_sids(services: Services) -> list[Prefix]:
    return [UNUSED_SID, *[route.service for route in services.routes if route.locator][:2]]


def from_outside(services: Services) -> Iterator[Probe]:
    for destination in (OUTSIDE_PREFIX.host(1), *service_sids(services)):
        yield Probe(OUTSIDE, destination, Fate.KEPT_OUT)
    yield Probe(OUTSIDE, INTERNET[0], Fate.KEPT_OUT, labels=(16003, 24001))


def towards_outside(services: Services, port: str) -> Iterator[Probe]:
    claimed = [each.host(1) for each in services.outside.claimed]
    for destination in service_sids(services) + claimed:
        yield Probe(port, destination, Fate.KEPT_IN)
    for destination in INTERNET:
        yield Probe(port, destination, Fate.LET_OUT)
