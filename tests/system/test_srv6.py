"""SRv6 policies, from the BGP update to the bytes on the wire."""

import pytest

from lab.frames import mpls, probe, probes, srv6
from lab.headend import ENDPOINT, ENDPOINT6, SOURCE, TO_600, TO_600_V6
from lab.messages import uint
from lab.policies import binding_sid, flagged, policy, segments
from lab.tshark import dissect

pytestmark = pytest.mark.sanitized

SIDS = ["fc00:0:2::1", *(f"fc00:0:9::{n}" for n in range(1, 16))]
BINDING, AFTER_BINDING, UPSTREAM = "fc00:0:1::b", "fc00:0:7::d", "fc00:0:8::1"


@pytest.mark.parametrize("encapsulation", ["full", "reduced"])
def test_every_depth_up_to_sixteen_sids(headend, encapsulation):
    headend.config["srv6"]["encapsulation"] = encapsulation
    controller, reduced = headend.start().connect(), encapsulation == "reduced"
    frames, listed = [], []
    for depth in range(1, 17):
        headend.apply(controller, policy(600, ENDPOINT6, segments(*SIDS[:depth])))
        for destination in (TO_600, TO_600_V6):
            frame = headend.forward(probe(destination, dscp=18))
            assert frame == headend.wires["east"].outbound(
                srv6(SOURCE, SIDS[:depth], probe(destination, dscp=18, ttl=63), reduced=reduced,
                     dscp=18, ttl=63, fl=frame.flow_label))
            frames.append(frame)
            listed.append([",".join(reversed(SIDS[reduced:depth])) if depth > 1 else "", "7000"])
    assert dissect(frames, "ipv6.routing.srh.addr", "udp.dstport") == listed


def test_the_flow_label_follows_the_inner_flow(headend, controller):
    headend.apply(controller, policy(600, ENDPOINT6, segments(*SIDS[:2])))
    first, again = ([frame.flow_label for frame in headend.forward_all(probes(TO_600, 100))]
                    for _ in range(2))
    assert first == again
    assert len(set(first)) >= 98


@pytest.mark.parametrize("encapsulation", ["full", "reduced"])
def test_a_binding_sid_acts_as_end_b6_encaps(headend, encapsulation):
    headend.config["srv6"]["encapsulation"] = encapsulation
    headend.apply(headend.start().connect(),
                  policy(600, ENDPOINT6, binding_sid(BINDING), segments(*SIDS[:3])))
    frame = headend.forward(towards_binding_sid(), "west")
    assert frame == headend.wires["east"].outbound(
        srv6(SOURCE, SIDS[:3], past_binding_sid(), reduced=encapsulation == "reduced", ttl=63,
             fl=frame.flow_label))


def test_a_binding_sid_of_zero_gives_its_behavior_to_the_dynamic_one(headend, controller):
    end_b6_encaps_red = flagged(20, bytes(16) + uint(2, 27) + bytes(6), 0x20)
    headend.apply(controller, policy(600, ENDPOINT6, end_b6_encaps_red, segments(*SIDS[:3])))
    (sid,) = headend.policy(600, ENDPOINT6)["binding_sids"]
    frame = headend.forward(towards_binding_sid(sid), "west")
    assert frame == headend.wires["east"].outbound(
        srv6(SOURCE, SIDS[:3], past_binding_sid(sid), reduced=True, ttl=63, fl=frame.flow_label))


def test_a_binding_sid_acts_as_end_bm_on_an_mpls_policy(headend, controller):
    headend.apply(controller, policy(100, ENDPOINT, binding_sid(BINDING), segments(16002, 16004)))
    assert headend.forward(towards_binding_sid(), "west") == headend.wires["east"].outbound(
        mpls([16002, 16004, 2], past_binding_sid(), ttl=63))


def towards_binding_sid(sid=BINDING):
    return srv6(UPSTREAM, [sid, AFTER_BINDING], probe(TO_600))


def past_binding_sid(sid=BINDING):
    packet = towards_binding_sid(sid)
    packet.dst, packet.hlim, packet.payload.segleft = AFTER_BINDING, 63, 0
    return packet
