"""Single-hop BFD against FRR's bfdd."""

import json

import pytest

from lab.frr import Frr
from lab.operating import save_config
from lab.wait import eventually, settles

pytestmark = pytest.mark.alone

LINKS = {"ipv4": ("203.0.113.1", "203.0.113.2", 24), "ipv6": ("2001:db8:c::1", "2001:db8:c::2", 64)}


def start(lab, family, **configs):
    own, far, length = LINKS[family]
    router, host = lab.routers[0], lab.host("frr")
    lab.link((router, "core", [f"{own}/{length}"]), (host, "eth0", [f"{far}/{length}"]))
    router.config["bfd"] = {"neighbors": [{"address": far, "interval_ms": 100, "multiplier": 20}]}
    router.start()
    frr = Frr(host, bfdd=f"bfd\n peer {own} local-address {far}\n  detect-multiplier 12\n"
                         "  receive-interval 150\n  transmit-interval 200", **configs)
    settles(lambda: ours(router, "state", "interval_ms", "detection_time_ms"), ("up", 150, 2400))
    return frr


def ours(router, *fields):
    return tuple(router.api.get("/v1/bfd")["sessions"][0][field] for field in fields)


def theirs(frr, *fields):
    return tuple(json.loads(frr.vtysh("show bfd peers json"))[0][field] for field in fields)


@pytest.mark.parametrize("family", LINKS)
def test_the_session_comes_up_and_ends_without_a_failure(lab, family):
    router = lab.router()
    frr = start(lab, family)
    own, far, _ = LINKS[family]
    settles(lambda: theirs(frr, "status", "remote-transmit-interval", "remote-detect-multiplier"),
            ("up", 100, 20))
    assert router.ctl("show", "bfd").splitlines()[1].split() == [far, "core", "up", "150", "2400",
                                                                 "0"]

    frr.configure("bfd", f"peer {own} local-address {far}", "shutdown")
    settles(lambda: ours(router, "state", "failures"), ("down", 0))
    frr.configure("bfd", f"peer {own} local-address {far}", "no shutdown")
    settles(lambda: theirs(frr, "status"), ("up",))

    del router.config["bfd"]
    save_config(router)
    router.ctl("reload")
    settles(lambda: theirs(frr, "status", "remote-diagnostic"), ("down", "administratively down"))


def test_a_silent_peer_loses_its_bgp_session_before_the_hold_time(lab):
    router = lab.router()
    own, far, _ = LINKS["ipv4"]
    router.add_peer(["ipv4-unicast"], address=far, passive=False, connect_retry=1)
    frr = start(lab, "ipv4", bgpd=f"router bgp 65000\n neighbor {own} remote-as 65000")
    eventually(lambda: router.established(far), "BGP is up")
    frr.node.ip(f"route add blackhole {own}/32")
    settles(lambda: ours(router, "failures"), (1,))
    eventually(lambda: not router.established(far), "BGP is down")
    assert "BFD" in router.api.get("/v1/bgp/peers")["peers"][0]["last_error"].upper()
