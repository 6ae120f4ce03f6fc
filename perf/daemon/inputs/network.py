"""The headend's place in a carrier's network of 1,000 routers."""

from typing import Any

Config = dict[str, Any]

ROUTER_ID, ASN, BGP_PORT = "192.0.2.1", 65000, 1790
PEERS = ("127.0.0.2", "127.0.0.3")
EDGE_MAC = "02:00:00:00:01:01"
NODES, NEIGHBORS = 1000, 4


def loopback(node: int) -> str:
    return f"10.255.{node >> 8}.{node & 255}"


def locator(node: int) -> str:
    return f"fc00:0:{0x1000 + node:x}::"


def loopback6(node: int) -> str:
    return f"{locator(node)}1"


def node_label(node: int) -> int:
    return 17000 + node


def neighbor(number: int) -> str:
    return f"203.0.113.{2 + number % NEIGHBORS}"


def neighbor6(number: int) -> str:
    return f"2001:db8:c1::{2 + number % NEIGHBORS}"


def headend(edge: str = "net_null0,no-rx=1", core: str = "net_null1,no-rx=1") -> Config:
    """Two ports and no routes. Its worker sleeps while there is no traffic."""
    families = [f"{ip}-{safi}" for ip in ("ipv4", "ipv6")
                for safi in ("sr-policy", "unicast", "vpn")]
    return {
        "router": {"id": ROUTER_ID, "asn": ASN},
        "dataplane": {"hugepages": "off", "idle": True},
        "host": {"twins": False},
        "ports": [{"name": "edge", "device": edge, "mac": EDGE_MAC, "trusted": True,
                   "addresses": ["198.51.100.1/24", "2001:db8:e::1/64"]},
                  {"name": "core", "device": core, "trusted": True,
                   "addresses": ["203.0.113.1/25", "2001:db8:c1::1/64"]}],
        "neighbors": [{"address": address(n), "port": "core", "mac": f"02:00:00:00:02:{2 + n:02x}"}
                      for n in range(NEIGHBORS) for address in (neighbor, neighbor6)],
        "routes": [],
        "mpls": {"srgb": "16000-23999", "srlb": "15000-15999", "routes": []},
        "srv6": {"source": "fc00:0:1::1", "locators": ["fc00:0:1::/48"]},
        "bgp": {"listen": [f"127.0.0.1:{BGP_PORT}"],
                "peers": [{"address": peer, "asn": ASN, "passive": True, "families": families}
                          for peer in PEERS]},
    }


def carrier() -> Config:
    """Has routes to every node. One node in four is reached over two equal paths."""
    config = headend()
    for node in range(NODES):
        hops = range(node, node + (2 if node % 4 == 0 else 1))
        via, via6 = [neighbor(n) for n in hops], [neighbor6(n) for n in hops]
        config["routes"] += [{"prefix": f"{loopback(node)}/32", "via": via},
                             {"prefix": f"{locator(node)}/48", "via": via6}]
        config["mpls"]["routes"].append({"label": node_label(node), "via": via})
    return config
