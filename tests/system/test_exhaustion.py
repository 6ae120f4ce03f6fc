"""With full tables or a stalled worker, changes wait in plain sight and forwarding goes on."""

import contextlib
import ctypes
import os
from pathlib import Path

import pytest

from lab.frames import mpls, probe, probes
from lab.headend import ENDPOINT, TO_100
from lab.limited import start_capped
from lab.operating import POLICY, explicit, path_of, save_config
from lab.policies import policy, segments, withdraw
from lab.rest import metric_in
from lab.wait import eventually, settles

MIB = 1 << 20
PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT, WAIT_ALL = 17, 0x4206, 0x4207, 0x40000000
libc = ctypes.CDLL(None, use_errno=True)


def large(color, last=16004):
    """It takes about 6 KiB of table memory."""
    return policy(color, ENDPOINT,
                  *(segments(16002, 17000 + n, last, weight=1 + n % 7) for n in range(64)))


def backlog(headend):
    return headend.api.get("/v1/status")["backlog"]


def metric(headend, name):
    return int(metric_in(headend.api.get("/metrics"), name))


def assert_forwards(headend, labels):
    expected = mpls(labels, probe(TO_100, ttl=63), ttl=63)
    assert headend.forward(probe(TO_100)) == headend.wires["east"].outbound(expected)


@pytest.fixture
def small(headend, api, request):
    """A session with a headend that has 1 MiB of table memory, and policy 100."""
    headend.config["router"]["table_memory"] = 1
    headend.config["dataplane"]["idle"] = getattr(request, "param", True)
    headend.config["log"] = {"rate": 0}
    headend.config["metrics"] = {"segment_lists": False}
    sanitized = request.node.get_closest_marker("sanitized")  # its allocator outgrows any cap
    session = (headend.start() if sanitized else start_capped(headend)).connect()
    headend.apply(session, policy(100, ENDPOINT, segments(16002, 16004)))
    return session


@pytest.mark.parametrize(
    "remedy", [pytest.param("withdraw", marks=pytest.mark.sanitized), "reload"])
@pytest.mark.alone
def test_full_tables(headend, api, small, remedy):
    colors = range(1000, 1220)
    with headend.traffic(probes(TO_100, 8)) as traffic:
        headend.apply(small, *map(large, colors))
        assert backlog(headend)["reason"] == "table-memory"
        assert metric(headend, "table_backlog") == backlog(headend)["changes"] > 0
        assert not api.get("/v1/status")["converged"]
        assert 0.8 * MIB < metric(headend, "table_bytes") < MIB
        assert "changes are not installed (table-memory)" in headend.process.log

        late = api.request("PUT", path_of(1, color=7), explicit(16002, 16007))
        assert (late.status, late.body["backlog"]["reason"]) == (202, "table-memory")
        assert not headend.policy(7, ENDPOINT)["installed"]
        headend.apply(small, policy(100, ENDPOINT, segments(16002, 16005)))
        assert api.get(POLICY)["installed"]
        traffic.keep_flowing()

        if remedy == "withdraw":
            small.send(*(withdraw(color, ENDPOINT) for color in colors))
        else:
            headend.config["router"]["table_memory"] = 8
            save_config(headend)
            api.request("POST", "/v1/reload")
        settles(lambda: backlog(headend), None)
    assert (traffic.lost, traffic.paths) == (0, {(16002, 16004), (16002, 16005)})
    assert headend.policy(7, ENDPOINT)["installed"]
    assert "all changes are installed again" in headend.process.log
    assert_forwards(headend, [16002, 16005])


@contextlib.contextmanager
def stopped(headend, name):
    """Holds one thread of the daemon, as a debugger would."""
    thread = next(int(task.name) for task in Path(f"/proc/{headend.process.pid}/task").iterdir()
                  if (task / "comm").read_text().strip() == name)
    if libc.ptrace(PTRACE_SEIZE, thread, None, None) != 0:
        pytest.skip(f"ptrace is refused: {os.strerror(ctypes.get_errno())}")
    try:
        assert libc.ptrace(PTRACE_INTERRUPT, thread, None, None) == 0
        os.waitpid(thread, WAIT_ALL)
        yield
    finally:
        libc.ptrace(PTRACE_DETACH, thread, None, None)


# A worker that sleeps holds up nothing, so this one must poll.
@pytest.mark.parametrize("small", [False], ids=["polling"], indirect=True)
def test_a_stalled_worker(headend, small):
    with stopped(headend, "worker0"):
        before = metric(headend, "table_bytes")
        for last in range(18000, 18030):
            headend.apply(small, large(7, last))
        headend.apply(small, policy(100, ENDPOINT, segments(16002, 16005)))
        assert backlog(headend)["reason"] == "worker-stalled"
        assert not headend.policy(100, ENDPOINT)["installed"]
        assert MIB / 8 < metric(headend, "table_retired_bytes") < MIB / 6
        assert metric(headend, "table_bytes") < before + MIB / 5
        eventually(lambda: "worker 0 makes no progress" in headend.process.log, "the log says so")
    settles(lambda: (backlog(headend), metric(headend, "table_retired_bytes")), (None, 0))
    assert_forwards(headend, [16002, 16005])
    eventually(lambda: "worker 0 makes progress again" in headend.process.log, "the log says so")
