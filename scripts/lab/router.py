"""One srhead: edit `config`, `start` it, then act as its controller, operator and neighbours."""

import itertools
import os
import socket
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from . import frames, policies
from .frames import Frame, Packet
from .messages import SR_POLICY, open_message
from .node import Node
from .process import Process
from .rest import Rest
from .speaker import Speaker
from .traffic import Traffic
from .wait import eventually, settles
from .wire import Wire, receive

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("SRHEAD_BUILD", "build")
ASN, BGP_PORT = 65000, 1790


def program(name: str) -> Path:
    found = [path for pattern in (name, f"control/*/{name}") for path in BUILD.glob(pattern)]
    assert found, f"{BUILD} holds no {name}: build it, or set SRHEAD_BUILD"
    return found[0]


class Router(Node):
    process: Process
    program: Path | None = None  # in place of the one in SRHEAD_BUILD

    def __init__(self, folder: Path, router_id: str) -> None:
        super().__init__(folder)
        self.id = router_id
        self.config: dict[str, Any] = {
            "router": {"id": router_id, "asn": ASN},
            "dataplane": {"workers": [max(os.sched_getaffinity(0))], "hugepages": "off",
                          "idle": True},
            "ports": [], "neighbors": [], "routes": [],
            "bgp": {"listen": [f"127.0.0.1:{BGP_PORT}"], "peers": []},
        }
        self.wires: dict[str, Wire] = {}
        self.api = Rest(folder / "api.sock")
        self.started = False

    # Configuration

    @staticmethod
    def interface(port: str) -> str:
        """The kernel's name for the veth under a port."""
        return f"{port}-veth"

    def add_port(self, name: str, addresses: Sequence[str], **settings: Any) -> None:
        self.silence(self.interface(name))
        device = f"net_af_packet{len(self.config['ports'])},iface={self.interface(name)}"
        self.config["ports"].append(
            {"name": name, "device": device, "addresses": list(addresses), **settings})

    def port(self, name: str) -> dict[str, Any]:
        return next(port for port in self.config["ports"] if port["name"] == name)

    def add_peer(self, families: Sequence[str] = SR_POLICY, **settings: Any) -> str:
        """Adds a passive iBGP peer, by default on the next loopback address, and returns that."""
        peers = self.config["bgp"]["peers"]
        peers.append({"address": f"127.0.0.{2 + len(peers)}", "asn": ASN, "passive": True,
                      "families": list(families), **settings})
        return str(peers[-1]["address"])

    def peer(self, address: str) -> dict[str, Any]:
        return next(peer for peer in self.config["bgp"]["peers"] if peer["address"] == address)

    # The process

    def launch(self, *arguments: str, wrapper: Sequence[str] = ()) -> Process:
        """Runs the daemon without waiting for it, for tests of how it fails to start."""
        file = self.folder / "srhead.yaml"
        file.write_text(yaml.safe_dump(self.config, sort_keys=False, default_flow_style=None))
        self.process = self.spawn(
            "srhead", [*wrapper, self.program or program("srhead"), "--config", file,
                       "--socket", self.api.path, "--state-dir", self.folder / "state", *arguments],
            UBSAN_OPTIONS="halt_on_error=1:print_stacktrace=1")
        return self.process

    def start(self, *arguments: str, wrapper: Sequence[str] = ()) -> "Router":
        """`wrapper` is a command that runs the daemon, such as setpriv."""
        self.launch(*arguments, wrapper=wrapper)
        eventually(self._ready, f"{self.name} is ready", 60)
        self.started = True
        return self

    def stop(self) -> None:
        """A crash, or a sanitizer's finding, shows here as the exit status."""
        self.started = False
        status = self.process.stop()
        assert status == 0, f"{self.name} ended with {status}:\n{self.process.log[-4000:]}"

    def _ready(self) -> bool:
        assert self.process.running, f"{self.name} did not start:\n{self.process.log}"
        try:
            return bool(self.api.get("/v1/status")["ready"])
        except (FileNotFoundError, ConnectionError):
            return False

    # As its operator

    def ctl(self, *arguments: str | Path) -> str:
        return self.run(program("srheadctl"), "--socket", self.api.path, *arguments)

    def policy(self, color: int, endpoint: str) -> Any:
        return self.api.get(f"/v1/policies/{color}/{endpoint}")

    def await_policy(self, color: int, endpoint: str, state: str | None = "up") -> None:
        """None waits for the policy to go."""
        settles(lambda: (self.policy(color, endpoint) or {}).get("state"), state)

    def established(self, address: str) -> bool:
        return any(peer["address"] == address and peer["state"] == "established"
                   for peer in self.api.get("/v1/bgp/peers")["peers"])

    def rejected(self) -> list[dict[str, Any]]:
        return self.api.get("/v1/bgp/rejected")["rejected"]

    def drops(self) -> dict[str, int]:
        return {reason: n for reason, n in self.api.get("/v1/drops")["drops"].items() if n}

    # As its BGP peer

    def dial(self, address: str = "127.0.0.2") -> Speaker:
        """A TCP connection from `address` on which nothing has been sent."""
        ipv6 = ":" in address
        connection = self.socket(socket.AF_INET6 if ipv6 else socket.AF_INET)
        connection.bind((address, 0))
        connection.connect(("::1" if ipv6 else "127.0.0.1", BGP_PORT))
        return Speaker(connection)

    def connect(self, address: str = "127.0.0.2", router_id: str = "", **options: Any) -> Speaker:
        """An established session. The first peer's BGP Identifier is 192.0.2.100, and so on."""
        peer = self.peer(address)
        router_id = router_id or f"192.0.2.{100 + self.config['bgp']['peers'].index(peer)}"
        return self.dial(address).establish(
            open_message(peer["asn"], router_id, peer["families"], **options))

    def apply(self, speaker: Speaker, *updates: bytes) -> None:
        """Returns once `updates` have taken effect: a policy sent after them has come and gone."""
        fence = (0xFE11CE, "192.0.2.254")
        speaker.send(*updates, policies.policy(*fence, policies.segments(16, weight=0)))
        eventually(lambda: self.policy(*fence), f"{self.name} has read the updates")
        speaker.send(policies.withdraw(*fence))
        settles(lambda: self.policy(*fence), None)

    # As its neighbours

    def forward_all(self, packets: Sequence[Packet], port: str = "edge") -> list[Frame]:
        """Sends probes into `port`, and returns one frame for each, from whichever port."""
        result: list[Frame] = []
        for start in range(0, len(packets), Traffic.WINDOW):
            window = packets[start:start + Traffic.WINDOW]
            for packet in window:
                self.wires[port].send(packet)
            result += receive(self.wires.values(), len(window))
            assert len(result) == start + len(window), f"packets are missing: {self.drops()}"
        return result

    def forward(self, packet: Packet, port: str = "edge") -> Frame:
        return self.forward_all([packet], port)[0]

    def await_path(self, packet: Packet, path: frames.Path, port: str = "edge") -> Frame:
        """Sends a probe again and again until it takes `path`, and returns the frame."""
        template, numbers = self.wires[port].inbound(packet), itertools.count(1)

        def taken() -> frames.Path | None:
            number = next(numbers)
            self.wires[port].send(template.replace(frames.stamp(0), frames.stamp(number)))
            seen = receive(self.wires.values(), 1, lambda frame: frame.sequence == number, 0.5)
            return seen[0].path if seen else None

        settles(taken, path)
        return self.forward(packet, port)

    def await_drop(self, packet: Packet, reason: str, port: str = "edge") -> None:
        """Sends a packet again and again until one is dropped for `reason`."""
        before = self.drops().get(reason)

        def dropped() -> bool:
            self.wires[port].send(packet)
            return self.drops().get(reason) != before

        eventually(dropped, f"a drop for {reason}")

    def drop_reason(self, packet: Packet, port: str = "edge") -> str:
        """Sends a packet that must be dropped, and returns the name of the counter that rose."""
        before = self.drops()
        self.wires[port].send(packet)
        risen = eventually(lambda: [r for r, n in self.drops().items() if n != before.get(r)],
                           "a drop is counted")
        assert len(risen) == 1, f"one packet was counted under each of {risen}"
        return risen[0]

    def traffic(self, packets: Sequence[Packet], port: str = "edge") -> Traffic:
        return Traffic(self.wires[port], list(self.wires.values()), packets)
