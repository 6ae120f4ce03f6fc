"""Bad updates, restarts and slow readers, with a scripted peer."""

import socket

import pytest
import yaml

from lab.frames import probe
from lab.headend import EAST, ENDPOINT, TO_100, WEST
from lab.messages import (ALL_FAMILIES, KEEPALIVE, ROUTE_REFRESH, SR_POLICY, UPDATE, afi_safi,
                          basics, capability, end_of_rib, graceful_restart, message, mp_reach,
                          mp_unreach, octets, open_message, route, route_nlri, uint, update)
from lab.peers import family_status, peer_status
from lab.policies import flagged, policy, segments, sub_tlv, target
from lab.router import ASN, BGP_PORT
from lab.speaker import Speaker
from lab.wait import eventually, settles

pytestmark = pytest.mark.sanitized
GOOD = policy(100, ENDPOINT, segments(16003))
CUT_SHORT = update(mp_unreach("ipv4-sr-policy", b"\x60\0\0\0\1"))


def test_a_rejected_update_names_its_peer_nlri_and_field(headend, controller):
    headend.apply(controller, GOOD, policy(100, ENDPOINT, segments(flagged(1, b"\0"))))
    assert headend.policy(100, ENDPOINT) is None
    (rejection,) = headend.rejected()
    assert rejection | {"time": ""} == {
        "time": "", "peer": "127.0.0.2", "family": "ipv4-sr-policy",
        "nlri": f"color 100 endpoint {ENDPOINT} distinguisher 1", "action": "treat-as-withdraw",
        "field": "Segment Type A", "reason": "bad-length",
        "detail": "Segment Type A has length 3, not 6"}
    assert rejection["detail"] in headend.process.log


def test_an_unreadable_nlri_resets_a_session_that_has_only_policies(headend, controller):
    headend.apply(controller, GOOD)
    controller.send(CUT_SHORT)
    assert controller.notification() == (3, 9)
    settles(lambda: headend.policy(100, ENDPOINT), None)


def test_an_unreadable_nlri_disables_only_its_family_of_a_mixed_session(headend):
    headend.peer("127.0.0.2")["families"] = list(ALL_FAMILIES)
    peer = headend.start().connect()
    peer.send(GOOD, CUT_SHORT, GOOD, route("10.7.0.0/16", WEST))
    settles(lambda: family_status(headend, "ipv4-unicast")["received"], 1)
    settles(lambda: headend.policy(100, ENDPOINT), None)
    assert family_status(headend, "ipv4-sr-policy")["disabled"]
    assert headend.established("127.0.0.2")


def test_each_added_path_is_withdrawn_on_its_own(headend):
    headend.peer("127.0.0.2")["families"].append("ipv4-unicast")
    peer = headend.start().connect(capabilities=capability(69, afi_safi("ipv4-unicast") + b"\2"))
    family, nlri = route_nlri("10.7.0.0/16", None, "")
    headend.apply(peer, update(mp_reach(family, octets(WEST), uint(4, 1) + nlri), basics(200)),
                  update(mp_reach(family, octets(EAST), uint(4, 2) + nlri), basics()))
    assert headend.forward(probe("10.7.0.1")).port == "west"
    headend.apply(peer, update(mp_unreach(family, uint(4, 1) + nlri)))
    assert headend.forward(probe("10.7.0.1")).port == "east"


@pytest.mark.parametrize("noticed", [True, False])
def test_a_restart_sweeps_only_what_is_not_sent_again(headend, noticed):
    restarting = graceful_restart(SR_POLICY)
    before = headend.start().connect(capabilities=restarting)
    headend.apply(before, GOOD, policy(200, ENDPOINT, segments(16002)))
    if noticed:
        before.disconnect()
        settles(lambda: headend.established("127.0.0.2"), False)
    after = headend.connect(capabilities=restarting)
    headend.apply(after, GOOD)
    assert before.closed and headend.policy(200, ENDPOINT)
    after.send(end_of_rib("ipv4-sr-policy"))
    settles(lambda: headend.policy(200, ENDPOINT), None)
    assert headend.forward(probe(TO_100)).path == (16003,)


def test_stale_policies_go_after_the_restart_time(headend):
    peer = headend.start().connect(capabilities=graceful_restart(SR_POLICY, seconds=1))
    headend.apply(peer, GOOD)
    peer.disconnect()
    settles(lambda: headend.policy(100, ENDPOINT), None)
    assert "kept while it restarts" in headend.process.log


def test_a_long_lived_policy_carries_traffic_until_another_controller_speaks(headend):
    standby = headend.add_peer()
    long_lived = capability(71, afi_safi("ipv4-sr-policy") + b"\x80" + uint(3, 3600))
    peer = headend.start().connect(capabilities=graceful_restart(SR_POLICY, 0) + long_lived)
    headend.apply(peer, GOOD)
    peer.disconnect()
    settles(lambda: headend.established("127.0.0.2"), False)
    assert headend.forward(probe(TO_100)).path == (16003,)
    headend.apply(headend.connect(standby), policy(100, ENDPOINT, segments(16002)))
    assert headend.forward(probe(TO_100)).path == (16002,)


def test_a_client_that_does_not_read_delays_nobody_and_later_hears_the_last_word(headend):
    reader, stuck = (headend.add_peer(reflector_client=True) for _ in range(2))
    headend.sysctl("ipv4/tcp_wmem", "4096 4096 4096")
    headend.start()
    connection = headend.socket(socket.AF_INET)
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    connection.bind((stuck, 0))
    connection.connect(("127.0.0.1", BGP_PORT))
    connection.sendall(open_message(ASN, "192.0.2.200", SR_POLICY) + message(KEEPALIVE))
    eventually(lambda: headend.established(stuck), "the stuck client is up")
    controller, client = headend.connect(), headend.connect(reader)

    def heard(speaker, name):
        return sum(name in body for body in speaker.received(UPDATE))

    for version in range(10):
        name = b"version %d" % version * 200
        controller.send(*(policy(color, ENDPOINT, sub_tlv(129, b"\0" + name),
                                 attributes=basics() + target("192.0.2.77"))
                          for color in range(1, 201)))
        settles(lambda: heard(client, name), 200)
    assert peer_status(headend, stuck)["updates_sent"] < 200
    woken = Speaker(connection)
    settles(lambda: heard(woken, name), 200)
    assert len(woken.received(UPDATE)) < 400


def test_policies_are_fetched_again_for_the_first_client(headend):
    controller = headend.start().connect(capabilities=capability(2))
    targeted = policy(100, ENDPOINT, segments(16003), attributes=basics() + target(headend.id))
    headend.apply(controller, targeted)
    address = headend.add_peer(reflector_client=True)
    (headend.folder / "srhead.yaml").write_text(yaml.safe_dump(headend.config))
    assert headend.api.request("POST", "/v1/reload").status == 200
    settles(lambda: controller.received(ROUTE_REFRESH), [afi_safi(f, b"\0") for f in SR_POLICY])
    controller.send(targeted)
    client = headend.connect(address)
    eventually(lambda: any(segments(16003) in body for body in client.received(UPDATE)),
               "the client has the policy")
    assert peer_status(headend)["sessions"] == 1
