"""SR-MPLS policies, from the BGP update to the bytes on the wire."""

import pytest

from lab.frames import mpls, probe
from lab.headend import ENDPOINT, TO_100, TO_100_V6
from lab.policies import binding_sid, enlp, policy, segments, withdraw
from lab.tshark import dissect

pytestmark = pytest.mark.sanitized


def test_a_coloured_route_takes_its_policy_while_there_is_one(headend, controller):
    east, west = headend.wires["east"], headend.wires["west"]
    routed = probe(TO_100, ttl=63)
    assert headend.forward(probe(TO_100)) == east.outbound(routed)

    headend.apply(controller, policy(100, ENDPOINT, segments(16003, 16005, 16004)))
    assert headend.forward(probe(TO_100)) == west.outbound(
        mpls([16003, 16005, 16004], routed, ttl=63))

    headend.apply(controller, withdraw(100, ENDPOINT))
    assert headend.forward(probe(TO_100)) == east.outbound(routed)


def test_every_depth_up_to_sixteen_labels(headend, controller):
    labels, frames = [16002, *range(17001, 17017)], []
    for depth in range(1, 17):
        headend.apply(controller, policy(100, ENDPOINT, segments(*labels[:depth])))
        frames.append(headend.forward(probe(TO_100_V6)))
        assert frames[-1] == headend.wires["east"].outbound(
            mpls([*labels[:depth], 2], probe(TO_100_V6, ttl=63), ttl=63))
    assert dissect(frames, "mpls.label", "ipv6.dst") == [
        [",".join(map(str, [*labels[:depth], 2])), TO_100_V6] for depth in range(1, 17)]

    headend.apply(controller, policy(100, ENDPOINT, segments(*labels)))
    (path,) = headend.policy(100, ENDPOINT)["candidate_paths"]
    assert path["segment_lists"][0]["reason"] == "too-deep"


def test_the_explicit_null_label_policy(headend, controller):
    for value, under_ipv4, under_ipv6 in ((1, [0], []), (2, [], [2]), (3, [0], [2]), (4, [], [])):
        headend.apply(controller, policy(100, ENDPOINT, enlp(value), segments(16002)))
        for destination, under in ((TO_100, under_ipv4), (TO_100_V6, under_ipv6)):
            assert headend.forward(probe(destination)) == headend.wires["east"].outbound(
                mpls([16002, *under], probe(destination, ttl=63), ttl=63))


def test_an_adjacency_label_is_not_sent(headend, controller):
    east, routed = headend.wires["east"], probe(TO_100, ttl=63)
    headend.apply(controller, policy(100, ENDPOINT, segments(24001, 16004)))
    assert headend.forward(probe(TO_100)) == east.outbound(mpls([16004], routed, ttl=63))
    headend.apply(controller, policy(100, ENDPOINT, segments(24001)))
    assert headend.forward(probe(TO_100)) == east.outbound(routed)


def test_a_binding_label_is_swapped_for_the_list(headend, controller):
    headend.apply(controller, policy(100, ENDPOINT, binding_sid(15001), segments(16002, 16004)))
    below = mpls([30001], probe(TO_100), ttl=200)
    arriving = mpls([15001], below, tc=3, ttl=20)
    assert headend.forward(arriving, "west") == headend.wires["east"].outbound(
        mpls([16002, 16004], below, tc=3, ttl=19))


def test_a_dynamic_binding_label_steers_too(headend, controller):
    headend.apply(controller, policy(100, ENDPOINT, segments(16002, 16004)))
    (label,) = headend.policy(100, ENDPOINT)["binding_sids"]
    assert not 15000 <= label <= 23999
    assert headend.forward(mpls([label], probe(TO_100)), "west").path == (16002, 16004)


def test_other_labels_are_switched(headend, controller):
    below = mpls([16004], probe(TO_100), ttl=9)
    assert headend.forward(mpls([16003], below, tc=6, ttl=9), "east") == \
        headend.wires["west"].outbound(mpls([16003], below, tc=6, ttl=8))


def test_labels_carry_the_top_bits_of_the_dscp(headend, controller):
    headend.apply(controller, policy(100, ENDPOINT, segments(16002, 16004)))
    for dscp, tc in ((46, 5), (10, 1), (7, 0)):
        assert headend.forward(probe(TO_100, dscp=dscp)) == headend.wires["east"].outbound(
            mpls([16002, 16004], probe(TO_100, dscp=dscp, ttl=63), tc=tc, ttl=63))
