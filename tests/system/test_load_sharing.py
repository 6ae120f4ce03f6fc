"""Weights, composite paths and classes decide which list a flow takes; counters say what did."""

import pytest

from lab.frames import mpls, probe, probes, shares
from lab.headend import EAST, ENDPOINT, TO_100, WEST
from lab.policies import binding_sid, constituent, policy, segments, withdraw
from lab.wait import settles

A, B, C = (16002, 17001), (16003, 17002), (16002, 17003)


@pytest.fixture(scope="module")
def flows():
    return probes(TO_100, 2000)


def about(expected):
    # With 2,000 flows this is over four standard deviations.
    return pytest.approx(expected, abs=0.05)


def counters(headend):
    shown = headend.policy(100, ENDPOINT)
    lists = shown["candidate_paths"][0]["segment_lists"]
    return {"all": shown["packets"], **{each["id"]: each["packets"] for each in lists}}


def test_weights_share_the_flows_and_counters_outlive_an_update(headend, controller, flows):
    headend.apply(controller, policy(100, ENDPOINT, segments(*A, weight=3, id=1),
                                     segments(*B, id=2)))
    frames = headend.forward_all(flows)
    assert shares(frames) == about({A: 0.75, B: 0.25})
    on_a = sum(frame.path == A for frame in frames)
    settles(lambda: counters(headend), {"all": 2000, 1: on_a, 2: 2000 - on_a})

    headend.apply(controller, policy(100, ENDPOINT, segments(*C, id=1)))
    assert headend.forward(flows[0]).path == C
    settles(lambda: counters(headend), {"all": 2001, 1: on_a + 1})


def test_only_the_flows_of_a_removed_list_move(headend, controller, flows):
    def paths_with(*lists):
        headend.apply(controller, policy(100, ENDPOINT, *(segments(*sids) for sids in lists)))
        return {frame.flow: frame.path for frame in headend.forward_all(flows[:500])}

    before, after = paths_with(A, B, C), paths_with(C, A)
    assert {(before[flow], after[flow]) for flow in before} == {(A, A), (C, C), (B, A), (B, C)}


def test_a_first_segment_with_two_next_hops_uses_both(headend, flows):
    headend.config["mpls"]["routes"].append({"label": 16009, "via": [EAST, WEST]})
    headend.apply(headend.start().connect(), policy(100, ENDPOINT, segments(16009, 16004)))
    frames = headend.forward_all(flows)
    assert shares(frames) == {(16009, 16004): 1}
    assert sum(frame.port == "west" for frame in frames) / len(frames) == about(0.5)


def test_a_composite_path_follows_its_constituents(headend, controller, flows):
    headend.apply(controller, policy(1, ENDPOINT, segments(*A), segments(*B, weight=3)),
                  policy(100, ENDPOINT, constituent(1, weight=4), constituent(2)),
                  policy(2, ENDPOINT, segments(*C)))
    assert shares(headend.forward_all(flows)) == about({A: 0.2, B: 0.6, C: 0.2})
    headend.apply(controller, withdraw(1, ENDPOINT))
    assert shares(headend.forward_all(flows[:100])) == {C: 1}


def test_a_class_falls_back_to_class_zero_and_then_to_the_plain_route(headend):
    headend.config["rules"] = [{"match": {"dscp": 46}, "class": 5}]
    controller = headend.start().connect()

    def paths():
        return [headend.forward(probe(TO_100, dscp=dscp)).path for dscp in (0, 46)]

    headend.apply(controller, policy(1, ENDPOINT, segments(*A)), policy(2, ENDPOINT, segments(*B)),
                  policy(100, ENDPOINT, binding_sid(15001), constituent(1, forwarding_class=0),
                         constituent(2, forwarding_class=5)))
    assert paths() == [A, B]
    assert headend.forward(mpls([15001], probe(TO_100), tc=5), "east").path == B
    headend.apply(controller, withdraw(1, ENDPOINT))
    assert paths() == [(), B]
    headend.apply(controller, policy(1, ENDPOINT, segments(*C)), withdraw(2, ENDPOINT))
    assert paths() == [C, C]
