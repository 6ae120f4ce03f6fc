"""Reading the configuration file again."""

import json
import os
import signal
import socket

import pytest

from lab.frames import mpls, probe, probes
from lab.headend import EAST, ENDPOINT, TO_100, WEST
from lab.operating import POLICY, configured, explicit, path_of, save_config
from lab.policies import policy, segments
from lab.wait import eventually

pytestmark = pytest.mark.sanitized


def reload(headend, query=""):
    save_config(headend)
    return headend.api.request("POST", f"/v1/reload{query}")


def results(response):
    return {change["path"]: change["result"] for change in response.body["changes"]}


@pytest.mark.alone
def test_reloads_under_traffic_lose_no_packet_and_no_session(headend, api):
    headend.config["policies"] = [configured(explicit(16002, 100))]
    controller = headend.start().connect()
    headend.apply(controller, policy(5, ENDPOINT, segments(16002)))
    with headend.traffic(probes(TO_100, 16)) as traffic:
        for turn in range(1, 7):
            headend.config["policies"] = [configured(explicit(16002, 100 + turn))]
            if turn % 2:
                headend.config["mpls"]["routes"].append({"label": 17000 + turn, "via": WEST})
                headend.config["router"]["icmp_per_second"] = turn
                headend.add_peer()
            assert reload(headend).status == 200
            traffic.keep_flowing()
    assert traffic.lost == 0
    assert traffic.paths == {(16002, 100 + turn) for turn in range(7)}
    assert api.get("/v1/bgp/peers/127.0.0.2")["sessions"] == 1
    assert headend.policy(5, ENDPOINT)["state"] == "up"


def test_sighup(headend, api):
    headend.start()
    headend.config["policies"] = [configured(explicit(16003))]
    save_config(headend)
    os.kill(headend.process.pid, signal.SIGHUP)
    headend.await_path(probe(TO_100), (16003,))

    (headend.folder / "srhead.yaml").write_text("router: {")
    os.kill(headend.process.pid, signal.SIGHUP)
    eventually(lambda: "not reloaded" in headend.process.log, "the mistake is logged")
    assert headend.forward(probe(TO_100)).path == (16003,)


def test_a_bad_file_changes_nothing(headend, api):
    headend.start()
    headend.config["policies"] = [configured(explicit(16003))]
    headend.config["routes"].append({"prefix": "10.0.0.0/33", "via": EAST})
    refused = reload(headend)
    (error,) = refused.body["errors"]
    lines = (headend.folder / "srhead.yaml").read_text().splitlines()
    assert refused.status == 400 and "10.0.0.0/33" in lines[error["line"] - 1]
    assert api.get(POLICY) is None
    assert "10.0.0.0/33" in api.get("/v1/status")["reload_error"]

    headend.config["routes"].pop()
    assert results(reload(headend)) == {path_of(0): "created"}
    assert api.get("/v1/status")["reload_error"] is None


def test_keys_that_need_a_restart_are_named(headend, api):
    headend.start()
    headend.config["policies"] = [configured(explicit(16003))]
    headend.config["router"]["asn"] = 1
    headend.port("east")["mtu"] = 1400
    refused = reload(headend)
    assert refused.status == 409
    assert [error["field"] for error in refused.body["errors"]] == ["router.asn", "ports[1].mtu"]
    assert api.get(POLICY) is None


def test_what_rest_wrote_outlives_a_reload(headend, api):
    headend.config["policies"] = [configured(explicit(16002))]
    headend.start()
    api.ok("PUT", path_of(0), explicit(16003))
    api.ok("PUT", "/v1/routes/default/10.7.0.0/16", {"via": WEST})
    api.ok("PUT", "/v1/rules/1", {"match": {"dscp": 46},
                                  "steer": {"color": 100, "endpoint": ENDPOINT}})
    api.ok("PUT", path_of(0, 8), explicit(16003))
    api.ok("PATCH", f"/v1/policies/8/{ENDPOINT}", {"up": False})

    headend.config["policies"] = [configured(explicit(16002, 55))]
    headend.config["mpls"]["local_labels"] = [16001]
    assert results(reload(headend)) == {"mpls": "replaced"}
    assert headend.forward(probe(TO_100)).path == (16003,)
    assert headend.forward(probe("10.7.0.1")).port == "west"
    assert headend.forward(probe("10.7.0.1", dscp=46)).path == (16003,)
    assert headend.policy(8, ENDPOINT)["shutdown"]

    api.ok("DELETE", path_of(0))
    assert headend.forward(probe(TO_100)).path == (16002, 55)


def test_a_dry_run_lists_the_differences(headend, api):
    headend.start()
    headend.config["routes"] = [route for route in headend.config["routes"]
                                if route["prefix"] != "10.60.0.0/16"]
    headend.config["policies"] = [configured(explicit(16003))]
    headend.config["log"] = {"level": "error"}
    expected = {"log": "replaced", path_of(0): "created",
                "/v1/routes/default/10.60.0.0/16": "deleted"}
    preview = reload(headend, "?dry_run=true")
    assert results(preview) == expected and preview.body["policies"][0]["after"]["state"] == "up"
    assert api.get(POLICY) is None
    assert results(reload(headend)) == expected
    assert results(reload(headend)) == {}


def test_trust_and_log_options_take_effect(headend, api):
    headend.start()
    labelled = mpls([16002], probe(TO_100))
    assert headend.drop_reason(labelled) == "untrusted-label"
    headend.port("edge")["trusted"] = True
    headend.config["log"] = {"format": "json"}
    assert reload(headend).status == 200
    assert headend.forward(labelled).path == (16002,)

    api.ok("PUT", "/v1/rules/1", {"match": {}, "class": 1})
    line = json.loads(headend.process.log.splitlines()[-1])
    assert (line["level"], line["message"]) == ("info", "created /v1/rules/1")


@pytest.mark.parametrize("target, path, expected", [
    ("syslog", "/dev/log", b"<30>"),
    ("journald", "/run/systemd/journal/socket", b"PRIORITY=6"),
])
def test_the_log_reaches_the_system(headend, target, path, expected):
    """The daemon gets a /dev and a /run of its own, in which the test's socket is the system's."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sink:
        sink.bind(str(headend.folder / "sink"))
        sink.settimeout(60)
        headend.config["log"] = {"target": target}
        headend.config["host"] = {"twins": False}
        headend.launch(wrapper=["unshare", "--mount", "sh", "-ec", f"""
            mount -t tmpfs none /dev; mount -t tmpfs none /run; mkdir -p /run/systemd/journal
            ln -s {headend.folder}/sink {path}; exec "$@" """, "sh"])
        ready = next(message for message in iter(lambda: sink.recv(4096), b"")
                     if b"is ready" in message)
    assert expected in ready
