"""A machine in the lab: a network namespace, and the processes and sockets in it."""

import contextlib
import ctypes
import os
import socket
import subprocess
from collections.abc import Iterator
from pathlib import Path

from .process import Command, Process

CLONE_NEWNET = 0x40000000
libc = ctypes.CDLL(None, use_errno=True)


def check(result: int) -> None:
    if result != 0:
        error = ctypes.get_errno()
        raise OSError(error, f"network namespaces need root: {os.strerror(error)}")


def open_current_namespace() -> int:
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


@contextlib.contextmanager
def namespace_restored() -> Iterator[None]:
    previous = open_current_namespace()
    try:
        yield
    finally:
        check(libc.setns(previous, CLONE_NEWNET))
        os.close(previous)


class Node:
    """The namespace has no name, so nothing of it outlives this process."""

    def __init__(self, folder: Path) -> None:
        self.name, self.folder = folder.name, folder
        folder.mkdir()
        self.cleanup = contextlib.ExitStack()
        with namespace_restored():
            check(libc.unshare(CLONE_NEWNET))
            descriptor = open_current_namespace()
        self.cleanup.callback(os.close, descriptor)
        self._descriptor = descriptor
        self.namespace = f"/proc/{os.getpid()}/fd/{descriptor}"
        self.sysctl("ipv6/conf/default/accept_dad", 0)
        self.ip("link set dev lo up")

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        """Sockets, threads and processes made in this block belong to the node."""
        with namespace_restored():
            check(libc.setns(self._descriptor, CLONE_NEWNET))
            yield

    def run(self, *command: str | Path, stdin: str = "", check: bool = True) -> str:
        """Runs a command to its end, and returns what it printed."""
        with self.entered():
            done = subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=60)
        assert not check or done.returncode == 0, \
            f"{self.name}: {command} ended with {done.returncode}\n{done.stdout}{done.stderr}"
        return done.stdout

    def ip(self, *commands: str) -> str:
        return self.run("ip", "-batch", "-", stdin="\n".join(commands) + "\n")

    def sysctl(self, name: str, value: int) -> None:
        """`name` is a path below /proc/sys/net."""
        with self.entered():
            Path("/proc/sys/net", name).write_text(str(value))

    def spawn(self, name: str, command: Command, **environment: str) -> Process:
        """Starts a process that ends with the node. Its output goes to NAME.log."""
        with self.entered():
            process = Process(command, self.folder / f"{name}.log", environment)
        self.cleanup.callback(process.kill)
        return process

    def socket(self, family: int, kind: int = socket.SOCK_STREAM) -> socket.socket:
        with self.entered():
            return self.cleanup.enter_context(socket.socket(family, kind))

    def silence(self, interface: str) -> None:
        """Keeps the kernel from speaking on an interface, or taking packets from it."""
        self.sysctl(f"ipv6/conf/{interface}/disable_ipv6", 1)
        self.sysctl(f"ipv4/conf/{interface}/rp_filter", 1)
        self.ip(f"link set dev {interface} arp off up")

    def close(self) -> None:
        self.cleanup.close()
