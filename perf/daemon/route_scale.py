"""A full table of coloured routes, a change of policy under it, and many small VRFs."""

import itertools
import random
import statistics
import threading
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from lab.messages import KEEPALIVE
from lab.policies import withdraw
from lab.rest import metric_in
from lab.speaker import Speaker
from perf.figure import Figure

from .growth import Loader, alone, growth, ratio_side_by_side
from .inputs import controller, network, routes
from .loading import Load, load, policies_up, prefixes, watch
from .rig import PATIENCE, Daemon, require, running

IPV4, IPV6 = 1_000_000, 200_000
VRFS, VRF_ROUTES = 1000, 100
CHANGES, HOLD_TIME, MIB = 1000, 3, 1 << 20
NULL_ENDPOINT = "0.0.0.0"
BORDERS = [(node, address(node)) for node in range(routes.BORDER_ROUTERS)
           for address in (network.loopback, network.loopback6)]


class Bystander:
    """A second peer with the shortest hold time there is, which notes when KEEPALIVEs come."""

    def __init__(self, daemon: Daemon) -> None:
        self._session = daemon.session(network.PEERS[1], HOLD_TIME)
        self._heard = [time.perf_counter()]
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        while not self._session.closed:
            if len(self._session.received(KEEPALIVE)) > len(self._heard):
                self._heard.append(time.perf_counter())
            time.sleep(0.01)

    def longest_silence(self) -> float:
        require(not self._session.closed, "the second session was lost")
        return max(b - a for a, b in itertools.pairwise([*self._heard, time.perf_counter()]))


@dataclass
class Delay:
    published: float  # from the UPDATE being read, by the daemon's clock
    shown: float  # from before it is sent until REST has returned it, by ours


@dataclass
class FullTable:
    loading: Load
    memory: int  # of the whole process
    delays: list[Delay]
    unloading: Load
    longest_silence: float


def steering(daemon: Daemon, vrf: str = "default") -> set[str | None]:
    """The endpoints of the policies that a page of routes uses."""
    page = daemon.page(f"/v1/routes?source=bgp&limit=200&vrf={vrf}")["routes"]
    require(page, f"VRF {vrf} has no BGP route")
    return {path["policy"] and path["policy"]["endpoint"] for route in page
            for path in route["paths"]}


def add_policies(daemon: Daemon, session: Speaker, endpoints: list[tuple[int, str]]) -> None:
    chance = random.Random(1)
    updates = [controller.announce(routes.COLOR, endpoint,
                                   *controller.path_to(node, ":" in endpoint, chance))
               for node, endpoint in endpoints]
    load(daemon, session, updates, policies_up(len(updates)))


def load_table(daemon: Daemon, session: Speaker, updates: list[bytes], count: int) -> Load:
    add_policies(daemon, session, BORDERS)
    goal = prefixes(daemon.get("/v1/status")["prefixes"] + count)
    result = load(daemon, session, updates, goal)
    require(steering(daemon) <= {endpoint for _, endpoint in BORDERS}, "a route is unsteered")
    return result


def time_converging(daemon: Daemon) -> float:
    return float(metric_in(daemon.page("/metrics"), "convergence_seconds_total"))


def change_delays(daemon: Daemon, session: Speaker) -> list[Delay]:
    chance, delays, counted = random.Random(1), [], time_converging(daemon)
    for marker in range(900_000, 900_000 + CHANGES):
        lists = controller.path_to(0, False, chance)
        lists[0] = controller.segment_list([network.node_label(0), marker], chance.randint(1, 100))
        update = controller.announce(routes.COLOR, NULL_ENDPOINT, *lists)
        start = time.perf_counter()
        session.send(update)
        while b"%d" % marker not in daemon.fetch(f"/v1/policies/{routes.COLOR}/{NULL_ENDPOINT}"):
            require(time.perf_counter() < start + PATIENCE, "a change did not show")
        shown = time.perf_counter() - start
        before, counted = counted, time_converging(daemon)
        require(counted > before, "the daemon did not time a change")
        delays.append(Delay(counted - before, shown))
    return delays


def gather_routes_in_one_policy(daemon: Daemon, session: Speaker) -> None:
    last = controller.announce(routes.COLOR, NULL_ENDPOINT,
                               controller.segment_list([network.node_label(0)], 1))
    load(daemon, session, [last, *(withdraw(routes.COLOR, endpoint) for _, endpoint in BORDERS)],
         policies_up(1))
    require(steering(daemon) == {NULL_ENDPOINT}, "the routes do not share one policy")


def run_full_table(program: Path, updates: list[bytes]) -> FullTable:
    with running(program, network.carrier()) as daemon:
        empty = prefixes(daemon.get("/v1/status")["prefixes"])
        session, bystander = daemon.session(), Bystander(daemon)
        loading = load_table(daemon, session, updates, IPV4 + IPV6)
        memory = daemon.peak_memory()
        gather_routes_in_one_policy(daemon, session)
        delays = change_delays(daemon, session)
        unloading = watch(daemon, session.disconnect, empty)
        return FullTable(loading, memory, delays, unloading, bystander.longest_silence())


def loader(updates: list[bytes], count: int) -> Loader:
    return lambda daemon: load_table(daemon, daemon.session(), updates, count)


def percentile_ms(rank: int, seconds: Iterable[float]) -> float:
    return 1e3 * statistics.quantiles(seconds, n=100)[rank - 1]


def measure(program: Path, rounds: int) -> Iterator[Figure]:
    tenth, whole = routes.full_table(IPV4 // 10, IPV6 // 10), routes.full_table(IPV4, IPV6)
    load_tenth, load_whole = loader(tenth, (IPV4 + IPV6) // 10), loader(whole, IPV4 + IPV6)
    pairs = [(alone(program, load_tenth), run_full_table(program, whole)) for _ in range(rounds)]
    runs = [run for _, run in pairs]
    yield Figure("Full table: load", "s", [run.loading.seconds for run in runs], at_most=10)
    yield Figure("Full table: memory", "MiB", [run.memory / MIB for run in runs], at_most=1024)
    yield Figure("Full table: removal when the session ends", "s",
                 [run.unloading.seconds for run in runs])
    yield Figure("Full table: slowest REST answer during load and removal", "ms",
                 [1e3 * max(run.loading.longest_answer, run.unloading.longest_answer)
                  for run in runs])
    yield Figure("Full table: longest gap between 1 s keepalives", "s",
                 [run.longest_silence for run in runs], at_most=HOLD_TIME)
    for rank, name, limit in ((50, "median", None), (99, "99th percentile", 1)):
        yield Figure(f"Change of the policy under a full table: {name}", "ms",
                     [percentile_ms(rank, (each.published for each in run.delays)) for run in runs],
                     at_most=limit)
        yield Figure(f"The same from a client, through BGP and REST: {name}", "ms",
                     [percentile_ms(rank, (each.shown for each in run.delays)) for run in runs])
    yield from growth("routes", [(small, large.loading) for small, large in pairs],
                      [ratio_side_by_side(program, load_tenth, load_whole) for _ in range(rounds)])


def memory_with_vrfs(program: Path, count: int) -> int:
    with running(program, network.carrier() | {"vrfs": routes.vrfs(count)}) as daemon:
        session = daemon.session()
        add_policies(daemon, session, [(n, network.loopback(n)) for n in range(network.NODES)])
        goal = prefixes(daemon.get("/v1/status")["prefixes"] + count * VRF_ROUTES)
        load(daemon, session, routes.vpn_routes(count, VRF_ROUTES), goal)
        if count:
            require(None not in steering(daemon, f"customer{count}"), "a route is unsteered")
        return daemon.peak_memory()


def measure_vrfs(program: Path, rounds: int) -> Iterator[Figure]:
    yield Figure("1,000 VRFs of 100 routes: memory beyond none", "MiB",
                 [(memory_with_vrfs(program, VRFS) - memory_with_vrfs(program, 0)) / MIB
                  for _ in range(rounds)], at_most=256)
