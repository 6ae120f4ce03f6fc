"""An update never loses a packet, reorders a flow or shows a packet half a change."""

import random

import pytest

from lab.frames import mpls, probe, probes, srv6
from lab.headend import ENDPOINT, SOURCE, TO_100
from lab.messages import color, route, withdraw_route
from lab.policies import binding_sid, constituent, policy, segments, withdraw

pytestmark = [pytest.mark.sanitized, pytest.mark.alone]

LISTS = [(16002, 17001), (16002, 17002, 17003, 17004), (16002, *range(17010, 17025)),
         ("fc00:0:2::1", "fc00:0:4::1"), ("fc00:0:2::2", *(f"fc00:0:5::{n}" for n in range(1, 9)))]


def random_path(rng):
    same_dataplane = rng.choice([LISTS[:3], LISTS[3:]])
    return [segments(*sids, weight=rng.randint(1, 5))
            for sids in rng.sample(same_dataplane, rng.randint(1, 2))]


def random_update(rng):
    target = rng.choice([100, 100, 1, 2])
    return rng.choice([
        policy(target, ENDPOINT, *random_path(rng)),
        policy(target, ENDPOINT, binding_sid(15000 + target), *random_path(rng)),
        policy(100, ENDPOINT, constituent(1, weight=rng.randint(1, 3)), constituent(2)),
        policy(target, ENDPOINT, segments(16999)),
        withdraw(target, ENDPOINT)])


def assert_whole(headend, frames):
    """Compares one frame of each shape, byte for byte, with what its list should make."""
    for frame in {(frame.path, len(frame.raw)): frame for frame in frames}.values():
        expected = probe(TO_100, frame.flow, ttl=63, sequence=frame.sequence)
        if frame.path and isinstance(frame.path[0], str):
            expected = srv6(SOURCE, frame.path, expected, ttl=63, fl=frame.flow_label)
        elif frame.path:
            expected = mpls(frame.path, expected, ttl=63)
        assert frame == headend.wires["east"].outbound(expected)


def test_policies_change(headend, controller):
    rng = random.Random(9256)
    with headend.traffic(probes(TO_100, 64)) as traffic:
        for _ in range(150):
            headend.apply(controller, *(random_update(rng) for _ in range(rng.randint(1, 4))))
            traffic.keep_flowing(0)
    assert (traffic.lost, traffic.reordered, headend.drops()) == (0, 0, {})
    assert traffic.paths == {(), *LISTS}
    assert_whole(headend, traffic.frames)


def test_a_replaced_path_leaves_no_gap(headend, controller):
    headend.apply(controller, policy(100, ENDPOINT, segments(*LISTS[0])))
    with headend.traffic(probes(TO_100, 64)) as traffic:
        for sids in LISTS * 10:
            headend.apply(controller, policy(100, ENDPOINT, segments(*sids)))
            traffic.keep_flowing(0)
    assert traffic.lost == 0
    assert traffic.paths == set(LISTS)


def test_routes_change_around_the_destination(headend):
    headend.peer("127.0.0.2")["families"].append("ipv4-unicast")
    controller, rng = headend.start().connect(), random.Random(4271)
    headend.apply(controller, policy(100, ENDPOINT, segments(*LISTS[0])),
                  policy(1, ENDPOINT, segments(*LISTS[1])))
    covering = [f"10.100.0.0/{length}" for length in range(17, 31)]
    others = [f"10.100.{n}.0/{length}" for n in range(1, 200) for length in (24, 26)]
    with headend.traffic(probes(TO_100, 64)) as traffic:
        for _ in range(30):
            prefixes = rng.sample(covering, 3) + rng.sample(others, 100)
            headend.apply(controller, *(route(p, ENDPOINT, color(1)) for p in prefixes))
            traffic.keep_flowing(0)
            headend.apply(controller, *map(withdraw_route, prefixes))
    assert (traffic.lost, traffic.reordered) == (0, 0)
    assert traffic.paths == set(LISTS[:2])
