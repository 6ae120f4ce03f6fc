"""Each count of the section `limits` is lowered and overrun, from each source."""

import pytest

from lab.frames import mpls, probe
from lab.headend import EAST, ENDPOINT, TO_100, WEST
from lab.limited import assert_pushes, await_refusals, metric, start_capped
from lab.link_state import LINK_STATE, link, node
from lab.messages import (ROUTE_REFRESH, TRANSITIVE, WELL_KNOWN, afi_safi, attribute, basics,
                          capability, color, mp_reach, octets, route, route_target, sized, uint,
                          update, withdraw_route)
from lab.operating import POLICY, configured, explicit, path_of, put, run, save_config
from lab.policies import NO_ADVERTISE, flagged, nlri, policy, segments, withdraw
from lab.wait import eventually, settles

EAST_LIST, WEST_LIST = segments(16002, 16004), segments(16003, 16004)
# Our only link leads to the endpoint. Each node and each link is two elements.
TWO_NODES = {"nodes": [{"id": "192.0.2.1", "index": 1}, {"id": ENDPOINT, "index": 4}],
             "links": [{"a": {"node": "192.0.2.1", "address": "203.0.113.1"},
                        "b": {"node": ENDPOINT, "address": EAST}}]}


def assert_rejected(router, detail):
    newest = router.rejected()[0]
    assert (newest["action"], newest["reason"]) == ("unusable", "over-limit")
    assert detail in newest["detail"] and detail in router.process.log


def assert_refused(api, detail, *changes):
    stored = api.get("/v1/stored")
    for query in ("?dry_run=true", ""):
        answer = api.request("POST", f"/v1/batch{query}", {"changes": list(changes)})
        assert answer.status == 409 and detail in answer.body["detail"]
    assert api.get("/v1/stored") == stored


def test_policies(headend, api):
    controller = start_capped(headend, policies=3).connect(capabilities=capability(2))
    controller.send(*(policy(100 + n, ENDPOINT, EAST_LIST) for n in range(500)))
    await_refusals(headend, "policies", 497)
    assert_rejected(headend, "limits.policies allows 3 policies")
    assert_refused(api, "limits.policies allows 3", put(path_of(1, 7), explicit(16002)))
    assert_refused(api, "limits.policies allows 3", *(
        {"method": "PATCH", "path": f"/v1/policies/{n}/{ENDPOINT}", "body": {"up": False}}
        for n in range(1, 5)))
    assert api.get("/v1/policies")["total"] == metric(headend, "limit_used", "policies") == 3
    assert_pushes(headend, 16002, 16004)

    controller.send(policy(100, ENDPOINT, WEST_LIST), withdraw(101, ENDPOINT),
                    policy(7, ENDPOINT, EAST_LIST))
    assert_pushes(headend, 16003, 16004)
    headend.await_policy(7, ENDPOINT)
    api.ok("PUT", path_of(1), explicit(16002, 16005))
    assert_pushes(headend, 16002, 16005)

    headend.config["limits"]["policies"] = 4
    save_config(headend)
    api.ok("POST", "/v1/reload")
    settles(lambda: controller.received(ROUTE_REFRESH), [afi_safi("ipv4-sr-policy", gap=b"\0")])
    controller.send(policy(103, ENDPOINT, EAST_LIST))
    headend.await_policy(103, ENDPOINT)


def test_candidate_paths(headend, api):
    controller = start_capped(headend, candidate_paths=2).connect()
    controller.send(*(policy(100, ENDPOINT, EAST_LIST if n < 3 else WEST_LIST, distinguisher=n)
                      for n in range(1, 11)))
    await_refusals(headend, "candidate_paths", 8)
    assert_rejected(headend, "limits.candidate_paths allows 2")
    assert_refused(api, "limits.candidate_paths allows 2", put(path_of(1), explicit(16003)))
    assert_pushes(headend, 16002, 16004)
    controller.send(policy(100, ENDPOINT, WEST_LIST, distinguisher=2))
    assert_pushes(headend, 16003, 16004)
    controller.send(withdraw(100, ENDPOINT, 2))
    assert_pushes(headend, 16002, 16004)


def test_segment_lists(headend, api):
    controller = start_capped(headend, segment_lists=4).connect()
    controller.send(policy(100, ENDPOINT, EAST_LIST), policy(101, ENDPOINT, EAST_LIST * 3),
                    policy(102, ENDPOINT, EAST_LIST))
    await_refusals(headend, "segment_lists", 1)
    assert_rejected(headend, "limits.segment_lists allows 4")
    assert_refused(api, "limits.segment_lists allows 4", put(path_of(1), explicit(16003)))
    assert_pushes(headend, 16002, 16004)

    # An update may go to twice the limit, and no further.
    controller.send(policy(100, ENDPOINT, WEST_LIST * 5))
    assert_pushes(headend, 16003, 16004)
    controller.send(policy(101, ENDPOINT, EAST_LIST * 4))
    headend.await_policy(101, ENDPOINT, None)
    assert metric(headend, "limit_used", "segment_lists") == 5


def test_lists_of_all_sources_count_together(headend):
    headend.config["policies"] = [configured(explicit(16002, 16004))]
    controller = start_capped(headend, segment_lists=2).connect()
    controller.send(policy(101, ENDPOINT, EAST_LIST), policy(102, ENDPOINT, EAST_LIST))
    await_refusals(headend, "segment_lists", 1)
    assert metric(headend, "limit_used", "segment_lists") == 2


def test_an_outsized_path_counts_by_its_size(headend):
    """As 2,000 paths of one list each, this single UPDATE would take hundreds of megabytes."""
    controller = start_capped(headend, segment_lists=2000).connect(capabilities=capability(6))
    controller.send(policy(100, ENDPOINT, EAST_LIST))
    reach = mp_reach("ipv4-sr-policy", octets("192.0.2.100"),
                     b"".join(nlri(1000 + n, ENDPOINT, 1) for n in range(2000)))
    tunnel = attribute(23, TRANSITIVE, uint(2, 15) + sized(2, segments(*[16002] * 4000)))
    controller.send(update(reach, basics(), NO_ADVERTISE, tunnel))
    eventually(headend.rejected, "the update is refused in part")
    assert_rejected(headend, "limits.segment_lists allows 2000")
    assert headend.api.get("/v1/status")["policies"]["total"] < 100
    assert_pushes(headend, 16002, 16004)


def test_the_lists_that_share_a_policys_flows(headend):
    def lists(count, first):
        return [{"segments": [first, 16004]}] * count

    def reasons(parts):
        return [part["reason"] for part in parts]

    api = start_capped(headend).api
    api.request("PUT", path_of(1), {"segment_lists": lists(1000, 16002) + lists(2, 16003)})
    path = api.get(POLICY)["candidate_paths"][0]
    assert reasons(path["segment_lists"]) == [None] * 1000 + ["over-limit"] * 2
    assert_pushes(headend, 16002, 16004)

    api.request("POST", "/v1/batch", {"changes": [
        put(path_of(1, 1), {"segment_lists": lists(600, 16003)}),
        put(path_of(1, 2), {"segment_lists": lists(401, 16002)}),
        put(path_of(1), {"constituents": [{"color": 1}, {"color": 2, "weight": 1000}]})]})
    assert reasons(api.get(POLICY)["candidate_paths"][0]["constituents"]) == [None, "over-limit"]
    assert_pushes(headend, 16003, 16004)
    api.request("PUT", path_of(1, 2), {"segment_lists": lists(400, 16002)})
    assert reasons(api.get(POLICY)["candidate_paths"][0]["constituents"]) == [None, None]


def test_routes_from_bgp(headend):
    headend.config["policies"] = [configured(explicit(16002, 16004)),
                                  configured(explicit(16003, 16004), color=7)]
    source = headend.add_peer(["ipv4-unicast"])
    speaker = start_capped(headend, routes=20).connect(source)
    speaker.send(route("10.1.0.0/16", ENDPOINT, color(100)))
    hop = attribute(3, WELL_KNOWN, octets(ENDPOINT))
    prefixes = [b"\x18" + uint(3, 0x0B0000 + n) for n in range(20_000)]
    speaker.send(*(update(basics(), hop, nlri=b"".join(prefixes[n::20])) for n in range(20)))
    await_refusals(headend, "routes", 20_000 - 19)
    assert_rejected(headend, "limits.routes allows 20")
    assert headend.rejected()[0]["nlri"].endswith("and 999 more") and not speaker.closed
    assert_pushes(headend, 16002, 16004, to="10.1.0.1")

    speaker.send(route("10.1.0.0/16", ENDPOINT, color(7)))
    assert_pushes(headend, 16003, 16004, to="10.1.0.1")
    speaker.send(withdraw_route("10.1.0.0/16"), route("10.2.0.0/16", ENDPOINT, color(100)))
    assert_pushes(headend, 16002, 16004, to="10.2.0.1")
    assert headend.drop_reason(probe("10.1.0.1")) == "no-route"
    speaker.disconnect()
    settles(lambda: metric(headend, "limit_used", "routes"), len(headend.config["routes"]))


def test_a_vpn_route_counts_in_each_vrf_that_imports_it(lab, headend):
    headend.config["vrfs"] = [{"name": f"v{n}", "rd": f"1:{n}", "import": "1:1"} for n in range(9)]
    headend.config["policies"] = [configured(explicit(16002, 16004))]
    lab.wire(headend, "customer", ["172.16.0.1/24"], vrf="v0")
    source = headend.add_peer(["ipv4-vpn"])
    start_capped(headend, routes=29).connect(source).send(*(
        route(f"10.{n}.0.0/16", ENDPOINT, color(100), route_target("1:1"), label=4000, rd="2:2")
        for n in range(3)))
    await_refusals(headend, "routes", 1)
    assert metric(headend, "limit_used", "routes") == 20
    expected = mpls([16002, 16004, 4000], probe("10.1.0.1", ttl=63), ttl=63)
    assert headend.await_path(probe("10.1.0.1"), (16002, 16004, 4000), "customer") == \
        headend.wires["east"].outbound(expected)


def test_static_and_kernel_routes(headend, api):
    def assert_leaves(destination, port):
        settles(lambda: bool(api.get(f"/v1/routes?address={destination}")["routes"]), True)
        assert headend.forward(probe(destination)) == \
            headend.wires[port].outbound(probe(destination, ttl=63))

    headend.config["host"] = {"import_routes": True}
    most = len(headend.config["routes"]) + 1
    start_capped(headend, routes=most)
    api.ok("PUT", "/v1/routes/default/10.7.0.0/16", {"via": EAST})
    assert_refused(api, f"limits.routes allows {most}",
                   put("/v1/routes/default/10.8.0.0/16", {"via": EAST}))
    api.ok("PUT", "/v1/routes/default/10.7.0.0/16", {"via": WEST})
    assert_leaves("10.7.0.1", "west")

    headend.ip(*(f"route add 11.{n}.0.0/16 via {EAST}" for n in range(most + 1)))
    await_refusals(headend, "routes", 2)
    assert "1 kernel routes are not imported: limits.routes" in headend.process.log
    assert_leaves("11.0.0.1", "east")
    assert headend.drop_reason(probe(f"11.{most}.0.1")) == "no-route"
    headend.wires["edge"].receive()  # the ICMP error, which quotes the probe
    headend.ip("route delete 11.0.0.0/16")
    assert_leaves(f"11.{most}.0.1", "east")


def test_topology_elements(headend, api):
    source = headend.add_peer([LINK_STATE])
    controller = start_capped(headend, topology_elements=10).connect()
    to_the_endpoint = flagged(3, octets(ENDPOINT))
    controller.send(policy(100, ENDPOINT, segments(to_the_endpoint)))
    producer = headend.connect(source)
    producer.send(*node(1), *node(2), *node(4), *link(1, "203.0.113.1", 2, EAST),
                  *link(2, "10.0.24.2", 4, "10.0.24.4"), *node(5), *node(6))
    await_refusals(headend, "topology_elements", 4)
    assert_rejected(headend, "limits.topology_elements allows 10")
    assert_pushes(headend, 16004)
    producer.send(*node(2, srgb=20000))
    assert_pushes(headend, 20004)

    api.ok("PUT", "/v1/topology", TWO_NODES)
    assert_refused(api, "limits.topology_elements allows 10", put(
        "/v1/topology", {"nodes": [{"id": f"192.0.2.{n}"} for n in range(1, 7)]}))


def test_an_on_demand_policy_waits_for_room(headend, api):
    def passed_over():
        path = api.get(f"/v1/routes?address={TO_100}")["routes"][0]["paths"][0]
        return [each["reason"] for each in path["passed_over"]]

    headend.config["topology"] = TWO_NODES
    headend.config["on_demand"] = [{"color": 100}]
    headend.config["policies"] = [configured(explicit(16002), color=7)]
    start_capped(headend, policies=1)
    assert passed_over() == ["over-limit"] and api.get(POLICY) is None
    assert metric(headend, "limit_refusals_total", "policies") == 1
    assert "not made on demand: limits.policies allows 1" in headend.process.log

    headend.config["policies"] = []
    save_config(headend)
    api.ok("POST", "/v1/reload")
    headend.await_policy(100, ENDPOINT)
    assert passed_over() == []


def test_an_on_demand_path_takes_no_room_from_others(headend, api):
    headend.config["topology"] = TWO_NODES
    headend.config["on_demand"] = [{"color": 100}]
    controller = start_capped(headend, candidate_paths=1).connect()
    headend.await_policy(100, ENDPOINT)
    api.ok("PUT", path_of(1), explicit(16002, 16005))
    api.ok("DELETE", path_of(1))
    controller.send(policy(100, ENDPOINT, WEST_LIST))
    settles(lambda: len(api.get(POLICY)["candidate_paths"]), 2)


def test_an_on_demand_policy_that_replaces_another_raises_no_alert(headend):
    headend.config["topology"] = TWO_NODES
    headend.config["on_demand"] = [{"color": 5}, {"color": 6}]
    source = headend.add_peer(["ipv4-unicast"])
    speaker = start_capped(headend, policies=1).connect(source)
    for number in (5, 6):
        speaker.send(route("10.1.0.0/16", ENDPOINT, color(number)))
        headend.await_policy(number, ENDPOINT)
    assert metric(headend, "limit_refusals_total", "policies") == 0


def test_a_file_keeps_to_its_limits_and_what_is_stored_always_returns(headend, api):
    headend.config["policies"] = [configured(explicit(16002), color=n) for n in (1, 2)]
    start_capped(headend)
    api.ok("PUT", path_of(1), explicit(16002, 16004))

    headend.config["limits"] = {"policies": 1}
    save_config(headend)
    cause = "limits.policies: allows 1 policies, and this file has 2"
    answer = api.request("POST", "/v1/reload")
    assert answer.status == 400 and cause in answer.body["detail"]
    assert cause in run("srhead", "--config", headend.folder / "srhead.yaml", "--check").stderr

    headend.stop()
    start_capped(headend, policies=2)
    assert api.get("/v1/policies")["total"] == 3
    assert_pushes(headend, 16002, 16004)
    api.ok("PUT", path_of(1), explicit(16003, 16004))
    assert_pushes(headend, 16003, 16004)


@pytest.mark.parametrize("count, status", [(4095, 0), (4096, 1)])
def test_vrfs(tmp_path, count, status):
    file = tmp_path / "srhead.yaml"
    file.write_text("router: {id: 192.0.2.1}\nvrfs:\n"
                    + "".join(f"- {{name: v{n}, rd: '1:{n}'}}\n" for n in range(count)))
    done = run("srhead", "--config", file, "--check")
    assert (done.returncode, "at most 4095 VRFs" in done.stderr) == (status, status == 1)


def test_a_stored_peer_that_cannot_run_leaves_the_others(headend, api):
    headend.config["vrfs"] = [{"name": "blue", "rd": "1:1"}]
    headend.start()
    for peer in ("127.0.0.5@blue", "127.0.0.6"):
        api.ok("PUT", f"/v1/bgp/peers/{peer}", {"asn": 65000, "passive": True})
    headend.stop()
    headend.add_peer(address="127.0.0.5")  # no twin tells it from the stored one
    headend.start()
    api.ok("PUT", "/v1/bgp/peers/127.0.0.7", {"asn": 65000, "passive": True})
    first, *others = (each["problem"] for each in api.get("/v1/stored")["stored"])
    assert "two BGP peers have the address" in first and others == [None, None]
    assert [(peer["address"][-1], peer["vrf"]) for peer in api.get("/v1/bgp/peers")["peers"]] == [
        (last, "default") for last in "2567"]
