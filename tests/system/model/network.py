"""The routers and links of a network, as their operator has configured them."""

from dataclasses import dataclass, field
from enum import Enum

from .addresses import Prefix, link_address

HEADEND = 1  # srhead's number
BACKBONE = 0  # level 2, or area 0
FLEX = 128
ISIS_MAX_METRIC, OSPF_MAX_METRIC = 0xFFFFFF, 0xFFFF


class Protocol(Enum):
    ISIS, OSPFV2, OSPFV3 = "IS-IS", "OSPFv2", "OSPFv3"


class LastHop(Enum):
    """What a prefix SID asks of the router before its owner."""

    POP, KEEP, EXPLICIT_NULL = range(3)


@dataclass(eq=False)
class Destination:
    """A prefix in one algorithm, with its prefix SID if it has one."""

    prefix: Prefix
    owners: tuple[int, ...]
    index: int | None = None
    algorithm: int = 0
    last_hop: LastHop = LastHop.POP
    is_locator: bool = False
    mapped: bool = False  # the index comes from mapping servers, and not with the prefix
    summary_into: int | None = None  # a summary, which the owners advertise into this area
    base: "Destination | None" = None  # for a flexible algorithm's index: the prefix's algorithm 0


@dataclass(frozen=True)
class Attributes:
    """What one application sees of a link."""

    te: int | None = None
    delay: int | None = None
    red: bool = False  # the one affinity, which constraints exclude


@dataclass(eq=False)
class Link:
    number: int
    areas: tuple[int, ...]
    members: list[int]
    versions: tuple[int, ...]  # of IP
    is_lan: bool = False
    unnumbered: bool = False
    port: str | None = None  # srhead's
    metrics: dict[tuple[int, int], int] = field(default_factory=dict)  # by member and IP version
    attributes: Attributes = Attributes()
    flex_attributes: Attributes | None = None

    def address(self, version: int, router: int) -> Prefix:
        return link_address(version, self.number, router)

    def interface(self, router: int) -> int:
        return 100 * router + self.number


@dataclass(frozen=True)
class AdjacencySid:
    label: int
    protected: bool = False
    ipv6: bool = False
    shared: bool = False  # it stands for a set of adjacencies


@dataclass(eq=False)
class Adjacency:
    link: Link
    near: int
    far: int
    sids: list[AdjacencySid] = field(default_factory=list)
    end_x: Prefix | None = None

    @property
    def label(self) -> int | None:
        """One that leads IPv4 over this adjacency and no other."""
        return next((sid.label for sid in self.sids if not sid.ipv6 and not sid.shared), None)

    def metric(self, version: int) -> int:
        return self.link.metrics[self.near, version]


@dataclass(frozen=True)
class Definition:
    """Of the flexible algorithm."""

    priority: int
    metric: str
    excludes_red: bool


@dataclass(eq=False)
class Router:
    number: int
    areas: tuple[int, ...]  # the first is the one that its addresses come from
    id: Prefix
    has_sr: bool = True
    srgb: tuple[range, ...] = ()
    overloaded: bool = False
    in_flex: bool = False
    definition: Definition | None = None
    mappings: list[tuple[Destination, int]] = field(default_factory=list)  # and the range's size
    adjacencies: list[Adjacency] = field(default_factory=list)
    loopbacks: dict[tuple[int, int], Destination] = field(default_factory=dict)  # version, algo
    locators: dict[int, Destination] = field(default_factory=dict)  # by algorithm
    end_sids: dict[int, Prefix] = field(default_factory=dict)  # by algorithm
    compresses: bool = False  # its End and End.X SIDs have NEXT-CSID
    has_usd: bool = False
    services: dict[int | Prefix, str] = field(default_factory=dict)  # a label's or SID's VRF
    bgp_labels: dict[int, Destination] = field(default_factory=dict)

    @property
    def is_border(self) -> bool:
        return len(self.areas) > 1

    def label(self, index: int) -> int:
        """RFC 8660 section 2.4."""
        for block in self.srgb:
            if index < len(block):
                return block[index]
            index -= len(block)
        raise ValueError(f"router {self.number} has no label for the index")

    def index(self, label: int) -> int | None:
        before = 0
        for block in self.srgb:
            if label in block:
                return before + label - block.start
            before += len(block)
        return None


@dataclass
class Network:
    protocol: Protocol
    versions: tuple[int, ...]  # SR-MPLS runs on IPv4, and SRv6 on IPv6
    multi_topology: bool = False
    routers: dict[int, Router] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    destinations: list[Destination] = field(default_factory=list)
    summarized: set[int] = field(default_factory=set)  # areas that the backbone knows by summary
    stubs: set[int] = field(default_factory=set)  # areas that get only aggregates
    visible: set[int] = field(default_factory=set)  # the areas in BGP-LS
    has_prefix_flags: bool = True  # RFC 7794 is optional

    @property
    def headend(self) -> Router:
        return self.routers[HEADEND]

    @property
    def others(self) -> list[Router]:
        return [router for router in self.routers.values() if router.number != HEADEND]

    def members(self, area: int) -> list[Router]:
        return [router for router in self.routers.values() if area in router.areas]


@dataclass(frozen=True)
class Failure:
    routers: frozenset[int] = frozenset()
    interfaces: frozenset[tuple[int, int]] = frozenset()  # a link's number, and a router's
    lingers: bool = False  # what the dead routers advertised has not aged out

    def attached(self, link: Link, router: int) -> bool:
        ends = (router,) if link.is_lan else link.members
        return not any(end in self.routers or (link.number, end) in self.interfaces
                       for end in ends)

    def spares(self, adjacency: Adjacency) -> bool:
        return (not self.routers and not self.interfaces
                or self.attached(adjacency.link, adjacency.near)
                and self.attached(adjacency.link, adjacency.far))
