"""Policies and routes that are held or refused, but must not carry traffic as they came."""

import pytest

from lab.frames import mpls, probe
from lab.headend import EAST6, ENDPOINT, TO_100
from lab.messages import (SR_POLICY, afi_safi, basics, capability, graceful_restart, mp_reach,
                          octets, uint, update)
from lab.policies import NO_ADVERTISE, policy, preference, segments, sub_tlv, target
from lab.wait import eventually


def assert_takes(router, port, labels):
    assert router.await_path(probe(TO_100), labels) == \
        router.wires[port].outbound(mpls(labels, probe(TO_100, ttl=63), ttl=63))


def test_an_unknown_segment_spoils_its_list_and_an_unknown_attribute_does_not(headend):
    headend.peer("127.0.0.2")["ignore_unknown_sub_tlvs"] = True
    controller = headend.start().connect()
    for codes, is_segment in (((2, 20, 21, 22, 23, 99), True), ((17, 18, 24, 221), False)):
        for code in codes:
            headend.apply(controller, policy(100, ENDPOINT, segments(16003), distinguisher=2),
                          policy(100, ENDPOINT, preference(200),
                                 segments(16002, sub_tlv(code, bytes(6)), 16004)))
            assert_takes(headend, *(("west", (16003,)) if is_segment else ("east", (16002, 16004))))
            assert (f"unknown type {code}" in str(headend.policy(100, ENDPOINT))) == is_segment


def test_a_long_lived_stale_path_is_its_policys_last_choice(headend):
    second = headend.add_peer()
    long_lived = capability(71, b"".join(afi_safi(f) + b"\x80" + uint(3, 3600) for f in SR_POLICY))
    offer = {"capabilities": graceful_restart(SR_POLICY, seconds=0) + long_lived}
    preferred = policy(100, ENDPOINT, preference(200), segments(16002))
    first, other = headend.start().connect(**offer), headend.connect(second)
    headend.apply(first, preferred)
    first.disconnect()
    eventually(lambda: not headend.established("127.0.0.2"), "the session is down")
    assert_takes(headend, "east", (16002,))
    headend.apply(other, policy(100, ENDPOINT, segments(16003), distinguisher=2))
    assert_takes(headend, "west", (16003,))
    assert "long-lived stale" in str(headend.policy(100, ENDPOINT))
    headend.connect(**offer).send(preferred)
    assert_takes(headend, "east", (16002,))


@pytest.mark.parametrize("family, next_hop, rest", [
    ("ipv4-labeled", octets(ENDPOINT), bytes([10, 9])),
    ("ipv6-labeled", octets(EAST6), octets("2001:db8:9::")[:6]),
    ("ipv4-vpn", bytes(8) + octets(ENDPOINT), uint(8, 65000 << 32 | 1) + bytes([10])),
    ("ipv6-vpn", bytes(8) + octets(EAST6), uint(8, 65000 << 32 | 1) + octets("2001:db8:9::")[:6]),
], ids=lambda value: value if isinstance(value, str) else "")
def test_two_labels_are_refused_and_not_read_as_a_prefix(headend, family, next_hop, rest):
    peer = headend.add_peer([family])
    nlri = uint(3, 16004 << 4) + uint(3, 24001 << 4 | 1) + rest
    headend.start().connect(peer).send(
        update(mp_reach(family, next_hop, uint(1, 8 * len(nlri)) + nlri), basics()))
    assert [each["reason"] for each in eventually(headend.rejected, "a refusal")] == \
        ["several-labels"]


def test_what_a_healthy_reflector_sends_is_not_counted_as_rejected(headend, controller):
    def counts():
        lines = headend.api.get("/metrics").splitlines()
        return [int(line.split()[-1]) for name in ("rejected", "ignored") for line in lines
                if line.startswith(f"srhead_bgp_updates_{name}_total")]

    headend.apply(
        controller,
        policy(1, ENDPOINT, segments(16002), attributes=basics() + target("192.0.2.2")),
        policy(2, ENDPOINT, segments(16002), attributes=basics(as_path=[65000]) + NO_ADVERTISE))
    assert counts() == [0, 2]
    headend.apply(controller, policy(3, ENDPOINT, segments(16002), attributes=basics()))
    assert counts() == [1, 2]
