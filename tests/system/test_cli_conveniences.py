"""What a new user types without having read the reference."""

import json
import os
import pty
import subprocess
import termios

import yaml

from lab.frames import probe
from lab.headend import EAST, ENDPOINT, TO_100, WEST
from lab.operating import configured, explicit, run
from lab.router import program
from lab.wait import PATIENCE


def test_dscp_values_have_their_usual_names(headend, ctl):
    headend.start()
    ctl("set rule 1 match.dscp=EF,af41,cs1,2-3 class=5")
    assert headend.api.get("/v1/rules")["rules"][0]["match"]["dscp"] == [2, 3, 8, 34, 46]
    explain = f"explain edge --source 198.51.100.2 --destination {ENDPOINT} --dscp "
    assert ctl(explain + "ef") == ctl(explain + "46") != ctl(explain + "be")
    assert "af44" in ctl("set rule 1 match.dscp=af44 class=5", 1)


def test_show_route_takes_a_prefix(headend, ctl):
    headend.start()
    ctl(f"set route 10.7.0.0/16 via={EAST}")
    ctl(f"set route 10.7.0.0/24 via={WEST}")

    def shown(prefix):
        return [each["prefix"] for each in json.loads(ctl(f"--json show route {prefix}"))["routes"]]

    assert shown("10.7.0.0/24") == ["10.7.0.0/24"]
    assert shown("10.7.0.0/16") == shown("10.7.0.0/20") == ["10.7.0.0/16"]
    assert "no route covers" in ctl("show route 10.6.0.0/15", 4)
    assert "prefix" in ctl("show route 10.7.0.0/33", 2)


def test_q_quits_top_and_leaves_the_terminal_as_it_was(headend):
    headend.start()
    ours, theirs = pty.openpty()
    before = termios.tcgetattr(theirs)
    os.write(ours, b"xq\n")
    subprocess.run([program("srheadctl"), "--socket", headend.api.path, "top", "--interval", "600"],
                   stdin=theirs, check=True, timeout=PATIENCE)
    assert termios.tcgetattr(theirs) == before
    os.close(ours)
    os.close(theirs)


def test_change_keeps_the_other_keys(headend, ctl):
    headend.config["policies"] = [configured(explicit(16002))]
    headend.start()
    path = f"path 100 {ENDPOINT}"
    ctl(f"set {path} 1 preference=50 name=spare segments=16003")
    ctl(f"change {path} 1 preference=300 --dry-run")
    assert headend.forward(probe(TO_100)).path == (16002,)
    ctl(f"change {path} 1 preference=300 name=")
    assert headend.forward(probe(TO_100)).path == (16003,)
    assert headend.api.get("/v1/stored")["stored"][0]["body"] == {
        "preference": 300, "segment_lists": [{"segments": [16003]}]}
    assert "configuration file" in ctl(f"change {path} 0 preference=1", 1)
    ctl(f"change {path} 2 preference=1", 4)

    ctl(f"set route 10.7.0.0/16 via={EAST}")
    ctl(f"change route 10.7.0.0/16 via={WEST}")
    assert headend.forward(probe("10.7.0.1")).port == "west"
    ctl("set peer 127.0.0.9 asn=65000 passive=true password=secret")
    assert "password" in ctl("change peer 127.0.0.9 hold_time=30", 2)
    assert "replaced" in ctl("change peer 127.0.0.9 hold_time=30 password=secret")


def test_a_key_that_resembles_none_gets_the_list_and_a_bad_colour_is_a_usage_error(headend, ctl):
    headend.start()
    hint = ctl(f"set path 100 {ENDPOINT} 1 segments=16002 weight=3", 1)
    assert "nearest" not in hint and "segment_lists" in hint
    assert "color" in ctl(f"show policy red {ENDPOINT}", 2)
    assert "color" in ctl(f"set path 0 {ENDPOINT} 1 segments=16002", 2)


def test_tables_show_utf_8_and_the_api_keeps_its_escapes(headend, ctl):
    headend.start()
    ctl(f"set path 100 {ENDPOINT} 1 segments=16002 policy_name=Köln\u202e\x1b")
    heading, row = ctl("show policies").splitlines()
    assert r"Köln\xe2\x80\xae\x1b" in row and heading.index("STATE") == row.index("up")
    assert headend.policy(100, ENDPOINT)["name"] == r"K\xc3\xb6ln\xe2\x80\xae\x1b"


def test_check_warns_of_a_passive_peer_that_nothing_listens_for(tmp_path):
    file = tmp_path / "srhead.yaml"
    bgp = {"peers": [{"address": "192.0.2.100", "asn": 1, "passive": True}]}
    for listen in ([], ["192.0.2.1"]):
        file.write_text(yaml.safe_dump({"router": {"id": "192.0.2.1", "asn": 1},
                                        "bgp": {**bgp, "listen": listen}}))
        checked = run("srhead", "--config", file, "--check")
        assert checked.returncode == 0
        assert ("bgp.listen is not set" in checked.stderr + checked.stdout) == (not listen)
