"""What REST writes do to the packets. An answer means that the workers have the change."""

import pytest

from lab.frames import probe
from lab.headend import EAST, ENDPOINT, TO_100, WEST
from lab.operating import POLICY, configured, explicit, path_of, put
from lab.policies import policy, segments
from lab.wait import settles

pytestmark = pytest.mark.sanitized


def path_taken(headend, destination=TO_100, **options):
    frame = headend.forward(probe(destination, **options))
    return frame.port, *frame.path


def test_a_candidate_path_comes_changes_and_goes(headend, api):
    headend.start()
    assert api.request("PUT", path_of(1), explicit(16002, 17)).status == 201
    assert path_taken(headend) == ("east", 16002, 17)

    replaced = api.request("PUT", path_of(1), explicit(16003, discriminator=1))
    assert (replaced.status, replaced.body["changes"][0]["result"]) == (200, "replaced")
    assert path_taken(headend) == ("west", 16003)
    assert api.ok("PUT", path_of(1), explicit(16003))["changes"][0]["result"] == "unchanged"

    assert api.ok("DELETE", path_of(1))["policies"][0]["after"] is None
    assert path_taken(headend) == ("east",)
    assert api.request("DELETE", path_of(1)).status == 404


def test_an_invalid_path_is_taken_and_the_answer_says_why(headend, api):
    headend.start()
    after = api.ok("PUT", path_of(1), explicit(99))["policies"][0]["after"]
    assert (after["state"], after["invalid"][0]["reason"]) == ("down", "no-valid-segment-list")


def test_rest_covers_the_files_object_but_cannot_remove_it(headend, api):
    headend.config["policies"] = [configured(explicit(16002))]
    headend.start()
    assert api.request("PUT", path_of(0), explicit(16003)).status == 200
    assert path_taken(headend) == ("west", 16003)
    api.ok("DELETE", path_of(0))
    assert path_taken(headend) == ("east", 16002)
    assert api.request("DELETE", path_of(0)).status == 409


def test_a_policy_from_bgp_can_be_shut_down(headend, api, controller):
    headend.apply(controller, policy(100, ENDPOINT, segments(16003)))
    api.ok("PATCH", POLICY, {"up": False})
    assert path_taken(headend) == ("east",)
    assert api.get(POLICY)["candidate_paths"][0]["reason"] == "administratively-down"
    api.ok("PATCH", POLICY, {"up": True})
    assert path_taken(headend) == ("west", 16003)
    assert api.get("/v1/stored")["stored"] == []


def test_shutting_a_port_moves_traffic_to_the_next_path(headend, api):
    headend.config["policies"] = [configured(explicit(16002, preference=200),
                                             explicit(16003, discriminator=1))]
    headend.start()
    api.ok("PATCH", "/v1/ports/east", {"up": False})
    assert path_taken(headend) == ("west", 16003)
    assert api.get("/v1/ports/east")["shutdown"]
    api.ok("PATCH", "/v1/ports/east", {"up": True})
    headend.await_path(probe(TO_100), (16002,))
    for up in (True, False):
        assert api.request("PATCH", "/v1/ports/north", {"up": up}).status == 404


def test_routes(headend, api):
    headend.start()
    api.ok("PUT", "/v1/routes/default/2001:DB8:7:0::/48", {"via": WEST})
    assert path_taken(headend, "2001:db8:7::1") == ("west",)
    api.ok("DELETE", "/v1/routes/default/2001:db8:7::/48")
    assert headend.drop_reason(probe("2001:db8:7::1")) == "no-route"


def test_rules_go_by_number_and_before_those_of_the_file(headend, api):
    def steer(color):
        return {"match": {"dscp": 46}, "steer": {"color": color, "endpoint": ENDPOINT}}

    headend.config["policies"] = [configured(explicit(16002, 100 + color), color=color)
                                  for color in (1, 9, 10)]
    headend.config["rules"] = [steer(1)]
    headend.start()
    for number in (10, 9):
        api.ok("PUT", f"/v1/rules/{number}", steer(number))
    assert [rule["number"] for rule in api.get("/v1/rules")["rules"]] == [9, 10, None]
    for number in (9, 10):
        assert path_taken(headend, dscp=46) == ("east", 16002, 100 + number)
        api.ok("DELETE", f"/v1/rules/{number}")
    assert path_taken(headend, dscp=46) == ("east", 16002, 101)


def test_peers_come_and_go_without_disturbing_others(headend, api, controller):
    api.ok("PUT", "/v1/bgp/peers/127.0.0.3", {"asn": 65000, "passive": True})
    second = headend.connect(headend.add_peer())
    headend.apply(second, policy(100, ENDPOINT, segments(16003)))
    assert path_taken(headend) == ("west", 16003)

    api.ok("DELETE", "/v1/bgp/peers/127.0.0.3")
    assert second.notification() == (6, 3)
    settles(lambda: api.get(POLICY), None)
    assert [(peer["state"], peer["sessions"]) for peer in api.get("/v1/bgp/peers")["peers"]] == [
        ("established", 1)]

    api.ok("POST", "/v1/bgp/peers/127.0.0.2/reset")
    assert controller.notification() == (6, 4)


def test_a_peer_that_the_speaker_refuses_undoes_its_batch(headend, api):
    # A VRF without ports shares the global listener, where this address is taken.
    headend.config["vrfs"] = [{"name": "blue", "rd": "1:1"}]
    headend.start()
    refused = api.request("POST", "/v1/batch", {"changes": [
        put(path_of(1), explicit(16003)), put("/v1/bgp/peers/127.0.0.2@blue", {"asn": 1})]})
    assert refused.status == 409
    assert api.get(POLICY) is None and api.get("/v1/stored")["stored"] == []
    headend.stop()
    assert headend.start().api.get("/v1/stored")["stored"] == []


def test_a_password_is_never_shown(headend, api):
    headend.config["log"] = {"level": "debug"}
    headend.start()
    peer = {"asn": 65000, "passive": True, "password": "hunter2"}
    shown = [api.request("PUT", "/v1/bgp/peers/127.0.0.3", body)
             for body in (peer, {**peer, "password": "hunter2" * 20}, {**peer, "asn": 0})]
    assert [response.status for response in shown] == [201, 400, 400]
    shown += [api.get(target) for target in (
        "/v1/bgp/peers", "/v1/stored", "/v1/events?follow=false", "/metrics")]
    assert "hunter2" not in str(shown) + headend.process.log


def test_a_batch_applies_whole_or_not_at_all(headend, api):
    headend.start()
    good = [put(path_of(1, 7), explicit(16003)),
            put("/v1/routes/default/10.7.0.0/16", {"via": ENDPOINT, "colors": [7]})]

    refused = api.request("POST", "/v1/batch", {"changes": [
        *good, put(path_of(2), {"preference": -1}), put("/v1/rules/x", {"match": {}, "class": 1}),
        put("/v1/status", {}), {"method": "DELETE", "path": POLICY},
        {"method": "PUT", "path": path_of(3)}]})
    assert [error["field"] for error in refused.body["errors"]] == [
        "changes[3].path.number", "changes[2].body.preference", "changes[4].path",
        "changes[5].method", "changes[6].body"]
    missing = {"method": "DELETE", "path": path_of(2)}
    assert api.request("POST", "/v1/batch", {"changes": [*good, missing]}).status == 404
    assert api.request("POST", "/v1/batch", {"changes": good * 1001}).status == 400
    assert api.get("/v1/policies")["total"] == api.get("/v1/stored")["total"] == 0

    api.ok("POST", "/v1/batch", {"changes": [*good, put(path_of(2), {}), missing]})
    assert path_taken(headend, "10.7.0.1") == ("west", 16003)
    assert api.get("/v1/stored")["total"] == 2


def test_a_body_must_agree_with_its_path(headend, api):
    headend.start()
    for target, body, field in [
        (path_of(1), {"discriminator": 2}, "discriminator"),
        ("/v1/routes/default/10.0.0.0/8", {"prefix": "10.0.0.0/9", "via": EAST}, "prefix"),
        ("/v1/routes/default/10.0.0.1/8", {"via": EAST}, "address"),
        ("/v1/routes/blue/10.0.0.0/8", {"via": EAST}, "vrf"),
        ("/v1/bgp/peers/10.0.0.1", {"address": "10.0.0.2", "asn": 1}, "address"),
        (path_of(1), None, None),
    ]:
        response = api.request("PUT", target, body)
        assert (response.status, [e["field"] for e in response.body["errors"]]) == (400, [field])


def test_a_dry_run_shows_the_effect_and_has_none(headend, api):
    def weighted(east, west):
        return {"segment_lists": [{"weight": east, "segments": [16002]},
                                  {"weight": west, "segments": [16003]}]}

    headend.config["policies"] = [configured(weighted(1, 1)),
                                  configured(explicit("fc00:0:2::1"), color=6)]
    headend.start()
    before = api.get("/v1/policies")

    (effect,) = api.ok("PUT", path_of(1) + "?dry_run=true",
                       {"preference": 200, **weighted(3, 1)})["policies"]
    assert [effect[side]["active"]["discriminator"] for side in ("before", "after")] == [0, 1]
    assert effect["moved_share"] == pytest.approx(0.25)

    (effect,) = api.ok("PUT", "/v1/routes/default/fc00:0:2::/48?dry_run=true",
                       {"via": "2001:db8:dead::1"})["policies"]
    assert (effect["color"], effect["after"]["state"], effect["moved_share"]) == (6, "down", 1)

    assert api.get("/v1/policies") == before and api.get("/v1/stored")["stored"] == []
