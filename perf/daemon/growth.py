"""What ten times the load costs."""

import statistics
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path

from perf.figure import Figure

from .inputs import network
from .loading import Load
from .rig import Daemon, running

Loader = Callable[[Daemon], Load]


def alone(program: Path, load: Loader) -> Load:
    with running(program, network.carrier()) as daemon:
        return load(daemon)


def ratio_side_by_side(program: Path, tenth: Loader, whole: Loader) -> float:
    """One whole load amid ten of a tenth. Each has a daemon, and none frees memory for another."""
    with ExitStack() as stack:
        daemons = [stack.enter_context(running(program, network.carrier())) for _ in range(11)]
        seconds = [load(daemon).seconds
                   for load, daemon in zip(5 * [tenth] + [whole] + 5 * [tenth], daemons)]
    return seconds.pop(5) / statistics.mean(seconds)


def growth(what: str, runs: list[tuple[Load, Load]], side_by_side: list[float]) -> Iterator[Figure]:
    """Each run is a small load and one of ten times its size."""
    yield Figure(f"Ten times the {what}: time", "times",
                 [large.seconds / small.seconds for small, large in runs], at_most=12)
    yield Figure(f"Ten times the {what}: time, side by side", "times", side_by_side)
    yield Figure(f"Ten times the {what}: memory", "times",
                 [large.memory / small.memory for small, large in runs], at_most=12)
