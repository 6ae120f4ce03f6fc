"""Tries each LSP, locator and segment list in the model, with a correct router for srhead."""

from enum import Enum

from .igp import Igp, Origin
from .journeys import Carrier, Journey
from .mpls import FIRST_LDP_LABEL
from .network import HEADEND, Adjacency, Destination, Failure
from .packets import Packet
from .services import BorderRoute, SegmentList, VpnRoute, packet_with
from .steps import Lost


class Outcome(Enum):
    ARRIVES = "every branch ends at the right router"
    ARRIVES_UNSEEN = "it does, thanks to something that srhead cannot rely on"
    REFUSED = "the first router has no way, and knows it"
    STRAYS = "it is lost further on, which the first router cannot know"


WORKS = (Outcome.ARRIVES, Outcome.ARRIVES_UNSEEN)


class Trials:
    """`failure` is what is really down. The IGP may not have heard of it yet."""

    def __init__(self, igp: Igp, failure: Failure) -> None:
        self.igp, self.network, self.failure = igp, igp.network, failure
        self.carrier = Carrier(igp, failure)
        self._journeys: dict[tuple[int, Packet], list[Journey]] = {}

    def journeys(self, router: int, packet: Packet) -> list[Journey]:
        if (router, packet) not in self._journeys:
            self._journeys[router, packet] = self.carrier.from_router(router, packet)
        return self._journeys[router, packet]

    def attempt(self, router: int, sids: list, owners: tuple[int, ...]) -> Outcome:
        journeys = self.journeys(router, packet_with(sids))
        if all(each.router in owners and not isinstance(each.end, Lost) for each in journeys):
            unseen = self._need_ldp(journeys) or self._needs_foreign_mapping(router, sids)
            return Outcome.ARRIVES_UNSEEN if unseen else Outcome.ARRIVES
        return Outcome.STRAYS if any(each.adjacencies for each in journeys) else Outcome.REFUSED

    def _needs_foreign_mapping(self, router: int, sids: list) -> bool:
        """A mapping holds in the area that it is flooded in (RFC 8667 section 2.4.1)."""
        if not sids or not isinstance(sids[0], int):
            return False
        first = self.igp.by_index.get(self.network.routers[router].index(sids[0]))
        route = first and first.mapped and self.igp.route(router, first)
        return bool(route) and not all(self.igp.has_mappings(area) for _, area in route.hops)

    def _need_ldp(self, journeys: list[Journey]) -> bool:
        """A mapping says that LDP leads to its prefix, but only across routers without SR."""
        hops = {(move.adjacency.far, move.packet.labels[0] - FIRST_LDP_LABEL)
                for each in journeys for move in each.moves
                if move.adjacency and move.packet.labels}
        return any(self.network.routers[far].has_sr or not self.igp.by_index[index].mapped
                   for far, index in hops if index >= 0)

    def lsp(self, destination: Destination, router: int = HEADEND) -> Outcome:
        if not self.igp.knows_index(router, destination):
            return Outcome.REFUSED
        label = self.network.routers[router].label(destination.index)
        return self.attempt(router, [label], destination.owners)

    def shortest_path(self, route: VpnRoute, router: int = HEADEND) -> Outcome:
        """The way of a route without a policy."""
        if isinstance(route.target, Adjacency):
            if not self.failure.attached(route.target.link, HEADEND):
                return Outcome.REFUSED
            return Outcome.ARRIVES if self.failure.spares(route.target) else Outcome.STRAYS
        if not route.locator:
            return self.lsp(route.target, router)
        outcome = self.attempt(router, [route.service], route.owners)
        # Only a summary leads to a router of srhead's own area, which therefore looks dead.
        looks_dead = self.own_areas(route.locator) and not self.igp.route(router, route.locator)
        return Outcome.ARRIVES_UNSEEN if looks_dead and outcome is Outcome.ARRIVES else outcome

    def is_offered(self, route: BorderRoute) -> bool:
        """A border router gives a label only for an LSP that it has."""
        border = route.border.owners[0]
        if border in self.failure.routers or self.lsp(route.border) is Outcome.STRAYS:
            return False
        return not route.label or (
            self.attempt(border, [route.label], route.destination.owners) in WORKS)

    def _whole(self, its_list: SegmentList, route: VpnRoute) -> tuple[list, tuple[int, ...]]:
        """A service SID can be routed on from wherever the list ends. A label cannot."""
        sids = its_list.sids(self.network)
        if route.locator:
            return [*sids, route.service], route.owners
        return sids, its_list.segments[-1].ends

    def segment_list(self, its_list: SegmentList, route: VpnRoute) -> Outcome:
        return self.attempt(HEADEND, *self._whole(its_list, route))

    def works_after_first_segment(self, its_list: SegmentList, route: VpnRoute) -> bool:
        """A headend checks only the first segment (RFC 9256 section 5.1)."""
        sids, owners = self._whole(its_list, route)
        living = [end for end in its_list.segments[0].ends if end not in self.failure.routers]
        if any(self.attempt(end, sids[1:], owners) not in WORKS for end in living):
            return False
        return route.locator is not None or all(
            self.shortest_path(route, end) is not Outcome.STRAYS for end in owners)

    def first_hops(self, sids: list) -> frozenset[Adjacency]:
        return frozenset(each.adjacencies[0] for each in self.journeys(HEADEND, packet_with(sids)))

    def own_areas(self, destination: Destination) -> list[int]:
        """Those of srhead's areas in which it can see the destination's owner."""
        return [each.area for each in self.igp.advertisements(destination)
                if each.origin is Origin.NATIVE and each.area in self.network.headend.areas]
