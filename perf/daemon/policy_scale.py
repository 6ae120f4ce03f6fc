"""How fast policies get from a BGP socket into the tables, and how much memory they take."""

from collections.abc import Iterator
from pathlib import Path

from perf.figure import Figure

from .inputs import controller, network
from .loading import Load, load, policies_up
from .rig import require, running

POLICIES = 100_000


def load_policies(program: Path, updates: list[bytes]) -> Load:
    with running(program, network.carrier()) as daemon:
        result = load(daemon, daemon.session(), updates, policies_up(len(updates)))
        for policy in daemon.page("/v1/policies?limit=100")["policies"]:
            valid = [each["valid"] for each in policy["candidate_paths"][0]["segment_lists"]]
            require(valid == [True] * controller.LISTS, f"a list is not in use: {policy}")
        return result


def growth(what: str, runs: list[tuple[Load, Load]]) -> Iterator[Figure]:
    """Each run is a small load and one of ten times its size."""
    yield Figure(f"Ten times the {what}: time", "times",
                 [large.seconds / small.seconds for small, large in runs], at_most=12)
    yield Figure(f"Ten times the {what}: memory", "times",
                 [large.memory / small.memory for small, large in runs], at_most=12)


def measure(program: Path, rounds: int) -> Iterator[Figure]:
    for name, srv6 in (("MPLS", False), ("SRv6", True)):
        tenth, whole = controller.mesh(POLICIES // 10, srv6), controller.mesh(POLICIES, srv6)
        runs = [(load_policies(program, tenth), load_policies(program, whole))
                for _ in range(rounds)]
        yield Figure(f"100,000 {name} policies: rate", "a second",
                     [POLICIES / run.seconds for _, run in runs], at_least=50_000)
        yield Figure(f"100,000 {name} policies: memory", "KiB each",
                     [run.memory / POLICIES / 1024 for _, run in runs], at_most=4)
        yield from growth(f"{name} policies", runs)
