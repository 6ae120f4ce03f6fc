"""Our own routes are announced only while they work."""

import pytest

from lab.announcements import await_route, heard
from lab.headend import EAST, ENDPOINT, WEST
from lab.messages import UPDATE, basics, route, route_target
from lab.wait import eventually, settles

CUSTOMER, SUBNETS = "198.51.100.2", {"198.51.100.0/24", "2001:db8:e::/64"}
SITE = "10.7.0.0/16"


def set_link(router, port, up):
    router.wires[port].node.ip(f"link set dev {port} {'up' if up else 'down'}")


@pytest.fixture
def provider_edge(headend):
    headend.config["vrfs"] = [{"name": "blue", "rd": "65000:1", "import": ["65000:1"],
                               "export": ["65000:1"]}]
    headend.port("edge")["vrf"] = "blue"
    headend.config["routes"].append({"vrf": "blue", "prefix": SITE, "via": CUSTOMER})
    return headend


def test_a_vrf_withdraws_what_lies_behind_a_lost_link(provider_edge):
    reflector = provider_edge.add_peer(["ipv4-vpn", "ipv6-vpn"])
    core = provider_edge.start().connect(reflector)
    for up in (True, False, True):
        set_link(provider_edge, "edge", up)
        settles(lambda: set(heard(core, "vpn")), {SITE, *SUBNETS} if up else set())

    unreachable = "/v1/routes/blue/10.8.0.0/16"
    for via, expected in (("10.99.0.1", set()), (CUSTOMER, {"10.8.0.0/16"}), ("10.99.0.1", set())):
        assert provider_edge.api.request("PUT", unreachable, {"via": via}).status < 300
        settles(lambda: set(heard(core, "vpn")) - {SITE, *SUBNETS}, expected)


def test_a_learnt_route_takes_the_place_of_a_withdrawn_one(provider_edge):
    provider_edge.config["host"] = {"twins": False}
    provider_edge.config["routes"][0]["label"] = 16004
    reflector = provider_edge.add_peer(["ipv4-vpn"])
    customer = provider_edge.add_peer(["ipv4-unicast"], asn=65101, vrf="blue")
    core, site = provider_edge.start().connect(reflector), provider_edge.connect(customer)
    core.send(route(SITE, ENDPOINT, route_target("65000:1"), label=24004, rd="65000:4",
                    attributes=basics(as_path=[65102])))
    for up, hops in ((True, 1), (False, 2), (True, 1)):
        set_link(provider_edge, "edge", up)
        settles(lambda: await_route(site, SITE).attributes[2][1], hops)
        settles(lambda: SITE in heard(core, "vpn"), up)


def test_a_network_follows_its_route_if_it_has_one(headend):
    subnet, static, bare = "203.0.113.0/25", "10.8.0.0/16", "10.0.0.0/8"
    headend.config["routes"].append({"prefix": static, "via": EAST})
    headend.config["bgp"]["networks"] = [{"prefix": prefix, "label": 3}
                                         for prefix in (subnet, static, bare)]
    peer = headend.add_peer(["ipv4-unicast", "ipv4-labeled"])
    session = headend.start().connect(peer)
    for up in (True, False, True):
        set_link(headend, "east", up)
        for safi in ("unicast", "labeled"):
            settles(lambda: set(heard(session, safi)), {subnet, static, bare} if up else {bare})


def test_the_subnet_of_a_protected_port_is_withdrawn_too(headend):
    headend.config["protection"] = {"links": [
        {"port": "east", "policy": {"color": 9, "endpoint": "192.0.2.2"}}]}
    headend.config["bgp"]["networks"] = [{"prefix": "203.0.113.0/25"}]
    peer = headend.add_peer(["ipv4-unicast"])
    session = headend.start().connect(peer)
    for up in (True, False, True):
        set_link(headend, "east", up)
        settles(lambda: bool(heard(session)), up)


def test_a_route_that_only_a_peers_route_to_its_prefix_resolves_is_not_ours(headend):
    """The peer would prefer ours and withdraw its own, and so take away our next hop."""
    headend.config["routes"].append({"prefix": SITE, "via": "10.7.0.1"})
    headend.config["bgp"]["networks"] = [{"prefix": SITE}]
    peer = headend.add_peer(["ipv4-unicast"])
    controller, session = headend.start().connect(), headend.connect(peer)
    session.send(route(SITE, WEST))
    eventually(lambda: headend.api.get(f"/v1/bgp/paths?prefix={SITE}")["paths"], "the path is held")
    headend.apply(controller)
    assert len(session.received(UPDATE)) == 1  # End-of-RIB
