"""Traffic follows the best valid candidate path, wherever that came from."""

from lab.frames import probe
from lab.headend import ENDPOINT, TO_100
from lab.policies import binding_sid, policy, preference, segments, withdraw


def test_traffic_steps_down_through_the_candidate_paths(headend):
    headend.config["policies"] = [{"color": 100, "endpoint": ENDPOINT, "candidate_paths": [
        {"discriminator": 9, "preference": 50, "segment_lists": [{"segments": [16002, 17009]}]}]}]
    backup_address = headend.add_peer()
    primary, backup = headend.start().connect(), headend.connect(backup_address)
    headend.apply(backup, policy(100, ENDPOINT, segments(16003, 17003), distinguisher=3))
    headend.apply(
        primary, policy(100, ENDPOINT, preference(200), segments(16002, 17002), distinguisher=2),
        policy(100, ENDPOINT, preference(300), segments(16999, 17001), distinguisher=1))

    paths = headend.policy(100, ENDPOINT)["candidate_paths"]
    assert {path["discriminator"]: path["reason"] for path in paths} == {
        1: "no-valid-segment-list", 2: None, 3: "not-preferred", 9: "not-preferred"}
    assert headend.forward(probe(TO_100)).path == (16002, 17002)
    headend.apply(primary, withdraw(100, ENDPOINT, 2))
    assert headend.forward(probe(TO_100)).path == (16003, 17003)
    backup.disconnect()
    headend.await_path(probe(TO_100), (16002, 17009))


def test_a_bad_list_says_why_and_spoils_only_itself(headend, controller):
    headend.apply(controller, policy(
        100, ENDPOINT, segments(id=1), segments(16002, weight=0, id=2),
        segments(16002, "fc00:0:2::1", id=3), segments(16999, id=4), segments(16003, id=5)))
    (path,) = headend.policy(100, ENDPOINT)["candidate_paths"]
    assert {each["id"]: each["reason"] for each in path["segment_lists"]} == {
        1: "empty", 2: "zero-weight", 3: "mixed-dataplanes", 4: "first-sid-unresolved", 5: None}
    assert headend.forward(probe(TO_100)).path == (16003,)


def test_a_contested_binding_sid_passes_on_when_it_is_free(headend, controller):
    wanted = binding_sid(15001, specified_only=True)
    headend.apply(controller, policy(1, ENDPOINT, wanted, segments(16002)))
    headend.apply(controller, policy(100, ENDPOINT, wanted, segments(16003)))
    (path,) = headend.policy(100, ENDPOINT)["candidate_paths"]
    assert path["reason"] == "binding-sid-unavailable"
    assert f"binding SID 15001 is held by color 1 endpoint {ENDPOINT}" in headend.process.log
    assert headend.forward(probe(TO_100)).path == ()

    headend.apply(controller, withdraw(1, ENDPOINT))
    assert headend.policy(100, ENDPOINT)["binding_sids"] == [15001]
    assert headend.forward(probe(TO_100)).path == (16003,)
