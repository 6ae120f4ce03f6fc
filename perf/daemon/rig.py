"""The daemon under measurement, in a network namespace of its own."""

import contextlib
import json
import os
import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from lab import messages
from lab.node import Node
from lab.process import Process
from lab.rest import Rest
from lab.speaker import Speaker

from .inputs.network import ASN, BGP_PORT, PEERS, Config

TARGET = "control/daemon/srhead"
CPUS = sorted(os.sched_getaffinity(0))
PATIENCE = 60.0


class Unsound(RuntimeError):
    """The program did not do the work that a figure would be about."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Unsound(complaint)


@contextlib.contextmanager
def machine() -> Iterator[Node]:
    with tempfile.TemporaryDirectory(prefix="srhead-perf-") as scratch:
        with contextlib.closing(Node(Path(scratch, "node"))) as node:
            yield node


@contextlib.contextmanager
def away_from(workers: list[int]) -> Iterator[None]:
    """Keeps this script off the CPUs that forward, if there are others."""
    os.sched_setaffinity(0, set(CPUS) - set(workers) or CPUS)
    try:
        yield
    finally:
        os.sched_setaffinity(0, CPUS)


def rate(count: Callable[[], int], seconds: float) -> float:
    """In packets a second."""
    first, start = count(), time.perf_counter()
    time.sleep(seconds)
    return (count() - first) / (time.perf_counter() - start)


def connect(process: Process, path: Path, kind: int) -> socket.socket:
    """Connects to a Unix socket as soon as the process has opened it."""
    deadline = time.monotonic() + PATIENCE
    connection = socket.socket(socket.AF_UNIX, kind)
    while connection.connect_ex(str(path)) != 0:
        require(process.running and time.monotonic() < deadline,
                f"the program did not start:\n{process.log}")
        time.sleep(0.01)
    connection.settimeout(PATIENCE)
    return connection


class Daemon:
    def __init__(self, node: Node, program: Path, config: Config) -> None:
        self.node = node
        file, path = node.folder / "srhead.json", node.folder / "srhead.sock"
        file.write_text(json.dumps(config))
        self.process = node.spawn("srhead", [program, "--config", file, "--socket", path,
                                             "--state-dir", node.folder / "state"])
        self._socket = node.cleanup.enter_context(connect(self.process, path, socket.SOCK_STREAM))
        self._answers = node.cleanup.enter_context(self._socket.makefile("rb"))
        self.page = Rest(path).get  # for collections, which come in chunks
        require(self.get("/v1/status")["ready"], "the daemon is not ready")

    def fetch(self, target: str) -> bytes:
        """A bare GET on one lasting connection, since its time counts in some figures."""
        self._socket.sendall(f"GET {target} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        status, length = self._answers.readline(), 0
        while line := self._answers.readline().strip():
            if line.lower().startswith(b"content-length:"):
                length = int(line.split(b":")[1])
        body = self._answers.read(length)
        if b" 200 " not in status:
            raise Unsound(f"GET {target}: {status + body!r}\n{self.process.log[-2000:]}")
        return body

    def get(self, target: str) -> Any:
        return json.loads(self.fetch(target))

    def session(self, peer: str = PEERS[0], hold_time: int = 90) -> Speaker:
        connection = self.node.socket(socket.AF_INET)
        connection.bind((peer, 0))
        connection.connect(("127.0.0.1", BGP_PORT))
        return Speaker(connection).establish(
            messages.open_message(ASN, peer, messages.ALL_FAMILIES, hold_time=hold_time))

    def peak_memory(self) -> int:
        """The most bytes that the process has had resident."""
        return self._memory("VmHWM")

    def memory(self) -> int:
        return self._memory("VmRSS")

    def _memory(self, field: str) -> int:
        return self.process.memory(field) + self.process.memory("HugetlbPages")

    def drops(self) -> int:
        return self.get("/v1/drops")["total"]


@contextlib.contextmanager
def running(program: Path, config: Config) -> Iterator[Daemon]:
    with machine() as node:
        yield Daemon(node, program, config)
