"""The topology comes in over BGP-LS, and the policies' state goes out."""

import socket

import pytest

from lab.frames import probe
from lab.gobgp import GoBgp
from lab.headend import EAST, ENDPOINT, TO_100, WEST
from lab.link_state import LINK_STATE, link, link_nlri, node, tlv, withdraw_element
from lab.messages import OPEN, UPDATE, end_of_rib, graceful_restart, octets, open_message, uint
from lab.peering import Peering
from lab.peers import family_status
from lab.policies import binding_sid, flagged, policy, segments, withdraw
from lab.router import ASN
from lab.speaker import Speaker
from lab.wait import eventually, settles

pytestmark = pytest.mark.sanitized

# 1 (srhead) reaches 4 (the endpoint) through 2 in the east, or at more cost through 3 in the west.
SHORT_WAY = (2, "10.0.24.2", 4, "10.0.24.4")
TOPOLOGY = [*node(1), *node(2, srgb=20000), *node(3, srgb=30000), *node(4),
            *link(1, "203.0.113.1", 2, EAST), *link(1, "203.0.113.129", 3, WEST),
            *link(*SHORT_WAY), *link(3, "10.0.34.3", 4, "10.0.34.4", metric=50)]
TO_THE_ENDPOINT = policy(100, ENDPOINT, segments(flagged(3, octets(ENDPOINT))))


def test_gobgp_feeds_the_topology_that_resolves_a_segment(lab, headend):
    """GoBGP 3.10 cannot originate BGP-LS, so it reflects a script's, in its own encoding."""
    host = lab.host("gobgp")
    upstream = Peering("127.0.0.1", "127.0.0.2", [LINK_STATE])
    GoBgp(host, [lab.peering(headend, host, [LINK_STATE]), upstream], reflector=True)
    headend.apply(headend.start().connect(), TO_THE_ENDPOINT)
    assert headend.policy(100, ENDPOINT)["state"] == "down"

    def call():
        connection = host.socket(socket.AF_INET)
        connection.bind((upstream.remote, 0))
        connection.connect((upstream.local, 179))
        caller = Speaker(connection)
        eventually(lambda: caller.closed or caller.received(OPEN), "GoBGP answers")
        return None if caller.closed else caller

    producer = eventually(call, "GoBGP has left the Idle state, in which it hangs up")
    producer.establish(open_message(ASN, "192.0.2.150", [LINK_STATE]))
    producer.send(*TOPOLOGY)
    assert headend.await_path(probe(TO_100), (20004,)).port == "east"
    producer.send(withdraw_element(link_nlri(*SHORT_WAY)))
    assert headend.await_path(probe(TO_100), (30004,)).port == "west"
    assert headend.rejected() == []


def test_the_topology_outlives_a_restart_of_its_source(headend):
    source = headend.add_peer([LINK_STATE])
    headend.apply(headend.start().connect(), TO_THE_ENDPOINT)
    restarting = graceful_restart([LINK_STATE])
    producer = headend.connect(source, capabilities=restarting)
    producer.send(*TOPOLOGY)
    headend.await_path(probe(TO_100), (20004,))
    producer.disconnect()
    eventually(lambda: family_status(headend, LINK_STATE, source)["stale"], "the paths are stale")
    assert headend.forward(probe(TO_100)).path == (20004,)
    headend.connect(source, capabilities=restarting).send(
        *(update for update in TOPOLOGY if update not in link(*SHORT_WAY)), end_of_rib(LINK_STATE))
    headend.await_path(probe(TO_100), (30004,))


def test_only_a_peer_that_asks_hears_of_each_paths_state(headend):
    asking, other = (headend.add_peer([LINK_STATE], report_policies=asks) for asks in (True, False))
    controller = headend.start().connect()
    collector, bystander = headend.connect(asking), headend.connect(other)
    descriptor = tlv(554, b"\2\0\0\0", octets(ENDPOINT), uint(4, 100), uint(4, ASN),
                     octets("192.0.2.100"), uint(4, 1))

    def last_word():
        return next((body for body in collector.received(UPDATE)[::-1] if descriptor in body), b"")

    def state(flags):
        return tlv(1202, b"\x80\0", uint(2, flags), uint(4, 100))

    controller.send(policy(100, ENDPOINT, binding_sid(15001), segments(16002, id=7)))
    eventually(lambda: state(0x5940) in last_word(), "the path is reported active and valid")
    assert tlv(1201, b"\x50\0\0\0", uint(4, 15001 << 12) * 2) in last_word()
    assert tlv(1217, uint(4, 7)) in last_word()
    controller.send(policy(100, ENDPOINT, segments(16999)))
    eventually(lambda: state(0x1100) in last_word(), "the path is reported invalid")
    controller.send(withdraw(100, ENDPOINT))
    settles(lambda: last_word()[4:6], b"\x80\x0f")  # MP_UNREACH_NLRI
    settles(lambda: bystander.received(UPDATE), [end_of_rib(LINK_STATE)[19:]])
