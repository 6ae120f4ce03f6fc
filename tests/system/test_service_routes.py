"""Coloured, labelled and VPN routes from GoBGP, ExaBGP and FRR, judged by the packets."""

from dataclasses import dataclass
from ipaddress import ip_network

import pytest

from lab.exabgp import ExaBgp
from lab.frames import mpls, probe
from lab.frr import Frr
from lab.gobgp import GoBgp
from lab.headend import EAST, ENDPOINT, ENDPOINT6
from lab.messages import color, family_of
from lab.policies import enlp, policy, segments, withdraw

POLICY, NODE_SID = (16003, 16005, 16004), 16004


@dataclass
class Route:
    prefix: str
    safi: str
    label: int | None = None

    def __post_init__(self):
        self.family = family_of(self.prefix, self.safi)
        self.next_hop = ENDPOINT6 if ":" in self.prefix else ENDPOINT
        self.destination = str(ip_network(self.prefix)[1])
        self.port = "blue" if self.safi == "vpn" else "edge"
        self.labels = (self.label,) if self.label else ()


# The prefixes are the same, so a leak between the tables would show.
V4, V6 = "10.1.0.0/16", "2001:db8:1::/48"
UNICAST = [Route(V4, "unicast"), Route(V6, "unicast")]
LABELED = [Route(V4, "labeled", 3001), Route(V6, "labeled", 3002)]
VPN = [Route(V4, "vpn", 4001), Route(V6, "vpn", 4002)]


def from_gobgp(lab, headend, families):
    host = lab.host("gobgp")
    gobgp = GoBgp(host, [lab.peering(headend, host, families)])

    def send(verb, route):
        version = route.family[2:4]
        nlri = {"unicast": f"ip{version} {route.prefix}",
                "labeled": f"ip{version}-mpls {route.prefix} {route.label}",
                "vpn": f"vpn{version} {route.prefix} label {route.label} rd 65000:4 rt 65000:1"}
        gobgp.cli(f"global rib {'add' if verb == 'announce' else 'del'} -a {nlri[route.safi]}"
                  f" color 7 nexthop {route.next_hop}")

    return send


def speaking_for(exabgp):
    def send(verb, route):
        label = f"label {route.label}" if route.label else ""
        rd, target = ("rd 65000:4", "target:65000:1") if route.safi == "vpn" else ("", "")
        exabgp.command(f"{verb} route {route.prefix} {rd} {label} next-hop {route.next_hop}"
                       f" extended-community [ 0x{color(7).hex()} {target} ]")

    return send


def from_exabgp(lab, headend, families):
    host = lab.host("exabgp")
    return speaking_for(ExaBgp(host, lab.peering(headend, host, families, passive=True)))


def through_frr(lab, headend, families):
    """FRR 8 cannot set a colour, so it reflects ExaBGP's routes, in its own encoding."""
    frr, origin = lab.host("frr"), lab.host("exabgp")
    down, up = lab.host_peering(frr, origin, families)
    client = lab.peering(headend, frr, families)
    frr.ip(f"route add {ENDPOINT} dev mgmt1", f"route add {ENDPOINT6} dev mgmt1")
    peers = (down.remote, client.remote)
    lines = ["router bgp 65000", "bgp router-id 192.0.2.120", "no bgp default ipv4-unicast"]
    for peer in peers:
        lines += [f"neighbor {peer} remote-as 65000", f"neighbor {peer} passive"]
    for family in families:
        lines += [f"address-family {family[:4]} {family[5:].replace('labeled', 'labeled-unicast')}",
                  *(f"neighbor {peer} activate" for peer in peers),
                  f"neighbor {client.remote} route-reflector-client", "exit-address-family"]
    Frr(frr, bgpd="\n".join(lines))
    return speaking_for(ExaBgp(origin, up))


# FRR gives a peer either unicast or labelled routes, never both.
@pytest.mark.parametrize("routes", [UNICAST + VPN, LABELED], ids=["unicast-and-vpn", "labeled"])
@pytest.mark.parametrize("source", [from_gobgp, from_exabgp, through_frr])
def test_routes_take_the_policy_of_their_colour(lab, headend, source, routes):
    lab.wire(headend, "blue", ["198.51.100.1/24", "2001:db8:e::1/64"], vrf="blue")
    headend.config["vrfs"] = [{"name": "blue", "rd": "65000:1", "import": ["65000:1"]}]
    headend.config["mpls"]["routes"].append({"label": NODE_SID, "via": EAST})
    for to_endpoint in headend.config["routes"][:2]:
        to_endpoint["label"] = NODE_SID
    send = source(lab, headend, [route.family for route in routes])
    controller = headend.start().connect()

    def check(route, port, transport):
        labels = (*transport, *route.labels)
        assert headend.await_path(probe(route.destination), labels, route.port) == \
            headend.wires[port].outbound(mpls(labels, probe(route.destination, ttl=63), ttl=63))

    # One route of each kind comes before its policy, and one after.
    headend.apply(controller, policy(7, ENDPOINT6, enlp(4), segments(*POLICY)))
    for route in routes:
        send("announce", route)
    for route in routes:
        check(route, *(("west", POLICY) if route.next_hop == ENDPOINT6 else ("east", [NODE_SID])))
    headend.apply(controller, policy(7, ENDPOINT, segments(*POLICY)))
    for route in routes:
        check(route, "west", POLICY)

    headend.apply(controller, withdraw(7, ENDPOINT))
    for route in routes[::2]:
        check(route, "east", [NODE_SID])

    for route in routes:
        send("withdraw", route)
    for route in routes:
        headend.await_drop(probe(route.destination), "no-route", route.port)
    assert headend.rejected() == []
