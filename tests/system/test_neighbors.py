"""ARP and ND with Linux as the neighbour, and the state of links."""

import pytest
from scapy.layers.l2 import ARP, Ether

from lab.frames import probe, probes
from lab.headend import EAST, EAST6, ENDPOINT, ENDPOINT6, TO_100
from lab.policies import policy, segments
from lab.wait import eventually, settles
from lab.wire import receive

NEW_MAC = "02:00:00:00:99:99"
families = pytest.mark.parametrize("neighbor, beyond", [(EAST, ENDPOINT), (EAST6, ENDPOINT6)])


@pytest.fixture
def east(headend):
    """The east neighbour is not configured, and its kernel answers for itself."""
    headend.config["neighbors"] = [n for n in headend.config["neighbors"] if n["port"] != "east"]
    node = headend.wires["east"].node
    node.sysctl("ipv6/conf/east/disable_ipv6", 0)
    node.sysctl("ipv4/conf/east/rp_filter", 0)
    node.ip("link set dev east arp on", f"address add {EAST}/25 dev east",
            f"address add {EAST6}/64 dev east")
    return node


def learnt_mac(router, address):
    known = router.api.get("/v1/neighbors")["neighbors"]
    return next((entry["mac"] for entry in known if entry["address"] == address), None)


def hasten_ageing(router):
    for family in ("ipv4", "ipv6"):
        router.sysctl(f"{family}/neigh/east/base_reachable_time_ms", 500)
        router.sysctl(f"{family}/neigh/east/delay_first_probe_time", 0)
        router.sysctl(f"{family}/neigh/east/retrans_time_ms", 200)
    router.ip("neighbor flush dev east")


def set_up(router, port, up):
    assert router.api.request("PATCH", f"/v1/ports/{port}", {"up": up}).status in (200, 204)


@families
def test_a_next_hop_is_resolved_ahead_of_traffic(headend, east, neighbor, beyond):
    wire = headend.start().wires["east"]
    settles(lambda: learnt_mac(headend, neighbor), wire.mac)
    assert headend.forward(probe(beyond)) == wire.outbound(probe(beyond, ttl=63))


@pytest.mark.parametrize("address", ["203.0.113.77/25", "2001:db8:c1::77/64"])
def test_packets_for_an_attached_host_wait_for_its_answer(headend, east, address):
    east.ip(f"address add {address} dev east")
    host, wire = address.partition("/")[0], headend.start().wires["east"]
    assert set(headend.forward_all(probes(host, 5))) == \
        {wire.outbound(packet) for packet in probes(host, 5, ttl=63)}


@families
def test_a_mac_that_changes_unannounced_is_followed(headend, east, neighbor, beyond):
    wire = headend.start().wires["east"]
    hasten_ageing(headend)
    settles(lambda: learnt_mac(headend, neighbor), wire.mac)
    east.ip(f"link set dev east address {NEW_MAC}")
    wire.mac = NEW_MAC
    settles(lambda: learnt_mac(headend, neighbor), NEW_MAC)
    assert headend.forward(probe(beyond)) == wire.outbound(probe(beyond, ttl=63))


def test_a_gratuitous_arp_is_followed(headend, east):
    wire = headend.start().wires["east"]
    settles(lambda: learnt_mac(headend, EAST), wire.mac)
    east.ip(f"link set dev east address {NEW_MAC}")
    wire.send(Ether(src=NEW_MAC, dst="ff:ff:ff:ff:ff:ff") /
              ARP(op="is-at", hwsrc=NEW_MAC, hwdst=NEW_MAC, psrc=EAST, pdst=EAST))
    settles(lambda: learnt_mac(headend, EAST), NEW_MAC, seconds=10)  # sooner than it could age


@pytest.mark.parametrize("address", [f"{EAST}/25", f"{EAST6}/64"])
def test_a_silent_neighbor_ages_out_and_is_found_again(headend, east, address):
    neighbor, wire = address.partition("/")[0], headend.start().wires["east"]
    hasten_ageing(headend)
    settles(lambda: learnt_mac(headend, neighbor), wire.mac)
    east.ip(f"address delete {address} dev east")
    settles(lambda: learnt_mac(headend, neighbor), None)
    east.ip(f"address add {address} dev east")
    settles(lambda: learnt_mac(headend, neighbor), wire.mac)


def test_held_packets_are_capped_and_each_is_accounted_for(headend):
    edge = headend.start().wires["edge"]
    frame = edge.inbound(probe("203.0.113.99"))
    for _ in range(50):
        edge.send(frame)
    settles(headend.drops, {"hold-queue-full": 18, "neighbor-unresolved": 32})


def test_we_answer_arp_once_and_only_for_the_port_that_has_the_address(headend):
    headend.sysctl("ipv4/conf/east-veth/rp_filter", 0)
    headend.ip("link set dev east-veth arp on")
    wire = headend.start().wires["east"]
    for target in ("198.51.100.1", "203.0.113.1"):
        wire.send(Ether(src=wire.mac, dst="ff:ff:ff:ff:ff:ff") /
                  ARP(hwsrc=wire.mac, psrc=EAST, pdst=target))

    def is_reply(frame):
        return ARP in frame.packet and frame.packet.op == 2

    reply = Ether(src=wire.router_mac, dst=wire.mac) / ARP(
        op="is-at", hwsrc=wire.router_mac, psrc="203.0.113.1", hwdst=wire.mac, pdst=EAST)
    assert wire.receive(is_reply).raw == bytes(reply).ljust(60, b"\0")
    assert receive([wire], 1, is_reply, seconds=0.3) == []
    headend.stop()
    assert headend.run("sysctl", "-n", "net.ipv4.conf.east-veth.rp_filter") == "0\n"


@pytest.mark.parametrize("cause", ["shut", "cable"])
def test_a_policy_leaves_a_port_that_goes_down_and_returns(headend, east, cause):
    def switch(up):
        if cause == "shut":
            set_up(headend, "east", up)
        else:
            east.ip(f"link set dev east {'up' if up else 'down'}")

    headend.config["policies"] = [{"color": 100, "endpoint": ENDPOINT, "candidate_paths": [
        {"discriminator": 1, "preference": 200, "segment_lists": [{"segments": [16002]}]}]}]
    headend.apply(headend.start().connect(), policy(100, ENDPOINT, segments(16003)))
    headend.await_path(probe(TO_100), (16002,))
    switch(False)
    settles(lambda: "NO-CARRIER" in headend.ip("link show dev east"), True)
    del headend.wires["east"]  # a socket on an interface that is down cannot be read
    headend.await_path(probe(TO_100), (16003,))
    switch(True)
    eventually(lambda: [path["preference"] for path in headend.policy(100, ENDPOINT)
                        ["candidate_paths"] if path["active"]] == [200], "the first path is back")


def test_a_shut_port_takes_no_packets(headend):
    set_up(headend.start(), "edge", False)
    assert headend.drop_reason(probe(ENDPOINT)) == "port-down"
    set_up(headend, "edge", True)
    assert headend.forward(probe(ENDPOINT)).port == "east"
