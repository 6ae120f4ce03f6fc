"""Reads the port counters of another DPDK program."""

import json
import socket
from pathlib import Path
from typing import Any

from lab.node import Node
from lab.process import Process

from .rig import connect


class Telemetry:
    """The program must have been started with the node's folder as its RUNTIME_DIRECTORY."""

    def __init__(self, node: Node, process: Process) -> None:
        path = Path(node.folder, "dpdk", "rte", "dpdk_telemetry.v2")
        self._socket = node.cleanup.enter_context(connect(process, path, socket.SOCK_SEQPACKET))
        self._socket.recv(1 << 16)  # a greeting

    def _ask(self, command: str, port: int) -> dict[str, Any]:
        """Empty while the port does not exist."""
        self._socket.send(f"{command},{port}".encode())
        return json.loads(self._socket.recv(1 << 16)).get(command) or {}

    def counter(self, port: int, name: str) -> int:
        return self._ask("/ethdev/stats", port).get(name, 0)

    def link_mbps(self, port: int) -> int:
        """0 while the link is down."""
        return self._ask("/ethdev/link_status", port).get("speed", 0)
