"""Areas, levels and the flags of BGP-LS, judged by the packets for a PE's customer."""

import pytest

from lab.frames import mpls, probe, srv6
from lab.headend import EAST6, ENDPOINT, ENDPOINT6, SOURCE, WEST6
from lab.igp import (LEVEL_1, LEVEL_2, OSPFV2, Area, Feed, addresses, adjacency_sid, metric,
                     prefix_sid)
from lab.link_state import tlv
from lab.messages import basics, color, octets, route, route_target, service_sid, uint
from lab.policies import flagged, policy, segments

CUSTOMER, VPN_LABEL = "10.4.0.1", 24001
ONWARD = probe(CUSTOMER, ttl=63)


@pytest.fixture
def pe(headend):
    """Not yet started: a customer on edge, no static underlay, and templates for colours 7 to 9."""
    headend.config["routes"], headend.config["mpls"]["routes"] = [], []
    headend.port("edge")["vrf"] = "blue"
    headend.config["vrfs"] = [{"name": "blue", "rd": "65000:1", "import": ["65000:1"]}]
    headend.config["on_demand"] = [{"color": 7}, {"color": 8, "metric": "te"},
                                   {"color": 9, "dataplane": "srv6"}]
    return headend


def vpn_route(next_hop, *communities, sid=None):
    return route("10.4.0.0/24", next_hop, route_target("65000:1"), *communities, rd="65000:4",
                 label=3 if sid else VPN_LABEL,
                 attributes=basics() + (service_sid(sid) if sid else b""))


def assert_labels(pe, port, *transport):
    labels = (*transport, VPN_LABEL)
    assert pe.await_path(probe(CUSTOMER), labels) == pe.wires[port].outbound(
        mpls(labels, ONWARD, ttl=63))


def assert_sids(pe, port, *sids):
    frame = pe.await_path(probe(CUSTOMER), sids)
    assert frame == pe.wires[port].outbound(srv6(SOURCE, sids, ONWARD, ttl=63, fl=frame.flow_label))


def line(*area):
    """srhead - 2 - 5"""
    own = Area(*area)
    own.routers(1, 2, 5)
    own.link(1, 2)
    own.link(2, 5)
    return own


def type_c(address, algorithm=None):
    if algorithm is None:
        return flagged(3, octets(address))
    return b"\3\6\x40" + uint(1, algorithm) + octets(address)


def type_f(near, far):
    return flagged(6, octets(near) + octets(far))


def first_list(pe, number):
    return pe.policy(number, ENDPOINT)["candidate_paths"][0]["segment_lists"][0]


@pytest.mark.sanitized
@pytest.mark.parametrize("seen", ["own area", "both areas"])
@pytest.mark.parametrize("areas", [((LEVEL_2,), (LEVEL_1,)), ((OSPFV2, 0), (OSPFV2, 1))],
                         ids=["isis", "ospf"])
def test_a_pe_behind_a_border_router_is_reached_by_its_own_sid(pe, areas, seen):
    own, other, feed = line(*areas[0]), Area(*areas[1]), Feed(pe)
    own.pass_on(5, f"{ENDPOINT}/32", 4)
    if seen == "both areas":
        other.routers(4, 5)
        other.link(5, 4)
    feed.send(own, other, vpn_route(ENDPOINT))
    assert_labels(pe, "east", 16004)
    feed.send(vpn_route(ENDPOINT, color(7)))
    pe.await_policy(7, ENDPOINT)
    assert_labels(pe, "east", 16004)


def test_a_computed_list_does_not_end_at_the_router_that_summarises_its_endpoint(pe):
    own = line()
    own.pass_on(5, "192.0.2.0/24", 99)
    Feed(pe).send(own, vpn_route(ENDPOINT, color(7)))
    assert pe.policy(7, ENDPOINT)["candidate_paths"][0]["reason"] == "no-solution"


def test_we_switch_the_label_of_a_prefix_that_we_pass_on(pe):
    backbone = Area()
    backbone.routers(1, 3)
    backbone.link(1, 3)
    backbone.pass_on(1, "192.0.2.5/32", 5)
    Feed(pe).send(line(LEVEL_1), backbone, policy(1, "192.0.2.5", segments(16005)),
                  vpn_route("192.0.2.5", color(1)))
    assert_labels(pe, "east", 16005)
    below = mpls([VPN_LABEL], probe(CUSTOMER))
    assert pe.forward(mpls([16005], below), "west") == pe.wires["east"].outbound(
        mpls([16005], below, ttl=63))


def test_a_second_loopback_takes_its_prefix_sid(pe):
    own = line()
    own.loopback(5, "192.0.2.55", 55)
    Feed(pe).send(own, vpn_route("192.0.2.55"))
    assert_labels(pe, "east", 16055)


def test_a_path_to_an_anycast_endpoint_outlives_one_of_its_routers(pe):
    own = line()
    own.routers(4)
    for number in (4, 5):
        own.loopback(number, "192.0.2.45", 45)
    Feed(pe).send(own, vpn_route("192.0.2.45", color(7)))
    pe.await_policy(7, "192.0.2.45")
    assert_labels(pe, "east", 16045)


def test_a_mapping_server_gives_a_sid_and_draws_no_traffic(pe):
    own = line()
    own.routers(3)
    own.link(1, 3)
    own.prefix(5, "192.0.2.44/32", metric(0))
    own.prefix(3, "192.0.2.44/32", tlv(1159, b"\0\0", uint(2, 1), prefix_sid(44)))
    Feed(pe).send(own, vpn_route("192.0.2.44"))
    assert_labels(pe, "east", 16044)


def test_the_plain_adjacency_sid_on_an_ospf_lan_leads_to_the_designated_router(pe):
    own, lan = Area(OSPFV2), octets(ENDPOINT) + octets("10.0.24.4")
    own.routers(1, 2, 4)
    own.link(1, 2)
    own.half_link(2, lan, addresses("10.0.24.2"), adjacency_sid(15240, 0x60))
    own.half_link(4, lan, addresses("10.0.24.4"),
                  tlv(1100, b"\x60\0\0\0", octets("192.0.2.2"), uint(3, 15420)))
    for member in (2, 4):
        own.half_link(lan, member, b"", cost=0)
    there, back = type_f("10.0.24.2", "10.0.24.4"), type_f("10.0.24.4", "10.0.24.2")
    Feed(pe).send(own, policy(1, ENDPOINT, segments(16002, there, back, there)),
                  vpn_route(ENDPOINT, color(1)))
    assert_labels(pe, "east", 15240, 15420, 15240)


def test_no_prefix_sid_crosses_a_link_at_the_maximum_metric(pe):
    own = line()
    own.routers(4)
    own.link(5, 4, adjacency_sid(15540, 0x30), cost=0xFFFFFF)
    Feed(pe).send(own, policy(1, ENDPOINT, segments(16004)), vpn_route(ENDPOINT, color(8)))
    assert first_list(pe, 1)["reason"] == "first-sid-unresolved"
    assert_labels(pe, "east", 16005, 15540)


def test_a_locator_is_reached_over_the_links_of_its_own_topology(pe):
    own, ipv6 = line(), tlv(263, uint(2, 2))
    own.routers(3)
    own.link(1, 3, cost=50, ends=("2001:db8:c2::1", WEST6), descriptors=ipv6)
    own.link(3, 5, cost=50, ends=("2001:db8:35::3", "2001:db8:35::5"), descriptors=ipv6)
    own.locator(5, ipv6)
    Feed(pe).send(own, vpn_route(ENDPOINT6, sid="fc00:0:5:d::"))
    assert_sids(pe, "west", "fc00:0:5:d::")


def test_our_end_x_sid_leads_over_an_unnumbered_link(pe):
    pe.config["routes"] = [{"prefix": "fc00:0:2::/47", "via": EAST6, "port": "east"}]
    own = Area()
    own.routers(1, 2)
    for number in (1, 2):
        own.locator(number)
    own.half_link(1, 2, tlv(258, uint(4, 7), uint(4, 8)),
                  tlv(1106, uint(2, 5), bytes(4), octets("fc00:0:1:e::")))
    own.half_link(2, 1, tlv(258, uint(4, 8), uint(4, 7)))
    Feed(pe).send(own, policy(1, ENDPOINT6, segments("fc00:0:1:e::", "fc00:0:2::1")),
                  vpn_route(ENDPOINT6, color(1), sid="fc00:0:2:d::"))
    assert_sids(pe, "east", "fc00:0:2::1", "fc00:0:2:d::")


def test_we_are_the_node_with_our_srv6_source_where_none_has_an_ipv4_router_id(pe):
    own = Area()
    own.node(1, router_id=SOURCE)
    own.node(2, router_id="fc00:0:2::1")
    own.link(1, 2, ends=("2001:db8:c1::1", EAST6))
    own.locator(2)
    own.add(6, 2, tlv(518, octets("fc00:0:2::e")), tlv(1250, uint(2, 1), bytes(2)))
    Feed(pe).send(own, vpn_route("fc00:0:2::1", color(9), sid="fc00:0:2:d::"))
    assert_sids(pe, "east", "fc00:0:2::e", "fc00:0:2:d::")


def test_an_ipv4_segment_takes_the_ipv4_adjacency_sid(pe):
    own = line()
    own.routers(4)
    own.link(2, 4, adjacency_sid(15246, 0xB0), adjacency_sid(15244, 0x30))
    Feed(pe).send(own, vpn_route(ENDPOINT, color(1)),
                  policy(1, ENDPOINT, segments(16002, type_f("10.0.24.2", "10.0.24.4"))))
    assert_labels(pe, "east", 15244)


def for_application(bit, *tlvs):
    return tlv(1122, b"\4\0\0\0", bytes([bit, 0, 0, 0]), *tlvs)


def definition(metric_type, *tlvs, priority=1):
    return tlv(1039, bytes([128, metric_type, 0, priority]), *tlvs)


def learn_square(pe, definitions, east=b"", west=b""):
    """1 - 2 - 4 and, longer, 1 - 3 - 4; with a policy to 4 by algorithm 128."""
    own = Area()
    for number in (1, 2, 3, 4):
        own.node(number, tlv(1035, bytes([0, 128])), definitions.get(number, b""))
        own.loopback(number, f"192.0.2.{number}", number, prefix_sid(100 + number, 0x40, 128))
    for middle, attributes, cost in ((2, east, 10), (3, west, 20)):
        own.link(1, middle, attributes, cost=cost)
        own.link(middle, 4, attributes, cost=cost)
    Feed(pe).send(own, policy(1, ENDPOINT, segments(type_c(ENDPOINT, 128))),
                  vpn_route(ENDPOINT, color(1)))


SR_POLICY, FLEX_ALGORITHM = 0x40, 0x10


def test_a_flexible_algorithm_prunes_a_link_without_its_metric(pe):
    learn_square(pe, {2: definition(2)},
                 west=for_application(FLEX_ALGORITHM, tlv(1092, uint(4, 100))))
    assert_labels(pe, "west", 16104)


def test_a_flexible_algorithm_reads_the_link_attributes_that_are_meant_for_it(pe):
    learn_square(pe, {2: definition(0, tlv(1040, uint(4, 1)))},
                 east=for_application(FLEX_ALGORITHM, tlv(1088, uint(4, 1)))
                 + for_application(SR_POLICY, tlv(1088, uint(4, 2))))
    assert_labels(pe, "west", 16104)


def test_a_flexible_algorithm_whose_winning_definition_is_unknown_has_no_paths(pe):
    learn_square(pe, {2: definition(0), 3: definition(3, priority=200)})
    assert "definition of algorithm 128 is not supported" in first_list(pe, 1)["detail"]


def test_show_prefixes_names_the_area_and_the_parts_of_each_sid(pe):
    own = line()
    own.pass_on(5, f"{ENDPOINT}/32", 4)
    Feed(pe).send(own)
    rows = [" ".join(row.split()) for row in pe.ctl("show", "prefixes").splitlines()]
    assert "192.0.2.4/32 0000.0000.0005@65000 level-2 inter-area no 10 - index 4 no-php" in rows
