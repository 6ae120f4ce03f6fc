"""Next hops that resolve over other routes, and routing that settles (RFC 4271 section 9.1.2.1)."""

import pytest

from lab.frames import probe
from lab.headend import EAST, ENDPOINT6, WEST
from lab.link_state import (LINK_STATE, advertise, descriptor, element, node, tlv)
from lab.messages import (ALL_FAMILIES, basics, octets, route, service_sid, uint,
                          withdraw_route)
from lab.policies import policy, segments
from lab.rest import metric_in
from lab.wait import eventually, settles

pytestmark = pytest.mark.sanitized


def two_peers(headend):
    headend.peer("127.0.0.2")["families"] = list(ALL_FAMILIES)
    headend.add_peer(ALL_FAMILIES)
    return headend.start().connect(), headend.connect("127.0.0.3")


def reasons(headend, prefix):
    found = headend.api.get(f"/v1/bgp/paths?prefix={prefix}") or {"paths": []}
    return {path["next_hop"]: path["reason"] for path in found["paths"]}


def await_calm(headend):
    def passes():
        return metric_in(headend.api.get("/metrics"), "convergences_total")

    eventually(lambda: len({passes() for _ in range(20)}) == 1, "routing is at rest")


@pytest.mark.parametrize("default_route", [False, True])
def test_a_path_through_its_own_prefix_is_left_out(headend, default_route):
    if default_route:
        headend.config["routes"].append({"prefix": "0.0.0.0/0", "via": WEST})
    first, second = two_peers(headend)
    headend.apply(first, route("10.9.0.4/32", EAST))
    headend.apply(second, route("10.9.0.4/32", "10.9.0.4", attributes=basics(200)))
    await_calm(headend)
    assert reasons(headend, "10.9.0.4/32") == {EAST: None, "10.9.0.4": "next-hop-recursive"}
    assert headend.forward(probe("10.9.0.4")).port == "east"

    headend.ctl("set", "route", "10.9.0.4/32", f"via={EAST}")
    settles(lambda: reasons(headend, "10.9.0.4/32"), {EAST: "lower-local-pref", "10.9.0.4": None})


@pytest.mark.parametrize("size", [2, 3])
def test_prefixes_that_prefer_each_other_settle(headend, size):
    first, second = two_peers(headend)
    headend.apply(second, *(route(f"10.{n}.0.0/16", f"10.{(n + 1) % size}.0.1",
                                  attributes=basics(200)) for n in range(size)))
    headend.apply(first, *(route(f"10.{n}.0.0/16", EAST) for n in range(size)))
    await_calm(headend)
    direct = [n for n in range(size) if reasons(headend, f"10.{n}.0.0/16")[EAST] is None]
    assert len(direct) == 1
    assert {headend.forward(probe(f"10.{n}.0.9")).port for n in range(size)} == {"east"}

    headend.apply(first, withdraw_route(f"10.{direct[0]}.0.0/16"))
    await_calm(headend)
    assert {headend.forward(probe(f"10.{n}.0.9")).port for n in range(size)} == {"east"}


def test_a_next_hop_behind_an_srv6_route_takes_no_shorter_route(headend):
    headend.config["routes"].append({"prefix": "0.0.0.0/0", "via": WEST})
    peer, _ = two_peers(headend)
    headend.apply(peer, route("10.9.0.0/16", "10.1.1.1"), route("10.8.0.0/15", EAST),
                  route("10.1.1.0/24", ENDPOINT6, attributes=basics() + service_sid("fc00:0:2::d")))
    settles(lambda: reasons(headend, "10.9.0.0/16"), {"10.1.1.1": "next-hop-unresolved"})
    assert headend.forward(probe("10.9.0.1")).port == "east"


def test_our_unnumbered_link_is_found_by_the_route_to_its_far_end(headend):
    def half(near, far, *attributes):
        ids = tlv(258, uint(4, 10 + near), uint(4, 10 + far))
        return advertise(element(2, near, descriptor(257, far), ids), tlv(1095, uint(3, 10)),
                         *attributes)

    def locator(number):
        return advertise(element(4, number, tlv(265, b"\x30", octets(f"fc00:0:{number}::")[:6])),
                         tlv(1162, bytes(8)))

    headend.config["neighbors"].append({"address": "fe80::2", "port": "west",
                                        "mac": headend.config["neighbors"][-1]["mac"]})
    headend.config["routes"].append({"prefix": "fc00:0:6::/47", "via": "fe80::2", "port": "west"})
    headend.peer("127.0.0.2")["families"].append(LINK_STATE)
    end_x = tlv(1106, uint(2, 5), bytes(4), octets("fc00:0:1:e001::"))
    headend.apply(headend.start().connect(), *node(1), *node(6), locator(1), locator(6),
                  half(1, 6, end_x), half(6, 1),
                  policy(600, ENDPOINT6, segments("fc00:0:1:e001::", "fc00:0:2::1")))
    assert headend.await_path(probe("10.60.0.1"), ("fc00:0:2::1",)).port == "west"
