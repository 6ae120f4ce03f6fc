"""Draws the VPN routes of a network, and what steers them."""

from random import Random

from .addresses import VRFS, Prefix, prefix, sid_in, summaries
from .network import FLEX, HEADEND, Adjacency, Destination, Network, Router
from .services import (BorderRoute, Entry, Outside, Policy, Segment, SegmentList, Services,
                       Template, VpnRoute)

# Both VRFs have each of these.
CUSTOMER_PREFIXES = tuple(map(prefix, ("192.168.1.0/24", "192.168.2.0/24", "192.168.3.0/24",
                                       "3fff:c01::/48", "3fff:c02::/48")))
# Every PE gives out the same values, so the wrong PE delivers a packet and does not drop it.
VPN_LABELS, ANYCAST_VPN_LABELS, FIRST_BGP_LABEL = (24001, 24002), (24011, 24012), 25000
SERVICE_FUNCTIONS = (0xD001, 0xD002)
FIRST_POLICY_COLOR = 100


class ServiceGenerator:
    def __init__(self, network: Network, random: Random, features: frozenset[str]) -> None:
        self.network, self.random, self.features = network, random, features
        self.services = Services()

    def generate(self) -> Services:
        self._give_out_labels_and_sids()
        self._add_border_routes()
        if "dynamic-policies" in self.features:
            self._add_templates()
        for vrf in VRFS:
            for customer in CUSTOMER_PREFIXES:
                self._add_site(vrf, customer)
        if "outside" in self.features:
            self._add_outside()
        return self.services

    def _chance(self, share: float, feature: str = "") -> bool:
        return self.random.random() < share and (not feature or feature in self.features)

    def _give_out_labels_and_sids(self) -> None:
        for router in self.network.others:
            router.services.update(zip(VPN_LABELS, self.random.sample(VRFS, 2)))
        for each in self.network.destinations:
            if each.is_locator:
                sids = [sid_in(each.prefix, function) for function in SERVICE_FUNCTIONS]
                given = dict(zip(sids, self.random.sample(VRFS, 2)))
            elif len(each.owners) > 1 and each.summary_into is None:
                given = dict(zip(ANYCAST_VPN_LABELS, VRFS))
            else:
                continue
            for owner in each.owners:
                self.network.routers[owner].services.update(given)

    def _loopbacks(self) -> list[Destination]:
        return [each for each in self.network.destinations
                if each.prefix.length == each.prefix.bits and not each.base
                and HEADEND not in each.owners]

    def _add_border_routes(self) -> None:
        for area in sorted(self.network.summarized - set(self.network.headend.areas)):
            border = self.random.choice([each for each in self.network.members(area)
                                         if each.is_border])
            for each in self.network.destinations:
                if summaries(area)[0].covers(each.prefix) and not each.base and self._chance(0.5):
                    self._add_border_route(border, each)

    def _add_border_route(self, border: Router, destination: Destination) -> None:
        label = None
        if (destination.index or border.number in destination.owners) and self._chance(0.75):
            label = FIRST_BGP_LABEL + len(border.bgp_labels)
            border.bgp_labels[label] = destination
        self.services.border_routes.append(BorderRoute(destination, border.loopbacks[4, 0], label))

    def _add_templates(self) -> None:
        self.services.templates = [
            Template(10 * version + number, version, self.random.choice(("igp", "te", "delay")),
                     excludes_red=self._chance(0.5), drops=self._chance(0.25))
            for version in self.network.versions for number in range(2)]

    # Routes

    def _add_site(self, vrf: str, customer: Prefix) -> None:
        routes: list[VpnRoute] = []
        for _ in range(self.random.choice((1, 2, 2, 3))):
            route = self._route(vrf, customer)
            if route and not any(set(route.owners) & set(other.owners) for other in routes):
                routes.append(route)
        for route in routes:
            self._steer(route, alone=len(routes) == 1)
            self.services.routes.append(route)

    def _route(self, vrf: str, customer: Prefix) -> VpnRoute | None:
        target: Destination | Adjacency = self.random.choice(self._loopbacks())
        preference = self.random.choice((100, 100, 200, 300))
        neighbors = [each for each in self.network.headend.adjacencies if 4 in each.link.versions]
        if neighbors and self._chance(0.08):
            target = self.random.choice(neighbors)
        owners = Segment(target).ends
        given = [key for key, its_vrf in self.network.routers[owners[0]].services.items()
                 if its_vrf == vrf]
        if isinstance(target, Adjacency) or target.prefix.version == 4:
            labels = ANYCAST_VPN_LABELS if len(owners) > 1 else VPN_LABELS
            return VpnRoute(vrf, customer, target, next(k for k in given if k in labels),
                            preference)
        locators = [each for each in self.network.destinations
                    if each.is_locator and each.owners == owners]
        if not locators:
            return None
        locator = self.random.choice(locators)
        sid = next(key for key in given if isinstance(key, Prefix) and locator.prefix.covers(key))
        return VpnRoute(vrf, customer, target, sid, preference, locator, self._chance(0.3))

    def _steer(self, route: VpnRoute, alone: bool) -> None:
        if isinstance(route.target, Adjacency):
            return
        if self._chance(0.3, "dynamic-policies"):
            route.template = self.random.choice([each for each in self.services.templates
                                                 if each.version == route.version])
        elif alone and self._chance(0.6, "rules"):
            route.policy = self._policy(route, Entry.RULE)
        elif self._chance(0.25, "per-flow"):
            # An array serves every route with its next hop, so there is at most one.
            is_first = all(each.entry is not Entry.ARRAY for each, _ in self.services.policies)
            route.policy = self._policy(
                route, Entry.ARRAY if is_first and self._chance(0.3) else Entry.PER_FLOW)
        elif self._chance(0.5, "explicit-policies") or self._chance(0.2, "color-only"):
            route.policy = self._policy(route, Entry.COLOR)

    # Policies

    def _policy(self, route: VpnRoute, entry: Entry) -> Policy | None:
        policy = Policy(FIRST_POLICY_COLOR + 2 * len(self.services.routes), route.next_hop, [],
                        entry)
        goal, count = route.target, self.random.randint(1, 2)
        other = self.random.choice(self.network.others)
        if policy.route_color and self._chance(0.4, "color-only"):
            policy.color_only = self.random.randint(1, 2)
            if self._chance(0.6):
                goal = other.loopbacks[route.version, 0]
            policy.endpoint = goal.prefix._replace(value=0) if self._chance(0.6) else goal.prefix
            if policy.endpoint.value:
                policy.color_only = 2
        elif entry is Entry.COLOR and self._chance(0.3, "mistaken-lists") and self._is_near(other):
            # The controller's mistake, which the topology shows.
            goal, count = other.loopbacks[route.version, 0], 1
        service = route.service if entry is Entry.RULE and self._chance(0.3) else None
        for _ in range(count):
            segments = self._segments(route.version, goal)
            is_mistake = goal is not route.target and not policy.color_only
            if segments and not (is_mistake and not self._shows_its_end(segments, route)):
                policy.lists.append(SegmentList(route.version, segments, service))
        return policy if policy.lists else None

    def _is_near(self, router: Router) -> bool:
        return router.has_sr and router.areas[0] in self.network.headend.areas

    def _shows_its_end(self, segments: tuple[Segment, ...], route: VpnRoute) -> bool:
        """Whether srhead sees every router and link on the list, and the route's router."""
        links = [each.target.link for each in segments if isinstance(each.target, Adjacency)]
        if not all(self.network.visible & set(link.areas) for link in links):
            return False
        numbers = [*route.owners, *(end for segment in segments for end in segment.ends)]
        return all(self._is_near(self.network.routers[number]) for number in numbers)

    def _segments(self, version: int, goal: Destination) -> tuple[Segment, ...]:
        """Through up to two routers on the way."""
        here, targets = self.network.headend, []
        for _ in range(self.random.choice((0, 0, 1, 1, 2))):
            choices = [self._node_target(each, version) for each in self.network.others
                       if each.has_sr and each is not here]
            if self._chance(0.4):
                choices = [each for each in here.adjacencies if version in each.link.versions
                           and each.far != HEADEND and self.network.routers[each.far].has_sr]
            if choices:
                targets.append(self.random.choice(choices))
                here = self.network.routers[Segment(targets[-1]).ends[0]]
        owner = self.network.routers[self.random.choice(goal.owners)]
        if version == 6 and not owner.has_sr:
            return ()
        if here is not owner:
            has_own_sid = goal.index and goal is not owner.loopbacks[version, 0]
            targets.append(goal if has_own_sid else self._node_target(owner, version))
        described = self._chance(0.5)
        return tuple(Segment(target, described and self._chance(0.8)) for target in targets)

    def _node_target(self, router: Router, version: int) -> Destination:
        algorithm = FLEX if router.in_flex and self._chance(0.4) else 0
        return router.loopbacks[4, algorithm] if version == 4 else router.locators[algorithm]

    def _add_outside(self) -> None:
        routes = self.services.routes
        sids = [route.service for route in routes if route.locator]
        inside = [route.next_hop if not route.locator else route.locator.prefix if self._chance(0.5)
                  else route.service._replace(length=64)
                  for route in routes if isinstance(route.target, Destination)]
        inside = [each for each in inside if all(
            each != other.destination.prefix for other in self.services.border_routes)]
        claimed = self.random.sample(inside, min(len(inside), self.random.randint(0, 2)))
        self.services.outside = Outside(self.random.choice(sids) if sids else None, claimed)
