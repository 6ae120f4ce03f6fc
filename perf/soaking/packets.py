"""The soak's traffic, with every frame accounted for."""

import select
import time
from dataclasses import dataclass, field

from lab.frames import Frame, Packet, mpls, probe, srv6, stamp
from lab.headend import SOURCE, TO_100, TO_100_V6, TO_600, TO_600_V6
from lab.router import Router
from lab.wait import PATIENCE

from .actor import Actor
from .network import LABEL_LISTS, SID_LISTS, TO_CHURNED, TO_UPDATED

FLOWS_EACH = 8


@dataclass
class Flow:
    frame: bytes
    must_arrive: bool
    # If it is unaffected: the frames that its lists give, and from then on the first that it got.
    results: list[Frame] = field(default_factory=list)


def without_flow_label(frame: Frame) -> Frame:
    if frame.raw[12:14] != b"\x86\xdd":
        return frame
    return Frame(frame.port, frame.raw[:15] + bytes([frame.raw[15] & 0xF0, 0, 0]) + frame.raw[18:])


class Packets(Actor):
    """Sends one packet of each flow, and waits for those that must arrive, which are the last.

    So fewer are under way than any ring holds, and a busy machine loses none.
    """

    interval = 0.03

    def __init__(self, router: Router) -> None:
        super().__init__()
        self._wires = router.wires
        self._flows: list[Flow] = []
        self._awaited: set[int] = set()
        self._turn = self.lost = self.wrong = self.own_frames = 0
        for destination in (*TO_CHURNED, "203.0.114.1"):
            self._add(destination, must_arrive=False)
        self._add(TO_100, must_arrive=False, ttl=1)
        for _ in range(FLOWS_EACH):
            self._add(TO_UPDATED)
            # IPv6 gets an explicit null on its way to an IPv4 endpoint (RFC 9256 section 4.1).
            for destination, null in ((TO_100, ()), (TO_100_V6, (2,))):
                inner = self._add(destination)
                self._flows[-1].results = [
                    self._wires[port].outbound(mpls(labels + null, inner, ttl=63))
                    for labels, port in LABEL_LISTS.items()]
            for destination in (TO_600, TO_600_V6):
                inner = self._add(destination)
                self._flows[-1].results = [
                    self._wires[port].outbound(srv6(SOURCE, sids, inner, ttl=63))
                    for sids, port in SID_LISTS.items()]

    def _add(self, destination: str, must_arrive: bool = True, ttl: int = 64) -> Packet:
        """Returns the packet as it should be forwarded."""
        number = len(self._flows)
        self._flows.append(
            Flow(self._wires["edge"].inbound(probe(destination, number, ttl=ttl)), must_arrive))
        return probe(destination, number, ttl=ttl - 1)

    def step(self, turn: int) -> None:
        self._turn, self._awaited = turn, set()
        blank, mark = stamp(0), stamp(turn)
        for number, flow in enumerate(self._flows):
            self._wires["edge"].send(flow.frame.replace(blank, mark))
            if flow.must_arrive:
                self._awaited.add(number)
        self.done["packets sent"] += len(self._flows)
        self.done["of them, packets that must arrive"] += len(self._awaited)
        deadline = time.monotonic() + PATIENCE
        while self._awaited and self.collect(max(deadline - time.monotonic(), 0)):
            pass
        self.lost += len(self._awaited)

    def collect(self, seconds: float = 0) -> bool:
        """Takes a frame from each port that has one."""
        ready = select.select(list(self._wires.values()), [], [], seconds)[0]
        for wire in ready:
            frame = wire.read()
            if frame.port == "edge" or not frame.is_probe:
                self.own_frames += 1
            else:
                self.done["packets forwarded"] += 1
                self._check(frame)
        return bool(ready)

    def _check(self, frame: Frame) -> None:
        flow = self._flows[frame.flow]
        if not flow.must_arrive:
            return
        right = frame.sequence == self._turn and frame.flow in self._awaited
        self._awaited.discard(frame.flow)
        if flow.results:
            seen = without_flow_label(
                Frame(frame.port, frame.raw.replace(stamp(frame.sequence), stamp(0))))
            if right := right and seen in flow.results:
                flow.results = [seen]
        else:
            right = right and len(frame.path) == 2
        if not right and self.wrong == 0:
            print(f"The first wrong frame, in round {self._turn}, left by {frame}")
        self.wrong += not right
