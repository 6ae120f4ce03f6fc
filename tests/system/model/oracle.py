"""Which valid ways srhead has for each VPN route, from what BGP-LS and BGP have told it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from .igp import Igp, igp_cost
from .network import HEADEND, Adjacency, Destination, Failure, Protocol
from .services import (STEERED_DSCP, VOICE_DSCP, Entry, Segment, SegmentList, Services, Template,
                       VpnRoute)
from .trials import Outcome, Trials

SHORTEST_PATH = "the shortest path"


@dataclass
class Way:
    """Delivery by any route is right, unless a route of higher preference has a `valid` way."""

    route: VpnRoute
    valid: str = ""  # names the way, if there is one that srhead must find
    may_drop: bool = False  # the route may be in use, and drop this packet on purpose
    may_return: bool = False  # an explicit list may lead it back through srhead
    first_hops: frozenset[Adjacency] | None = None
    least_cost: int | None = None  # of a path that meets the constraints of the route's template


class Oracle:
    """`converged` has the IGP's state once it has heard of all that has failed."""

    def __init__(self, services: Services, trials: Trials, converged: Igp) -> None:
        self.trials, self.network, self.converged = trials, trials.network, converged
        self.is_converged = converged is trials.igp
        # What the IGP believes, with no link down that it has not heard of.
        self.believed = trials if self.is_converged else Trials(trials.igp, trials.igp.failure)
        self._claimed = services.outside.claimed if services.outside else []
        # Peers withdraw what is broken in a place where srhead cannot see it.
        self.border_routes = [each for each in services.border_routes
                              if self.believed.is_offered(each)]
        self.routes = [each for each in services.routes
                       if self.believed.shortest_path(each) is not Outcome.STRAYS]
        self.lists = {route: [each for each in route.policy.lists if self._is_offered(each, route)]
                      for route in self.routes if route.policy}

    def _is_offered(self, its_list: SegmentList, route: VpnRoute) -> bool:
        entry = route.policy.entry
        # Without its route, a rule has no service label or SID to add.
        if entry is Entry.RULE and self._shortest_path(route) != SHORTEST_PATH:
            return False
        return (self.believed.segment_list(its_list, route) is not Outcome.STRAYS
                and self.trials.works_after_first_segment(its_list, route)
                and not self._hides_a_mistake(its_list, route)
                and not self._hides_an_srgb(its_list))

    def _hides_a_mistake(self, its_list: SegmentList, route: VpnRoute) -> bool:
        """A list is believed to end at its policy's endpoint if no router advertises that."""
        return (route.policy.endpoint == route.next_hop and isinstance(route.target, Destination)
                and not set(its_list.segments[-1].ends) <= set(route.owners)
                and not self.trials.own_areas(route.target))

    def _hides_an_srgb(self, its_list: SegmentList) -> bool:
        """A router out of sight is taken to have the SRGB that all routers in sight have."""
        living = [each for each in self.network.routers.values()
                  if each.srgb and each.number not in self.trials.igp.failure.routers]
        seen = [each for each in living if self.network.visible & set(each.areas)]
        shared = self.network.headend.srgb
        if its_list.version != 4 or any(each.srgb != shared for each in seen):
            return False
        return any(segment.described and self.network.routers[reader].srgb != shared
                   for before, segment in pairwise(its_list.segments) for reader in before.ends)

    def way(self, route: VpnRoute, dscp: int) -> Way:
        in_array = self._shares_an_array(route)
        way = Way(route, self._shortest_path(route), may_return=in_array and dscp == VOICE_DSCP)
        if route.template:
            self._add_dynamic_path(way, route.template)
        elif route.policy and self._enters(route.policy.entry, dscp):
            way.may_return |= bool(self.lists[route])
            self._add_explicit_path(way)
        elif not way.may_return:
            self._add_first_hops(way)
        # A class without a constituent has only the shortest path.
        is_per_flow = route.policy and route.policy.entry is Entry.PER_FLOW and self.lists[route]
        way.may_drop |= bool(is_per_flow or in_array) and not way.valid
        return way

    @staticmethod
    def _enters(entry: Entry, dscp: int) -> bool:
        return entry is Entry.COLOR or dscp == (STEERED_DSCP if entry is Entry.RULE else VOICE_DSCP)

    def _shares_an_array(self, route: VpnRoute) -> bool:
        return any(lists and other.policy.entry is Entry.ARRAY and other.next_hop == route.next_hop
                   for other, lists in self.lists.items())

    # Without a policy

    def _shortest_path(self, route: VpnRoute) -> str:
        if route.next_hop in self._claimed:  # a host route comes before the topology
            return ""
        if self.trials.shortest_path(route) is Outcome.ARRIVES:
            return SHORTEST_PATH
        if isinstance(route.target, Adjacency):
            return ""
        if any(each.destination is route.target and each.label
               and self.trials.lsp(each.border) is Outcome.ARRIVES for each in self.border_routes):
            return "a labelled route"
        if (self.believed.shortest_path(route) is Outcome.ARRIVES
                and self._has_repair(route.locator or route.target)):
            return "a TI-LFA repair of the shortest path"
        return ""

    def _add_first_hops(self, way: Way) -> None:
        route = way.route
        if (self.is_converged and isinstance(route.target, Destination)
                and way.valid == SHORTEST_PATH):
            sid = route.service if route.locator else self.network.headend.label(route.target.index)
            way.first_hops = self.trials.first_hops([sid])

    def _has_repair(self, destination: Destination) -> bool:
        """Adjacency SIDs can spell out the path that the IGP will converge on (RFC 9855)."""
        if self.is_converged or destination.algorithm:
            return False
        before = self.trials.igp.route(HEADEND, destination)
        after = self._without_the_link.route(HEADEND, destination)
        if not before or not after:
            return False
        area, *others = {area for _, area in before.hops + after.hops}
        reached = self._without_the_link.tree(HEADEND, area, destination.prefix.version, 0)
        return (not others and area in self.trials.own_areas(destination)
                and any(owner in reached for owner in destination.owners)
                and all(router.has_sr for router in self.network.members(area)))

    @cached_property
    def _without_the_link(self) -> Igp:
        """When its port goes down, srhead cannot know that the rest of a LAN still works."""
        ends = {(link.number, member) for link in self.network.links for member in link.members
                if not self.converged.failure.attached(link, HEADEND)}
        return Igp(self.network, Failure(interfaces=frozenset(ends)))

    # Explicit paths

    def _add_explicit_path(self, way: Way) -> None:
        route, policy = way.route, way.route.policy
        lists = self.lists[route]
        # A service SID needs its locator, and a rule or an array its route, in any case.
        suffices = not route.locator and policy.entry in (Entry.COLOR, Entry.PER_FLOW)
        if not all(self._ends_at_next_hop(each, route) for each in lists):
            return
        for its_list in lists:
            if self._is_valid(its_list, route):
                if suffices or way.valid:
                    way.valid = "an explicit path"
                if way.valid and self.is_converged and its_list is lists[0]:
                    way.first_hops = self.trials.first_hops(its_list.sids(self.network)[:1]
                                                            + [route.service] * bool(route.locator))
                return

    def _ends_at_next_hop(self, its_list: SegmentList, route: VpnRoute) -> bool:
        """Under another endpoint than the next hop, only the topology can tell."""
        if not set(its_list.segments[-1].ends) <= set(route.owners):
            return False
        return route.policy.endpoint == route.next_hop or bool(
            self.trials.own_areas(route.target) and all(map(self._is_seen, its_list.segments)))

    def _is_valid(self, its_list: SegmentList, route: VpnRoute) -> bool:
        segments = its_list.segments
        last = max((n for n, segment in enumerate(segments) if segment.described), default=-1)
        if not all(map(self._is_seen, segments[:last + 1])):
            return False
        if self.trials.segment_list(its_list, route) is Outcome.ARRIVES:
            return True
        return (self.believed.segment_list(its_list, route) is Outcome.ARRIVES
                and isinstance(segments[0].target, Destination)
                and self._has_repair(segments[0].target))

    def _is_seen(self, segment: Segment) -> bool:
        target = segment.target
        if isinstance(target, Adjacency):
            return bool(set(target.link.areas) & set(self.network.headend.areas))
        return any(not target.mapped or self.trials.igp.has_mappings(area)
                   for area in self.trials.own_areas(target))

    # Dynamic paths

    def _add_dynamic_path(self, way: Way, template: Template) -> None:
        route = way.route
        cost = self._least_cost(route.target, template) if self.is_converged else None
        if cost is not None and (way.valid or not route.locator):
            way.valid, way.least_cost = "a dynamic path", cost
        elif template.drops:
            way.valid, way.may_drop = "", True

    def _least_cost(self, endpoint: Destination, template: Template) -> int | None:
        """Within one of srhead's areas, over routers with SR."""
        def cost(adjacency: Adjacency) -> int | None:
            far = self.network.routers[adjacency.far]
            # OSPF floods a router's End SID only in the area of its locator.
            hides_end_sid = (template.version == 6 and self.network.protocol is not Protocol.ISIS
                             and far.areas[0] not in self.network.visible)
            usable = (far.has_sr and not hides_end_sid
                      and igp_cost(adjacency, template.version) is not None)
            return constrained_cost(adjacency, template) if usable else None

        trees = [self.converged.shortest_paths(HEADEND, area, template.version, cost)
                 for area in set(self.trials.own_areas(endpoint))]
        return min((tree[owner][0] for tree in trees for owner in endpoint.owners if owner in tree),
                   default=None)


def constrained_cost(adjacency: Adjacency, template: Template) -> int | None:
    """None if the link breaks a constraint. docs/reference/topology.md gives the defaults."""
    attributes = adjacency.link.attributes
    if template.excludes_red and attributes.red or template.version not in adjacency.link.versions:
        return None
    if template.metric == "delay":
        for_flex = adjacency.link.flex_attributes
        return attributes.delay or (for_flex and for_flex.delay)
    return template.metric == "te" and attributes.te or adjacency.metric(template.version)
