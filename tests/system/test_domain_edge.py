"""Nothing that is addressed to the SID space leaves the domain, and what SRv6 needs of srhead."""

import pytest
from scapy.layers.inet import ICMP
from scapy.layers.inet6 import ICMPv6DestUnreach

from lab.frames import probe, srv6
from lab.headend import ENDPOINT6, SOURCE, TO_600
from lab.messages import octets, uint
from lab.policies import flagged, policy, preference, segments
from lab.wire import receive

pytestmark = pytest.mark.sanitized

BY_EAST, BY_WEST = ("fc00:0:2::1", "fc00:0:4::d"), ("fc00:0:3::1", "fc00:0:4::d")


def test_a_default_route_to_the_outside_carries_no_sid(headend):
    headend.config["srv6"]["blocks"] = ["fc00::/32"]
    headend.config["routes"].append({"prefix": "::/0", "via": "2001:db8:e::2"})
    headend.apply(headend.start().connect(),
                  policy(600, ENDPOINT6, preference(200), segments(*BY_EAST)),
                  policy(600, ENDPOINT6, segments(*BY_WEST), distinguisher=2))
    assert headend.forward(probe(TO_600)).path == BY_EAST
    headend.ctl("disable", "port", "east")
    assert headend.await_path(probe(TO_600), BY_WEST).port == "west"
    lost = headend.policy(600, ENDPOINT6)["candidate_paths"][0]["segment_lists"][0]
    assert "untrusted port edge" in lost["detail"]

    transit = srv6("fc00:0:3::1", BY_EAST, probe(TO_600))
    assert headend.drop_reason(transit, "west") == "leaves-domain"
    [answer] = receive(headend.wires.values(), 1)
    assert answer.port == "west" and ICMPv6DestUnreach in answer.packet
    assert headend.forward(probe("2001:db8:77::1"), "west").port == "edge"


def test_without_a_source_address_an_srv6_path_is_invalid(headend):
    del headend.config["srv6"]
    headend.apply(headend.start().connect(),
                  policy(600, ENDPOINT6, preference(200), segments(*BY_EAST)),
                  policy(600, ENDPOINT6, segments(16002, 16004), distinguisher=2))
    assert headend.forward(probe(TO_600)).path == (16002, 16004)
    unused = headend.policy(600, ENDPOINT6)["candidate_paths"][0]
    assert unused["segment_lists"][0]["reason"] == "no-source-address"


def test_a_binding_sid_with_next_csid_shifts_its_argument(headend, controller):
    end_b6_with_next_csid = uint(2, 93) + bytes([0, 0, 32, 16, 16, 64])
    binding = flagged(20, octets("fc00:0:1:e001::") + end_b6_with_next_csid, 0x20)
    headend.apply(controller, policy(600, ENDPOINT6, binding, segments(*BY_EAST)))
    frame = headend.forward(srv6("fc00:0:3::1", ["fc00:0:1:e001:9::"], probe(TO_600)), "west")
    shifted = srv6("fc00:0:3::1", ["fc00:0:9::"], probe(TO_600), ttl=63)
    assert frame == headend.wires["east"].outbound(
        srv6(SOURCE, BY_EAST, shifted, ttl=63, fl=frame.flow_label))


def test_one_customers_flood_leaves_another_its_icmp_errors(lab, headend):
    headend.config["router"]["icmp_per_second"] = 1
    lab.wire(headend, "other", ["172.16.0.1/24"])
    headend.start()
    for _ in range(40):
        headend.drop_reason(probe(TO_600, ttl=1))
    headend.wires["other"].send(probe(TO_600, source="172.16.0.2", ttl=1))
    answers = receive([headend.wires["other"]], 1, lambda frame: ICMP in frame.packet)
    assert [frame.packet[ICMP].type for frame in answers] == [11]
