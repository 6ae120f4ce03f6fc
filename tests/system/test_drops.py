"""Each packet that is not forwarded is counted under its reason, and ICMP tells the sender."""

import pytest
from scapy.layers.inet import ICMP, IP, defragment
from scapy.layers.inet6 import ICMPv6PacketTooBig, ICMPv6TimeExceeded
from scapy.layers.l2 import Ether

from lab.frames import mpls, probe, srv6
from lab.headend import ENDPOINT, ENDPOINT6, TO_100, TO_100_V6, TO_600, TO_600_V6
from lab.policies import binding_sid, policy, segments
from lab.wire import receive

pytestmark = pytest.mark.sanitized


@pytest.fixture
def steering(headend, controller):
    """Pushes 8 bytes of labels for colour 100, and 80 bytes of IPv6 and SRH for colour 600."""
    headend.apply(controller, policy(100, ENDPOINT, binding_sid(15001), segments(16002, 16004)),
                  policy(600, ENDPOINT6, binding_sid("fc00:0:1::b"),
                         segments("fc00:0:2::1", "fc00:0:4::1")))
    return headend


def test_each_drop_has_its_reason(steering):
    def through(sid):
        return srv6("fc00:0:3::1", [sid, "fc00:0:7::1"], probe(TO_100))

    cases = {
        "no-route": (probe("10.9.9.9"), "edge"),
        "ttl-expired": (probe(TO_100, ttl=1), "edge"),
        "too-big": (probe(TO_100, size=1493), "edge"),
        "bad-checksum": (probe(TO_100, chksum=1), "edge"),
        "truncated": (probe(TO_100, len=999), "edge"),
        "bad-address": (probe(TO_100, source="224.0.0.9"), "edge"),
        "untrusted-label": (mpls([15001], probe(TO_100)), "edge"),
        "untrusted-sid": (through("fc00:0:1::b"), "edge"),
        "unknown-label": (mpls([15002], probe(TO_100)), "west"),
        "unknown-sid": (through("fc00:0:1::bad"), "west"),
    }
    assert [steering.drop_reason(*case) for case in cases.values()] == list(cases)
    assert receive([steering.wires["east"]], 1, seconds=0) == []


def test_drop_upon_invalid_keeps_traffic_off_the_plain_route(headend, controller):
    dropping = binding_sid(15001, drop_upon_invalid=True)
    headend.apply(controller, policy(100, ENDPOINT, dropping, segments(16999)))
    assert headend.policy(100, ENDPOINT)["state"] == "drop"
    assert headend.drop_reason(probe(TO_100)) == "policy-invalid"
    assert headend.drop_reason(mpls([15001], probe(TO_100)), "west") == "policy-invalid"
    assert receive([headend.wires["east"]], 1, seconds=0) == []


def test_a_sender_learns_the_size_that_fits(steering):
    for destination, fits in ((TO_100, 1492), (TO_100_V6, 1488), (TO_600, 1420), (TO_600_V6, 1420)):
        largest = steering.forward(probe(destination, size=fits))
        assert (largest.port, len(largest.raw)) == ("east", 1514)
        answer = steering.forward(probe(destination, size=fits + 1))
        assert answer.port == "edge"
        if ":" in destination:
            assert answer.packet[ICMPv6PacketTooBig].mtu == fits
        else:
            icmp = answer.packet[ICMP]
            assert (icmp.type, icmp.code, icmp.nexthopmtu) == (3, 4, fits)


def test_an_expired_packet_is_quoted_back_from_the_ingress_address(steering):
    expired = probe(TO_100, ttl=1)
    answer = steering.forward(expired).packet
    assert (answer[IP].src, answer[IP].dst, answer[ICMP].type) == ("198.51.100.1", expired.src, 11)
    assert bytes(answer[ICMP].payload) == bytes(expired)

    expired = probe(TO_600_V6, ttl=1)
    answer = steering.forward(expired).packet.payload
    assert (answer.src, answer.dst) == ("2001:db8:e::1", expired.src)
    assert bytes(answer[ICMPv6TimeExceeded].payload) == bytes(expired)


def test_without_df_a_packet_is_fragmented_before_the_push(steering):
    steering.wires["edge"].send(probe(TO_100, size=1500, flags=0))
    frames = receive([steering.wires["east"]], 2, lambda frame: frame.path == (16002, 16004))
    assert max(len(frame.raw) for frame in frames) <= 1514
    (whole,) = defragment([Ether() / frame.packet[IP] for frame in frames])
    assert bytes(whole[IP]) == bytes(probe(TO_100, size=1500, flags=0, ttl=63))
