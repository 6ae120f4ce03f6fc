"""srheadctl as an operator types it."""

import json
import os
import pty
import re
import subprocess

import pytest
import yaml

from lab.frames import probe, probes
from lab.headend import ENDPOINT, TO_100, WEST
from lab.operating import POLICY, configured, explicit, path_of, put
from lab.router import ROOT, program
from lab.wait import eventually, settles


def test_tables_are_aligned(headend, ctl):
    headend.config["policies"] = [configured(explicit(16002, 16004, binding_sid=15001)),
                                  configured(explicit(99, policy_name="lost"), color=1234)]
    headend.start()
    assert ctl("show policies").splitlines() == [
        "COLOR  ENDPOINT   NAME  STATE  BSID   ORIGIN         PREF  PACKETS  SEGMENTS",
        "  100  192.0.2.4  -     up     15001  configuration   100        0  16002 16004",
        " 1234  192.0.2.4  lost  down   -      configuration   100        0  no-valid-segment-list",
    ]
    assert "first-sid-unresolved: " in ctl(f"show policy 1234 {ENDPOINT}")
    assert json.loads(ctl(f"show policy 100 {ENDPOINT} --json")) == headend.api.get(POLICY)


def test_every_show_command(headend, ctl):
    headend.config["policies"] = [configured(explicit(16002))]
    headend.config["vrfs"] = [{"name": "blue", "rd": "1:1"}]
    headend.config["rules"] = [{"match": {"dscp": [10, 46], "source_port": "1-9"}, "class": 5}]
    headend.start().connect()
    headend.drop_reason(probe("10.99.0.1"))
    for words, pattern in {
        "status": r"policies +total 1, up 1", "peers": r"127.0.0.2 +65000 +default +established",
        "peer 127.0.0.2": r"ipv4-sr-policy +yes", "ports": r"east +up +default +yes +1500",
        "port east": r"driver +net_af_packet", "drops": r"no-route +1 ", "rejected": "NLRI",
        "neighbors --port west": WEST, "workers": r"\d%", "vrfs": r"blue +1:1",
        "routes --color 100": rf"10.100.0.0/16 .* policy 100 {ENDPOINT}",
        f"route {TO_100}": rf"via {ENDPOINT}, colors 100: policy 100 {ENDPOINT}",
        "paths 10.0.0.0/8": "AS PATH", "rules": r"file +5 +- +dscp=10,46 source_port=1-9",
        "stored": "BODY", "events --type peer": "127.0.0.2 default up", "metrics": "srhead_info",
        "openapi": '"openapi"',
    }.items():
        assert re.search(pattern, ctl(f"show {words}")), words


def test_all_pages_are_fetched(headend, ctl):
    headend.config["policies"] = [configured({}, color=color) for color in range(1, 1201)]
    headend.start()
    assert len(ctl("show policies").splitlines()) == 1201
    assert len(json.loads(ctl("--json show policies"))["policies"]) == 1200
    assert ctl("show policies --limit 2").splitlines()[3:] == ["(there are more)"]


def test_changes(headend, ctl):
    headend.start()
    path = f"path 100 {ENDPOINT} 1"
    assert "100.0%" in ctl(f"set {path} segments=16002 --dry-run")
    for line in (f"set {path} preference=200 name=7,b segments=3*16002,17 segments=16003",
                 "set route 10.7.0.0/16 via=192.0.2.4 colors=100,200",
                 "set rule 5 match.dscp=46 match.protocol=udp class=5",
                 "set peer 127.0.0.3 asn=65000 passive=true",
                 f"disable policy 100 {ENDPOINT}", "disable port west"):
        assert ctl(line).startswith("created /v1/")
    assert {each["path"]: each["body"] for each in headend.api.get("/v1/stored")["stored"]} == {
        path_of(1): {"preference": 200, "name": "7,b", "segment_lists": [
            {"weight": 3, "segments": [16002, 17]}, {"segments": [16003]}]},
        "/v1/routes/default/10.7.0.0/16": {"via": "192.0.2.4", "colors": [100, 200]},
        "/v1/rules/5": {"match": {"dscp": 46, "protocol": "udp"}, "class": 5},
        "/v1/bgp/peers/127.0.0.3": {"asn": 65000, "passive": True},
        POLICY: {"up": False}, "/v1/ports/west": {"up": False}}
    assert "Reset" in ctl("reset peer 127.0.0.3") and "1 policy." in ctl("clear counters")

    for line in (f"enable policy 100 {ENDPOINT}", "enable port west", f"delete {path}",
                 "delete route 10.7.0.0/16", "delete rule 5", "delete peer 127.0.0.3"):
        assert ctl(line).startswith("deleted /v1/")
    assert ctl("reload") == "Nothing differs.\n"


def test_changes_from_files(headend, ctl):
    headend.start()
    ctl("batch -", stdin=yaml.safe_dump({"changes": [put(path_of(1), explicit(16003))]}))
    assert headend.forward(probe(TO_100)).path == (16003,)
    ctl(f"set path 100 {ENDPOINT} 2 --file - preference=200", stdin=json.dumps(explicit(16002)))
    assert headend.forward(probe(TO_100)).path == (16002,)


def test_exit_codes(headend, ctl):
    assert "is it running" in ctl("show status", 3)
    headend.start()
    assert "polices" in ctl("show polices", 2)
    assert "ENDPOINT" in ctl("show policy 1", 2)
    assert "hunter2" not in ctl("set peer 127.0.0.3 hunter2", 2)
    assert "no policy" in ctl(f"show policy 1 {ENDPOINT}", 4)
    assert "no route covers" in ctl("show route 10.99.0.1", 4)
    assert "nearest known key is 'class'" in ctl("set rule 1 match={} clas=1", 1)
    assert "cannot be read" in ctl("batch /nonexistent", 1)


def test_colour_only_on_a_terminal(headend):
    headend.start()

    def on_terminal(**environment):
        ours, theirs = pty.openpty()
        subprocess.run([program("srheadctl"), "--socket", headend.api.path, "show", "ports"],
                       stdout=theirs, env={"TERM": "xterm", **environment}, check=True)
        os.close(theirs)
        with open(ours, "rb", buffering=0) as screen:
            return screen.readline() + screen.readline()

    assert b"\x1b[32mup\x1b[0m" in on_terminal()
    assert b"\x1b" not in on_terminal(NO_COLOR="1") + headend.ctl("show", "ports").encode()


@pytest.mark.alone
def test_top_shows_rates(headend, ctl):
    headend.config["policies"] = [configured({"segment_lists": [{"id": 7, "segments": [16002]}]})]
    with headend.start().traffic(probes(TO_100, 8)):
        rates = json.loads(ctl("top --count 1 --json"))
        screen = ctl("top --count 1")
    assert rates["ports"][0]["rx_pps"] > 0 and rates["workers"][0]["pps"] > 0
    assert rates["policies"][0]["pps"] > 0 and rates["lists"][0]["id"] == 7
    assert re.search(rf"100 +{ENDPOINT} +7 +1 +[1-9]\d* +\d+ +16002", screen)


def test_watch(headend, ctl):
    headend.start()
    watcher = headend.spawn("watch", [program("srheadctl"), "--socket", headend.api.path, "watch",
                                      "--after", "0", "--type", "policy"])
    ctl(f"set path 100 {ENDPOINT} 1 segments=16002")
    eventually(lambda: f"policy  100 {ENDPOINT} up: " in watcher.log, "the event is printed")
    headend.stop()
    assert watcher.wait() == 3


def test_announce_sends_the_example(headend):
    headend.start()
    announcer = headend.spawn("announce", [program("srheadctl"), "announce",
                                           ROOT / "config/announce.yaml"])
    settles(lambda: [(each["name"], each["state"])
                     for each in headend.api.get("/v1/policies")["policies"]],
            [("weighted", "up"), ("low-delay", "up"), ("per-flow", "up")])
    assert {frame.path for frame in headend.forward_all(probes(TO_100, 64))} == {
        (16002, 16004), (16003, 16004)}
    assert announcer.stop() == 0 and "Announced 3 candidate paths" in announcer.log
    settles(lambda: headend.api.get(POLICY), None)


def test_bash_completes_commands_options_and_live_names(headend):
    headend.config["policies"] = [{"color": 7, "endpoint": "2001:db8::4", "candidate_paths": [{}]}]
    headend.start()

    def offers(line):
        script = """source <(srheadctl completion bash); COMP_LINE=$1 COMP_POINT=${#1}
                    _srheadctl srheadctl "${1##*[ :]}"; echo "${COMPREPLY[@]}" """
        return subprocess.check_output(
            ["bash", "-c", script, "bash", f"srheadctl --socket {headend.api.path} {line}"],
            env={"PATH": f"{program('srheadctl').parent}:{os.defpath}"}, text=True).split()

    assert offers("sho") == ["show"]
    assert offers("show pol") == ["policies", "policy"]
    assert offers("show policies --st") == ["--state"]
    assert offers("show policies --state d") == ["down", "drop"]
    assert offers("disable port e") == ["east", "edge"]
    assert offers("show policy 7 2001:d") == ["db8::4"]
