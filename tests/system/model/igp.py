"""The routes of every router, once IS-IS or OSPF has converged around a failure."""

import heapq
from collections.abc import Callable, Iterable
from enum import Enum
from typing import NamedTuple

from .addresses import Prefix, summaries
from .network import (BACKBONE, FLEX, HEADEND, ISIS_MAX_METRIC, Adjacency, Definition, Destination,
                      Failure, LastHop, Network, Protocol, Router)

Cost = Callable[[Adjacency], int | None]  # None leaves the adjacency out
Tree = dict[int, tuple[int, list[Adjacency]]]  # each router's distance, and the first hops to it


class Origin(Enum):
    NATIVE = "its own"
    ATTACHED = "an OSPF border router's own, in its other area"
    PASSED_ON = "learnt in the other area"
    SUMMARY = "a summary"


class Advertisement(NamedTuple):
    router: int
    area: int
    metric: int
    origin: Origin


class Route(NamedTuple):
    rank: int
    cost: int
    hops: list[tuple[Adjacency, int]]  # each with its area


class Igp:
    def __init__(self, network: Network, failure: Failure = Failure()) -> None:
        self.network, self.failure = network, failure
        self.by_index = {each.index: each for each in network.destinations
                         if each.index is not None}
        self._borders = [router for router in network.routers.values()
                         if router.is_border and router.number not in failure.routers]
        self._adjacencies = {number: [each for each in router.adjacencies if failure.spares(each)]
                             for number, router in network.routers.items()}
        self._trees: dict[tuple[int, int, int, int], Tree] = {}
        self._advertisements: dict[Destination, list[Advertisement]] = {}
        self._routes: dict[tuple[int, Destination], Route | None] = {}
        self._covering: dict[Prefix, list[Destination]] = {}

    # Shortest paths within an area

    def shortest_paths(self, root: int, area: int, version: int, cost: Cost) -> Tree:
        tree: Tree = {root: (0, [])}
        queue = [(0, root)]
        while queue:
            distance, near = heapq.heappop(queue)
            if distance > tree[near][0] or (near != root and self.network.routers[near].overloaded):
                continue
            for adjacency in self._adjacencies[near]:
                link, far = adjacency.link, adjacency.far
                if area not in link.areas or version not in link.versions:
                    continue
                if (step := cost(adjacency)) is None:
                    continue
                first, known = tree[near][1] or [adjacency], tree.get(far)
                if known is None or distance + step < known[0]:
                    tree[far] = (distance + step, first)
                    heapq.heappush(queue, (distance + step, far))
                elif distance + step == known[0]:
                    tree[far] = (known[0], known[1] + [h for h in first if h not in known[1]])
        return tree

    def tree(self, root: int, area: int, version: int, algorithm: int) -> Tree:
        key = (root, area, version, algorithm)
        if key not in self._trees:
            cost = (self._flex_cost(area, version) if algorithm == FLEX
                    else lambda adjacency: igp_cost(adjacency, version))
            self._trees[key] = self.shortest_paths(root, area, version, cost)
        return self._trees[key]

    def _definition(self, area: int) -> Definition | None:
        """The highest priority wins, then the highest ID (RFC 9350 section 5.3)."""
        is_isis = self.network.protocol is Protocol.ISIS
        offers = [(router.definition.priority, router.number if is_isis else router.id.value,
                   router.definition) for router in self.network.members(area) if router.definition]
        return max(offers)[2] if offers else None

    def _flex_cost(self, area: int, version: int) -> Cost:
        definition, routers = self._definition(area), self.network.routers

        def cost(adjacency: Adjacency) -> int | None:
            """RFC 9350 section 13."""
            seen = adjacency.link.flex_attributes
            if not (definition and routers[adjacency.near].in_flex
                    and routers[adjacency.far].in_flex):
                return None
            if definition.excludes_red and seen and seen.red:
                return None
            if definition.metric == "igp":
                return igp_cost(adjacency, version)
            return seen and (seen.te if definition.metric == "te" else seen.delay)

        return cost

    # What is advertised into each area

    def advertisements(self, destination: Destination) -> list[Advertisement]:
        if destination not in self._advertisements:
            found = list(self._originated(destination))
            found += list(self._passed_on(destination, found, upwards=True))
            found += list(self._passed_on(destination, found, upwards=False))
            self._advertisements[destination] = self._with_base_metrics(destination, found)
        return self._advertisements[destination]

    def _originated(self, destination: Destination) -> Iterable[Advertisement]:
        for owner in destination.owners:
            if owner in self.failure.routers:
                continue
            if destination.summary_into is not None:
                yield Advertisement(owner, destination.summary_into, 10, Origin.SUMMARY)
                continue
            home, *others = self.network.routers[owner].areas
            yield Advertisement(owner, home, 0, Origin.NATIVE)
            for area in others:  # RFC 8667 section 2.1.1.2, and RFC 8665 section 5
                is_isis = self.network.protocol is Protocol.ISIS
                yield Advertisement(owner, area, 0, Origin.NATIVE if is_isis else Origin.ATTACHED)

    def _passed_on(self, destination: Destination, known: list[Advertisement],
                   upwards: bool) -> Iterable[Advertisement]:
        """A border router passes on only the route that it uses, and never back again."""
        if upwards:
            known = [each for each in known if each.origin is Origin.NATIVE]
        for border in self._borders:
            area = border.areas[1]
            if border.number in destination.owners or self._hides(area, destination, upwards):
                continue
            route = self._best(border, destination, known)
            if route and route.hops[0][1] == (area if upwards else BACKBONE):
                yield Advertisement(border.number, BACKBONE if upwards else area, route.cost,
                                    Origin.PASSED_ON)

    def _hides(self, area: int, destination: Destination, upwards: bool) -> bool:
        if not upwards:
            return area in self.network.stubs or destination.summary_into not in (None, BACKBONE)
        return area in self.network.summarized and any(
            summary.covers(destination.prefix) for summary in summaries(area))

    def _with_base_metrics(self, destination: Destination,
                           found: list[Advertisement]) -> list[Advertisement]:
        """A flexible algorithm's index travels with its prefix (RFC 9350 section 13.1)."""
        if destination.base is None:
            return found
        places = {(each.router, each.area) for each in found}
        return [each for each in self.advertisements(destination.base)
                if (each.router, each.area) in places]

    # Each router's choice

    def _rank(self, router: Router, advertisement: Advertisement) -> int | None:
        native = advertisement.origin is Origin.NATIVE
        if self.network.protocol is Protocol.ISIS:  # level 1, then level 2, then what was leaked
            return 1 if advertisement.area == BACKBONE else 0 if native else 2
        # OSPF prefers the area's own. A border router reads only the backbone's summaries, for as
        # long as it has a neighbour there, as the usual implementations have it.
        ignored = advertisement.area != BACKBONE and any(
            BACKBONE in each.link.areas and self.failure.spares(each)
            for each in router.adjacencies)
        return 0 if native else None if ignored else 1

    def _best(self, router: Router, destination: Destination,
              known: list[Advertisement]) -> Route | None:
        best = None
        for each in known:
            if each.area not in router.areas or each.router == router.number:
                continue
            tree = self.tree(router.number, each.area, destination.prefix.version,
                             destination.algorithm)
            if each.router not in tree or (rank := self._rank(router, each)) is None:
                continue
            distance, first_hops = tree[each.router]
            route = Route(rank, distance + each.metric, [(hop, each.area) for hop in first_hops])
            if best is None or route[:2] < best[:2]:
                best = route
            # A route lies in one area (RFC 2328 section 16.8). Of equal ones, srhead may take any.
            elif route[:2] == best[:2] and (each.area == best.hops[0][1]
                                            or router.number == HEADEND):
                best.hops.extend(hop for hop in route.hops if hop not in best.hops)
        return best

    def route(self, router: int, destination: Destination) -> Route | None:
        key = (router, destination)
        if key not in self._routes:
            self._routes[key] = self._best(self.network.routers[router], destination,
                                           self.advertisements(destination))
        return self._routes[key]

    def longest_match(self, router: int, address: Prefix) -> Destination | None:
        """Among those that the router owns or has a route to."""
        if address not in self._covering:
            self._covering[address] = sorted(
                (each for each in self.network.destinations
                 if each.prefix.covers(address) and not each.base),
                key=lambda each: -each.prefix.length)
        return next((each for each in self._covering[address]
                     if router in each.owners or self.route(router, each)), None)

    # Prefix SIDs

    def knows_index(self, router: int, destination: Destination) -> bool:
        if destination.index is None or not self.network.routers[router].srgb:
            return False
        return not destination.mapped or any(
            map(self.has_mappings, self.network.routers[router].areas))

    def has_mappings(self, area: int) -> bool:
        return any(server.mappings for server in self.network.members(area))

    def last_hop(self, neighbor: int, area: int, destination: Destination) -> LastHop:
        """What the neighbour asks for. One that passes a prefix on asks to keep the label."""
        asks = any(each.router == neighbor and each.area == area
                   and each.origin is not Origin.PASSED_ON
                   for each in self.advertisements(destination))
        return destination.last_hop if asks else LastHop.KEEP


def igp_cost(adjacency: Adjacency, version: int) -> int | None:
    """IS-IS leaves out a link at the maximum metric (RFC 5305 section 3). OSPF does not."""
    metric = adjacency.metric(version)
    return None if metric == ISIS_MAX_METRIC else metric
