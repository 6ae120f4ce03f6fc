"""How BGP's packets are marked, and what peers across a port hear of a clean stop."""

import json

import pytest
from scapy.layers.inet import TCP

from lab.announcements import call
from lab.frr import Frr
from lab.host import family_of
from lab.messages import route
from lab.wait import eventually, settles
from lab.wire import Wire

pytestmark = pytest.mark.alone

UNICAST = ["ipv4-unicast"]
LINKS = {"ipv4": ("10.1.0.1", "10.1.0.2", 24), "ipv6": ("2001:db8:1::1", "2001:db8:1::2", 64)}
ADMINISTRATIVE_SHUTDOWN, CS6 = (6, 2), 48


def join(lab, family="ipv4", vrf=False, **peer):
    ours, theirs, length = LINKS[family]
    router, host = lab.router(), lab.host("peer")
    place = {"vrf": "blue"} if vrf else {}
    router.config["vrfs"] = [{"name": "blue", "rd": "65000:1"}]
    macs = lab.link((router, "core", [f"{ours}/{length}"]), (host, "eth0", [f"{theirs}/{length}"]),
                    trusted=not vrf, **place)
    router.wires["core"] = Wire(host, "eth0", *reversed(macs))
    router.config["bgp"]["listen"] = ["0.0.0.0:179", "[::]:179"]
    router.add_peer(UNICAST, **{"address": theirs, **place, **peer})
    return router, host


@pytest.mark.parametrize("passive", [True, False], ids=["answers", "calls"])
@pytest.mark.parametrize("vrf", [False, True], ids=["global", "vrf"])
@pytest.mark.parametrize("family", LINKS)
def test_bgp_is_sent_as_network_control(lab, family, vrf, passive):
    router, host = join(lab, family, vrf, passive=passive, connect_retry=1)
    if passive:
        router.start()
        call(host, LINKS[family][0], 65000, UNICAST)
    else:
        listener = host.socket(family_of(LINKS[family][0]))
        listener.bind(("", 179))
        listener.listen()
        router.start()
    for wanted in (lambda tcp: tcp.flags.S, lambda tcp: b"\xff" * 16 in bytes(tcp)):
        header = router.wires["core"].receive(
            lambda frame: TCP in frame.packet and wanted(frame.packet[TCP])).packet[1]
        assert (header.tos if family == "ipv4" else header.tc) >> 2 == CS6


@pytest.mark.parametrize("vrf", [False, True], ids=["global", "vrf"])
@pytest.mark.parametrize("family", LINKS)
def test_a_neighbour_gets_the_cease(lab, family, vrf):
    router, host = join(lab, family, vrf)
    router.start()
    session = call(host, LINKS[family][0], 65000, UNICAST)
    eventually(lambda: router.established(LINKS[family][1]), "the session is up")
    router.stop()
    assert session.notification() == ADMINISTRATIVE_SHUTDOWN


def test_a_peer_that_only_a_bgp_route_leads_to_gets_the_cease(lab):
    router, host = join(lab, address="10.6.0.1", port="core")
    host.own("10.6.0.1")
    reflector = router.add_peer(UNICAST)
    router.config["bgp"]["listen"].append("127.0.0.1:1790")
    router.start().connect(reflector).send(route("10.6.0.0/16", "10.1.0.2"))
    session = call(host, "10.1.0.1", 65000, UNICAST, "10.6.0.1")
    router.stop()
    assert session.notification() == ADMINISTRATIVE_SHUTDOWN


def test_a_silent_peer_does_not_hold_up_the_stop(lab):
    router, host = join(lab)
    router.start()
    call(host, "10.1.0.1", 65000, UNICAST)
    eventually(lambda: router.established("10.1.0.2"), "the session is up")
    host.ip("route add blackhole 10.1.0.1/32")
    router.stop()
    assert "sent NOTIFICATION" in router.process.log


def test_frr_hears_that_bgp_and_bfd_were_shut_down(lab):
    router, host = join(lab, passive=False, connect_retry=1)
    router.config["bfd"] = {"neighbors": [{"address": "10.1.0.2", "interval_ms": 100,
                                           "multiplier": 200}]}
    router.start()
    frr = Frr(host, bfdd="bfd\n peer 10.1.0.1 local-address 10.1.0.2\n  detect-multiplier 200",
              bgpd="router bgp 65000\n neighbor 10.1.0.1 remote-as 65000")

    def bfd():
        (peer,) = json.loads(frr.vtysh("show bfd peers json"))
        return peer["status"], peer["remote-diagnostic"]

    settles(lambda: bfd()[0], "up")
    eventually(lambda: router.established("10.1.0.2"), "BGP is up")
    router.stop()
    settles(bfd, ("down", "administratively down"))
    settles(lambda: json.loads(frr.vtysh("show bgp neighbors 10.1.0.1 json"))["10.1.0.1"].get(
        "lastNotificationReason"), "Cease/Administrative Shutdown")
