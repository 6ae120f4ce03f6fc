"""Rules, peers and all else that REST stores have limits, and keep no daemon from starting."""

import json
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from lab.frames import mpls, probe
from lab.headend import EAST, ENDPOINT, TO_100
from lab.limited import MIB, metric, start_capped
from lab.operating import configured, explicit, path_of, put, run, save_config
from lab.wait import eventually

WIDE = {"source_port": "1000-60000", "destination_port": "1000-60000"}
RULE = {"match": WIDE, "class": 1}
PASSIVE = {"asn": 65000, "passive": True}


def address(number):
    return f"10.200.{number // 250}.{1 + number % 250}"


def store_as_first_release(router, objects):
    """Makes a database of the first format with only these objects."""
    (router.folder / "state").mkdir()
    texts = {path: json.dumps(body, separators=(",", ":")) for path, body in objects.items()}
    with closing(sqlite3.connect(router.folder / "state/state.db")) as database, database:
        database.executescript(Path(__file__).with_name("state-format-1.sql").read_text())
        database.execute("DELETE FROM entries")
        database.executemany("INSERT INTO entries VALUES (0, ?, ?, ?)", (
            (path, text, zlib.crc32((path + text).encode())) for path, text in texts.items()))


@pytest.mark.parametrize("limit, paths, body", [
    ("rules", [f"/v1/rules/{n}" for n in range(3)], RULE),
    ("peers", [f"/v1/bgp/peers/{address(n)}" for n in range(3)], PASSIVE)])
def test_the_file_and_rest_count_together(headend, api, limit, paths, body):
    headend.config["rules"] = [RULE]
    start_capped(headend, **{limit: 3})
    for query in ("?dry_run=true", ""):
        answer = api.request("POST", f"/v1/batch{query}",
                             {"changes": [put(path, body) for path in paths]})
        assert answer.status == 409 and f"limits.{limit} allows 3" in answer.body["detail"]
    assert api.get("/v1/stored")["total"] == 0
    for path in paths[:2]:
        api.ok("PUT", path, body)
    assert api.request("PUT", paths[2], body).status == 409
    assert (metric(headend, "limit_used", limit),
            metric(headend, "limit_refusals_total", limit)) == (3, 2)

    headend.config["limits"][limit] = 1
    save_config(headend)
    api.ok("POST", "/v1/reload")
    api.ok("POST", "/v1/batch", {"changes": [{"method": "DELETE", "path": paths[0]},
                                             put(paths[2], body)]})
    assert metric(headend, "limit_used", limit) == 3


def test_a_file_keeps_only_to_the_limits_that_it_states(headend):
    headend.config["rules"] = [RULE] * 10_001
    save_config(headend)
    assert run("srhead", "--config", headend.folder / "srhead.yaml", "--check").returncode == 0
    headend.add_peer()
    headend.config["limits"] = {"rules": 10_000, "peers": 1}
    save_config(headend)
    said = run("srhead", "--config", headend.folder / "srhead.yaml", "--check").stderr
    assert "allows 10000 rules, and this file has 10001" in said
    assert "allows 1 BGP peers, and this file has 2" in said


def test_more_stored_rules_than_the_limit_all_work_in_little_memory(headend):
    headend.config["policies"] = [configured(explicit(16002)), configured(explicit(16003), color=7)]
    empty = headend.start().process.memory("VmHWM")
    headend.stop()
    (headend.folder / "state").rename(headend.folder / "unused")
    rules = {f"/v1/rules/{n}": RULE for n in range(19_999)}
    rules["/v1/rules/19999"] = {"match": {"destination_port": "60001-60500"},
                                "steer": {"color": 7, "endpoint": ENDPOINT}}
    store_as_first_release(headend, rules)
    headend.start()
    for port, wire, label in ((60000, "east", 16002), (60001, "west", 16003),
                              (60501, "east", 16002)):
        assert headend.forward(probe(TO_100, dport=port)) == headend.wires[wire].outbound(
            mpls([label], probe(TO_100, dport=port, ttl=63), ttl=63))
    assert headend.process.memory("VmHWM") < empty + 128 * MIB
    assert headend.api.request("PUT", "/v1/rules/20000", RULE).status == 409
    assert headend.api.request("DELETE", "/v1/rules/0").status == 200


def test_stored_peers_beyond_the_limit_run_but_for_those_that_cannot(headend, api):
    """Without twins, nothing tells one address in two VRFs apart."""
    headend.config["limits"] = {"peers": 100}
    headend.config["vrfs"] = [{"name": "blue", "rd": "1:1"}]
    clashing = [f"/v1/bgp/peers/{each}@blue" for each in (address(7), "127.0.0.2")]
    paths = [f"/v1/bgp/peers/{address(n)}" for n in range(500)]
    store_as_first_release(headend, dict.fromkeys(paths + clashing, PASSIVE))
    headend.start().connect()
    assert api.get("/v1/bgp/peers")["total"] == metric(headend, "limit_used", "peers") == 501
    assert [each["path"] for each in api.get("/v1/stored?limit=1000")["stored"]
            if "no port twin tells their VRFs apart" in (each["problem"] or "")] == clashing


@pytest.mark.parametrize("hard, starved", [(256, True), (1024, False)])
def test_peers_that_never_answer_leave_descriptors_for_rest(headend, api, hard, starved):
    headend.config["routes"].append({"prefix": "10.200.0.0/16", "via": EAST})
    store_as_first_release(headend, {f"/v1/bgp/peers/{address(n)}": {"asn": 65000}
                                     for n in range(400)})
    headend.start(wrapper=["prlimit", f"--nofile=256:{hard}"])

    def tried():
        peers = [each for each in api.get("/v1/bgp/peers?limit=1000")["peers"]
                 if each["address"].startswith("10.200.")]
        return all(each["state"] == "connect" or each["last_error"] for each in peers) and peers

    errors = [each["last_error"] or "" for each in eventually(tried, "each peer has been called")]
    assert any("file descriptors are left" in error for error in errors) == starved
    api.ok("PUT", path_of(1), explicit(16003))
    assert headend.forward(probe(TO_100)).path == (16003,)


def test_the_size_of_all_stored_objects_is_limited(headend, api):
    start_capped(headend, stored_bytes=10_000)
    long = explicit(*range(20_000, 21_000))
    size = len(json.dumps(long, separators=(",", ":")))
    api.ok("PUT", path_of(1), long)
    for query in ("?dry_run=true", ""):
        answer = api.request("PUT", path_of(2) + query, long)
        assert answer.status == 409 and "limits.stored_bytes allows 10000" in answer.body["detail"]
    api.ok("PUT", path_of(1), long)
    assert metric(headend, "limit_used", "stored_bytes") == size

    headend.stop()
    headend.config["limits"]["stored_bytes"] = 10
    assert metric(headend.start(), "limit_used", "stored_bytes") == size
    api.ok("DELETE", path_of(1))
    assert metric(headend, "limit_used", "stored_bytes") == 0


def with_node(**keys):
    return {"nodes": [{"id": ENDPOINT, **keys}]}


def with_link_end(**keys):
    return {"links": [{"a": {"node": "192.0.2.1", **keys}, "b": {"node": ENDPOINT}}]}


def test_lists_whose_cost_multiplies_are_short_in_a_request_but_not_in_the_store(headend, api):
    def numbers(count):
        return list(range(30_000, 30_000 + count))

    def addresses(count):
        return [address(n) for n in range(count)]

    route, topology = "/v1/routes/default/10.7.0.0/16", "/v1/topology"
    store_as_first_release(headend, {route: {"via": EAST, "colors": numbers(1000)}})
    assert headend.start().forward(probe("10.7.0.1")).port == "east"
    for path, field, most, body in (
            (route, "colors", 64, lambda n: {"via": EAST, "colors": numbers(n)}),
            (path_of(1), "binding_sid", 256, lambda n: explicit(16002, binding_sid=numbers(n))),
            (topology, "nodes[0].addresses", 64, lambda n: with_node(addresses=addresses(n))),
            (topology, "nodes[0].index", 256, lambda n: with_node(index=numbers(n))),
            (topology, "links[0].a.address", 64, lambda n: with_link_end(address=addresses(n))),
            (topology, "links[0].a.sids", 256, lambda n: with_link_end(sids=numbers(n)))):
        api.ok("PUT", path, body(most))
        answer = api.request("POST", "/v1/batch", {"changes": [put(path, body(most + 1))]})
        assert answer.status == 400
        assert f"{field}: has {most + 1} items, and a request may give {most}" \
            in answer.body["detail"]
