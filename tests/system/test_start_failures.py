"""A daemon that cannot start says why, and what to run."""

from pathlib import Path

import pytest


def failure(router):
    process = router.launch()
    assert process.wait() == 1, process.log
    return process.log


def test_too_few_hugepages(headend):
    if any(int(free.read_text()) for free in
           Path("/sys/kernel/mm/hugepages").glob("*/free_hugepages")):
        pytest.skip("this machine has free hugepages")
    headend.config["dataplane"]["hugepages"] = "required"
    assert "run `dpdk-hugepages.py --pagesize 2M --setup 1G`" in failure(headend)


def test_auto_starts_with_or_without_hugepages(headend):
    headend.config["dataplane"]["hugepages"] = "auto"
    assert headend.start().api.get("/v1/status")["ready"]


def test_absent_cpu(headend):
    headend.config["dataplane"]["workers"] = [1023]
    log = failure(headend)
    assert "CPU 1023 is absent" in log and "lscpu" in log


def test_unknown_eal_argument(headend):
    headend.config["dataplane"]["eal_args"] = ["--no-such-option"]
    assert "check dataplane.eal_args" in failure(headend)


@pytest.mark.parametrize("device, advice", [
    ("ffff:ff:1f.7", "port east: PCI device ffff:ff:1f.7 does not exist; run `dpdk-devbind.py"),
    ("net_af_packet1,iface=absent", "there is no interface `absent`; run `ip link`"),
    ("net_unknown0", "port east: device net_unknown0: no DPDK driver took it"),
])
def test_bad_device(headend, device, advice):
    headend.port("east")["device"] = device
    assert advice in failure(headend)


def test_more_queues_than_the_device_has(headend):
    headend.port("east")["rx_queues"] = 4
    assert "rx_queues is 4, but the device has 1" in failure(headend)


def test_an_mtu_beyond_the_drivers(headend):
    headend.port("east").update(device="net_af_xdp0,iface=east-veth", mtu=9000)
    assert "at most, not 9000" in failure(headend)


def test_too_little_privilege_for_the_driver(headend):
    process = headend.launch(wrapper=["setpriv", "--bounding-set", "-net_raw"])
    assert process.wait() == 1 and "that srhead runs as root" in process.log


def test_the_name_of_a_twin_is_taken(headend):
    headend.ip("link add name east type veth peer name other")
    assert "port east: its twin needs the name" in failure(headend)
