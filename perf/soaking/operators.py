"""Those who reload the file, and the clients of REST."""

import copy
import json
import os
import signal
import socket
from collections import deque
from collections.abc import Iterator
from ipaddress import IPv4Address
from typing import Any

from lab.headend import ENDPOINT, TO_100
from lab.operating import explicit, put
from lab.router import ASN, Router
from lab.wait import PATIENCE

from perf.daemon.rig import require

from .actor import Actor
from .network import LABEL_LISTS, STEADY_PEER, color_of, endpoint_of, prefix_of, segments_of
from .peers import ROUTES_EACH


def route_to(number: int) -> dict[str, Any]:
    return {"prefix": prefix_of(2 * ROUTES_EACH * number + number % 2), "via": endpoint_of(number),
            "colors": [color_of(number)]}


def rule_for(number: int) -> dict[str, Any]:
    return {"match": {"destination": route_to(number)["prefix"], "protocol": "tcp"},
            "steer": {"color": color_of(number), "endpoint": endpoint_of(number)}}


class Operator(Actor):
    def __init__(self, router: Router, numbers: Iterator[int]) -> None:
        super().__init__()
        self._router, self._numbers = router, numbers

    def ask(self, method: str, target: str, body: Any = None, status: int = 200) -> Any:
        answer = self._router.api.request(method, target, body)
        require(answer.status == status, f"{method} {target}: {answer}")
        self.done["REST requests"] += 1
        return answer.body


class Reload(Operator):
    """Each file has new policies, routes, a rule and a peer, and another setting of the node."""

    interval = 3.0

    def step(self, turn: int) -> None:
        config = copy.deepcopy(self._router.config)
        numbers = [next(self._numbers) for _ in range(8)]
        config["policies"] += [{"color": color_of(number), "endpoint": endpoint_of(number),
                                "candidate_paths": [explicit(*segments_of(number))]}
                               for number in numbers]
        config["routes"] += map(route_to, numbers)
        config["rules"] = [rule_for(numbers[0])]
        config["router"]["icmp_per_second"] = 1000 + turn % 2
        config["bgp"]["peers"].append(
            {"address": str(IPv4Address("127.1.0.0") + turn), "asn": ASN, "passive": True})
        if turn % 5 == 0:
            self._write({**config, f"mistake{turn}": 1})
            self.ask("POST", "/v1/reload", status=400)
            self.done["reloads refused for a mistake"] += 1
        self._write(config)
        if turn % 2:
            self.ask("POST", "/v1/reload")
        else:
            os.kill(self._router.process.pid, signal.SIGHUP)
        self._router.await_policy(color_of(numbers[0]), endpoint_of(numbers[0]))
        self.done["reloads"] += 1

    def undo(self) -> None:
        self._write(self._router.config)
        self.ask("POST", "/v1/reload")

    def _write(self, config: dict[str, Any]) -> None:
        (self._router.folder / "srhead.yaml").write_text(json.dumps(config))


class Write(Operator):
    """Adds a path, a route and a rule, shuts the policy down and up, and deletes the oldest."""

    interval = 0.5
    KEPT = 16

    def __init__(self, router: Router, numbers: Iterator[int]) -> None:
        super().__init__(router, numbers)
        self._written: deque[list[str]] = deque()

    def step(self, turn: int) -> None:
        number = next(self._numbers)
        policy = f"/v1/policies/{color_of(number)}/{endpoint_of(number)}"
        path, body = f"{policy}/candidate-paths/{turn}", explicit(*segments_of(number))
        self.ask("PUT", f"{path}?dry_run=true", body)
        self.ask("PUT", path, body, 201)
        others = [put(f"/v1/routes/default/{route_to(number)['prefix']}", route_to(number)),
                  put(f"/v1/rules/{turn}", rule_for(number))]
        self.ask("POST", "/v1/batch", {"changes": others})
        for up in (False, True):
            self.ask("PATCH", policy, {"up": up})
        self._written.append([path, *(change["path"] for change in others)])
        self.done["new policies from REST"] += 1
        self._delete_down_to(self.KEPT)

    def undo(self) -> None:
        self._delete_down_to(0)

    def _delete_down_to(self, count: int) -> None:
        while len(self._written) > count:
            self.ask("POST", "/v1/batch", {"changes": [
                {"method": "DELETE", "path": path} for path in self._written.popleft()]})


class Read(Operator):
    interval = 0.25
    TARGETS = ("/v1/policies?limit=50", "/v1/routes?limit=50", "/v1/rules", "/v1/bgp/peers",
               f"/v1/bgp/peers/{STEADY_PEER}", "/v1/bgp/rejected", "/v1/ports", "/v1/neighbors",
               "/v1/vrfs", "/v1/stored", f"/v1/policies/100/{ENDPOINT}", "/v1/workers")

    def step(self, turn: int) -> None:
        self.ask("GET", self.TARGETS[turn % len(self.TARGETS)])
        self.ask("GET", f"/v1/policies/{color_of(turn)}/192.0.2.99", status=404)
        explained = self.ask("POST", "/v1/explain", {
            "port": "edge", "source": "198.51.100.2", "destination": TO_100,
            "source_port": turn % 65536})
        lists = [tuple(each["sids"]) for each in explained["decisions"] if each["step"] == "list"]
        require(len(lists) == 1 and lists[0] in LABEL_LISTS, f"explain gave {explained}")


class Stream(Operator):
    """Follows the events for a while, and hangs up in the middle of them."""

    interval = 2.0
    EVENTS = 100

    def step(self, turn: int) -> None:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(PATIENCE)
            connection.connect(str(self._router.api.path))
            connection.sendall(b"GET /v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
            events = 0
            while events < self.EVENTS:
                require(data := connection.recv(1 << 16), "the stream of events ended")
                events += data.count(b"data: ")
        self.done["events streamed"] += events
