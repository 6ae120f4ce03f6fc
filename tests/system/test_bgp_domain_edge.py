"""What BGP lets across the edge of the SR domain, in either direction."""

import pytest

from lab.announcements import await_route, call, heard
from lab.frames import mpls, probe
from lab.headend import EAST, ENDPOINT, ENDPOINT6
from lab.link_state import node
from lab.messages import (ALL_FAMILIES, ROUTE_REFRESH, TRANSITIVE, attribute, basics,
                          capability, color, octets, route, route_target, service_sid, sized,
                          uint)
from lab.operating import save_config
from lab.peers import peer_status
from lab.policies import policy, segments
from lab.wait import eventually, settles

OUTSIDER, OUTSIDER6 = "198.51.100.2", "2001:db8:e::2"
UNICAST = ["ipv4-unicast", "ipv6-unicast"]
PREFIX, DESTINATION, VPN_SID = "10.9.0.0/16", "10.9.0.1", "fc00:0:2:d46::"
PREFIX_SID, TUNNEL, IPV6_COMMUNITIES = 40, 23, 25
GRE_TUNNEL = attribute(TUNNEL, TRANSITIVE, uint(2, 2) + sized(2, b""))
LABEL_INDEX = attribute(PREFIX_SID, TRANSITIVE, b"\1" + sized(2, bytes(3) + uint(4, 4)))
GRE_COMMUNITY = b"\x03\x0c" + uint(6, 2)
FROM_OUTSIDE = basics(as_path=[65101])


@pytest.fixture
def border(headend):
    headend.config["srv6"]["blocks"] = ["fc00::/32"]
    return headend


def add_outsider(router, families=UNICAST, **settings):
    return router.add_peer(families, **{"asn": 65101, "port": "edge", "send_routes": True,
                                        **settings})


def refusals(router):
    return [(each["action"], each["field"]) for each in reversed(router.rejected())
            if each["reason"] == "untrusted-peer"]


def paths(router, prefix=PREFIX, vrf="default"):
    return router.api.get(f"/v1/bgp/paths?prefix={prefix}&vrf={vrf}")["paths"]


@pytest.mark.parametrize("asn", [65101, 65000])
@pytest.mark.parametrize("named, field", [(service_sid(VPN_SID), "Prefix-SID"),
                                          (LABEL_INDEX, "Prefix-SID"),
                                          (GRE_TUNNEL, "Tunnel Encapsulation")],
                         ids=["srv6", "label-index", "tunnel"])
def test_an_outsiders_sid_is_neither_used_nor_passed_on(border, asn, named, field):
    outsider = add_outsider(border, asn=asn)
    inside = border.add_peer(UNICAST, reflector_client=True, next_hop=border.id)
    core = border.start().connect(inside)
    border.connect(outsider).send(
        route(PREFIX, OUTSIDER, GRE_COMMUNITY, attributes=FROM_OUTSIDE + named))
    passed_on = await_route(core, PREFIX)
    assert not {PREFIX_SID, TUNNEL} & set(passed_on.attributes)
    assert (passed_on.next_hop, passed_on.communities) == ((border.id,), [])
    assert border.forward(probe(DESTINATION), "east") == \
        border.wires["edge"].outbound(probe(DESTINATION, ttl=63))
    assert refusals(border) == [("attribute-discard", field)]


@pytest.mark.parametrize("settings, trusted", [({}, True), ({"port": "east"}, True),
                                               ({"port": "edge", "trusted": True}, True),
                                               ({"trusted": False}, False)])
def test_which_peers_are_inside(border, settings, trusted):
    peer = border.add_peer(UNICAST, asn=65101, **settings)
    border.start().connect(peer).send(
        route(PREFIX, OUTSIDER, attributes=FROM_OUTSIDE + service_sid(VPN_SID)))
    eventually(lambda: paths(border), "the route is held")
    assert peer_status(border, peer)["trusted"] is trusted
    border.await_path(probe(DESTINATION), (VPN_SID,) if trusted else ())


@pytest.mark.parametrize("port_is_trusted", [False, True])
@pytest.mark.parametrize("address", ["10.5.0.2", "10.6.0.1"], ids=["neighbour", "distant"])
def test_a_peer_is_placed_by_its_subnet_or_its_route(lab, border, address, port_is_trusted):
    host = lab.host("peer")
    lab.link((border, "north", ["10.5.0.1/24"]), (host, "eth0", ["10.5.0.2/24"]),
             trusted=port_is_trusted)
    host.own("10.6.0.1")
    border.config["routes"].append({"prefix": "10.6.0.0/16", "via": "10.5.0.2"})
    border.config["bgp"]["listen"].append("10.5.0.1:179")
    border.add_peer(UNICAST, address=address)
    border.start()
    call(host, "10.5.0.1", 65000, UNICAST, address)
    settles(lambda: peer_status(border, address)["trusted"], port_is_trusted)


def test_a_default_route_to_the_outside_leaves_a_distant_controller_inside(lab, border):
    host = lab.host("controller")
    peering = lab.peering(border, host, passive=True, address="10.6.0.1")
    host.own("10.6.0.1")
    border.ip(f"route add default via {peering.local}")
    border.config["routes"].append({"prefix": "0.0.0.0/0", "via": OUTSIDER})
    border.config["bgp"]["listen"].append(f"{peering.remote}:179")
    border.start()
    call(host, peering.remote, 65000, peering.families, "10.6.0.1").send(
        policy(100, ENDPOINT, segments(16002)))
    border.await_policy(100, ENDPOINT)


def test_labels_policies_link_state_and_the_sid_space_are_refused(border):
    border.config["vrfs"] = [{"name": "blue", "rd": "65000:1", "import": ["65000:1"]}]
    outsider = add_outsider(border, [*ALL_FAMILIES, "link-state"])
    border.start().connect(outsider).send(
        route(PREFIX, OUTSIDER, label=16004),
        route(PREFIX, OUTSIDER, route_target("65000:1"), label=24001, rd="65000:9"),
        policy(100, ENDPOINT, segments(16002)),
        node(9)[0],
        route("fc00:0:2:1::/64", OUTSIDER6),
        route(PREFIX, VPN_SID))
    settles(lambda: refusals(border), [("unusable", field) for field in (
        "NLRI", "AFI/SAFI", "AFI/SAFI", "AFI/SAFI", "NLRI", "next hop")])
    assert [family["received"] for family in peer_status(border, outsider)["families"]] == [0] * 9
    assert border.policy(100, ENDPOINT) is None


def test_an_outsider_steers_only_by_the_colours_that_it_was_given(border):
    free, given = add_outsider(border), add_outsider(border, allowed_colors=[7])
    border.apply(border.start().connect(), policy(7, ENDPOINT, segments(16003)),
                 policy(7, "0.0.0.0", segments(16002)))
    border.connect(free).send(route("10.7.0.0/16", ENDPOINT, color(7)),
                              route("10.6.0.0/16", EAST))
    border.connect(given).send(route("10.8.0.0/16", OUTSIDER, color(7, 2)),
                               route(PREFIX, ENDPOINT, color(7)))
    assert border.await_path(probe(DESTINATION), (16003,)) == \
        border.wires["west"].outbound(mpls([16003], probe(DESTINATION, ttl=63), ttl=63))
    assert border.forward(probe("10.8.0.1")) == \
        border.wires["edge"].outbound(probe("10.8.0.1", ttl=63))
    for aimed_inside in ("10.7.0.0/16", "10.6.0.0/16"):
        settles(lambda: [path["reason"] for path in paths(border, aimed_inside)],
                ["next-hop-unresolved"])


@pytest.mark.parametrize("sender", [{"asn": 65101, "send_routes": True}, {}], ids=["ebgp", "ibgp"])
def test_a_forbidden_colour_is_not_passed_on(border, sender):
    limited = border.add_peer(UNICAST, allowed_colors=[7], **sender)
    others = [border.add_peer(UNICAST, reflector_client=True),
              border.add_peer(UNICAST, asn=65102, send_routes=True)]
    border.start().connect(limited).send(route(PREFIX, OUTSIDER, color(100), color(7, 1)))
    for other in others:
        assert await_route(border.connect(other), PREFIX).communities == [color(7, 1)]


def test_a_customer_passes_on_no_target_forbidden_colour_or_colour_only_bit(border):
    border.config["host"] = {"twins": False}
    border.config["vrfs"] = [{"name": "blue", "rd": "65000:1", "export": ["65000:1"]}]
    border.port("edge")["vrf"] = "blue"
    customer = border.add_peer(UNICAST, asn=65101, vrf="blue", allowed_colors=[7])
    sibling = border.add_peer(UNICAST, asn=65102, vrf="blue")
    reflector = border.add_peer(["ipv4-vpn"])
    target6, origin6 = (uint(2, kind) + octets(ENDPOINT6) + uint(2, 1) for kind in (2, 3))
    border.start().connect(customer).send(route(
        PREFIX, OUTSIDER, color(100), color(7, 2), route_target("65000:2"),
        attributes=FROM_OUTSIDE + attribute(IPV6_COMMUNITIES, TRANSITIVE, target6 + origin6)))
    for peer, safi, targets in ((sibling, "unicast", []),
                                (reflector, "vpn", [route_target("65000:1")])):
        passed_on = await_route(border.connect(peer), PREFIX, safi)
        assert passed_on.communities == [color(7), *targets]
        assert passed_on.attributes[IPV6_COMMUNITIES] == origin6


@pytest.mark.parametrize("role", [{}, {"asn": 65000, "reflector_client": True}],
                         ids=["ebgp", "ibgp"])
def test_no_sid_of_the_domain_is_told_to_an_outsider(lab, border, role):
    lab.wire(border, "blue", ["10.1.0.1/24"], vrf="blue")
    border.config["vrfs"] = [{"name": "blue", "rd": "65000:1", "export": ["65000:1"],
                              "sid": "fc00:0:1::b"}]
    border.config["bgp"]["networks"] = [{"prefix": "fc00:0:1::/48"},
                                        {"prefix": f"{border.id}/32", "label": 16001}]
    outsider = add_outsider(border, ALL_FAMILIES, **role)
    inside = border.add_peer(ALL_FAMILIES)
    core = border.start().connect(inside)
    await_route(core, "10.1.0.0/24", "vpn")
    border.apply(core, route("10.8.0.0/16", EAST, label=16008),
                 route(PREFIX, ENDPOINT6, attributes=basics() + service_sid(VPN_SID) + GRE_TUNNEL))
    session = border.connect(outsider)
    settles(lambda: set(heard(session)), {PREFIX, f"{border.id}/32"})
    told = heard(session)[PREFIX]
    assert told.next_hop == ("127.0.0.1",) and not {PREFIX_SID, TUNNEL} & set(told.attributes)
    assert {family["family"]: family["advertised"]
            for family in peer_status(border, outsider)["families"]
            if family["advertised"]} == {"ipv4-unicast": 2}


def test_a_reload_moves_the_edge(border):
    peer = add_outsider(border)
    border.port("edge")["trusted"] = True
    named = route(PREFIX, OUTSIDER, attributes=FROM_OUTSIDE + service_sid(VPN_SID))
    session = border.start().connect(peer)
    session.send(named)
    border.await_path(probe(DESTINATION), (VPN_SID,))

    border.port("edge")["trusted"] = False
    save_config(border)
    border.ctl("reload")
    assert session.notification() == (6, 6)  # Other Configuration Change
    border.await_drop(probe(DESTINATION), "no-route")
    session = border.connect(peer, capabilities=capability(2))
    session.send(named)
    border.await_path(probe(DESTINATION), ())

    border.config["srv6"]["blocks"].append("fd00::/32")
    save_config(border)
    border.ctl("reload")
    settles(lambda: len(session.received(ROUTE_REFRESH)), len(UNICAST))
    assert border.established(peer)


def test_rejections_tell_the_peers_of_two_vrfs_apart(headend, api):
    headend.config["vrfs"] = [{"name": name, "rd": f"65000:{n}"} for n, name in enumerate("ab", 1)]
    customer = headend.add_peer(UNICAST, asn=65101, vrf="a")
    headend.start().connect(customer).send(route(PREFIX, "fc00:0:1::9"))
    eventually(headend.rejected, "the route is refused")
    assert [len(api.get(f"/v1/bgp/rejected?peer={customer}{vrf}")["rejected"])
            for vrf in ("", "@a", "@b")] == [1, 1, 0]
    answer = api.request("PUT", "/v1/bgp/peers/10.0.0.2@a", {"asn": 1, "trusted": True})
    assert answer.status >= 400 and "cannot be trusted" in str(answer.body)
