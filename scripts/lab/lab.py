"""Makes nodes, cables them together, and removes it all again."""

import contextlib
import itertools
import tempfile
from collections.abc import Sequence
from ipaddress import ip_interface
from pathlib import Path
from typing import Any, TypeVar

from .host import Host
from .messages import SR_POLICY
from .node import Node
from .peering import Peering
from .router import BGP_PORT, Router
from .wire import Wire

AnyNode = TypeVar("AnyNode", bound=Node)


class Lab:
    """Within `with Lab()`, the caller itself is in a private namespace."""

    def __enter__(self) -> "Lab":
        with contextlib.ExitStack() as self._cleanup:
            # Short, because the path of a Unix socket may have 107 bytes.
            self.folder = Path(self._cleanup.enter_context(
                tempfile.TemporaryDirectory(prefix="srhead-")))
            self.routers: list[Router] = []
            self._macs = (f"02:00:00:00:00:{n:02x}" for n in itertools.count(1))
            self._peerings = itertools.count(1)
            self._cleanup.enter_context(self._own(Node(self.folder / "tester")).entered())
            self._cleanup = self._cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def router(self, name: str = "srhead", router_id: str = "192.0.2.1") -> Router:
        self.routers.append(self._own(Router(self.folder / name, router_id)))
        return self.routers[-1]

    def host(self, name: str) -> Host:
        return self._own(Host(self.folder / name))

    def cable(self, a: Node, a_name: str, b: Node, b_name: str, mtu: int = 1500) -> tuple[str, str]:
        """Joins two nodes with a veth pair, still down, and returns its MAC addresses."""
        a_mac, b_mac = next(self._macs), next(self._macs)
        a.ip(f"link add name {a_name} address {a_mac} mtu {mtu} type veth"
             f" peer name {b_name} address {b_mac} mtu {mtu} netns {b.namespace}")
        return a_mac, b_mac

    def link(self, a: tuple[Router | Host, str, Sequence[str]],
             b: tuple[Router | Host, str, Sequence[str]], mtu: int = 1500,
             **port_settings: Any) -> tuple[str, str]:
        """Each end is (node, port name, addresses). Returns the ends' MAC addresses."""
        macs = self.cable(a[0], a[0].interface(a[1]), b[0], b[0].interface(b[1]), mtu)
        for node, name, addresses in (a, b):
            if isinstance(node, Router):
                node.add_port(name, addresses, mtu=mtu, **port_settings)
            else:
                node.add_port(name, addresses)
        return macs

    def wire(self, router: Router, port: str, addresses: Sequence[str], *, static: bool = True,
             mtu: int = 1500, **port_settings: Any) -> Wire:
        """Gives `router` a port that leads to the test, with static neighbours one address up."""
        far = self._own(Node(self.folder / f"{router.name}-{port}"))
        router_mac, mac = self.cable(router, router.interface(port), far, port, mtu)
        router.add_port(port, addresses, mtu=mtu, **port_settings)
        far.silence(port)
        if static:
            router.config["neighbors"] += [
                {"address": str(ip_interface(address).ip + 1), "port": port, "mac": mac}
                for address in addresses]
        router.wires[port] = Wire(far, port, mac, router_mac)
        return router.wires[port]

    def peering(self, router: Router, host: Host, families: Sequence[str] = SR_POLICY,
                **settings: Any) -> Peering:
        """Joins the two kernels by a management link, and makes `host` a peer of `router`."""
        near, far = self._management_link(router, host)
        router.config["bgp"]["listen"].append(f"{near}:{BGP_PORT}")
        router.add_peer(families, **{"address": far, "passive": False, "connect_retry": 1,
                                     **settings})
        return Peering(far, near, families, BGP_PORT)

    def host_peering(self, a: Host, b: Host,
                     families: Sequence[str] = SR_POLICY) -> tuple[Peering, Peering]:
        """A session between two real peers, as each of them sees it."""
        a_address, b_address = self._management_link(a, b)
        return Peering(a_address, b_address, families), Peering(b_address, a_address, families)

    def logs(self) -> dict[str, str]:
        return {str(file.relative_to(self.folder)): file.read_text(errors="replace")
                for file in sorted(self.folder.glob("*/*.log"))}

    def _management_link(self, a: Node, b: Node) -> tuple[str, str]:
        number = next(self._peerings)
        name, addresses = f"mgmt{number}", (f"172.16.{number}.1", f"172.16.{number}.2")
        self.cable(a, name, b, name)
        for node, address in zip((a, b), addresses):
            node.ip(f"address add {address}/24 dev {name}", f"link set dev {name} up")
        return addresses

    def _own(self, node: AnyNode) -> AnyNode:
        self._cleanup.callback(node.close)
        return node
