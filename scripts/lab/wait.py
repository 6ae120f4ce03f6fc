"""Waiting for a condition, never for a fixed time, keeps tests quick and steady under load."""

import time
from collections.abc import Callable, Iterator
from typing import TypeVar

T = TypeVar("T")

# Only a failing test waits this long.
PATIENCE = 20.0


def attempts(seconds: float) -> Iterator[None]:
    deadline, pause = time.monotonic() + seconds, 0.005
    yield
    while time.monotonic() < deadline:
        time.sleep(pause)
        pause = min(pause * 1.5, 0.2)
        yield


def eventually(check: Callable[[], T | None], what: str, seconds: float = PATIENCE) -> T:
    """Returns the first true result of `check`."""
    for _ in attempts(seconds):
        if result := check():
            return result
    raise AssertionError(f"waited {seconds} s for this: {what}")


def settles(read: Callable[[], object], expected: object, seconds: float = PATIENCE) -> None:
    """Waits until `read` returns `expected`, and otherwise shows what it returned last."""
    for _ in attempts(seconds):
        if (actual := read()) == expected:
            return
    raise AssertionError(f"waited {seconds} s for {expected!r}, and still have {actual!r}")
