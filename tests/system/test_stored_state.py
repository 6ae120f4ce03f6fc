"""What survives a restart, a kill, a full disk and a damaged database."""

import http.client
import itertools
import random
import signal
import sqlite3
import stat
import threading
from contextlib import closing
from pathlib import Path

import pytest

from lab.frames import probe
from lab.headend import ENDPOINT, TO_100, WEST
from lab.operating import POLICY, explicit, path_of, put
from lab.policies import policy, segments
from lab.wait import settles


def kill_and_start(headend):
    headend.process.stop(signal.SIGKILL)
    headend.start()


def test_every_kind_of_write_survives_a_kill(headend, api):
    headend.start()
    api.ok("POST", "/v1/batch", {"changes": [
        put(path_of(1), explicit(16003, name="Zürich 😀")),
        put(path_of(1, 8), explicit(16003)),
        put("/v1/routes/default/10.7.0.0/16", {"via": WEST}),
        put("/v1/rules/1", {"match": {"dscp": 46}, "class": 5}),
        put("/v1/bgp/peers/127.0.0.3", {"asn": 65000, "passive": True}),
        {"method": "PATCH", "path": f"/v1/policies/8/{ENDPOINT}", "body": {"up": False}},
        {"method": "PATCH", "path": "/v1/ports/east", "body": {"up": False}}]})
    before = [api.get(target) for target in ("/v1/stored", "/v1/rules")]
    paths = api.get(POLICY)["candidate_paths"]

    kill_and_start(headend)
    assert [api.get(target) for target in ("/v1/stored", "/v1/rules")] == before
    assert api.get(POLICY)["candidate_paths"] == paths
    assert headend.forward(probe(TO_100)).path == (16003,)
    assert headend.forward(probe("10.7.0.1")).port == "west"
    assert headend.policy(8, ENDPOINT)["shutdown"] and api.get("/v1/ports/east")["shutdown"]
    assert api.get("/v1/bgp/peers")["total"] == 2
    assert stat.S_IMODE((headend.folder / "state/state.db").stat().st_mode) == 0o600


def test_a_database_of_the_first_format_opens_whole(headend, api):
    (headend.folder / "state").mkdir()
    with closing(sqlite3.connect(headend.folder / "state/state.db")) as database:
        database.executescript(Path(__file__).with_name("state-format-1.sql").read_text())
    headend.start()
    assert [each["problem"] for each in api.get("/v1/stored")["stored"]] == [None] * 7
    assert api.get(POLICY)["binding_sids"] == [1048575]
    assert headend.forward(probe(TO_100)).path == (16003,)
    assert headend.forward(probe("10.7.0.1")).port == "west"


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_dynamic_binding_sids_survive_whatever_the_order_of_return(headend, controller, how):
    updates = {color: policy(color, ENDPOINT, segments(16002 if color % 2 else "fc00:0:2::1"))
               for color in range(1, 7)}

    def sids():
        return {color: headend.policy(color, ENDPOINT)["binding_sids"] for color in updates}

    headend.apply(controller, *updates.values())
    before = sids()
    headend.process.stop(how)
    headend.apply(headend.start().connect(), policy(9, ENDPOINT, segments(16002)),
                  *reversed(updates.values()))
    assert sids() == before and all(before.values())


def test_200_kills_during_writes_lose_nothing_that_was_acknowledged(lab):
    """Each batch gives two paths of one of 20 policies the next number as their preference."""
    router = lab.router()
    router.config["ports"] = [{"name": "null", "device": "net_null0,no-rx=1"}]
    router.config["host"] = {"twins": False}
    chance, numbers, acknowledged = random.Random(6), itertools.count(1), {}

    def write_until_killed():
        for number in itertools.islice(numbers, 10_000):
            changes = [put(path_of(each, 1 + number % 20), {"preference": number})
                       for each in (0, 1)]
            try:
                answer = router.api.request("POST", "/v1/batch", {"changes": changes})
            except (OSError, http.client.HTTPException):
                return number
            assert answer.status == 200
            acknowledged[1 + number % 20] = number

    router.start()
    for _ in range(200):
        killer = threading.Timer(chance.uniform(0, 0.06), router.process.stop, [signal.SIGKILL])
        killer.start()
        unanswered = write_until_killed()
        killer.join()
        router.start()

        found = {each["color"]: [path["preference"] for path in each["candidate_paths"]]
                 for each in router.api.get("/v1/policies")["policies"]}
        if unanswered in found.get(1 + unanswered % 20, []):
            acknowledged[1 + unanswered % 20] = unanswered
        assert found == {color: [number] * 2 for color, number in acknowledged.items()}
    assert len(acknowledged) == 20


def test_a_full_disk_refuses_the_write_and_forwarding_goes_on(headend, api):
    state = headend.folder / "state"
    state.mkdir()
    small_disk = ["unshare", "--mount", "sh", "-ec",
                  f'mount -t tmpfs -o size=256k none {state}; exec "$@"', "sh"]
    controller = headend.start(wrapper=small_disk).connect()
    api.ok("PUT", path_of(1), explicit(16002))

    filler = Path(f"/proc/{headend.process.pid}/root{state}/filler")
    with pytest.raises(OSError, match="No space"):
        filler.write_bytes(bytes(1 << 20))
    assert api.request("PUT", path_of(1), explicit(16003)).status == 507
    assert headend.forward(probe(TO_100)).path == (16002,)
    headend.apply(controller, policy(5, ENDPOINT, segments(16002)))
    assert headend.policy(5, ENDPOINT)["state"] == "up"
    assert not api.get("/v1/status")["durable"]

    filler.unlink()
    api.ok("PUT", path_of(1), explicit(16003))
    assert headend.forward(probe(TO_100)).path == (16003,)
    settles(lambda: api.get("/v1/status")["durable"], True)


def make_newer(file):
    with closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA user_version = 2")


@pytest.mark.parametrize("harm, message", [
    (make_newer, "format version 2"),
    (lambda file: file.write_bytes(file.read_bytes()[:5000]), "is damaged"),
    (lambda file: file.write_bytes(file.read_bytes().replace(b"16002", b"16003")), "is damaged"),
    (lambda file: file.write_text("some notes\n" * 100), "is damaged"),
])
def test_a_damaged_or_newer_database_is_reported_and_left_alone(headend, api, harm, message):
    headend.start().api.ok("PUT", path_of(1), explicit(16002))
    headend.stop()
    file = headend.folder / "state/state.db"
    harm(file)
    before = file.read_bytes()
    assert headend.launch().wait() == 1
    assert f"{file} " in headend.process.log and message in headend.process.log
    assert file.read_bytes() == before


def test_an_object_that_the_file_no_longer_allows_is_kept_and_shown(headend, api):
    headend.config["vrfs"] = [{"name": "blue", "rd": "1:1"}]
    route = "/v1/routes/blue/10.0.0.0/8"
    headend.start().api.ok("PUT", route, {"via": "10.0.0.1"})
    del headend.config["vrfs"]
    kill_and_start(headend)
    (entry,) = api.get("/v1/stored")["stored"]
    assert "no VRF is named 'blue'" in entry["problem"] and route in headend.process.log
    api.ok("DELETE", route)
    assert api.get("/v1/stored")["stored"] == []
