"""How long traffic is lost after a silent failure, and whether probes hold under load."""

import contextlib
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from lab.frames import ethernet, probe, stamp
from lab.lab import Lab
from lab.protected import BACKUP, DESTINATION, Protected
from lab.router import Router
from lab.wait import eventually, settles
from lab.wire import receive
from perf.figure import Figure
from scapy.utils import wrpcap

from .inputs import routes
from .looping import SINK, source
from .rig import PATIENCE, require
from .route_scale import IPV4, IPV6, NULL_ENDPOINT

FAST = {"interval_ms": 10, "multiplier": 3, "wait_to_restore_ms": 0}
RATE, LEAD_SECONDS = 10_000, 0.2
POLICIES, SESSIONS = 10_000, 2_000
TARGET_MS, SLOW_MS = 50, 50


@contextlib.contextmanager
def two_routers(program: Path) -> Iterator[tuple[Lab, Protected]]:
    with Lab() as lab:
        network = Protected(lab)
        for router in (network.head, network.tail):
            router.program = program
            router.config["log"] = {"level": "error"}
        yield lab, network


def sessions(router: Router, resource: str) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = []
    cursor = ""
    while cursor is not None:
        page = router.api.get(f"/v1/{resource}?limit=1000" + (cursor and f"&cursor={cursor}"))
        found += page["sessions"]
        cursor = page["next"]
    return found


def await_sessions(router: Router, resource: str, count: int) -> None:
    settles(lambda: sum(each["state"] == "up" and each["interval_ms"] < 1000
                        for each in sessions(router, resource)), count, PATIENCE)
    eventually(lambda: router.api.get("/v1/status")["converged"], "routing is done", PATIENCE)


def outage(network: Protected, frames: Sequence[bytes], seconds: float) -> float:
    """Milliseconds of traffic from the first packet lost to the last, at a steady rate."""
    count = int(RATE * (LEAD_SECONDS + seconds))
    stamped = [frames[n % len(frames)].replace(stamp(0), stamp(n)) for n in range(count)]
    cut = threading.Timer(LEAD_SECONDS, lambda: network.set_primary(works=False))
    cut.start()
    start = time.perf_counter()
    for number, frame in enumerate(stamped):
        if number % 5 == 0:
            time.sleep(max(start + number / RATE - time.perf_counter(), 0))
        network.edge.send(frame)
    cut.join()
    arrived = {frame.sequence for frame in receive([network.out], count, seconds=0.2)}
    lost = [number for number in range(count) if number not in arrived]
    require(lost, "no packet was lost, so the traffic was not on the primary link")
    return (lost[-1] - lost[0] + 1) * 1000 / RATE


def outages(network: Protected, frames: Sequence[bytes], resource: str, session_count: int,
            seconds: float, runs: int) -> list[float]:
    network.start()
    samples = []
    for _ in range(runs):
        network.set_primary(works=True)
        await_sessions(network.head, resource, session_count)
        samples.append(outage(network, frames, seconds))
    return samples


def silent_path(program: Path, dataplane: str, runs: int) -> Figure:
    with two_routers(program) as (_, network):
        network.add_policy(100, dataplane, "10.0.0.0/8")
        network.probe(100, **FAST)
        frames = [network.edge.inbound(probe(DESTINATION, flow)) for flow in range(64)]
        return Figure(f"Silent drop, {dataplane}, S-BFD at 10 ms x 3", "ms lost",
                      outages(network, frames, "liveness", 2, 0.4, runs), at_most=TARGET_MS)


def addressed(template: bytes, number: int) -> bytes:
    """To the numbered /24. Other octets make up for the change, so the checksums stay right."""
    second, third = divmod(number, 256)
    old, new = bytes([10, 0, 0, 255]), bytes([10, second, third, 255 - second])
    source_third = template[28] - third
    return template[:28] + bytes([source_third]) + template[29:].replace(old, new, 1)


def lost_next_hop(program: Path, runs: int) -> Figure:
    """The traffic visits each policy in turn, and each once more after the failure."""
    with two_routers(program) as (_, network):
        for number in range(POLICIES):
            network.add_policy(1 + number, "mpls", f"10.{number // 256}.{number % 256}.0/24")
        network.run_bfd(**FAST)
        template = network.edge.inbound(probe("10.0.0.255", source="172.16.255.1"))
        frames = [addressed(template, number * 7919 % POLICIES) for number in range(POLICIES)]
        samples = outages(network, frames, "bfd", 1, 0.3 + POLICIES / RATE, runs)
        return Figure(f"Next hop of {POLICIES:,} policies lost, BFD at 10 ms x 3", "ms lost",
                      samples, at_most=TARGET_MS)


def saturate(lab: Lab, router: Router) -> None:
    """Gives the worker more packets than it can forward, between two more ports."""
    capture, mac = lab.folder / "flood.pcap", "02:00:00:00:ff:01"
    wrpcap(str(capture), [ethernet(mac, mac, probe("192.168.0.1", flow)) for flow in range(64)],
           linktype=1)
    router.config["ports"] += [
        {"name": "flood", "device": source(capture, 1), "mac": mac},
        {"name": "sink", "device": SINK, "addresses": ["192.168.0.2/24"]}]
    router.config["neighbors"].append({"address": "192.168.0.1", "port": "sink", "mac": mac})


def configure_under_load(lab: Lab, network: Protected) -> None:
    head = network.head
    for color in range(1000, 1000 + SESSIONS // 2):
        network.add_policy(color, "mpls", f"10.{color // 256}.{color % 256}.0/24")
        network.probe(color, interval_ms=SLOW_MS, multiplier=3)
    head.config["routes"] += [{"prefix": "10.255.0.0/16", "via": "203.0.113.130"},
                              {"prefix": "fc00::/16", "via": "2001:db8:c2::2"}]
    head.config["policies"].append(
        {"color": routes.COLOR, "endpoint": NULL_ENDPOINT,
         "candidate_paths": [{"segment_lists": [{"segments": list(BACKUP["mpls"])}]}]})
    head.add_peer(["ipv4-unicast", "ipv6-unicast"])
    saturate(lab, head)


def under_load(program: Path) -> Iterator[Figure]:
    table = b"".join(routes.full_table(IPV4, IPV6))
    with two_routers(program) as (lab, network):
        configure_under_load(lab, network)
        network.start()
        head = network.head
        await_sessions(head, "liveness", SESSIONS)

        def progress() -> tuple[float, int, int]:
            sent = {port["name"]: port["tx_packets"] for port in head.api.get("/v1/ports")["ports"]}
            return time.perf_counter(), sent["sink"], sent["primary"] + sent["backup"]

        goal, before = head.api.get("/v1/status")["prefixes"] + IPV4 + IPV6, progress()
        head.connect().send(table)
        eventually(lambda: (status := head.api.get("/v1/status"))["converged"]
                   and status["prefixes"] >= goal, "the table is in", PATIENCE)
        seconds, forwarded, probes = (end - start for start, end in zip(before, progress()))
        failures = sum(session["failures"] for session in sessions(head, "liveness"))
    yield Figure(f"False alarms of {SESSIONS:,} sessions at {SLOW_MS} ms x 3", "", [failures],
                 at_most=0)
    yield Figure("  whose mean interval on the wire is", "ms",
                 [1000 * seconds * SESSIONS / probes], at_most=SLOW_MS)
    yield Figure("  while a full table loads in", "s", [seconds])
    yield Figure("  and the saturated worker forwards", "Mpps", [forwarded / seconds / 1e6])


def measure(program: Path, runs: int) -> Iterator[Figure]:
    for dataplane in ("mpls", "srv6"):
        yield silent_path(program, dataplane, runs)
    yield lost_next_hop(program, runs)
    yield from under_load(program)
