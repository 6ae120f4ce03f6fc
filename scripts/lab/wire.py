"""The far end of a router's port, where a test stands in for the neighbour."""

import select
import socket
import time
from collections.abc import Callable, Collection

from .frames import Frame, Packet, ethernet
from .node import Node
from .wait import PATIENCE

ETH_P_ALL, SO_RCVBUFFORCE = 3, 33
SOL_PACKET, PACKET_IGNORE_OUTGOING = 263, 23

Filter = Callable[[Frame], bool]


def is_probe(frame: Frame) -> bool:
    return frame.is_probe


class Wire:
    def __init__(self, node: Node, interface: str, mac: str, router_mac: str) -> None:
        self.node, self.name, self.mac, self.router_mac = node, interface, mac, router_mac
        self._socket = node.socket(socket.AF_PACKET, socket.SOCK_RAW)
        self._socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 16 << 20)
        self._socket.setsockopt(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1)
        self._socket.bind((interface, ETH_P_ALL))

    def inbound(self, packet: Packet) -> bytes:
        """The frame that carries `packet` to the router."""
        return ethernet(self.mac, self.router_mac, packet)

    def outbound(self, packet: Packet) -> Frame:
        """The frame to expect when the router sends `packet` here."""
        return Frame(self.name, ethernet(self.router_mac, self.mac, packet))

    def send(self, packet: Packet) -> None:
        self._socket.send(self.inbound(packet))

    def receive(self, wanted: Filter = is_probe) -> Frame:
        frames = receive([self], 1, wanted)
        assert frames, f"no such frame left by {self.name}"
        return frames[0]

    def read(self) -> Frame:
        return Frame(self.name, self._socket.recv(65536))

    def fileno(self) -> int:
        return self._socket.fileno()


def receive(wires: Collection[Wire], count: int, wanted: Filter = is_probe,
            seconds: float = PATIENCE) -> list[Frame]:
    """The next `count` wanted frames, or as many as arrive in `seconds`."""
    frames: list[Frame] = []
    deadline = time.monotonic() + seconds
    while len(frames) < count:
        ready = select.select(wires, [], [], max(deadline - time.monotonic(), 0))[0]
        if not ready:
            break
        if wanted(frame := ready[0].read()):
            frames.append(frame)
    return frames
