"""How fast policies get from a BGP socket into the tables, and how much memory they take."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from perf.figure import Figure

from .growth import alone, growth, ratio_side_by_side
from .inputs import controller
from .loading import Load, load, policies_up
from .rig import Daemon, require

POLICIES = 100_000


def load_policies(updates: list[bytes], daemon: Daemon) -> Load:
    result = load(daemon, daemon.session(), updates, policies_up(len(updates)))
    for policy in daemon.page("/v1/policies?limit=100")["policies"]:
        valid = [each["valid"] for each in policy["candidate_paths"][0]["segment_lists"]]
        require(valid == [True] * controller.LISTS, f"a list is not in use: {policy}")
    return result


def measure(program: Path, rounds: int) -> Iterator[Figure]:
    for name, srv6 in (("MPLS", False), ("SRv6", True)):
        tenth, whole = (partial(load_policies, controller.mesh(count, srv6))
                        for count in (POLICIES // 10, POLICIES))
        runs = [(alone(program, tenth), alone(program, whole)) for _ in range(rounds)]
        yield Figure(f"100,000 {name} policies: rate", "a second",
                     [POLICIES / run.seconds for _, run in runs], at_least=50_000)
        yield Figure(f"100,000 {name} policies: memory", "KiB each",
                     [run.memory / POLICIES / 1024 for _, run in runs], at_most=4)
        yield from growth(f"{name} policies", runs,
                          [ratio_side_by_side(program, tenth, whole) for _ in range(rounds)])
