"""How sessions begin and end, with a scripted peer."""

import socket

import pytest

from lab.headend import ENDPOINT
from lab.messages import (KEEPALIVE, OPEN, SR_POLICY, basics, capability, message,
                          open_message, route)
from lab.peers import peer_status
from lab.policies import policy, segments, sub_tlv
from lab.router import ASN, BGP_PORT
from lab.speaker import Speaker
from lab.wait import PATIENCE, eventually, settles

pytestmark = pytest.mark.sanitized
COLLISION = (6, 7)


def hello(router_id="192.0.2.100", asn=ASN):
    return open_message(asn, router_id, SR_POLICY)


def await_call(node, address="127.0.0.2"):
    """Starts listening on the address, and returns the router's first connection."""
    with node.socket(socket.AF_INET) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.settimeout(PATIENCE)
        listener.bind((address, 179))
        listener.listen()
        return Speaker(node.cleanup.enter_context(listener.accept()[0]))


def test_an_active_peer_is_called_until_it_answers_and_again_after_a_loss(headend):
    headend.peer("127.0.0.2").update(passive=False, connect_retry=1)
    headend.start()
    settles(lambda: peer_status(headend)["last_error"], "cannot connect: Connection refused")
    for count in (1, 2):
        peer = await_call(headend).establish(hello())
        settles(lambda: peer_status(headend)["sessions"], count)
        peer.disconnect()


@pytest.mark.parametrize("router_id, ours_survives", [("192.0.2.100", False), ("10.0.0.1", True)])
def test_a_collision_spares_the_connection_of_the_higher_id(headend, router_id, ours_survives):
    headend.peer("127.0.0.2").update(passive=False, connect_retry=1)
    ours = await_call(headend.start())
    theirs = headend.dial()
    ours.answers_keepalives = theirs.answers_keepalives = False
    ours.establish(hello(router_id))
    theirs.send(hello(router_id))
    winner, loser = (ours, theirs) if ours_survives else (theirs, ours)
    assert loser.notification() == COLLISION
    winner.send(message(KEEPALIVE))
    eventually(lambda: headend.established("127.0.0.2"), "the other connection is established")


def test_a_second_connection_does_not_displace_a_live_session(headend, controller):
    headend.apply(controller, policy(100, ENDPOINT, segments(16002)))
    intruder = headend.dial()
    intruder.send(hello())
    assert intruder.notification() == COLLISION
    assert headend.policy(100, ENDPOINT) and peer_status(headend)["sessions"] == 1


def test_a_peer_that_hangs_up_loses_its_policies_and_may_return_at_once(headend, controller):
    for color in range(1, 21):
        controller.send(policy(color, ENDPOINT, segments(16002)))
        controller.disconnect()
        controller = headend.connect()
    headend.apply(controller, policy(100, ENDPOINT, segments(16002)))
    settles(lambda: [p["color"] for p in headend.api.get("/v1/policies")["policies"]], [100])


def test_a_stranger_is_refused_and_logged(headend):
    stranger = headend.start().dial("127.0.0.9")
    eventually(lambda: stranger.closed, "the connection is closed")
    assert stranger.received(OPEN) == []
    eventually(lambda: "refused a connection from 127.0.0.9" in headend.process.log, "a log line")


def test_a_peer_in_the_wrong_as_is_told_so(headend):
    peer = headend.start().dial()
    peer.send(hello(asn=4_200_000_000))
    assert peer.notification() == (2, 2)
    assert "in AS 4200000000, not 65000" in peer_status(headend)["last_error"]


def test_a_session_runs_over_ipv6(headend):
    headend.config["bgp"]["listen"].append(f"[::1]:{BGP_PORT}")
    headend.add_peer(address="::1")
    headend.apply(headend.start().connect("::1"), policy(100, ENDPOINT, segments(16002)))
    assert headend.policy(100, ENDPOINT)["state"] == "up"


def test_a_silent_peer_is_dropped_after_the_hold_time(headend):
    peer = headend.start().connect(hold_time=3)
    peer.answers_keepalives = False
    assert peer.notification() == (4, 0)
    assert len(peer.received(KEEPALIVE)) > 1


def test_peers_hear_of_a_reset_and_of_a_shutdown(headend, controller):
    headend.apply(controller, policy(100, ENDPOINT, segments(16002)))
    assert headend.api.request("POST", "/v1/bgp/peers/127.0.0.2/reset").status == 200
    assert controller.notification() == (6, 4)
    settles(lambda: headend.policy(100, ENDPOINT), None)
    controller = headend.connect()
    headend.stop()
    assert controller.notification() == (6, 2)


def test_the_prefix_limit_ends_the_session_and_holds_the_peer_off(headend):
    headend.peer("127.0.0.2").update(prefix_limit=3, connect_retry=3600)
    peer = headend.start().connect()
    peer.send(*(policy(color, ENDPOINT, segments(16002)) for color in (1, 2, 3, 3)))
    settles(lambda: peer_status(headend)["updates_received"], 4)
    assert headend.established("127.0.0.2")
    peer.send(policy(4, ENDPOINT, segments(16002)))
    assert peer.notification() == (6, 1)
    settles(lambda: headend.api.get("/v1/policies")["total"], 0)
    again = headend.dial()
    eventually(lambda: again.closed, "the next connection is refused")


def test_a_long_message_needs_our_offer_of_extended_messages(headend):
    modest = headend.add_peer(extended_messages=False)
    headend.start()
    long_policy = policy(100, ENDPOINT, segments(16002), sub_tlv(129, b"\0" + b"n" * 60_000))
    headend.apply(headend.connect(capabilities=capability(6)), long_policy)
    assert headend.policy(100, ENDPOINT)["state"] == "up"
    peer = headend.connect(modest, capabilities=capability(6))
    peer.send(long_policy)
    assert peer.notification() == (1, 2)


def test_two_customers_with_one_address_are_told_apart_by_their_vrfs(lab, headend):
    sites = {name: lab.host(name) for name in ("blue", "red")}
    headend.config["vrfs"] = [{"name": "blue", "rd": "65000:1"}, {"name": "red", "rd": "65000:2"}]
    for name, host in sites.items():
        lab.link((headend, name, ["10.1.0.1/24"]), (host, "uplink", ["10.1.0.2/24"]), vrf=name)
        headend.add_peer(["ipv4-unicast"], address="10.1.0.2", asn=64512, vrf=name,
                         passive=name == "blue", connect_retry=1)
    headend.start()
    calling = sites["blue"].socket(socket.AF_INET)
    calling.connect(("10.1.0.1", 179))
    customers = [Speaker(calling), await_call(sites["red"], "10.1.0.2")]
    for count, customer in enumerate(customers, 1):
        customer.establish(open_message(64512, "10.1.0.2", ["ipv4-unicast"])).send(
            *(route(f"10.9.{n}.0/24", "10.1.0.2", attributes=basics(as_path=[64512]))
              for n in range(count)))
    settles(lambda: {peer["vrf"]: peer["families"][0]["received"]
                     for peer in headend.api.get("/v1/bgp/peers")["peers"]
                     if peer["address"] == "10.1.0.2"}, {"blue": 1, "red": 2})
