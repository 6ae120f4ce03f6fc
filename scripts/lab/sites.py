"""Two customer sites, joined by two routers that know only their addresses and each other.

    alice -- left ==== right -- bob

BGP runs over the core link, and ARP and ND find every neighbour. Each router announces its
customer's subnets with a colour, and has a policy of that colour to the other.
"""

from dataclasses import dataclass
from typing import Any

from .host import Host
from .lab import Lab
from .router import Router
from .wait import eventually

COLOR = 100


@dataclass
class Site:
    number: int
    router: Router
    host: Host

    def __post_init__(self) -> None:
        n = self.number
        self.subnets = (f"10.{n}.0.0/24", f"2001:db8:{n}::/64")
        self.gateways = (f"10.{n}.0.1", f"2001:db8:{n}::1")
        self.addresses = (f"10.{n}.0.2", f"2001:db8:{n}::2")
        self.core = (f"203.0.113.{n}", f"2001:db8:c::{n}")
        self.label, self.locator = 16000 + n, f"fc00:0:{n}::/48"
        self.source, self.end_sid, self.service_sid = (f"fc00:0:{n}::{f}" for f in "1ed")

    def endpoint(self, dataplane: str) -> str:
        return self.source if dataplane == "srv6" else self.router.id


def with_lengths(addresses: tuple[str, str]) -> list[str]:
    return [f"{addresses[0]}/24", f"{addresses[1]}/64"]


def make_site(lab: Lab, number: int, router: str, host: str, vrf: bool) -> Site:
    site = Site(number, lab.router(router, f"192.0.2.{number}"), lab.host(host))
    lab.link((site.router, "edge", with_lengths(site.gateways)),
             (site.host, "eth0", with_lengths(site.addresses)))
    for gateway in site.gateways:
        site.host.route("default", gateway)
    if vrf:
        site.router.port("edge")["vrf"] = "blue"
        site.router.config["vrfs"] = [{"name": "blue", "rd": f"65000:{number}", "colors": [COLOR],
                                       "import": ["65000:100"], "export": ["65000:100"]}]
    return site


def configure_mpls(near: Site, far: Site) -> list[Any]:
    near.router.config["routes"] = [{"prefix": f"{far.router.id}/32", "via": far.core[0]}]
    near.router.config["mpls"] = {"local_labels": [near.label],
                                  "routes": [{"label": far.label, "via": far.core[0]}]}
    return [far.label]


def configure_srv6(near: Site, far: Site, vrf: bool) -> list[Any]:
    config = near.router.config
    config["routes"] = [{"prefix": far.locator, "via": far.core[1]}]
    config["srv6"] = {"source": near.source, "locators": [near.locator],
                      "local_sids": [{"sid": near.end_sid, "behavior": "End"}]}
    if vrf:
        config["vrfs"][0]["sid"] = near.service_sid  # BGP brings it, so the list leaves it out
        return [far.end_sid]
    config["srv6"]["local_sids"].append({"sid": near.service_sid, "behavior": "End.DT46"})
    return [far.end_sid, far.service_sid]


def configure(near: Site, far: Site, dataplane: str, vrf: bool) -> None:
    config, srv6 = near.router.config, dataplane == "srv6"
    sids = configure_srv6(near, far, vrf) if srv6 else configure_mpls(near, far)
    config["policies"] = [{"color": COLOR, "endpoint": far.endpoint(dataplane),
                           "candidate_paths": [{"segment_lists": [{"segments": sids}]}]}]
    config["bgp"]["listen"].append(f"[{near.core[1]}]:179" if srv6 else f"{near.core[0]}:179")
    near.router.add_peer([f"{ip}-{'vpn' if vrf else 'unicast'}" for ip in ("ipv4", "ipv6")],
                         address=far.core[srv6], passive=False, connect_retry=1,
                         next_hop=near.endpoint(dataplane))
    if not vrf:
        config["bgp"]["networks"] = [{"prefix": p, "colors": [COLOR]} for p in near.subnets]


def start_sites(lab: Lab, dataplane: str, vrf: bool) -> tuple[Site, Site]:
    """Returns once each router's policy is up. The routes follow within moments."""
    left, right = make_site(lab, 1, "left", "alice", vrf), make_site(lab, 2, "right", "bob", vrf)
    lab.link((left.router, "core", with_lengths(left.core)),
             (right.router, "core", with_lengths(right.core)), trusted=True)
    pairs = ((left, right), (right, left))
    for near, far in pairs:
        configure(near, far, dataplane, vrf)
        near.router.start()
    for near, far in pairs:
        eventually(lambda: near.router.established(far.core[dataplane == "srv6"]), "BGP is up")
        near.router.await_policy(COLOR, far.endpoint(dataplane))
    return left, right
