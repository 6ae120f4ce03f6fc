"""One seed: a network, its services, and the stages that it goes through."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from random import Random

from . import announcements, bgp, configuration, features, link_state
from .generate_failures import generate_bypass, generate_failures, silence_the_cut_off
from .generate_graph import generate_graph
from .generate_services import ServiceGenerator
from .generate_sids import generate_sids
from .igp import Igp
from .journeys import Carrier
from .network import HEADEND, Failure
from .oracle import Oracle
from .probes import Probe, probes
from .trials import Trials


@dataclass
class Stage:
    name: str
    topology: bgp.Table
    routes: bgp.Table
    ports_down: set[str]
    carrier: Carrier
    probes: list[Probe]


class Scenario:
    def __init__(self, seed: int, allowed: Collection[str] = features.FEATURES) -> None:
        self.seed, random = seed, Random(seed)
        self.features = features.draw(random, allowed)
        self.network = generate_graph(random, self.features)
        generate_sids(self.network, random, self.features)
        self.services = ServiceGenerator(self.network, random, self.features).generate()
        self.port_failure = self.failure = None
        if "failures" in self.features:
            self.port_failure, self.failure = generate_failures(self.network, random)
        silence_the_cut_off(self.network, self.failure or Failure())
        if self.port_failure and "bypass" in self.features:
            self.services.bypass = generate_bypass(self.network, random, self.port_failure)
        self._heals = random.random() < 0.3
        self.config = configuration.variable(self.network, self.services)
        self.outside_routes = announcements.outside_routes(self.services.outside)

    def stages(self) -> list[Stage]:
        """In some seeds the failure comes first, so that routers and links also return."""
        stages = list(self._stages())
        return stages[-1:] + stages[:-1] if self._heals and self.failure else stages

    def _stages(self) -> Iterator[Stage]:
        whole = Igp(self.network)
        elements = link_state.describe(whole)
        topology = link_state.table(elements)
        yield self._stage("with all up", whole, whole, topology)
        if self.port_failure:
            yield self._stage("with a port down, before the IGP has heard of it", whole,
                              Igp(self.network, self.port_failure), topology)
        if self.failure:
            after = Igp(self.network, self.failure)
            stale = [each for each in elements
                     if self.failure.lingers and each[0] in self.failure.routers]
            yield self._stage("after the failure", after, after,
                              link_state.table(stale + link_state.describe(after)))

    def _stage(self, name: str, igp: Igp, converged: Igp, topology: bgp.Table) -> Stage:
        trials = Trials(igp, converged.failure)
        oracle = Oracle(self.services, trials, converged)
        routes: bgp.Table = {}
        for border_route in oracle.border_routes:
            routes |= announcements.border_route(border_route)
        if (bypass := self.services.bypass) and igp.failure == Failure():
            routes |= announcements.candidate_path(self.network, bypass.policy,
                                                   bypass.policy.lists[0])
        for route in oracle.routes:
            routes |= announcements.vpn_route(route)
            for its_list in oracle.lists.get(route, ()):
                routes |= announcements.candidate_path(self.network, route.policy, its_list)
        down = {link.port for link in self.network.links
                if link.port and not converged.failure.attached(link, HEADEND)}
        return Stage(name, topology, routes, down, trials.carrier, probes(self.services, oracle))
