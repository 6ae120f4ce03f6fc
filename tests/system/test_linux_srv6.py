"""The Linux kernel follows our SRH as a midpoint, and takes the packet out of it as the tail."""

import socket

from lab.frames import TAG, probe
from lab.headend import SOURCE
from lab.host import family_of
from lab.policies import policy, segments
from lab.wait import PATIENCE

MIDPOINT, TAIL = "fc00:0:2::1", "fc00:0:4::1"
SERVERS = {"10.60.0.1": "10.60.0.0/16", "2001:db8:600::1": "2001:db8:600::/48"}


def test_linux_is_midpoint_and_tail(lab):
    """With a full SRH only: without a seg6local route, Linux rejects any reduced one."""
    router, midpoint, tail = lab.router(), lab.host("midpoint"), lab.host("tail")
    midpoint.become_srv6_node(MIDPOINT)
    tail.become_srv6_node(TAIL, *SERVERS)
    edge = lab.wire(router, "edge", ["198.51.100.1/24", "2001:db8:e::1/64"])
    lab.link((router, "core", ["2001:db8:c1::1/64"]), (midpoint, "up", ["2001:db8:c1::2/64"]),
             trusted=True)
    lab.link((midpoint, "down", ["2001:db8:c2::1/64"]), (tail, "up", ["2001:db8:c2::2/64"]))
    # Only the midpoint's SID is routed at first, so a packet reaches the tail by the SRH alone.
    midpoint.route(TAIL, "2001:db8:c2::2")
    router.config["routes"] = [
        {"prefix": f"{MIDPOINT}/128", "via": "2001:db8:c1::2"},
        *({"prefix": prefix, "via": TAIL, "colors": [600]} for prefix in SERVERS.values())]
    router.config["srv6"] = {"source": SOURCE, "locators": ["fc00:0:1::/48"]}
    router.add_peer()
    router.apply(router.start().connect(), policy(600, TAIL, segments(MIDPOINT, TAIL)))
    router.await_policy(600, TAIL)

    for address in SERVERS:
        server = tail.socket(family_of(address), socket.SOCK_DGRAM)
        server.settimeout(PATIENCE)
        server.bind((address, 7000))
        packet = probe(address, size=1000)
        edge.send(packet)
        payload, sender = server.recvfrom(2000)
        assert payload.startswith(TAG) and payload == packet.load
        assert sender[:2] == (packet.src, packet.sport)
