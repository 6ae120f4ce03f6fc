"""The ports and the workers, on each driver that needs no NIC."""

import os
import signal
from pathlib import Path

import pytest

from lab.frames import probe, probes
from lab.headend import EAST, ENDPOINT
from lab.wait import eventually, settles
from lab.wire import Wire

CPUS = sorted(os.sched_getaffinity(0))
two_cpus = pytest.mark.skipif(len(CPUS) < 2, reason="needs two CPUs")
worker_counts = pytest.mark.parametrize("workers", [1, pytest.param(2, marks=two_cpus)])


def start_on(driver, router):
    """Moves each port from its af_packet device to `driver`, and starts the router."""
    for number, port in enumerate(router.config["ports"]):
        if driver == "tap":
            port["device"] = f"net_tap{number},iface={port['name']}-tap"
            port["mac"] = router.wires[port["name"]].router_mac
        else:
            port["device"] = port["device"].replace("af_packet", driver)
    router.start()
    if driver == "tap":
        for name, wire in router.wires.items():
            router.silence(f"{name}-tap")
            router.wires[name] = Wire(router, f"{name}-tap", wire.mac, wire.router_mac)
    await_east(router, ENDPOINT)


def port_status(router, name):
    return next(port for port in router.api.get("/v1/ports")["ports"] if port["name"] == name)


def await_east(router, destination):
    """Until the links are up, an ICMP error comes back instead."""
    settles(lambda: router.forward(probe(destination)).port.removesuffix("-tap"), "east")


def assert_lossless_and_in_order(traffic):
    with traffic:
        traffic.keep_flowing(6000)  # more than any ring holds
    assert (traffic.lost, traffic.reordered) == (0, 0)


def threads(router):
    return {(task / "comm").read_text().strip(): task
            for task in Path(f"/proc/{router.process.pid}/task").iterdir()}


def make_memif_pair(lab, workers=1, mtu=1500):
    socket = f"socket={lab.folder}/memif,socket-abstract=no"
    return make_pair(lab, [f"net_memif0,role={role},{socket}" for role in ("server", "client")],
                     workers, mtu)


def make_pair(lab, devices, workers, mtu, **near_core):
    """Two routers in a row, joined by shared memory. ARP runs over it."""
    near, far = lab.router("near"), lab.router("far", "192.0.2.2")
    lab.wire(near, "edge", ["198.51.100.1/24"], mtu=mtu)
    lab.wire(far, "east", ["203.0.113.1/25"], mtu=mtu)
    for router, device, address in zip((near, far), devices, ("10.0.0.1/24", "10.0.0.2/24")):
        router.config["dataplane"]["workers"] = CPUS[-workers:]
        router.config["ports"].append({"name": "core", "addresses": [address], "mtu": mtu,
                                       "device": device})
    near.port("core").update(near_core)
    near.config["routes"].append({"prefix": "203.0.113.0/25", "via": "10.0.0.2"})
    near.start()
    far.start()
    near.wires["east"] = far.wires["east"]
    await_east(near, EAST)
    return near, far


@worker_counts
@pytest.mark.parametrize("driver", ["af_packet", "af_xdp", "tap"])
@pytest.mark.alone
def test_forwards_without_loss_or_reordering(headend, driver, workers):
    headend.config["dataplane"]["workers"] = CPUS[-workers:]
    start_on(driver, headend)
    assert headend.forward(probe(ENDPOINT)) == \
        headend.wires["east"].outbound(probe(ENDPOINT, ttl=63))
    assert_lossless_and_in_order(headend.traffic(probes(ENDPOINT, 16)))


@worker_counts
@pytest.mark.alone
def test_memif_forwards_without_loss_or_reordering(lab, workers):
    near, far = make_memif_pair(lab, workers)
    assert near.forward(probe(EAST)) == far.wires["east"].outbound(probe(EAST, ttl=62))
    assert_lossless_and_in_order(near.traffic(probes(EAST, 16)))


@two_cpus
def test_virtio_reads_every_queue_that_it_opens(lab):
    """The one NIC driver that runs without a NIC. The near router is its host."""
    near, far = make_pair(lab, [f"net_vhost0,iface={lab.folder}/vhost,queues=2",
                                f"net_virtio_user0,path={lab.folder}/vhost,queues=2"],
                          workers=2, mtu=9000, rx_queues=2)
    core = port_status(far, "core")
    assert (core["rx_queues"], core["tx_queues"]) == (2, 2)
    for size in (100, 9000):
        assert near.forward(probe(EAST, size=size)) == \
            far.wires["east"].outbound(probe(EAST, size=size, ttl=62))


@two_cpus
@pytest.mark.sanitized
@pytest.mark.alone
def test_two_workers_share_the_queues_of_a_port(headend):
    headend.config["dataplane"]["workers"] = CPUS[-2:]
    headend.port("edge")["device"] += ",qpairs=2"
    headend.start()
    assert_lossless_and_in_order(headend.traffic(probes(ENDPOINT, 64)))
    workers = headend.api.get("/v1/workers")["workers"]
    assert [worker["rx_packets"] > 500 for worker in workers] == [True, True]


@pytest.mark.sanitized
def test_jumbo_frames(lab):
    """af_packet receives a frame into one buffer, and memif into a chain."""
    near, far = make_memif_pair(lab, mtu=9216)
    for size in (2040, 5000, 9216):
        assert near.forward(probe(EAST, size=size)) == \
            far.wires["east"].outbound(probe(EAST, size=size, ttl=62))


def test_a_full_transmit_ring_does_not_hold_up_other_ports(lab):
    near, far = make_memif_pair(lab)
    os.kill(far.process.pid, signal.SIGSTOP)
    try:
        frame = near.wires["edge"].inbound(probe(EAST))
        eventually(lambda: [near.wires["edge"].send(frame) for _ in range(100)]
                   and near.drops().get("tx-ring-full"), "the ring is full")
        back = probe("198.51.100.2", source="198.51.100.3")
        assert near.forward(back).port == "edge"
    finally:
        os.kill(far.process.pid, signal.SIGCONT)


def test_ports_count_packets_and_bytes(headend):
    headend.config["host"] = {"twins": False}  # they would send a few frames of their own
    headend.start()
    headend.forward_all(probes(ENDPOINT, 10, size=100))
    edge, east = port_status(headend, "edge"), port_status(headend, "east")
    assert (edge["rx_packets"], edge["rx_bytes"], edge["tx_packets"]) == (10, 1140, 0)
    eventually(lambda: port_status(headend, "east")["tx_bytes"] == 1140, "all are counted")
    assert east["rx_packets"] == 0


@pytest.mark.parametrize("idle", [True, False])
def test_only_an_idle_worker_sleeps(headend, idle):
    headend.config["dataplane"]["idle"] = idle
    status = threads(headend.start())["worker0"] / "status"

    def sleeps():
        return int(status.read_text().partition("\nvoluntary_ctxt_switches:")[2].split()[0])

    before = sleeps()
    if idle:
        eventually(lambda: sleeps() > before + 200, "the worker sleeps")
    headend.forward(probe(ENDPOINT))
    assert (sleeps() > before + 200) == idle


@two_cpus
def test_no_other_thread_runs_on_a_workers_cpu(headend):
    headend.start()
    on_it = [name for name, task in threads(headend).items()
             if CPUS[-1] in os.sched_getaffinity(int(task.name))]
    assert on_it == ["worker0"]


@pytest.mark.parametrize("driver", ["af_packet", "af_xdp"])
@pytest.mark.alone
def test_forwards_with_hugepages(headend, driver):
    free = Path("/sys/kernel/mm/hugepages/hugepages-2048kB/free_hugepages")
    if not free.exists() or int(free.read_text()) < 128:
        pytest.skip("needs 256 MiB of free hugepages")
    headend.config["dataplane"]["hugepages"] = "required"
    start_on(driver, headend)
    assert "with hugepages" in headend.process.log
    assert_lossless_and_in_order(headend.traffic(probes(ENDPOINT, 16)))
