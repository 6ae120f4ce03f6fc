"""A service label or SID reaches only the router that gave it out, and stays in its VRF."""

import pytest

from lab.frames import mpls, probe, srv6
from lab.headend import EAST, ENDPOINT, ENDPOINT6, SOURCE
from lab.messages import (ALL_FAMILIES, basics, color, route, route_target, service_sid,
                          withdraw_route)
from lab.policies import constituent, policy, segments, withdraw

pytestmark = pytest.mark.sanitized

OTHER_PE, SITE, HOST = "192.0.2.5", "10.4.0.0/16", "10.4.0.1"
EF = 46


@pytest.fixture
def pe(headend):
    """The edge belongs to a customer, and the core has plain IP routes to both other PEs."""
    headend.config["vrfs"] = [
        {"name": "blue", "rd": "65000:1", "import": ["65000:1"], "label": 500001}]
    headend.port("edge")["vrf"] = "blue"
    headend.config["routes"].append({"prefix": "192.0.2.0/24", "via": EAST})
    headend.config["rules"] = [{"match": {"dscp": EF}, "class": 5}]
    headend.peer("127.0.0.2")["families"] = list(ALL_FAMILIES)
    return headend


def vpn_route(next_hop, label, *communities, attributes=basics()):
    return route(SITE, next_hop, route_target("65000:1"), *communities, label=label,
                 rd=f"65000:{label}", attributes=attributes)


def leaves_under(pe, port, labels, **fields):
    expected = mpls(labels, probe(HOST, ttl=63, **fields), ttl=63, tc=fields.get("dscp", 0) >> 3)
    return pe.await_path(probe(HOST, **fields), labels) == pe.wires[port].outbound(expected)


def test_a_route_without_a_tunnel_says_so_and_yields(pe):
    peer = pe.start().connect()
    pe.apply(peer, vpn_route(ENDPOINT, 24004, color(7), attributes=basics(200)),
             vpn_route(OTHER_PE, 24005, color(7)),
             policy(7, ENDPOINT, segments(16002, 16004)),
             policy(7, OTHER_PE, segments(16003, 16005)))
    assert leaves_under(pe, "east", (16002, 16004, 24004))

    pe.apply(peer, withdraw(7, ENDPOINT))
    assert leaves_under(pe, "west", (16003, 16005, 24005))
    unused = pe.api.get(f"/v1/bgp/paths?prefix={SITE}&vrf=blue")["paths"][1]
    assert (unused["next_hop"], unused["reason"]) == (ENDPOINT, "next-hop-unresolved")
    assert f"no LSP ends at {ENDPOINT}" in unused["detail"]

    pe.apply(peer, route(f"{ENDPOINT}/32", EAST, label=30004))
    assert leaves_under(pe, "east", (30004, 24004))
    pe.apply(peer, route(f"{ENDPOINT}/32", EAST, label=3))
    assert leaves_under(pe, "east", (24004,))
    pe.apply(peer, withdraw_route(f"{ENDPOINT}/32", label=3), withdraw(7, OTHER_PE))
    pe.await_drop(probe(HOST), "no-route")
    assert "no LSP ends at" in pe.ctl("show", "route", HOST, "--vrf", "blue")


def test_a_class_without_a_constituent_is_never_sent_bare(pe):
    peer = pe.start().connect()
    pe.apply(peer, vpn_route(ENDPOINT, 24004, color(7)),
             policy(7, ENDPOINT, constituent(8, forwarding_class=5)),
             policy(8, ENDPOINT, segments(16003, 16004)))
    assert leaves_under(pe, "west", (16003, 16004, 24004), dscp=EF)
    assert pe.drop_reason(probe(HOST)) == "next-hop-unreachable"
    binding = pe.policy(7, ENDPOINT)["binding_sids"]
    assert pe.drop_reason(mpls([*binding, 24004], probe(HOST)), "west") == "no-tunnel"

    pe.apply(peer, route(f"{ENDPOINT}/32", EAST, label=30004))
    assert leaves_under(pe, "east", (30004, 24004))
    assert pe.forward(mpls([*binding, 24004], probe(HOST)), "west").path == (30004, 24004)


def test_under_the_null_endpoint_such_a_class_goes_to_the_routes_own_next_hop(headend):
    headend.config["routes"] += [
        {"prefix": SITE, "via": ENDPOINT, "colors": [{"color": 7, "color_only": "null-endpoint"}]},
        {"prefix": "0.0.0.0/0", "via": "198.51.100.2"}]
    headend.config["rules"] = [{"match": {"dscp": EF}, "class": 5},
                               {"match": {"dscp": 8}, "steer": {"color": 7, "endpoint": "0.0.0.0"}}]
    headend.apply(headend.start().connect(),
                  policy(7, "0.0.0.0", constituent(8, forwarding_class=5)),
                  policy(8, "0.0.0.0", segments(16003, 16004)))
    assert leaves_under(headend, "west", (16003, 16004), dscp=EF)
    for dscp in (0, 8):
        assert headend.forward(probe(HOST, dscp=dscp)) == \
            headend.wires["east"].outbound(probe(HOST, dscp=dscp, ttl=63))


def steer_the_customer(pe, endpoint):
    pe.config["rules"] = [{"match": {"port": "edge"}, "steer": {"color": 9, "endpoint": endpoint}}]
    return pe.start().connect()


def test_a_rule_adds_the_label_of_its_endpoint_and_of_no_other_pe(pe):
    peer = steer_the_customer(pe, ENDPOINT)
    pe.apply(peer, route(f"{ENDPOINT}/32", EAST, label=30004),
             route(f"{OTHER_PE}/32", EAST, label=30005), vpn_route(ENDPOINT, 24004),
             policy(9, ENDPOINT, segments(16003, 16004)))
    assert leaves_under(pe, "west", (16003, 16004, 24004))
    question = {"port": "edge", "source": "198.51.100.2", "destination": HOST}
    assert pe.api.request("POST", "/v1/explain", question).body["sids"] == [16003, 16004, 24004]
    pe.apply(peer, policy(9, ENDPOINT, segments(16003, 16005, 16004, 24004)))
    assert leaves_under(pe, "west", (16003, 16005, 16004, 24004))

    pe.apply(peer, policy(9, ENDPOINT, segments(16003, 16004)),
             vpn_route(OTHER_PE, 24005, attributes=basics(200)))
    assert leaves_under(pe, "east", (30005, 24005))


def test_a_rules_policy_is_a_tunnel_for_its_own_packets_alone(pe):
    steering = {"match": {"port": "edge", "dscp": EF}, "steer": {"color": 9, "endpoint": ENDPOINT}}
    pe.config["routes"].append({"vrf": "blue", "prefix": "10.5.0.0/16", "via": ENDPOINT,
                                "label": 24044})
    pe.config["rules"] = []
    peer = pe.start().connect()
    default = route("0.0.0.0/0", EAST, route_target("65000:1"), label=24002, rd="65000:2")
    pe.apply(peer, vpn_route(ENDPOINT, 24004), default, policy(9, ENDPOINT, segments(16003, 16004)))
    assert pe.api.request("PUT", "/v1/rules/1", steering).status < 300
    assert leaves_under(pe, "west", (16003, 16004, 24004), dscp=EF)
    assert pe.forward(probe("10.5.0.1", dscp=EF)).path == (16003, 16004, 24044)
    assert leaves_under(pe, "east", (24002,))
    listed = pe.api.get(f"/v1/routes?vrf=blue&address={HOST}")["routes"]
    assert [(each["prefix"], each["installed"]) for each in listed] == \
        [(SITE, False), ("0.0.0.0/0", True)]

    pe.apply(peer, withdraw_route(SITE, label=24004, rd="65000:24004"))
    assert leaves_under(pe, "east", (24002,), dscp=EF)


def test_a_rule_adds_a_service_sid(pe):
    sids = ("fc00:0:3::1", "fc00:0:2::d")
    peer = steer_the_customer(pe, ENDPOINT6)
    pe.apply(peer, vpn_route(ENDPOINT6, 3, attributes=basics() + service_sid(sids[1])))
    for listed in (sids[:1], sids):
        pe.apply(peer, policy(9, ENDPOINT6, segments(*listed)))
        frame = pe.await_path(probe(HOST), sids)
        assert frame == pe.wires["west"].outbound(
            srv6(SOURCE, sids, probe(HOST, ttl=63), ttl=63, fl=frame.flow_label))


def test_what_lies_under_a_vrfs_label_stays_in_the_vrf(pe):
    pe.config["routes"].append(
        {"vrf": "blue", "prefix": f"{ENDPOINT6}/128", "via": "2001:db8:e::2"})
    pe.start()
    assert pe.forward(mpls([500001, 2], probe(ENDPOINT6)), "west") == \
        pe.wires["edge"].outbound(probe(ENDPOINT6, ttl=63))
    assert pe.drop_reason(mpls([500001, 16002], probe(HOST)), "west") == "bad-payload"


def test_only_a_global_route_takes_implicit_null(pe):
    pe.start()
    for table, label, status in (("default", 3, 201), ("blue", 3, 400), ("default", 4, 400)):
        body = {"via": EAST, "label": label}
        assert pe.api.request("PUT", f"/v1/routes/{table}/192.0.2.77/32", body).status == status
