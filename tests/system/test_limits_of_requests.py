"""The fixed limits on requests, nesting and connections, overrun under a cap on memory."""

import contextlib
import os
import socket

import pytest

from lab.headend import EAST, ENDPOINT
from lab.limited import MIB, answer_to, assert_pushes, head, start_capped
from lab.operating import configured, explicit, path_of, put
from lab.policies import policy, segments
from lab.router import BGP_PORT
from lab.wait import settles


@pytest.fixture
def capped(headend, api):
    """Afterwards its policy must still forward, and take an update."""
    headend.config["policies"] = [configured(explicit(16002, 16004))]
    yield start_capped(headend, headroom_mib=384)
    assert_pushes(headend, 16002, 16004)
    api.ok("PUT", path_of(0), explicit(16003, 16004))
    assert_pushes(headend, 16003, 16004)


def test_documents(capped, api):
    doubling = b"".join(b"a%d: &a%d [*a%d, *a%d]\n" % (n + 1, n + 1, n, n) for n in range(25))
    for body, status, cause in [
            (b" " * (8 * MIB + 1), 413, "larger than 8388608 bytes"),
            (b"[" + b"1," * (4 * MIB - 1) + b"]", 400, "more than 1000000 values"),
            (b"[" * MIB, 400, "nested more than 32 deep"),
            (b"a0: &a0 x\n" + doubling, 400, "more than 1000000 values"),
            (b"".join(b"k%d: 1\n" % n for n in range(300)), 400, "more than 256 keys")]:
        answer = answer_to(api, head(len(body)) + b"\r\n" + body)
        assert answer.startswith(f"HTTP/1.1 {status}") and cause in answer
    endless_chunk_line = b"PUT /v1/rules/1 HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1;"
    assert "a line of the body" in answer_to(api, endless_chunk_line + b"x" * MIB)


def test_large_bodies_share_their_room_and_small_ones_pass(capped, api):
    with contextlib.ExitStack() as open_requests:
        def announce_a_body():
            connection = open_requests.enter_context(api.connect())
            connection.sendall(head(8 * MIB) + b"Expect: 100-continue\r\n\r\n")
            return connection.recv(1000).decode()

        for _ in range(8):
            assert announce_a_body().startswith("HTTP/1.1 100")
        refusal = announce_a_body()
        assert refusal.startswith("HTTP/1.1 503") and "64 MiB" in refusal
        api.ok("PUT", path_of(1, 7), explicit(16002))
    body = b"{}" + b" " * 100_000
    settles(lambda: answer_to(api, head(len(body)) + b"\r\n" + body)[:12], "HTTP/1.1 201")


def test_event_streams_leave_connections_for_others(capped, api):
    with contextlib.ExitStack() as streams:
        def follow():
            connection = streams.enter_context(api.connect())
            connection.sendall(b"GET /v1/events HTTP/1.1\r\n\r\n")
            return connection.recv(1000).decode()

        for _ in range(112):
            assert follow().startswith("HTTP/1.1 200")
        assert "already 112 event streams" in follow()
        assert api.get("/v1/status")["ready"]
    with api.connect() as again:
        settles(lambda: again.sendall(b"GET /v1/events HTTP/1.1\r\n\r\n") or again.recv(1000)[:12],
                b"HTTP/1.1 200")


def test_bgp_connections_without_an_open(capped):
    def descriptors():
        return len(os.listdir(f"/proc/{capped.process.pid}/fd"))

    controller = capped.connect()
    before = descriptors()
    for address in ["127.0.0.2", "127.0.0.99"] * 100:  # the peer, and a stranger
        connection = capped.socket(socket.AF_INET)
        connection.bind((address, 0))
        connection.connect(("127.0.0.1", BGP_PORT))
    assert connection.recv(1) == b""
    assert descriptors() <= before + 1 + 8
    capped.apply(controller, policy(5, ENDPOINT, segments(16002)))
    assert capped.policy(5, ENDPOINT)["state"] == "up"


def test_recursion_of_routes_and_of_composite_paths(capped, api):
    hops = [EAST, *(f"10.77.0.{n}" for n in range(1, 9))]
    api.ok("POST", "/v1/batch", {"changes": [
        *(put(f"/v1/routes/default/{hop}/32", {"via": via}) for via, hop in zip(hops, hops[1:])),
        *(put(f"/v1/routes/default/10.{n}.0.0/16", {"via": hops[n]}) for n in (7, 8)),
        put(path_of(1, 1), {"constituents": [{"color": 100}]}),
        put(path_of(1, 2), {"constituents": [{"color": 1}]})]})
    near, far = (api.get(f"/v1/routes?address=10.{n}.0.1")["routes"][0] for n in (7, 8))
    assert near["installed"] and not far["installed"] and "recurse too far" in str(far)
    assert capped.policy(1, ENDPOINT)["state"] == "up"
    nested = capped.policy(2, ENDPOINT)["candidate_paths"][0]["constituents"][0]
    assert nested["reason"] == "nested-composite"
