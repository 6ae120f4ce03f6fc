"""Fragments pass an af_packet port one by one (RFC 1812 section 5.2.6)."""

import os
import socket

import pytest
from scapy.layers.inet import UDP
from scapy.layers.inet6 import IPv6ExtHdrFragment

from lab.frames import TAG, ip, mpls
from lab.headend import TO_100, TO_100_V6
from lab.operating import configured, explicit
from lab.wait import PATIENCE
from lab.wire import receive

CPUS = sorted(os.sched_getaffinity(0))
PAYLOAD = TAG * 299
PIECE = 1200


def fragments(destination, number, ttl=64):
    """A UDP datagram in three pieces."""
    source = "2001:db8:e::2" if ":" in destination else "198.51.100.2"
    whole = ip(source, destination) / UDP(sport=10000 + number, dport=7000) / PAYLOAD
    datagram = bytes(whole)[-8 - len(PAYLOAD):]
    pieces = []
    for at in range(0, len(datagram), PIECE):
        more = int(at + PIECE < len(datagram))
        if ":" in destination:
            header = (ip(source, destination, ttl=ttl)
                      / IPv6ExtHdrFragment(nh=17, id=number, offset=at // 8, m=more))
        else:
            header = ip(source, destination, ttl=ttl, proto=17, id=number, frag=at // 8, flags=more)
        pieces.append(header / datagram[at:at + PIECE])
    return pieces


@pytest.fixture(params=[(1, 1), (4, 1), (2, 2)], ids=lambda each: "%d-queues-%d-workers" % each)
def router(request, headend):
    queues, workers = request.param
    if workers > len(CPUS):
        pytest.skip("needs two CPUs")
    headend.config["dataplane"]["workers"] = CPUS[-workers:]
    headend.port("edge")["device"] += f",qpairs={queues}"
    headend.config["policies"] = [configured(explicit(16002, 16004))]
    return headend.start()


@pytest.mark.sanitized
def test_fragments_are_forwarded_as_they_come(router):
    edge, east = router.wires["edge"], router.wires["east"]
    for destination, null in ((TO_100, []), (TO_100_V6, [2])):
        def expected(number):
            return [east.outbound(mpls([16002, 16004, *null], piece, ttl=63))
                    for piece in fragments(destination, number, ttl=63)]

        # None waits for the others, in whichever order they come.
        for piece, frame in reversed(list(zip(fragments(destination, 99), expected(99)))):
            assert router.forward(piece) == frame
        for number in range(8):
            for piece in fragments(destination, number):
                edge.send(piece)
            assert receive([east], 3) == expected(number)
    assert router.drops() == {}


def test_the_host_reassembles_its_own(router):
    for family, address in ((socket.AF_INET, "198.51.100.1"), (socket.AF_INET6, "2001:db8:e::1")):
        listener = router.socket(family, socket.SOCK_DGRAM)
        listener.settimeout(PATIENCE)
        listener.bind((address, 7000))
        for piece in fragments(address, 1):
            router.wires["edge"].send(piece)
        assert listener.recv(65536) == PAYLOAD
