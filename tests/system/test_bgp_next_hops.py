"""Next hops that we can use, and next hops that the peer can use."""

import json
import socket

import pytest

from lab.announcements import await_route, call, heard
from lab.frames import mpls, probe
from lab.frr import Frr
from lab.headend import EAST, ENDPOINT
from lab.messages import (UPDATE, afi_safi, basics, capability, color, extended_communities,
                          mp_reach, octets, route, route_nlri, uint, update)
from lab.policies import policy, segments
from lab.wait import PATIENCE, eventually, settles

UNICAST = ["ipv4-unicast", "ipv6-unicast"]
V4, V6 = "10.9.0.0/16", "2001:db8:9::/48"
OFF_LINK = "2001:db8:77::2"
EXTENDED_NEXT_HOP = capability(5, afi_safi("ipv4-unicast", gap=b"\0") + uint(2, 2))


def with_both_halves(prefix, *communities):
    family, nlri = route_nlri(prefix, None, "")
    return update(mp_reach(family, octets(OFF_LINK) + octets("fe80::2"), nlri), basics(),
                  extended_communities(*communities))


@pytest.fixture
def unnumbered(lab, headend):
    """The first peer is on a link that has only link-local addresses."""
    lab.wire(headend, "north", ["fe80::1/64"], trusted=True)
    controller = headend.peer("127.0.0.2")
    controller.update(port="north", reflector_client=True,
                      families=[*controller["families"], *UNICAST, "ipv6-labeled"])
    return headend


def test_the_link_local_half_serves_and_the_global_half_names_the_policy(unnumbered):
    other = unnumbered.add_peer(UNICAST)
    session = unnumbered.start().connect()
    unnumbered.apply(session, with_both_halves(V4), with_both_halves(V6, color(7)))
    for destination in ("10.9.0.1", "2001:db8:9::1"):
        assert unnumbered.forward(probe(destination)) == \
            unnumbered.wires["north"].outbound(probe(destination, ttl=63))
    unnumbered.apply(session, policy(7, OFF_LINK, segments(16003)))
    assert unnumbered.forward(probe("2001:db8:9::1")) == \
        unnumbered.wires["west"].outbound(mpls([16003], probe("2001:db8:9::1", ttl=63), ttl=63))
    assert await_route(unnumbered.connect(other), V6).next_hop == (OFF_LINK,)


def test_a_link_local_next_hop_stays_on_its_link(unnumbered):
    families = [*UNICAST, "ipv6-labeled"]
    near, far = (unnumbered.add_peer(families, port=port) for port in ("north", "east"))
    unnumbered.apply(unnumbered.start().connect(), route("2001:db8:8::/48", "fe80::2", label=99),
                     route("2001:db8:7::/48", OFF_LINK, label=98), route(V6, "fe80::2"))
    on_link, elsewhere = unnumbered.connect(near), unnumbered.connect(far)
    assert await_route(on_link, V6).next_hop == ("fe80::2",)
    assert await_route(on_link, "2001:db8:8::/48", "labeled").next_hop == ("fe80::2",)
    assert await_route(elsewhere, V6).next_hop == ("2001:db8:c1::1",)
    settles(lambda: set(heard(elsewhere, "labeled")), {"2001:db8:7::/48"})


def test_a_link_local_next_hop_from_a_peer_on_no_port_is_refused(headend):
    peer = headend.add_peer(UNICAST)
    headend.start().connect(peer).send(route(V6, "fe80::2"))
    (rejection,) = eventually(headend.rejected, "the route is refused")
    assert (rejection["field"], rejection["reason"]) == ("next hop", "bad-value")


def test_a_peer_is_not_told_of_a_route_through_itself(headend):
    sender = headend.add_peer(["ipv4-labeled"], reflector_client=True)
    receiver = headend.add_peer(["ipv4-labeled"])
    headend.start().connect(sender).send(route("10.8.0.0/16", receiver, label=98),
                                         route(V4, EAST, label=99))
    session = headend.connect(receiver)
    await_route(session, V4, "labeled")
    assert set(heard(session, "labeled")) == {V4}


def test_a_link_local_peer_is_called_from_the_configured_address(lab, headend):
    host = lab.host("peer")
    lab.link((headend, "north", ["fe80::1/64"]), (host, "eth0", ["fe80::2/64"]), trusted=True)
    listener = host.socket(socket.AF_INET6)
    listener.bind(("::", 179))
    listener.listen()
    listener.settimeout(PATIENCE)
    headend.add_peer(address="fe80::2", port="north", passive=False, connect_retry=1)
    headend.start()
    connection, caller = listener.accept()
    connection.close()
    assert caller[0] == "fe80::1"


def add_customer(lab, router, ours, address):
    host = lab.host("customer")
    lab.link((router, "site", ours),
             (host, "eth0", ["10.1.0.2/24", "2001:db8:1::2/64", "fe80::2/64"]), vrf="blue")
    router.config["vrfs"] = [{"name": "blue", "rd": "65000:1", "announce": False}]
    router.config["bgp"]["networks"] = [{"prefix": prefix, "vrf": "blue"} for prefix in (V4, V6)]
    router.add_peer(UNICAST, address=address, asn=65101, vrf="blue", port="site")
    return host


OURS4, OURS6, LOCAL = "10.1.0.1", "2001:db8:1::1", "fe80::1"


@pytest.mark.parametrize("ours, session, capabilities, expected", [
    ([OURS4, OURS6], OURS4, b"", {V4: (OURS4,), V6: (OURS6,)}),
    ([OURS4, OURS6], OURS6, b"", {V4: (OURS4,), V6: (OURS6,)}),
    ([OURS4, OURS6], OURS6, EXTENDED_NEXT_HOP, {V4: (OURS6,), V6: (OURS6,)}),
    ([OURS4, OURS6, LOCAL], OURS4, b"", {V4: (OURS4,), V6: (OURS6, LOCAL)}),
    ([OURS4, OURS6, LOCAL], LOCAL, b"", {V4: (OURS4,), V6: (OURS6, LOCAL)}),
    ([LOCAL], LOCAL, EXTENDED_NEXT_HOP, {V4: (LOCAL,), V6: (LOCAL,)}),
    ([OURS4], OURS4, b"", {V4: (OURS4,)}),
    ([OURS6], OURS6, b"", {V6: (OURS6,)}),
])
def test_a_customer_gets_our_address_on_its_link(lab, headend, ours, session, capabilities,
                                                 expected):
    host = add_customer(lab, headend, [f"{own}/{64 if ':' in own else 24}" for own in ours],
                        session[:-1] + "2")
    headend.start()
    if session == LOCAL:
        host.ip("address flush dev eth0 scope link", "address add fe80::2/64 dev eth0")
    speaker = call(host, session + "%eth0" * (session == LOCAL), 65101, UNICAST,
                   capabilities=capabilities)
    settles(lambda: len(speaker.received(UPDATE)), len(expected) + 2)  # and two End-of-RIBs
    assert {prefix: told.next_hop for prefix, told in heard(speaker).items()} == expected


@pytest.mark.parametrize("ours, theirs", [(OURS4, "10.1.0.2"), (OURS6, "2001:db8:1::2")])
def test_frr_as_a_customer_installs_both_families_from_one_session(lab, headend, ours, theirs):
    host = add_customer(lab, headend, [f"{OURS4}/24", f"{OURS6}/64"], theirs)
    headend.start()
    Frr(host, bgpd=f"""
        router bgp 65101
         bgp router-id 10.1.0.2
         no bgp ebgp-requires-policy
         neighbor {ours} remote-as 65000
         neighbor {ours} timers connect 1
         address-family ipv6 unicast
          neighbor {ours} activate""")
    for version, prefix, gateway in (("-4", V4, OURS4), ("-6", V6, OURS6)):
        settles(lambda: [found.get("gateway") for found in json.loads(
            host.run("ip", "-json", version, "route", "show", prefix))], [gateway])


def test_a_tunnels_end_may_be_of_the_other_family(headend):
    """RFC 4659 section 3.2.1.2 and RFC 4798 section 2."""
    headend.config["vrfs"] = [{"name": "blue", "rd": "65000:1", "export": ["65000:1"]}]
    headend.config["bgp"]["networks"] = [{"prefix": V6, "vrf": "blue"}, {"prefix": V6, "label": 2}]
    peer = headend.add_peer(["ipv6-vpn", "ipv6-labeled"], port="east", next_hop=ENDPOINT)
    session = headend.start().connect(peer)
    for safi in ("vpn", "labeled"):
        assert await_route(session, V6, safi).next_hop == (f"::ffff:{ENDPOINT}",)
