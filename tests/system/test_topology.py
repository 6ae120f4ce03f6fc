"""Segment types C to K, computed paths and on-demand policies, from BGP to the wire.

    east  1 -- 2 -- 4      Node 2 has an SRGB of its own. The way by 3 is longer, and faster.
    west  1 -- 3 -- 4
"""

import re
import subprocess

import pytest
import yaml
from lab.frames import mpls, probe, srv6
from lab.headend import EAST, EAST6, ENDPOINT, SOURCE, TO_100, WEST, WEST6
from lab.messages import ALL_FAMILIES, color, octets, route, uint, withdraw_route
from lab.policies import flagged, policy, segments
from lab.router import ROOT

VERIFY, SID_GIVEN = 0x80, 0x20
NEAR, FAR = "2001:db8:24::2", "2001:db8:24::4"


def node(number, **more):
    return {"id": f"192.0.2.{number}", "addresses": [f"2001:db8:ff::{number}"], "index": number,
            "locators": [f"fc00:0:{number}::/48"], "end_sids": [f"fc00:0:{number}::e"], **more}


def link(near, far, addresses, **more):
    ends = [{"node": f"192.0.2.{own}", "address": address, "interface": other,
             "sids": [15000 + 10 * own + other, f"fc00:0:{own}::a{other}"]}
            for own, other, address in ((near, far, addresses[0]), (far, near, addresses[1]))]
    return {"a": ends[0], "b": ends[1], **more}


def network():
    return {
        "nodes": [node(1), node(2, srgb="200000-200999"), node(3), node(4)],
        "links": [
            link(1, 2, (["203.0.113.1", "2001:db8:c1::1"], [EAST, EAST6]), delay=900),
            link(1, 3, (["203.0.113.129", "2001:db8:c2::1"], [WEST, WEST6]), delay=100),
            link(2, 4, (["10.24.0.2", NEAR], ["10.24.0.4", FAR]), delay=900),
            link(3, 4, (["10.34.0.3"], ["10.34.0.4"]), igp=15, delay=100)]}


@pytest.fixture
def knowing(headend):
    """The headend with a topology in place of its static underlay."""
    headend.config["routes"] = [each for each in headend.config["routes"] if "colors" in each]
    headend.config["mpls"]["routes"] = []
    headend.config["topology"] = network()
    headend.config["on_demand"] = [{"color": 128, "metric": "delay"},
                                   {"color": 129, "metric": "delay", "dataplane": "srv6"}]
    headend.peer("127.0.0.2")["families"] = list(ALL_FAMILIES)
    return headend.start()


def by_interface(node_address, interface):
    return uint(4, interface) + octets(node_address)


def pair(local, remote):
    return octets(local) + octets(remote)


def ipv6_link(interface):
    return by_interface("2001:db8:ff::2", interface) + by_interface("2001:db8:ff::4", 2)


# Each comes after node 2's SID: the sub-TLV's type, a descriptor that resolves, one that does not,
# and the SID that the first resolves to (RFC 9831 section 2).
TYPES = {
    "C": (3, octets("192.0.2.4"), octets("192.0.2.9"), 200004),
    "D": (4, octets("2001:db8:ff::4"), octets("2001:db8:ff::9"), 200004),
    "E": (5, by_interface("192.0.2.2", 4), by_interface("192.0.2.2", 9), 15024),
    "F": (6, pair("10.24.0.2", "10.24.0.4"), pair("10.24.0.2", "10.24.0.9"), 15024),
    "G": (7, ipv6_link(4), ipv6_link(9), 15024),
    "H": (8, pair(NEAR, FAR), pair("2001:db8:24::9", FAR), 15024),
    "I": (14, octets("2001:db8:ff::4"), octets("2001:db8:ff::9"), "fc00:0:4::e"),
    "J": (15, ipv6_link(4), ipv6_link(9), "fc00:0:2::a4"),
    "K": (16, pair(NEAR, FAR), pair(NEAR, "2001:db8:24::9"), "fc00:0:2::a4"),
}


def verified(code, descriptor, sid):
    given = octets(sid) if isinstance(sid, str) else uint(4, sid << 12)
    return flagged(code, descriptor + given, VERIFY | SID_GIVEN)


@pytest.mark.sanitized
@pytest.mark.parametrize("letter", TYPES)
def test_a_segment_type_resolves_verifies_and_fails_with_a_reason(knowing, letter):
    code, known, unknown, sid = TYPES[letter]
    is_srv6 = isinstance(sid, str)
    first, wrong = ("fc00:0:2::e", "fc00:0:4::bad") if is_srv6 else (16002, 999)
    controller = knowing.connect()

    def reason_of(*sids):
        knowing.apply(controller, policy(100, ENDPOINT, segments(*sids)))
        return knowing.policy(100, ENDPOINT)["candidate_paths"][0]["segment_lists"][0]["reason"]

    for segment in (flagged(code, known), verified(code, known, sid)):
        assert reason_of(first, segment) is None
        frame, inner = knowing.forward(probe(TO_100)), probe(TO_100, ttl=63)
        expected = (srv6(SOURCE, [first, sid], inner, ttl=63, fl=frame.flow_label) if is_srv6
                    else mpls([sid], inner, ttl=63))
        assert frame == knowing.wires["east"].outbound(expected)
    assert reason_of(first, flagged(code, unknown)) == "sid-unresolved"
    assert reason_of(flagged(code, unknown)) == "first-sid-unresolved"
    assert reason_of(first, verified(code, known, wrong)) == "verification-failed"


@pytest.mark.parametrize("dataplane", ["mpls", "srv6"])
def test_ti_lfa_carries_a_list_around_a_failed_link(knowing, dataplane):
    sids = (16002, 777) if dataplane == "mpls" else ("fc00:0:2::e", "fc00:0:2::d")
    knowing.apply(knowing.connect(), policy(100, ENDPOINT, segments(*sids)))
    assert knowing.forward(probe(TO_100)).port == "east"

    # Node 3 would send packets for node 2 back here, so the repair leads through node 4: by its
    # prefix SID, or by its End.X SID towards node 2. Node 3's own label is popped here.
    repair = (16004,) if dataplane == "mpls" else ("fc00:0:3::e", "fc00:0:4::a2")
    repaired = (*repair, *sids)
    knowing.api.request("PATCH", "/v1/ports/east", {"up": False})
    frame, inner = knowing.await_path(probe(TO_100), repaired), probe(TO_100, ttl=63)
    assert frame == knowing.wires["west"].outbound(
        mpls(repaired, inner, ttl=63) if dataplane == "mpls"
        else srv6(SOURCE, repaired, inner, ttl=63, fl=frame.flow_label))


def test_a_first_label_keeps_its_tc_and_ttl_in_the_neighbors_srgb(knowing):
    first = flagged(1, uint(4, 16004 << 12 | 5 << 9 | 9))
    knowing.apply(knowing.connect(), policy(100, ENDPOINT, segments(first, 777)))
    assert knowing.forward(probe(TO_100)) == knowing.wires["east"].outbound(
        mpls([200004], mpls([777], probe(TO_100, ttl=63), ttl=63), tc=5, ttl=9))


@pytest.mark.alone
def test_a_colored_route_makes_its_policy_which_follows_the_topology_without_loss(knowing):
    controller = knowing.connect()
    knowing.apply(controller, route("172.16.0.0/16", ENDPOINT, color(128)),
                  route("172.17.0.0/16", ENDPOINT, color(129)))
    assert knowing.await_path(probe("172.16.0.1"), (16004,)).port == "west"
    knowing.await_path(probe("172.17.0.1"), ("fc00:0:3::e", "fc00:0:4::e"))
    assert knowing.policy(128, ENDPOINT)["candidate_paths"][0]["origin"] == "on-demand"

    cut = network()
    del cut["links"][3]
    with knowing.traffic([probe("172.16.0.1")]) as traffic:
        assert knowing.api.request("PUT", "/v1/topology", cut).status == 200
        traffic.keep_flowing()
    assert (traffic.lost, traffic.paths) == (0, {(16004,), (200004,)})

    knowing.stop()
    controller = knowing.start().connect()
    knowing.apply(controller, route("172.16.0.0/16", ENDPOINT, color(128)))
    knowing.await_path(probe("172.16.0.1"), (200004,))
    assert knowing.api.request("DELETE", "/v1/topology").status == 200
    knowing.await_path(probe("172.16.0.1"), (16004,))
    knowing.apply(controller, withdraw_route("172.16.0.0/16"))
    knowing.await_policy(128, ENDPOINT, None)


def test_the_example_topology_is_listed_and_drawn_with_a_policy_on_it(lab):
    router = lab.router("srhead", "192.0.2.1")
    router.config = yaml.safe_load((ROOT / "config/topology.yaml").read_text())
    router.start()
    nodes = router.api.get("/v1/topology")["nodes"]
    assert [len(each["links"]) for each in nodes] == [2, 2, 3, 3, 2, 2]
    assert router.api.get("/v1/topology/prefixes")["total"] == 6
    assert "100000-107999" in router.ctl("show", "topology")

    picture = router.ctl(*"show topology --format dot --color 128 --endpoint 192.0.2.6".split())
    plain = subprocess.check_output(["dot", "-Tplain"], input=picture, text=True)
    edges = re.findall(r'^edge "192.0.2.(.)" "192.0.2.(.)" .* #\w+$', plain, re.MULTILINE)
    assert sorted(edges) == [("1", "3"), ("3", "5"), ("5", "6")]
