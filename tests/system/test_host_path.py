"""Traffic to and from the router's own kernel, through the twins."""

import random
import signal
import socket
import time

import pytest
from scapy.layers.inet import ICMP, IP, TCP
from scapy.layers.l2 import ARP, Dot1Q, Ether

from lab.frames import TAG, ip, probe
from lab.headend import EAST, ENDPOINT, ENDPOINT6, SOURCE, TO_100
from lab.host import Host
from lab.policies import policy, segments
from lab.wait import eventually, settles
from lab.wire import receive


@pytest.fixture
def pair(lab):
    router, host = lab.router(), lab.host("host")
    lab.link((router, "edge", ["198.51.100.1/24", "2001:db8:e::1/64"]),
             (host, "eth0", ["198.51.100.2/24", "2001:db8:e::2/64"]))
    return router, host


def echo(source, destination, payload=b"echo"):
    return ip(source, destination) / ICMP() / payload


def is_echo_reply(frame):
    return ICMP in frame.packet and frame.packet[ICMP].type == 0


@pytest.mark.sanitized
@pytest.mark.parametrize("ours, theirs", [("198.51.100.1", "198.51.100.2"),
                                          ("2001:db8:e::1", "2001:db8:e::2")])
def test_ping_and_tcp_in_both_directions(pair, ours, theirs):
    router, host = pair
    router.start()
    assert "DUP" not in host.ping(ours, count=2)
    data = random.Random(1).randbytes(1 << 20)
    assert Host.transfer(host, data, router, ours) == data
    assert Host.transfer(router, data, host, theirs) == data


def test_the_router_id_answers_by_a_route_that_only_srhead_has(lab, pair):
    router, host = pair
    host.own("10.9.9.9")
    host.route(router.id, "198.51.100.1")
    router.config["routes"].append({"prefix": "10.9.0.0/16", "via": "198.51.100.2"})
    lab.peering(router, lab.host("management"))
    router.ip("route add default via 172.16.1.2")
    router.start()
    assert "ttl=64" in host.run("ping", "-c", "1", "-w", "20", "-I", "10.9.9.9", router.id)
    assert "via 172.16.1.2" in router.ip("route get 10.9.9.9")


@pytest.mark.parametrize("destination, source, path", [
    (ENDPOINT, "192.0.2.1", ()), (ENDPOINT6, SOURCE, ()), (TO_100, "192.0.2.1", (16003,))])
def test_the_hosts_packets_follow_our_routes(headend, controller, destination, source, path):
    headend.apply(controller, policy(100, ENDPOINT, segments(16003)))
    sender = headend.socket(socket.AF_INET6 if ":" in source else socket.AF_INET, socket.SOCK_DGRAM)
    sender.sendto(TAG, (destination, 7000))
    (frame,) = receive(headend.wires.values(), 1)
    assert (frame.path, frame.packet.getlayer(2 if path else 1).src) == (path, source)


def test_a_flood_is_limited_and_costs_routing_protocols_nothing(headend):
    headend.config["host"] = {"rates": {"other": 20}}
    wire = headend.start().wires["edge"]
    ping = wire.inbound(echo("198.51.100.2", "198.51.100.1"))
    syn = wire.inbound(ip("198.51.100.2", "198.51.100.1") / TCP(sport=40000, dport=179))
    began = time.monotonic()
    for _ in range(20):
        for frame in [ping] * 15 + [syn]:
            wire.send(frame)
    answers = receive([wire], 20, lambda frame: TCP in frame.packet)
    allowed = 2 + 20 * (time.monotonic() - began)
    assert len(answers) == 20
    assert 300 - allowed <= headend.drops()["host-rate-limit"] < 300

    headend.wires["east"].send(echo(EAST, "203.0.113.1"))
    assert headend.wires["east"].receive(is_echo_reply).packet[IP].dst == EAST


def test_the_management_address_is_out_of_reach(lab, headend):
    lab.peering(headend, lab.host("management"))
    wire = headend.start().wires["edge"]
    server = headend.socket(socket.AF_INET, socket.SOCK_DGRAM)
    server.bind(("0.0.0.0", 7000))
    server.settimeout(20)
    wire.send(Ether(src=wire.mac, dst="ff:ff:ff:ff:ff:ff") / probe("172.16.1.1", flow=1))
    wire.send(probe("198.51.100.1", flow=2))
    assert server.recvfrom(100)[1] == ("198.51.100.2", 10002)


def test_vrfs_with_the_same_addresses_answer_each_on_its_own_port(lab):
    router = lab.router()
    router.config["vrfs"] = [{"name": name, "rd": f"65000:{number}"}
                             for number, name in enumerate(("blue", "red"), 1)]
    wires = [lab.wire(router, name, ["10.0.0.1/24"], vrf=name) for name in ("blue", "red")]
    router.config["routes"] += [{"prefix": "10.9.0.0/16", "via": "10.0.0.2", "vrf": wire.name}
                                for wire in wires]
    router.start()
    for wire in wires:
        for source in ("10.0.0.2", "10.9.9.9"):
            wire.send(echo(source, "10.0.0.1", wire.name.encode()))
            (reply,) = receive(wires, 1, is_echo_reply)
            assert (reply.port, reply.packet[IP].dst) == (wire.name, source)
            assert reply.packet[ICMP].load == wire.name.encode()
    assert "10.0.0.1" not in router.ip("address show")


def test_a_vlan_has_a_twin_and_counters_and_can_be_shut(headend):
    headend.config["ports"].append(
        {"name": "east.7", "parent": "east", "vlan": 7, "addresses": ["10.7.0.1/24"]})
    wire = headend.start().wires["east"]
    tagged = Ether(src=wire.mac, dst=wire.router_mac) / Dot1Q(vlan=7)

    def vlan_port():
        return next(p for p in headend.api.get("/v1/ports")["ports"] if p["name"] == "east.7")

    # The wire's kernel takes the tag off before we can see it, so the counters show it.
    headend.wires["edge"].send(probe("10.7.0.2"))
    wire.receive(lambda frame: ARP in frame.packet and frame.packet.pdst == "10.7.0.2")
    wire.send(tagged / ARP(op="is-at", hwsrc=wire.mac, psrc="10.7.0.2", pdst="10.7.0.1"))
    assert wire.receive().packet.dst == wire.mac
    wire.send(tagged / echo("10.7.0.2", "10.7.0.1"))
    assert wire.receive(is_echo_reply).packet[IP].src == "10.7.0.1"
    assert vlan_port()["rx_packets"] == 2 and vlan_port()["tx_packets"] >= 3

    headend.api.request("PATCH", "/v1/ports/east.7", {"up": False})
    assert headend.drop_reason(tagged / echo("10.7.0.2", "10.7.0.1"), "east") == "port-down"
    assert headend.forward(probe(ENDPOINT)).port == "east"


def test_static_neighbors_work_without_tap_devices(headend):
    # As in a container that was not given /dev/net/tun.
    headend.start(wrapper=["unshare", "--mount", "sh", "-c",
                           'mount -t tmpfs none /dev/net && exec "$@"', "sh"])
    assert "have no twins, so only static neighbours work" in headend.process.log
    assert headend.forward(probe(ENDPOINT)).port == "east"
    assert headend.drop_reason(echo("198.51.100.2", "198.51.100.1")) == "host-unavailable"
    assert headend.drop_reason(probe("203.0.113.99")) == "neighbor-unresolved"


def test_a_vrf_forwards_without_the_privilege_for_its_namespace(lab, headend):
    headend.config["vrfs"] = [{"name": "blue", "rd": "65000:1"}]
    lab.wire(headend, "blue", ["10.0.0.1/24"], vrf="blue")
    headend.start(wrapper=["setpriv", "--bounding-set", "-sys_admin"])
    assert "the ports of VRF blue have no twins" in headend.process.log
    assert headend.forward(probe("10.0.0.2", source="10.0.0.3"), "blue").port == "blue"


def test_nothing_is_left_in_the_kernel_even_of_a_run_that_was_killed(headend):
    def kernel_state():
        return headend.run("sh", "-c", "ip rule; ip -6 rule; ip -brief address")

    before = kernel_state()
    headend.start()
    running = kernel_state()
    headend.process.stop(signal.SIGKILL)
    headend.start()
    settles(kernel_state, running)
    headend.stop()
    assert kernel_state() == before


def test_two_daemons_share_a_namespace(lab, headend):
    headend.start()
    rules = headend.ip("rule show")
    second = lab.router("second", "192.0.2.2")
    second.config["bgp"]["listen"] = ["127.0.0.1:1791"]
    second.config["ports"] = [
        {"name": "idle", "device": "net_null0,no-rx=1", "addresses": ["10.5.0.1/24"]}]
    second.start(wrapper=["nsenter", f"--net={headend.namespace}"])
    assert "dev srhead0" in headend.ip(f"route get 10.9.9.9 from {headend.id}")
    assert "dev srhead1" in headend.ip(f"route get 10.9.9.9 from {second.id}")
    second.stop()
    assert headend.ip("rule show") == rules
    assert headend.forward(probe(ENDPOINT)).port == "east"


def test_a_removed_twin_is_reported_and_forwarding_goes_on(headend):
    headend.start().ip("link delete dev west")
    eventually(lambda: "the interface west was removed" in headend.process.log, "it is noticed")
    assert headend.forward(probe(ENDPOINT)).port == "east"
