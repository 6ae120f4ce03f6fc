"""What the tests of the limits share: a daemon under a cap on memory, and its witness."""

import contextlib
import re
import resource

from .described import DescribedRest
from .frames import mpls, probe
from .headend import TO_100
from .operating import path_of
from .router import Router
from .wait import settles

MIB = 1 << 20


def start_capped(router: Router, headroom_mib: int = 96, **limits: int) -> Router:
    """The cap comes after the start, since the tables reserve gigabytes that they do not touch."""
    router.config["limits"] = limits
    cap = router.start().process.memory("VmData") + headroom_mib * MIB
    resource.prlimit(router.process.pid, resource.RLIMIT_DATA, (cap, cap))
    return router


def head(length: int) -> bytes:
    """Starts a PUT of a path. The blank line is yet to come."""
    return (b"PUT %s HTTP/1.1\r\nConnection: close\r\nContent-Length: %d\r\n"
            % (path_of(1, 9).encode(), length))


def answer_to(api: DescribedRest, request: bytes) -> str:
    with api.connect() as connection:
        with contextlib.suppress(BrokenPipeError):
            connection.sendall(request)
        return connection.makefile().read()


def metric(router: Router, name: str, limit: str) -> int:
    found = re.search(rf'\nsrhead_{name}{{limit="{limit}"}} (\d+)', router.api.get("/metrics"))
    assert found, f"there is no {name} for {limit}"
    return int(found[1])


def await_refusals(router: Router, limit: str, count: int) -> None:
    settles(lambda: metric(router, "limit_refusals_total", limit), count)


def assert_pushes(router: Router, *labels: int, to: str = TO_100) -> None:
    """Waits until packets take these labels, and then compares a whole frame."""
    wire = router.wires["west" if labels[0] == 16003 else "east"]
    expected = wire.outbound(mpls(list(labels), probe(to, ttl=63), ttl=63))
    assert router.await_path(probe(to), labels) == expected
