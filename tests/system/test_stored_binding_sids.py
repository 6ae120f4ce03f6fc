"""A dynamic binding SID that a router upstream may still use leads into no other policy."""

import signal
import sqlite3
import zlib
from contextlib import closing

import pytest

from lab.frames import mpls, probe
from lab.headend import ENDPOINT
from lab.operating import configured, explicit, path_of
from lab.policies import policy, segments
from lab.wait import settles

LABELS, SIDS = (16002, 17100), ("fc00:0:2::1",)


def bound(router, color):
    (sid,) = router.policy(color, ENDPOINT)["binding_sids"]
    return sid


@pytest.mark.parametrize("learnt, fallback", [(LABELS, SIDS), (SIDS, LABELS)])
def test_a_fallback_of_the_other_data_plane_costs_no_sid(headend, learnt, fallback):
    headend.config["policies"] = [configured(explicit(*fallback, preference=10))]
    controller = headend.start().connect()
    of_fallback = bound(headend, 100)
    headend.apply(controller, policy(100, ENDPOINT, segments(*learnt)))
    of_learnt = bound(headend, 100)
    for _ in range(2):
        headend.stop()
        assert bound(headend.start(), 100) == of_fallback

    controller = headend.connect()
    headend.apply(controller, policy(300, ENDPOINT, segments(*learnt)))
    assert bound(headend, 300) != of_learnt
    if learnt == LABELS:
        assert headend.drop_reason(mpls([of_learnt], probe("10.1.0.1")), "west") == "unknown-label"
    headend.apply(controller, policy(100, ENDPOINT, segments(*learnt)))
    assert bound(headend, 100) == of_learnt
    if learnt == LABELS:
        assert headend.forward(mpls([of_learnt], probe("10.1.0.1")), "west") == \
            headend.wires["east"].outbound(mpls(LABELS, probe("10.1.0.1"), ttl=63))


@pytest.mark.parametrize("path", [LABELS, SIDS])
def test_a_sid_that_was_given_up_rests_beyond_a_kill(headend, api, path):
    given_up = set()
    for color in (1, 2, 3):
        headend.start().api.ok("PUT", path_of(1, color), explicit(*path))
        given_up.add(bound(headend, color))
        api.ok("DELETE", path_of(1, color))
        headend.process.stop(signal.SIGKILL)
    headend.started = False
    assert len(given_up) == 3


def test_a_sid_that_is_stored_for_two_policies_never_passes_to_the_second(headend, api):
    headend.start().api.ok("PUT", path_of(1, 1), explicit(*LABELS))
    sid, name = str(bound(headend, 1)), f"2,{ENDPOINT}"
    headend.stop()
    with closing(sqlite3.connect(headend.folder / "state/state.db")) as database:
        with database:
            database.execute("INSERT INTO entries VALUES (1, ?, ?, ?)",
                             (name, sid, zlib.crc32((name + sid).encode())))
        assert str(bound(headend.start(), 1)) == sid
        query = "SELECT * FROM entries WHERE name = ?"
        settles(lambda: database.execute(query, (name,)).fetchall(), [])
