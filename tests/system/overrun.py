"""Overruns limits at full size, and prints the table of docs/reference/limits.md. Needs root."""

import collections
import contextlib
import os
import resource
import socket
from concurrent.futures import ThreadPoolExecutor

from lab.described import DescribedRest
from lab.headend import ENDPOINT, make_headend
from lab.lab import Lab
from lab.limited import MIB, answer_to, assert_pushes, head, metric, start_capped
from lab.operating import configured, explicit
from lab.policies import policy, segments
from lab.router import BGP_PORT
from lab.wait import eventually

HEADROOM_MIB, HEADROOM_FOR_POLICIES_MIB = 768, 2048


def tally(answers):
    counts = collections.Counter(answer[9:12] or "closed" for answer in answers)
    return ", ".join(f"{status} ({n})" if n > 1 else status for status, n in sorted(counts.items()))


def sending(body, clients=1):
    def attempt(router):
        request = head(len(body)) + b"\r\n" + body
        with ThreadPoolExecutor(clients) as pool:
            return tally(pool.map(answer_to, [router.api] * clients, [request] * clients))

    return attempt


def silent_clients(router):
    with contextlib.ExitStack() as stack:
        clients = []
        for _ in range(1000):
            clients.append(stack.enter_context(socket.socket(socket.AF_UNIX)))
            clients[-1].connect(str(router.api.path))
        return "128 stay; " + tally(client.recv(100).decode() for client in clients[128:])


def silent_peers(router):
    before = len(os.listdir(f"/proc/{router.process.pid}/fd"))
    for address in ["127.0.0.2"] * 1000 + ["127.0.0.99"]:
        connection = router.socket(socket.AF_INET)
        connection.bind((address, 0))
        connection.connect(("127.0.0.1", BGP_PORT))
    connection.recv(1)  # the stranger's end shows that all before it were taken
    return f"{len(os.listdir(f'/proc/{router.process.pid}/fd')) - before} descriptors held"


def many_policies(router):
    def refused():
        return metric(router, "limit_refusals_total", "policies")

    one_list = segments(16002, 16004)
    router.connect().send(*(policy(1000 + n, ENDPOINT, one_list) for n in range(599_999)))
    eventually(lambda: refused() == 100_000 and router.api.get("/v1/status")["converged"],
               "the excess is refused", 300)
    return f"{router.api.get('/v1/status')['policies']['up']:,} are up, {refused():,} refused"


CASES = {
    "600,000 policies of one list": many_policies,
    "A body of 64 MiB": sending(b" " * 64 * MIB),
    "8 MiB of `1,`": sending(b"[" + b"1," * (4 * MIB - 1) + b"]"),
    "8 MiB of `[`": sending(b"[" * 8 * MIB),
    "Aliases that double 25 times": sending(b"a0: &a0 x\n" + b"".join(
        b"a%d: &a%d [*a%d, *a%d]\n" % (n + 1, n + 1, n, n) for n in range(25))),
    "Just within the limit: a list of 999,990 labels": sending(
        b"segment_lists: [{segments: [" + b"16," * 999_990 + b"]}]"),
    "100 clients at once, each with 8 MiB of `[`": sending(b"[" * 8 * MIB, 100),
    "1,000 silent REST connections": silent_clients,
    "1,000 BGP connections from a peer, without an OPEN": silent_peers,
}

if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_NOFILE, (2048, 2048))
    print("| Input | Result | Peak growth, MiB |\n|---|---|---|")
    for name, case in CASES.items():
        with Lab() as lab:
            headend = make_headend(lab)
            headend.api = DescribedRest(headend.api.path)
            headend.config["policies"] = [configured(explicit(16002, 16004))]
            headroom = HEADROOM_FOR_POLICIES_MIB if case is many_policies else HEADROOM_MIB
            resident = start_capped(headend, headroom).process.memory("VmHWM")
            result = case(headend)
            assert_pushes(headend, 16002, 16004)
            print(f"| {name} | {result} | {(headend.process.memory('VmHWM') - resident) // MIB} |")
            headend.stop()
