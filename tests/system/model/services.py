"""VPN routes, and the policies that steer them."""

from dataclasses import dataclass, field
from enum import Enum

from .addresses import Prefix
from .network import Adjacency, Destination, Network
from .packets import Packet

PLAIN_DSCP, STEERED_DSCP, VOICE_DSCP, VOICE_CLASS = 0, 10, 46, 5


@dataclass(frozen=True)
class Segment:
    """To a prefix or a locator, or over an adjacency."""

    target: Destination | Adjacency
    described: bool = False  # by types C to K, so that srhead must find the SID

    @property
    def ends(self) -> tuple[int, ...]:
        return (self.target.far,) if isinstance(self.target, Adjacency) else self.target.owners


@dataclass(frozen=True)
class SegmentList:
    version: int  # 4 for SR-MPLS, and 6 for SRv6
    segments: tuple[Segment, ...]
    service: int | Prefix | None = None  # one that the list itself ends in

    def sids(self, network: Network) -> list:
        """A prefix's label is in the SRGB of the router where the segment before it ends."""
        reader, result = network.headend, []
        for segment in self.segments:
            target, end = segment.target, network.routers[segment.ends[0]]
            if isinstance(target, Adjacency):
                result.append(target.label if self.version == 4 else target.end_x)
            else:
                result.append(reader.label(target.index) if self.version == 4
                              else end.end_sids[target.algorithm])
            reader = end
        return result


def packet_with(sids: list) -> Packet:
    if sids and isinstance(sids[0], Prefix):
        return Packet((), sids[0], tuple(sids[1:]))
    return Packet(tuple(sids))


class Entry(Enum):
    """How packets get into an explicit policy."""

    COLOR = "the route's colour"
    PER_FLOW = "a composite path's one class"
    ARRAY = "a forwarding array's one class"
    RULE = "a rule"


@dataclass(eq=False)
class Policy:
    """Comes by BGP, with a candidate path for each list, the preferred one first."""

    color: int
    endpoint: Prefix
    lists: list[SegmentList]
    entry: Entry = Entry.COLOR
    color_only: int = 0  # RFC 9256 section 8.8.1

    @property
    def route_color(self) -> int | None:
        """A composite path's policy has the colour after its constituent's."""
        return {Entry.COLOR: self.color, Entry.PER_FLOW: self.color + 1}.get(self.entry)


@dataclass(frozen=True)
class Template:
    """For on-demand policies."""

    color: int
    version: int
    metric: str
    excludes_red: bool
    drops: bool  # upon invalid


@dataclass(eq=False)
class BorderRoute:
    """A border router's BGP route into a summarised area.

    With a label and to a loopback, it is an LSP (RFC 8277). Any other ends at the border router.
    """

    destination: Destination
    border: Destination
    label: int | None


@dataclass(eq=False)
class VpnRoute:
    vrf: str
    prefix: Prefix
    target: Destination | Adjacency  # its next hop: a loopback, or the far end of a link of ours
    service: int | Prefix
    preference: int
    locator: Destination | None = None
    transposed: bool = False  # RFC 9252 section 4
    policy: Policy | None = None
    template: Template | None = None

    @property
    def version(self) -> int:
        return 6 if self.locator else 4

    @property
    def owners(self) -> tuple[int, ...]:
        return Segment(self.target).ends

    @property
    def next_hop(self) -> Prefix:
        if isinstance(self.target, Adjacency):
            return self.target.link.address(4, self.target.far)
        return self.target.prefix

    def __str__(self) -> str:
        service = self.service if self.version == 4 else self.service.address
        steering = (f", on demand by {self.template}" if self.template else
                    f", into colour {self.policy.color} by {self.policy.entry.value}"
                    if self.policy else "")
        return (f"{'/'.join(f'r{owner}' for owner in self.owners)} as {self.next_hop.address} with"
                f" {service}, local preference {self.preference}{steering}")


@dataclass
class Outside:
    """A default route leads to an eBGP peer on an untrusted port."""

    named_sid: Prefix | None  # which it attaches to its own prefix
    claimed: list[Prefix]  # prefixes of the domain that it announces


@dataclass
class Bypass:
    """A policy that leads around one of our links, to its far end."""

    port: str
    policy: Policy


@dataclass
class Services:
    routes: list[VpnRoute] = field(default_factory=list)
    border_routes: list[BorderRoute] = field(default_factory=list)
    templates: list[Template] = field(default_factory=list)
    outside: Outside | None = None
    bypass: Bypass | None = None

    @property
    def policies(self) -> list[tuple[Policy, VpnRoute]]:
        return [(route.policy, route) for route in self.routes if route.policy]
