"""Steady traffic in the background, with every packet accounted for."""

import itertools
import threading
import time
from collections.abc import Collection, Sequence

from .frames import Frame, Packet, Path, stamp
from .wait import eventually
from .wire import Wire, receive


class Traffic:
    """Sends `packets` in turn during a `with` block.

    At most WINDOW packets are under way, fewer than any ring holds. So a busy machine slows the
    traffic down, and a packet is lost only if the router drops it.
    """

    WINDOW, BURST, LOST_AFTER = 128, 8, 5.0
    MAX_PACKETS, MAX_SECONDS = 500_000, 120.0

    def __init__(self, source: Wire, sinks: Collection[Wire], packets: Sequence[Packet]) -> None:
        self.sent = 0
        self.frames: list[Frame] = []
        self._source, self._sinks = source, sinks
        self._templates = itertools.cycle([source.inbound(packet) for packet in packets])
        self._written_off = 0
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> "Traffic":
        self._thread.start()
        self.keep_flowing()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()

    def keep_flowing(self, packets: int = 200) -> None:
        """Waits until `packets` more have been sent, and all before them have had their turn."""
        goal = self.sent + packets + self.WINDOW
        eventually(lambda: self.sent >= goal, "the traffic keeps flowing")

    @property
    def lost(self) -> int:
        return self.sent - len({frame.sequence for frame in self.frames})

    @property
    def paths(self) -> set[Path]:
        return {frame.path for frame in self.frames}

    @property
    def reordered(self) -> int:
        """How many packets arrived after a later one of their flow."""
        latest: dict[int, int] = {}
        late = 0
        for frame in self.frames:
            late += frame.sequence < latest.get(frame.flow, 0)
            latest[frame.flow] = frame.sequence
        return late

    def _run(self) -> None:
        deadline = time.monotonic() + self.MAX_SECONDS
        while not self._stop.wait(0.001) and self.sent < self.MAX_PACKETS \
                and time.monotonic() < deadline:
            for template in itertools.islice(self._templates, self.BURST):
                self.sent += 1
                self._source.send(template.replace(stamp(0), stamp(self.sent)))
            self._collect(leaving=self.WINDOW - self.BURST)
        self._collect(leaving=0)

    @property
    def _under_way(self) -> int:
        return self.sent - len(self.frames) - self._written_off

    def _collect(self, leaving: int) -> None:
        self.frames += receive(self._sinks, self._under_way, seconds=0)
        self.frames += receive(self._sinks, self._under_way - leaving, seconds=self.LOST_AFTER)
        if self._under_way > leaving:
            self._written_off += self._under_way
