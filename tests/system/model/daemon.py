"""One srhead in a namespace of its own, which takes one network after another."""

import contextlib
import itertools
import json
import os
import select
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from lab.node import Node
from lab.wait import PATIENCE, eventually

from . import announcements, bgp, configuration, link_state, packets
from .addresses import ASN, PORTS, Prefix, mac, prefix
from .igp import Igp
from .network import HEADEND
from .probes import Probe
from .scenario import Scenario, Stage
from .services import VpnRoute
from .verdicts import Sent

ETH_P_ALL, SO_RCVBUFFORCE, SOL_PACKET, PACKET_IGNORE_OUTGOING = 3, 33, 263, 23
# Each change ends with a new prefix from here. These sort first among the topology's.
FENCES = prefix("1.0.0.0/8")
BURST = 128  # probes, which fit the rings
DOZE = 0.27  # three of these outlast the longest hold-down
AWAKE = threading.Semaphore(4)  # the daemons of this process that may run at one time


def pause() -> None:
    time.sleep(0.008)


def listens(path: Path) -> bool:
    """The file appears a moment before connections are taken."""
    with socket.socket(socket.AF_UNIX) as trial:
        return trial.connect_ex(str(path)) == 0


class Stalled(Exception):
    """The daemon has not done what any daemon must, and takes no further network."""


class Api:
    """REST on one connection, which costs far less than a new one for each request."""

    def __init__(self, path: Path) -> None:
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(3 * PATIENCE)
        self._socket.connect(str(path))
        self._reader = self._socket.makefile("rb")

    def request(self, method: str, target: str, body: Any = None) -> Any:
        text = "" if body is None else json.dumps(body)
        self._socket.sendall(f"{method} {target} HTTP/1.1\r\nHost: srhead\r\n"
                             f"Content-Length: {len(text)}\r\n\r\n{text}".encode())
        status, size = self._reader.readline(), None
        while line := self._reader.readline().strip().lower():
            if line.startswith(b"content-length:"):
                size = int(line[15:])
        answer = self._chunks() if size is None else self._reader.read(size)
        if status[9:12] not in (b"200", b"404") or method != "GET" and status[9:12] == b"404":
            raise Stalled(f"{method} {target}: {status!r} {answer!r}")
        return json.loads(answer)

    def _chunks(self) -> bytes:
        whole = b""
        while size := int(self._reader.readline() or b"0", 16):
            whole += self._reader.read(size + 2)[:-2]
        self._reader.readline()
        return whole

    def close(self) -> None:
        self._reader.close()
        self._socket.close()


class Peer:
    def __init__(self, node: Node, address: str, opening: bytes) -> None:
        self._table: bgp.Table = {}
        self._socket = node.socket(socket.AF_INET)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.bind((address, 0))
        self._socket.connect(("127.0.0.1", configuration.BGP_PORT))
        self._socket.sendall(opening + bgp.message(bgp.KEEPALIVE))

    def announce(self, table: bgp.Table) -> None:
        self._socket.sendall(bgp.updates(self._table, table))
        self._table = table
        while select.select([self._socket], [], [], 0)[0]:
            if not self._socket.recv(1 << 16):
                raise Stalled("srhead has closed a BGP session")


class Daemon:
    def __init__(self, program: Path, folder: Path, number: int) -> None:
        self.node = Node(folder)
        self._program, self._file = program, folder / "srhead.json"
        cpus = sorted(os.sched_getaffinity(0))
        self._fixed = configuration.fixed(cpus[number % len(cpus)])
        self._fences, self._tokens = itertools.count(1), itertools.count(1)
        self._ports_down: set[str] = set()
        self._topology: bgp.Table = {}
        self._topology_fence: bgp.Table = {}
        self._outside_routes: bgp.Table = {}
        self._drops = 0

    def __enter__(self) -> "Daemon":
        with contextlib.ExitStack() as cleanup:
            cleanup.callback(self.node.close)
            cleanup.enter_context(AWAKE)
            self._cable()
            self._start()
            cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        AWAKE.release()
        self.node.close()

    def _start(self) -> None:
        self._file.write_text(json.dumps(self._fixed))
        api_path = self.node.folder / "api.sock"
        self.process = self.node.spawn(
            "srhead", [self._program, "--config", self._file, "--socket", api_path])
        eventually(lambda: listens(api_path) or not self.process.running, "srhead listens", 120)
        if not self.process.running:
            raise Stalled(f"srhead has not started:\n{self.process.log}")
        self.api = Api(api_path)
        self.node.cleanup.callback(self.api.close)
        eventually(lambda: self.api.request("GET", "/v1/status")["ready"], "srhead is ready", 120)
        self._reflector = Peer(self.node, configuration.REFLECTOR,
                               bgp.open_message(ASN, announcements.CONTROLLER, bgp.FAMILIES))
        self._outsider = Peer(self.node, configuration.OUTSIDE_PEER, bgp.open_message(
            announcements.OUTSIDE_ASN, prefix("203.0.113.1"), configuration.OUTSIDE_FAMILIES))

    def _cable(self) -> None:
        """The far ends are in a second namespace, where one socket serves them all."""
        far = Node(self.node.folder / "far")
        self.node.cleanup.callback(far.close)
        for node in (self.node, far):
            node.sysctl("ipv6/conf/default/disable_ipv6", 1)
        self.node.ip(*(f"link add name {port} address {mac(port, HEADEND).hex(':')} arp off up"
                       f" type veth peer name {port} netns {far.namespace}" for port in PORTS))
        far.ip(*(f"link set dev {port} arp off up" for port in PORTS))
        with far.entered():
            self._wires = far.cleanup.enter_context(
                socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(ETH_P_ALL)))
        self._wires.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 4 << 20)
        self._wires.setsockopt(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1)

    # Telling it of a network

    def load(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._file.write_text(json.dumps(self._fixed | scenario.config))
        self.api.request("POST", "/v1/reload")
        if scenario.outside_routes != self._outside_routes:
            self._outside_routes = scenario.outside_routes
            self._announce(self._outsider, scenario.outside_routes,
                           bgp.external(announcements.OUTSIDE_ASN))

    def enter(self, stage: Stage) -> None:
        """Returns once srhead has read all of it, and its hold-down of the topology is over."""
        fence = None
        if stage.topology != self._topology:
            fence, network = FENCES.host(next(self._fences)), self._scenario.network
            database = link_state.AreaDatabase(Igp(network), network.headend.areas[0])
            self._topology = stage.topology
            self._topology_fence = link_state.table([database.stub_prefix(HEADEND, fence)])
        self._announce(self._reflector, stage.routes | stage.topology | self._topology_fence,
                       bgp.internal())
        for port in sorted(stage.ports_down ^ self._ports_down):
            self.api.request("PATCH", f"/v1/ports/{port}", {"up": port not in stage.ports_down})
        self._ports_down = stage.ports_down
        if fence:
            self._await(lambda: self._first_prefix() == str(fence), "the topology has changed",
                        self.doze)

    def _announce(self, peer: Peer, table: bgp.Table, attributes: bytes) -> None:
        fence: Prefix = FENCES.host(next(self._fences))
        peer.announce(table | announcements.unicast_route(fence, attributes))
        self._await(lambda: self.api.request("GET", f"/v1/bgp/paths?prefix={fence}").get("paths"),
                    "the updates have been read")

    def _first_prefix(self) -> str | None:
        prefixes = self.api.request("GET", "/v1/topology/prefixes?limit=1")["prefixes"]
        return prefixes[0]["prefix"] if prefixes else None

    def doze(self) -> None:
        """An idle daemon still polls its ports, which would take most of a run's CPU time."""
        os.kill(self.process.pid, signal.SIGSTOP)
        AWAKE.release()
        time.sleep(DOZE)
        AWAKE.acquire()
        os.kill(self.process.pid, signal.SIGCONT)
        pause()

    @staticmethod
    def _await(check: Callable[[], object], what: str, wait: Callable[[], None] = pause) -> None:
        deadline = time.monotonic() + 3 * PATIENCE
        pause()
        while not check():
            if time.monotonic() > deadline:
                raise Stalled(f"waited in vain for this: {what}")
            wait()

    # Sending packets through it

    def forward(self, probes: list[Probe]) -> list[Sent | None]:
        """What leaves for each probe, without its token. None if it is counted as dropped."""
        return [sent for start in range(0, len(probes), BURST)
                for sent in self._forward_burst(probes[start:start + BURST])]

    def _forward_burst(self, probes: list[Probe]) -> list[Sent | None]:
        tokens = [next(self._tokens).to_bytes(packets.TOKEN_SIZE, "big") for _ in probes]
        result: dict[bytes, Sent | None] = dict.fromkeys(tokens)
        before, frames = self._drops, 0
        for probe, token in zip(probes, tokens):
            self._wires.sendto(probe.frame + token, (probe.port, 0))

        def is_accounted_for() -> bool:
            nonlocal frames
            self._drops = sum(self.api.request("GET", "/v1/drops")["drops"].values())
            for port, frame in self._received():
                frames += 1
                result[frame[-packets.TOKEN_SIZE:]] = Sent(
                    port, frame[:-packets.TOKEN_SIZE] + bytes(packets.TOKEN_SIZE))
            return frames + self._drops - before >= len(probes)

        self._await(is_accounted_for, "each packet has left, or is counted as dropped")
        if self._drops - before != list(result.values()).count(None) or len(result) != len(probes):
            raise Stalled(f"{len(probes)} packets gave {frames} frames"
                          f" and {self._drops - before} drops")
        return list(result.values())

    def _received(self) -> list[tuple[str, bytes]]:
        frames = []
        while True:
            try:
                frame, (port, *_) = self._wires.recvfrom(2048, socket.MSG_DONTWAIT)
            except BlockingIOError:
                return frames
            frames.append((port, frame))

    def explain(self, probe: Probe) -> str:
        answer = self.api.request("POST", "/v1/explain", {
            "port": probe.port, "frame": (probe.frame + bytes(packets.TOKEN_SIZE)).hex()})
        lines = [each["detail"] for each in answer["decisions"]]
        for way in () if probe.labels else probe.ways:
            lines += self._unused(way.route)
        return "\n".join(dict.fromkeys(lines))

    def _unused(self, route: VpnRoute) -> Iterator[str]:
        """Why srhead does not use a path to the route's prefix, or a list of its policy."""
        answer = self.api.request("GET", f"/v1/bgp/paths?prefix={route.prefix}&vrf={route.vrf}")
        yield from (f"not the path by {each['next_hop']}: {each.get('detail') or each['reason']}"
                    for each in answer.get("paths", ()) if each["reason"])
        if policy := route.policy:
            answer = self.api.request(
                "GET", f"/v1/policies/{policy.color}/{policy.endpoint.address}")
            yield from (f"not a list of color {policy.color}: {each['detail']}"
                        for path in answer.get("candidate_paths", ())
                        for each in path["segment_lists"] if each["reason"])
