"""One seed: a network, its services, and the stages that it goes through."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from random import Random

from . import announcements, bgp, configuration, features, link_state
from .generate_graph import generate_graph
from .generate_services import ServiceGenerator
from .generate_sids import generate_sids
from .igp import Igp
from .journeys import Carrier
from .network import HEADEND, Failure, Link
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
        self.seed, self._random = seed, Random(seed)
        self.features = features.draw(self._random, allowed)
        self.network = generate_graph(self._random, self.features)
        generate_sids(self.network, self._random, self.features)
        self.services = ServiceGenerator(self.network, self._random, self.features).generate()
        self.config = configuration.variable(self.network, self.services)
        self.outside_routes = announcements.outside_routes(self.services.outside)
        self.port_failure, self.failure = self._draw_failures()

    def stages(self) -> Iterator[Stage]:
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
        for labeled in oracle.labeled:
            routes |= announcements.labeled_route(labeled)
        for route in oracle.routes:
            routes |= announcements.vpn_route(route)
            for its_list in oracle.lists.get(route, ()):
                routes |= announcements.candidate_path(self.network, route.policy, its_list)
        down = {link.port for link in self.network.links
                if link.port and not converged.failure.attached(link, HEADEND)}
        return Stage(name, topology, routes, down, trials.carrier, probes(self.services, oracle))

    def _draw_failures(self) -> tuple[Failure | None, Failure | None]:
        """That of a port, if one fails first, and all that has failed in the end."""
        if "failures" not in self.features:
            return None, None
        random, links = self._random, self.network.links
        ours = [link for link in links if link.port]
        first = {(random.choice(ours).number, HEADEND)} if ours and random.random() < 0.5 else set()
        remote = random.sample(links, min(len(links), random.randint(0 if first else 1, 2)))
        # Routers differ on whether a dead router's definitions and mappings still count.
        mortal = [each.number for each in self.network.others
                  if not each.definition and not each.mappings]
        dead = random.sample(mortal, 1) if mortal and random.random() < 0.5 else []
        return (Failure(interfaces=frozenset(first)) if first else None,
                Failure(frozenset(dead), frozenset(first | {self._end_of(each) for each in remote}),
                        lingers=random.random() < 0.6))

    def _end_of(self, link: Link) -> tuple[int, int]:
        return link.number, self._random.choice(link.members)
