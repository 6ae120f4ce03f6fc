"""A BGP session between a router and a real peer, over a management link beside the data ports."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass
class Peering:
    """As the real peer sees it."""

    local: str
    remote: str
    families: Sequence[str]
    remote_port: int = 179
