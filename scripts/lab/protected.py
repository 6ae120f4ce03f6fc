"""Two routers with two links between them. The primary one can fail without losing its carrier.

                      primary -- a bridge --
    edge -- head <                            > tail -- out
                      backup ---------------
"""

from typing import Any

from .lab import Lab

DESTINATION = "10.0.0.1"
PRIMARY_HOP = {"mpls": "203.0.113.2", "srv6": "2001:db8:c1::2"}
ENDPOINT = {"mpls": "192.0.2.2", "srv6": "fc00:0:2::1"}
DECAPSULATION = "fc00:0:2::d"
PRIMARY: dict[str, list[Any]] = {"mpls": [16011], "srv6": ["fc00:0:2:1::e", DECAPSULATION]}
BACKUP: dict[str, list[Any]] = {"mpls": [16012], "srv6": ["fc00:0:2:2::e", DECAPSULATION]}


class Protected:
    """Edit each router's `config`, then `start()` both."""

    def __init__(self, lab: Lab) -> None:
        self.head, self.tail = lab.router("head", "192.0.2.1"), lab.router("tail", "192.0.2.2")
        self.edge = lab.wire(self.head, "edge", ["198.51.100.1/25"])
        self.out = lab.wire(self.tail, "out", ["198.51.100.129/25"])
        self._middle = lab.host("middle")
        self._middle.ip("link add name bridge type bridge mcast_snooping 0",
                        "link set dev bridge up")
        for n, router in ((1, self.head), (2, self.tail)):
            lab.cable(router, router.interface("primary"), self._middle, router.name)
            self._middle.ip(f"link set dev {router.name} master bridge up")
            router.add_port("primary", [f"203.0.113.{n}/25", f"2001:db8:c1::{n}/64"], trusted=True)
            router.config["srv6"] = {"source": f"fc00:0:{n}::1", "locators": [f"fc00:0:{n}::/48"]}
        self._middle.ip("link set dev head type bridge_slave isolated on")
        lab.link((self.head, "backup", ["203.0.113.129/25", "2001:db8:c2::1/64"]),
                 (self.tail, "backup", ["203.0.113.130/25", "2001:db8:c2::2/64"]), trusted=True)
        self._configure_head()
        self._configure_tail()

    def _configure_head(self) -> None:
        config = self.head.config
        config["mpls"] = {"routes": [{"label": 16011, "via": PRIMARY_HOP["mpls"]},
                                     {"label": 16012, "via": "203.0.113.130"}]}
        config["routes"] = [{"prefix": "fc00:0:2:1::/64", "via": PRIMARY_HOP["srv6"]},
                            {"prefix": "fc00:0:2:2::/64", "via": "2001:db8:c2::2"}]
        config["policies"] = []

    def _configure_tail(self) -> None:
        config = self.tail.config
        config["mpls"] = {"local_labels": [16011, 16012]}
        config["srv6"]["local_sids"] = [{"sid": DECAPSULATION, "behavior": "End.DT46"},
                                        {"sid": PRIMARY["srv6"][0], "behavior": "End"},
                                        {"sid": BACKUP["srv6"][0], "behavior": "End"}]
        config["routes"] = [{"prefix": "10.0.0.0/8", "via": "198.51.100.130"},
                            {"prefix": "192.0.2.1/32", "via": "203.0.113.129"},
                            {"prefix": "fc00:0:1::/48", "via": "2001:db8:c2::1"}]

    def add_policy(self, color: int, dataplane: str, prefix: str) -> None:
        """With a path over each link, and a route that it carries."""
        endpoint = ENDPOINT[dataplane]
        paths = [{"discriminator": n, "preference": n, "segment_lists": [{"segments": list(sids)}]}
                 for n, sids in ((2, PRIMARY[dataplane]), (1, BACKUP[dataplane]))]
        self.head.config["policies"].append(
            {"color": color, "endpoint": endpoint, "candidate_paths": paths})
        self.head.config["routes"].append({"prefix": prefix, "via": endpoint, "colors": [color]})

    def probe(self, color: int, **timing: int) -> None:
        self.head.config.setdefault("liveness", []).append(
            {"color": color, "remote_discriminator": self.tail.id, **timing})

    def run_bfd(self, **timing: int) -> None:
        """Over the primary link, for IPv4."""
        for router, other in ((self.head, "203.0.113.2"), (self.tail, "203.0.113.1")):
            router.config["bfd"] = {"neighbors": [{"address": other, **timing}]}

    def start(self) -> None:
        self.tail.start()
        self.head.start()

    def on_primary(self, color: int, dataplane: str) -> bool:
        return bool(self.head.policy(color, ENDPOINT[dataplane])["candidate_paths"][0]["active"])

    def set_primary(self, *, works: bool) -> None:
        """A bridge passes nothing between two isolated ports."""
        self._middle.ip(f"link set dev tail type bridge_slave isolated {'off' if works else 'on'}")
