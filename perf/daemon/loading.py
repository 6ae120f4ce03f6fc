"""Sends a stream of UPDATEs, and watches the daemon until they are in its tables."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lab.speaker import Speaker

from .inputs.workloads import ENDPOINT, Workload
from .rig import PATIENCE, Daemon, require

Goal = Callable[[Any], bool]  # takes the answer to /v1/status
POLL_SECONDS = 0.002


@dataclass
class Load:
    seconds: float
    memory: int  # the growth in bytes, at its peak
    longest_answer: float  # to a REST request


def policies_up(count: int) -> Goal:
    return lambda status: status["policies"]["up"] == status["policies"]["total"] == count


def prefixes(count: int) -> Goal:
    return lambda status: status["prefixes"] == count


def watch(daemon: Daemon, action: Callable[[], None], goal: Goal) -> Load:
    """The clock runs from the start of the action until the goal holds with no work pending."""
    memory, longest = daemon.memory(), 0.0
    actor = threading.Thread(target=action, daemon=True)
    start = time.perf_counter()
    actor.start()
    while True:
        asked = time.perf_counter()
        status = daemon.get("/v1/status")
        now = time.perf_counter()
        longest = max(longest, now - asked)
        if status["converged"] and goal(status):
            return Load(now - start, daemon.peak_memory() - memory, longest)
        require(now < start + PATIENCE, f"the daemon stopped short, at {status}")
        time.sleep(POLL_SECONDS)


def load(daemon: Daemon, session: Speaker, updates: list[bytes], goal: Goal) -> Load:
    stream = b"".join(updates)
    return watch(daemon, lambda: session.send(stream), goal)


def install(daemon: Daemon, workload: Workload) -> Speaker:
    """The policies go last, so that the routes are in when those are up."""
    session = daemon.session()
    load(daemon, session, workload.routes + workload.policies, policies_up(len(workload.policies)))
    return session


def await_weights(daemon: Daemon, color: int, weights: list[int]) -> None:
    """Of one of a workload's policies."""
    def shown() -> list[int]:
        path = daemon.get(f"/v1/policies/{color}/{ENDPOINT}")["candidate_paths"][0]
        return [each["weight"] for each in path["segment_lists"] if each["valid"]]

    watch(daemon, lambda: None, lambda _: shown() == weights)
