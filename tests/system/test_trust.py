"""What an untrusted port cannot reach. Each case is also shown to work from a trusted one."""

import socket

import pytest
from scapy.layers.inet import ICMP, TCP, UDP, IPOption_LSRR
from scapy.layers.inet6 import (ICMPv6EchoRequest, IPv6ExtHdrDestOpt, IPv6ExtHdrFragment,
                                IPv6ExtHdrSegmentRouting)
from scapy.layers.l2 import Dot1Q, Ether

from lab.frames import ip, mpls, probe, srv6
from lab.headend import EAST, EAST6, ENDPOINT, ENDPOINT6, SOURCE
from lab.operating import configured, explicit, save_config
from lab.wait import settles
from lab.wire import receive

EDGE, EDGE6 = "198.51.100.1", "2001:db8:e::1"
OUTSIDER, OUTSIDER6 = "198.51.100.2", "2001:db8:e::2"
BROADCAST = "ff:ff:ff:ff:ff:ff"


def framed(wire, packet, *vlans, to=None):
    frame = Ether(src=wire.mac, dst=to or wire.router_mac)
    for vlan in vlans:
        frame /= Dot1Q(vlan=vlan)
    return frame / packet


def add_vrfs(lab, router):
    router.config["vrfs"] = [
        {"name": "blue", "rd": "65000:1", "label": 500001, "sid": "fc00:0:1::b"},
        {"name": "red", "rd": "65000:2"}]
    lab.wire(router, "blue", ["10.1.0.1/24"], vrf="blue")
    lab.wire(router, "red", ["10.2.0.1/24"], vrf="red")


def assert_dropped(router, packet, reason):
    """Unlike `drop_reason`, this minds no other drop, such as of the kernel's own packets."""
    before = router.drops().get(reason, 0)
    router.wires["edge"].send(packet)
    settles(lambda: router.drops().get(reason), before + 1)


def syn(source, destination, port=179):
    return ip(source, destination) / TCP(sport=40000, dport=port)


def answer_to(router, packet, port):
    """The flags of the TCP segment that comes back, by whichever port."""
    router.wires[port].send(packet)
    (frame,) = receive(router.wires.values(), 1, lambda frame: (
        TCP in frame.packet and frame.packet[TCP].dport == packet[TCP].sport
        and frame.packet[1].dst == packet.src))
    return str(frame.packet[TCP].flags)


@pytest.mark.sanitized
def test_no_label_sid_or_other_vrf_is_reached(lab, headend):
    add_vrfs(lab, headend)
    headend.config["ports"].append({"name": "east.7", "parent": "east", "vlan": 7})
    headend.config["srv6"]["blocks"] = ["fc00:0:2::/48"]
    headend.config["srv6"]["locators"].append("fd00:0:9::/64")
    headend.config["srv6"]["local_sids"] = [
        {"sid": "fc00:0:1::e", "behavior": "End"},
        {"sid": "fd00:0:9::", "behavior": "End",  # it answers to all of fd00:0:9::/48
         "next_csid": {"block": 32, "node": 16, "function": 0, "argument": 80}}]
    headend.config["routes"].append({"prefix": "fd00:0:2::/48", "via": EAST6})
    headend.config["policies"] = [configured(explicit(16003, binding_sid=15001)),
                                  configured(explicit("fc00:0:3::1", binding_sid="fc00:0:1::b6"),
                                             color=200)]
    wires = headend.start().wires
    to_blue, onward = probe("10.1.0.2"), probe(ENDPOINT)
    for packet, reason, way_out in [
        (mpls([15001], onward), "untrusted-label", "west"),
        (mpls([500001], to_blue), "untrusted-label", "blue"),
        (mpls([0], onward), "untrusted-label", "east"),
        (srv6(OUTSIDER6, ["fc00:0:1::b"], to_blue), "untrusted-sid", "blue"),
        (srv6(OUTSIDER6, ["fc00:0:1::e", "fc00:0:1::b"], to_blue), "untrusted-sid", "blue"),
        (srv6(OUTSIDER6, ["fc00:0:1::b6", ENDPOINT6], onward), "untrusted-sid", "west"),
        (srv6(OUTSIDER6, ["fc00:0:2::d"], onward), "untrusted-sid", "east"),
        (probe("fd00:0:9:2::"), "untrusted-sid", "east"),
        (ip(OUTSIDER6, "fc00:0:2::d") / IPv6ExtHdrFragment(offset=8) / bytes(onward),
         "untrusted-sid", "east"),
    ]:
        assert headend.forward(packet, "east").port == way_out
        for port, vlans in (("edge", ()), ("edge", (0,)), ("red", ()), ("east", (7,))):
            assert headend.drop_reason(framed(wires[port], packet, *vlans), port) == reason

    # A tag counts only on its own device, and only the outer one does.
    for port, vlans, reason in (("edge", (7,), "unknown-vlan"),
                                ("east", (7, 0), "unknown-ethertype")):
        frame = framed(wires[port], mpls([15001], onward), *vlans)
        assert headend.drop_reason(frame, port) == reason
    for port, source, target in (("edge", OUTSIDER, "10.1.0.2"), ("edge", OUTSIDER, "10.1.0.1"),
                                 ("red", "10.2.0.2", "10.1.0.2"), ("red", "10.2.0.2", EDGE)):
        assert headend.drop_reason(ip(source, target) / UDP(), port) == "no-route"

    # Nor does an answer of ours go to a SID that is named as the source.
    for source in ("fc00:0:2::d", SOURCE):
        assert headend.drop_reason(ip(source, EDGE6) / ICMPv6EchoRequest()) == "untrusted-sid"
    assert headend.drop_reason(probe(ENDPOINT6, source="fc00:0:2::d", ttl=1)) == "ttl-expired"
    assert headend.forward(onward) == wires["east"].outbound(probe(ENDPOINT, ttl=63))


def test_the_kernel_is_no_way_through(lab, headend):
    """Even if other software turns on all that the kernel can do."""
    management = lab.host("management")
    lab.peering(headend, management)
    headend.ip("address add 169.254.7.1/24 dev mgmt1")
    headend.config["bfd"] = {"reflector": {"discriminators": [1]}}
    wire = headend.start().wires["edge"]
    for name in ("ipv4/ip_forward", "ipv6/conf/all/forwarding", "ipv6/conf/all/seg6_enabled",
                 "ipv6/conf/edge/seg6_enabled", "ipv4/conf/all/accept_source_route"):
        headend.sysctl(name, 1)
    headend.sysctl("ipv4/conf/edge/drop_unicast_in_l2_multicast", 0)
    service = headend.socket(socket.AF_INET6, socket.SOCK_DGRAM)
    service.bind(("::", 7000))
    service.settimeout(20)

    for packet in [
        probe("169.254.7.1"),  # the machine's, on the management link
        probe("169.254.7.2"),  # beyond it
        framed(wire, probe("172.16.1.1"), to=BROADCAST),
        framed(wire, probe("fc00:0:1::1"), to="33:33:00:00:00:01"),
        framed(wire, probe("172.16.1.1"), 0, 0, to=BROADCAST),
        probe(EDGE, options=[IPOption_LSRR(routers=["172.16.1.2"])]),
        srv6(OUTSIDER6, [EDGE6, "fc00:0:2::d"], probe(ENDPOINT)),
        ip(OUTSIDER6, EDGE6) / IPv6ExtHdrSegmentRouting(nh=41, addresses=[EDGE6], segleft=0)
        / bytes(probe(EDGE6)),
    ]:
        assert_dropped(headend, packet, "untrusted-transit")
    labelled = framed(wire, mpls([16002], probe(ENDPOINT)), to=BROADCAST)
    assert_dropped(headend, labelled, "untrusted-label")
    assert_dropped(headend, probe(EDGE, dport=7784), "untrusted-probe")

    # What stays reachable: a service on all addresses, at any of the router's own.
    for flow, (port, packet) in enumerate([
        ("edge", lambda flow: probe(EDGE6, flow)),
        ("edge", lambda flow: probe(headend.id, flow)),
        ("edge", lambda flow: framed(wire, probe("198.51.100.255", flow), to=BROADCAST)),
        ("east", lambda flow: probe("169.254.7.1", flow, source=EAST)),
    ], 1):
        headend.wires[port].send(packet(flow))
        assert service.recvfrom(100)[1][1] == 10000 + flow


@pytest.mark.sanitized
def test_the_bgp_listener_hears_only_the_peers_of_the_port(lab, headend):
    add_vrfs(lab, headend)
    lab.peering(headend, lab.host("management"), passive=True)
    headend.config["bgp"]["listen"] = ["0.0.0.0:179", "[::]:179"]
    headend.config["routes"] += [{"prefix": "10.9.0.0/16", "via": OUTSIDER},
                                 {"prefix": "10.7.0.0/16", "via": EAST}]
    lab.wire(headend, "inner", ["198.51.100.129/25"])  # within the subnet of `edge`
    headend.config["vrfs"].append({"name": "portless", "rd": "65000:3"})
    headend.add_peer(["ipv4-unicast"], address="198.51.100.9", vrf="portless")
    for address in (EAST6, ENDPOINT, "10.9.0.1", "10.8.0.1", "198.51.100.130"):
        headend.add_peer(address=address)
    headend.add_peer(address="10.7.0.1", port="edge")
    headend.add_peer(address=EAST, passive=False, remote_port=1179)
    headend.add_peer(["ipv4-unicast"], address="10.1.0.2", vrf="blue")
    headend.start().ip(f"route add 10.8.0.0/16 via {OUTSIDER}")

    # Nobody, and the peers of a trusted port, of the management link, and of a VRF.
    for source in (OUTSIDER, EAST, ENDPOINT, "172.16.1.2", "127.0.0.2", "10.1.0.2"):
        assert headend.drop_reason(syn(source, headend.id)) == "untrusted-bgp", source
    ipv4_fragment = ip(EAST, EDGE, flags="MF", proto=6) / bytes(TCP(dport=179))[:8]
    first_fragment = (ip(EAST6, EDGE6) / IPv6ExtHdrFragment(m=1) / IPv6ExtHdrDestOpt(nh=6)
                      / bytes(TCP(dport=179))[:8])
    reset_of_our_call = ip(EAST, "203.0.113.1") / TCP(sport=1179, dport=40000, flags="R")
    for packet in (syn(EAST6, EDGE6), ipv4_fragment, first_fragment, reset_of_our_call):
        assert headend.drop_reason(packet) == "untrusted-bgp", repr(packet)
    ports_come_later = ip(EAST6, EDGE6) / IPv6ExtHdrFragment(m=1) / IPv6ExtHdrDestOpt(nh=6)
    assert headend.drop_reason(ports_come_later) == "untrusted-transit"
    assert headend.drop_reason(syn("10.1.0.3", "10.1.0.1"), "blue") == "untrusted-bgp"

    assert answer_to(headend, syn("10.1.0.2", "10.1.0.1"), "blue") == "SA"
    assert answer_to(headend, syn("10.2.0.2", "10.2.0.1"), "red") == "RA"  # nothing listens there
    assert answer_to(headend, syn("203.0.113.130", headend.id), "west") == "SA"

    def refused(source):
        before = headend.drops()["untrusted-bgp"]
        headend.wires["edge"].send(ip(source, EDGE) / TCP(dport=179, flags="R"))
        headend.wires["edge"].send(ip(OUTSIDER, EDGE) / ICMP())
        headend.wires["edge"].receive(lambda frame: ICMP in frame.packet)
        return headend.drops()["untrusted-bgp"] > before

    # By our route, by the kernel's, and by `port`.
    for source in ("10.9.0.1", "10.8.0.1", "10.7.0.1"):
        settles(lambda: refused(source), False)
        assert answer_to(headend, syn(source, EDGE), "edge") == "SA"

    assert not refused("198.51.100.9")  # its VRF has no listener of its own
    assert refused("198.51.100.130")
    assert answer_to(headend, syn("198.51.100.130", EDGE), "inner") == "SA"
    # A distant outsider may come by another untrusted port, unless it has a `port`.
    assert answer_to(headend, syn("10.9.0.1", headend.id), "inner") == "SA"
    assert headend.drop_reason(syn("10.7.0.1", headend.id), "inner") == "untrusted-bgp"

    peer = f"/v1/bgp/peers/{OUTSIDER}"
    assert headend.api.request("PUT", peer, {"asn": 65001, "passive": True}).status == 201
    assert answer_to(headend, syn(OUTSIDER, EDGE), "edge") == "SA"
    headend.api.request("DELETE", peer)
    assert refused(OUTSIDER)
    headend.port("edge")["trusted"] = True
    save_config(headend)
    headend.ctl("reload")
    assert not refused(OUTSIDER)
