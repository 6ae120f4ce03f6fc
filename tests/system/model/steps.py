"""What one router can do with a packet."""

from typing import NamedTuple

from .addresses import Prefix
from .network import Adjacency
from .packets import Packet


class Move(NamedTuple):
    """Without an adjacency, the router looks at the packet again."""

    adjacency: Adjacency | None
    packet: Packet


class Delivered(NamedTuple):
    vrf: str
    service: int | Prefix

    def __str__(self) -> str:
        return f"delivers it in VRF {self.vrf}"


class Exposed(NamedTuple):
    """No header is left, so the router would look the packet up in its global table."""

    def __str__(self) -> str:
        return "gets it without a service label or SID"


class Lost(NamedTuple):
    cause: str
    of_service: bool = False  # its service label or SID is missing, or in the wrong place

    def __str__(self) -> str:
        return f"drops it: {self.cause}"


End = Delivered | Exposed | Lost
Step = list[Move] | End  # a list has every equal-cost choice
