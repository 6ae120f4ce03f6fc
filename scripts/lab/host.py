"""A Linux machine: a customer's host, or an SRv6 node that we did not write."""

import socket
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from .node import Node
from .wait import PATIENCE


def family_of(address: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in address else socket.AF_INET


class Host(Node):
    @staticmethod
    def interface(port: str) -> str:
        return port

    def add_port(self, name: str, addresses: Sequence[str]) -> None:
        # A veth would otherwise pass on unfinished checksums and 64 KiB segments; no cable does.
        self.run("ethtool", "--offload", name, "tx", "off")
        self.ip(*(f"address add {address} dev {name}" for address in addresses),
                f"link set dev {name} up")

    def route(self, prefix: str, via: str) -> None:
        self.ip(f"route add {prefix} via {via}")

    def own(self, *addresses: str) -> None:
        self.ip(*(f"address add {address} dev lo" for address in addresses))

    def become_srv6_node(self, *sids: str) -> None:
        """Call before cabling. Linux does End on its own addresses, and decapsulates if last."""
        for scope in ("all", "default", "lo"):
            self.sysctl(f"ipv6/conf/{scope}/seg6_enabled", 1)
            self.sysctl(f"ipv4/conf/{scope}/rp_filter", 0)
        self.sysctl("ipv6/conf/all/forwarding", 1)
        self.sysctl("ipv4/ip_forward", 1)
        self.own(*sids)

    def ping(self, address: str, count: int = 1) -> str:
        """Pings until `count` replies have come, and returns the output."""
        return self.run("ping", "-n", "-i", "0.2", "-c", str(count), "-w", "20", address)

    def traceroute(self, address: str, seconds: float = 5) -> list[str]:
        """The address of each hop, or "*" if it is silent for `seconds`."""
        output = self.run("traceroute", "-n", "-q", "1", "-N", "1", "-m", "8",
                          "-w", f"{seconds},0,0", address)
        return [line.split()[1] for line in output.splitlines()[1:]]

    def path_mtu(self, address: str) -> int | None:
        """What path MTU discovery has learnt."""
        words = self.ip(f"route get {address}").split()
        return int(words[words.index("mtu") + 1]) if "mtu" in words else None

    def transfer(self, data: bytes, receiver: "Host", address: str) -> bytes:
        """Sends `data` over TCP to `receiver` at `address`, and returns what arrived."""
        listener, client = receiver.socket(family_of(address)), self.socket(family_of(address))
        listener.settimeout(PATIENCE)
        client.settimeout(3 * PATIENCE)
        listener.bind((address, 0))
        listener.listen()
        client.connect(listener.getsockname())
        with listener.accept()[0] as server, ThreadPoolExecutor(1) as pool:
            server.settimeout(PATIENCE)
            arrived = pool.submit(lambda: b"".join(iter(lambda: server.recv(1 << 20), b"")))
            client.sendall(data)
            client.shutdown(socket.SHUT_WR)
            return arrived.result()
