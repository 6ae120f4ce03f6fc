"""What the REST API shows, and how it pages, filters and refuses."""

import os
import re
import signal
import stat

import jsonschema
import pytest

from lab.frames import probe, probes
from lab.headend import EAST, ENDPOINT, TO_100
from lab.operating import POLICY, configured, explicit, path_of
from lab.policies import binding_sid, flagged, policy, segments, sub_tlv
from lab.wait import eventually, settles

pytestmark = pytest.mark.sanitized


def pages(api, target, name):
    found, page = [], api.get(target)
    while True:
        found.append(page[name])
        if page["next"] is None:
            return found
        page = api.get(f"{target}&cursor={page['next']}")


def test_the_description_is_a_valid_one_of_every_route(headend, api):
    headend.start()
    for schema in api.description["components"]["schemas"].values():
        jsonschema.Draft202012Validator.check_schema(schema)
    used = set(re.findall(r"#/components/schemas/(\w+)", str(api.description)))
    assert used == api.description["components"]["schemas"].keys()

    names = []
    for path, operations in api.description["paths"].items():
        for operation in operations.values():
            names.append(operation["operationId"])
            in_path = [each["name"] for each in operation.get("parameters", [])
                       if each["in"] == "path" and each["required"]]
            assert in_path == re.findall(r"{(\w+)}", path)
    assert len(names) == len(set(names))


def test_every_get_answers_as_described(headend, api):
    headend.config["vrfs"] = [{"name": "blue", "rd": "1:1", "import": ["1:1"]}]
    headend.config["rules"] = [{"match": {"dscp": 46, "protocol": "udp"}, "class": 5}]
    headend.config["policies"] = [configured({"constituents": [{"color": 7, "class": 1}]})]
    controller = headend.start().connect()
    headend.apply(controller, policy(100, ENDPOINT, segments(16002, id=7), segments(99)),
                  policy(5, ENDPOINT, flagged(14, b"too long")))
    api.ok("PUT", path_of(1, 9), explicit("fc00:0:2::1"))

    values = {"color": 100, "endpoint": ENDPOINT, "peer": "127.0.0.2", "name": "east"}
    queries = {"/v1/events": "?follow=false", "/v1/bgp/paths": "?prefix=10.0.0.0/8"}
    for path, operations in api.description["paths"].items():
        if "get" in operations and "capture" not in path:
            assert api.ok("GET", path.format(**values) + queries.get(path, ""))


def test_a_policy_shows_its_counters_overhead_and_history(headend, api, controller):
    headend.apply(controller, policy(100, ENDPOINT, binding_sid(15001), segments(16002, 9, id=7)))
    size = sum(len(frame.raw) for frame in headend.forward_all(probes(TO_100, 5)))
    settles(lambda: api.get(POLICY)["packets"], 5)
    shown = api.get(POLICY)
    assert (shown["state"], shown["binding_sids"], shown["overhead"]) == ("up", [15001], 12)
    assert shown["candidate_paths"][0]["segment_lists"] == [{
        "id": 7, "weight": 1, "sids": [16002, 9], "valid": True, "reason": None, "detail": None,
        "packets": 5, "bytes": size, "liveness": None}]

    headend.apply(controller, policy(100, ENDPOINT, segments(17000)))
    assert [change["state"] for change in api.get(POLICY)["history"]] == ["up", "down"]


def test_policies_page_and_filter(headend, api):
    headend.config["policies"] = [configured(explicit(16002 if color % 3 else 99), color=color)
                                  for color in range(1, 11)]
    headend.start()

    def colors(query):
        return [[each["color"] for each in page]
                for page in pages(api, f"/v1/policies?{query}", "policies")]

    assert colors("limit=4") == [[1, 2, 3, 4], [5, 6, 7, 8], [9, 10]]
    assert colors("limit=5") == [[1, 2, 3, 4, 5], [6, 7, 8, 9, 10]]
    assert colors("limit=2&state=down") == [[3, 6], [9]]
    assert colors(f"color=7&endpoint={ENDPOINT}&origin=configuration") == [[7]]
    assert colors("origin=bgp") == colors("used=true") == [[]]
    assert colors(f"binding_sid={headend.policy(2, ENDPOINT)['binding_sids'][0]}") == [[2]]
    assert api.get("/v1/policies?limit=1")["total"] == 10


def test_a_cursor_outlives_its_policy(headend, api):
    headend.start()
    for color in (1, 2):
        api.ok("PUT", path_of(0, color), explicit(16002))
    cursor = api.get("/v1/policies?limit=1")["next"]
    api.ok("DELETE", path_of(0, 1))
    assert [each["color"] for each in api.get(f"/v1/policies?cursor={cursor}")["policies"]] == [2]


def test_routes_page_and_filter(headend, api):
    headend.config["vrfs"] = [{"name": name, "rd": f"1:{len(name)}"} for name in ("red", "blue")]
    headend.config["routes"] += [{"prefix": "0.0.0.0/0", "vrf": name, "via": EAST}
                                 for name in ("red", "blue")]
    headend.start()

    def routes(query):
        return [(route["vrf"], route["prefix"])
                for page in pages(api, f"/v1/routes?{query}", "routes") for route in page]

    assert routes("limit=3") == routes("limit=1000")
    assert routes("vrf=red&source=configuration") == [("red", "0.0.0.0/0")]
    assert routes("within=10.0.0.0/8&color=600") == [("default", "10.60.0.0/16")]


def test_a_route_says_why_it_does_not_use_a_policy(headend, api):
    headend.config["policies"] = [configured(explicit(99))]
    headend.start()
    (path,) = api.get(f"/v1/routes?address={TO_100}")["routes"][0]["paths"]
    assert path["policy"] is None
    assert path["shortest_path"] == [{"port": "east", "next_hop": EAST, "labels": []}]
    assert [(each["color"], each["reason"]) for each in path["passed_over"]] == [
        (100, "policy-down")]


def test_names_from_the_wire_stay_text(headend, api, controller):
    name = b'\x1b[2J"\n\xff'
    headend.apply(controller, policy(100, ENDPOINT, segments(16002), sub_tlv(129, b"\0" + name),
                                     sub_tlv(130, b"\0" + name)))
    assert api.get(POLICY)["name"] == r'\x1b[2J"\x0a\xff'
    printed = headend.ctl("show", "policies") + headend.ctl("show", "policy", "100", ENDPOINT)
    assert printed.count(r'\x1b[2J"\x0a\xff') == 3
    assert "\x1b" not in printed + headend.process.log


def test_clearing_counters_leaves_the_metrics_alone(headend, api):
    headend.config["policies"] = [configured(explicit(16002))]
    headend.start().forward_all(probes(TO_100, 3))
    assert headend.drop_reason(probe("10.99.0.1")) == "no-route"
    settles(lambda: api.get(POLICY)["packets"], 3)

    assert api.ok("POST", "/v1/counters/clear?color=5") == {"policies": 0}
    assert api.get(POLICY)["packets"] == 3 and "no-route" in headend.drops()
    assert api.ok("POST", "/v1/counters/clear") == {"policies": 1}
    assert "no-route" not in headend.drops() and api.get("/v1/ports/edge")["rx_packets"] == 0

    headend.forward(probe(TO_100))
    settles(lambda: api.get(POLICY)["candidate_paths"][0]["segment_lists"][0]["packets"], 1)
    assert f'policy_packets_total{{color="100",endpoint="{ENDPOINT}"}} 4\n' in api.get("/metrics")


def test_events_tell_of_each_change_and_can_be_resumed(headend, api):
    headend.start()
    eventually(lambda: "west" in api.get("/v1/events?follow=false"), "the ports are reported")
    events = api.follow()
    controller = headend.connect()
    assert {"type": "peer", "address": "127.0.0.2", "state": "up"}.items() <= next(events).items()
    controller.send(policy(100, ENDPOINT, segments(16002)))
    up = next(events)
    assert (up["type"], up["color"], up["state"]) == ("policy", 100, "up")

    api.ok("PATCH", "/v1/ports/east", {"up": False})
    later = [next(events) for _ in range(3)]
    assert {(event["type"], event.get("state")) for event in later} == {
        ("change", None), ("policy", "down"), ("port", "down")}
    assert list(api.follow(f"after={up['id']}&follow=false")) == later


def test_refusals_name_the_field(headend, api):
    headend.start()
    for target, status, text in [
        ("/v1/policies?limit=0", 400, "limit: '0' is not a whole number"),
        ("/v1/policies?colour=1", 400, "the nearest known key is 'color'"),
        ("/v1/policies?cursor=x", 400, "cursor: is not"),
        ("/v1/policies?state=up&state=down", 400, "state: is given twice"),
        ("/v1/policies/1/%zz", 400, "broken % escape"),
        ("/v1/policies/1/%1b", 400, r"endpoint: '\x1b' is not"),
        ("/v1/policies/1/2001%3Adb8::1", 404, "endpoint 2001:db8::1"),
        ("/v1/ports/north", 404, "'north'"),
        ("/v1/bgp/peers/127.0.0.2@blue", 404, "VRF 'blue'"),
        ("/v2/status", 404, "nothing at"),
        ("/v1/batch", 405, "takes POST"),
    ]:
        response = api.request("GET", target)
        assert response.status == status and text in response.body["detail"], response


def test_http_as_clients_speak_it(headend, api):
    headend.start()

    def statuses(request):
        with api.connect() as connection:
            connection.sendall(request)
            return re.findall(rb"HTTP/1.1 (\d+)", connection.makefile("rb").read())

    last = b"GET /v1/status HTTP/1.1\r\nConnection: close\r\n\r\n"
    rule = b"match: {}\nclass: 1\n"
    assert statuses(b"GET /v1/ports HTTP/1.1\r\n\r\nHEAD /metrics HTTP/1.1\r\n\r\n" + last) == [
        b"200"] * 3
    assert statuses(b"PUT /v1/rules/1 HTTP/1.1\r\nExpect: 100-continue\r\n"
                    b"Transfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n" % (len(rule), rule)
                    + last) == [b"100", b"201", b"200"]
    assert statuses(b"hello\r\n\r\n")[0] == b"400"
    assert statuses(b"GET /" + b"a" * 9000 + b" HTTP/1.1\r\n\r\n") == [b"431"]
    assert statuses(b"POST /v1/batch HTTP/1.1\r\nContent-Length: 99999999\r\n\r\n") == [b"413"]


def test_connections_are_limited_and_freed(headend, api):
    headend.start().api.get("/v1/status")
    idle = [api.connect() for _ in range(128)]
    with api.connect() as extra:
        assert extra.recv(100).startswith(b"HTTP/1.1 503")
    for connection in idle:
        connection.close()
    settles(lambda: api.request("GET", "/v1/status").status, 200)


def test_the_socket_is_private_and_takes_nothing_over(lab, headend, api):
    headend.start()
    assert stat.S_IMODE(api.path.stat().st_mode) == 0o600

    second = lab.router("second")
    second.api.path = api.path
    assert second.launch().wait() == 1 and "another process listens" in second.process.log
    assert api.get("/v1/status")["ready"]

    second.api.path = second.folder / "notes"
    second.api.path.write_text("mine")
    assert second.launch().wait() == 1 and second.api.path.read_text() == "mine"

    headend.stop()
    assert not api.path.exists()


def test_an_answer_shows_the_update_that_came_just_before_its_request(headend, api):
    controller, pid = headend.start().connect(), headend.process.pid
    with api.connect() as connection:
        api.get("/v1/status")  # by now the connection has been accepted
        os.kill(pid, signal.SIGSTOP)
        os.waitid(os.P_PID, pid, os.WSTOPPED)
        controller.send(policy(100, ENDPOINT, segments(16002, 17777)))
        connection.sendall(f"GET {POLICY} HTTP/1.1\r\nConnection: close\r\n\r\n".encode())
        os.kill(pid, signal.SIGCONT)
        assert "17777" in connection.makefile().read()
