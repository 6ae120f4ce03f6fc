"""Carries a packet from router to router, along every equal-cost branch.

A list may lead back through srhead, which then acts as any router. Probes of their own check that.
"""

from collections.abc import Iterator
from typing import NamedTuple

from . import mpls, srv6
from .igp import Igp
from .network import Adjacency, Failure
from .packets import Packet
from .steps import End, Exposed, Lost, Move, Step


class Journey(NamedTuple):
    moves: tuple[Move, ...]
    router: int  # where it ends
    end: End

    @property
    def adjacencies(self) -> list[Adjacency]:
        return [move.adjacency for move in self.moves if move.adjacency]

    def __str__(self) -> str:
        hops = [f"r{hop.near} sends [{packet}] to r{hop.far} over link {hop.link.number}"
                for hop, packet in self.moves if hop]
        return "\n".join([*hops, f"r{self.router} {self.end}"])


class Carrier:
    """`failure` is what is really down. The IGP may not have heard of it yet."""

    def __init__(self, igp: Igp, failure: Failure) -> None:
        self.igp, self.failure = igp, failure
        self._carried: dict[tuple[Adjacency, Packet], list[Journey]] = {}

    def from_router(self, router: int, packet: Packet) -> list[Journey]:
        return list(self._branches((), router, packet))

    def from_wire(self, adjacency: Adjacency, packet: Packet) -> list[Journey]:
        """The journeys of a frame that srhead has sent."""
        key = (adjacency, packet)
        if key not in self._carried:
            sent = (Move(adjacency, packet),)
            self._carried[key] = (
                list(self._branches(sent, adjacency.far, packet)) if self._passes(sent[0])
                else [Journey(sent, adjacency.far, Lost("the link does not carry it"))])
        return self._carried[key]

    def _branches(self, moves: tuple[Move, ...], router: int, packet: Packet) -> Iterator[Journey]:
        step = self._step(moves, router, packet)
        if not isinstance(step, list):
            yield Journey(moves, router, step)
            return
        for move in step:
            yield from self._branches((*moves, move),
                                      move.adjacency.far if move.adjacency else router, move.packet)

    def _step(self, moves: tuple[Move, ...], router: int, packet: Packet) -> Step:
        if moves and moves[-1].adjacency and moves[-1] in moves[:-1]:
            return Lost("it is in a loop")
        if not packet.labels and not packet.destination:
            return Exposed()
        plane = mpls if packet.labels else srv6
        step = plane.forward(self.igp, self.igp.network.routers[router], packet)
        if isinstance(step, list):
            return [move for move in step if self._passes(move)] or Lost("its link is down")
        return step

    def _passes(self, move: Move) -> bool:
        if move.adjacency is None:
            return True
        is_ipv6 = move.packet.destination and not move.packet.labels
        return (self.failure.spares(move.adjacency)
                and (not is_ipv6 or 6 in move.adjacency.link.versions))
