"""Underlay routes from the kernel, put there by hand and by FRR."""

import pytest

from lab.announcements import call
from lab.frames import probe, probes
from lab.frr import Frr
from lab.headend import EAST, EAST6, TO_100, WEST, WEST6
from lab.peers import peer_status
from lab.policies import policy, segments
from lab.wait import eventually, settles
from lab.wire import Wire, receive

OSPF = """
interface {port}
 ip ospf network point-to-point
 ip ospf hello-interval 1
 ip ospf retransmit-interval 3
 ip ospf area 0
router ospf
 ospf router-id {id}
 timers throttle spf 0 50 200
 timers throttle lsa all 0
 timers lsa min-arrival 0
"""


@pytest.fixture
def importer(headend):
    headend.config["host"] = {"import_routes": True}
    return headend


def await_ports(router, destination, expected):
    """Waits until the flows to `destination` leave by just these ports."""
    packets = probes(destination, 32)
    eventually(lambda: has_route(router, destination), "the route is imported")
    settles(lambda: ports_taken(router, packets), expected)


def ports_taken(router, packets):
    for packet in packets:
        router.wires["edge"].send(packet)
    return {frame.port for frame in receive(router.wires.values(), len(packets), seconds=1)}


def has_route(router, destination):
    return bool(router.api.get(f"/v1/routes?address={destination}")["routes"])


@pytest.mark.parametrize("prefix, destination, east, west", [
    ("10.9.0.0/16", "10.9.0.1", EAST, WEST),
    ("10.9.0.0/16", "10.9.0.1", f"inet6 {EAST6}", f"inet6 {WEST6}"),
    ("2001:db8:9::/48", "2001:db8:9::1", EAST6, WEST6),
])
def test_metrics_multipath_and_removal(importer, prefix, destination, east, west):
    importer.start().ip(f"route add {prefix} via {east} metric 20")
    await_ports(importer, destination, {"east"})
    importer.ip(f"route add {prefix} via {west} metric 10")
    await_ports(importer, destination, {"west"})
    importer.ip(f"route replace {prefix} metric 10 nexthop via {east} nexthop via {west}")
    await_ports(importer, destination, {"east", "west"})
    importer.ip(f"route delete {prefix} metric 10", f"route delete {prefix} metric 20")
    settles(lambda: has_route(importer, destination), False)


def test_a_route_that_the_kernel_removes_without_a_word(importer):
    importer.start().ip(f"nexthop add id 1 via {EAST} dev east", "route add 10.9.0.0/16 nhid 1")
    await_ports(importer, "10.9.0.1", {"east"})
    importer.ip("nexthop delete id 1")
    settles(lambda: has_route(importer, "10.9.0.1"), False)


@pytest.mark.parametrize("spelt_out", [0, 1])
@pytest.mark.parametrize("prefix, destination, east, west", [
    ("10.9.0.0/16", "10.9.0.1", EAST, WEST),
    ("10.9.0.0/16", "10.9.0.1", EAST6, WEST6),
    ("2001:db8:9::/48", "2001:db8:9::1", EAST6, WEST6),
])
def test_next_hop_objects_and_groups(importer, spelt_out, prefix, destination, east, west):
    importer.sysctl("ipv4/nexthop_compat_mode", spelt_out)
    importer.start().ip(f"nexthop add id 1 via {east} dev east",
                        f"nexthop add id 2 via {west} dev west", "nexthop add id 3 group 1/2")
    for change, ports in [(f"route add {prefix} nhid 1", {"east"}),
                          (f"nexthop replace id 1 via {west} dev west", {"west"}),
                          (f"nexthop replace id 1 via {east} dev east", {"east"}),
                          (f"route replace {prefix} nhid 3", {"east", "west"}),
                          ("nexthop delete id 1", {"west"})]:
        importer.ip(change)
        await_ports(importer, destination, ports)
    importer.run("ip", "-6" if ":" in prefix else "-4", "nexthop", "add", "id", "4", "blackhole")
    importer.ip("nexthop replace id 3 group 4")
    importer.await_drop(probe(destination), "discard-route")
    importer.ip("nexthop delete id 3")
    settles(lambda: has_route(importer, destination), False)


@pytest.mark.parametrize("kind", ["blackhole", "unreachable", "prohibit"])
@pytest.mark.parametrize("default, prefix, destination, east, west", [
    ("0.0.0.0/0", "10.9.0.0/16", "10.9.0.1", EAST, WEST),
    ("::/0", "2001:db8:9::/48", "2001:db8:9::1", EAST6, WEST6),
])
def test_a_discard_route_keeps_packets_from_the_default(importer, kind, default, prefix,
                                                        destination, east, west):
    importer.config["routes"].append({"prefix": default, "via": west})
    importer.start().ip(f"route add {kind} {prefix} metric 20")
    importer.await_drop(probe(destination), "discard-route")
    assert "kernel" in importer.ctl("show", "route", destination)
    importer.ip(f"route add {prefix} via {east} metric 10")
    await_ports(importer, destination, {"east"})
    importer.ip(f"route delete {prefix} metric 10")
    importer.await_drop(probe(destination), "discard-route")
    importer.ip(f"route delete {kind} {prefix} metric 20")
    await_ports(importer, destination, {"west"})


def test_a_distant_peer_is_found_behind_a_next_hop_object(lab, headend):
    host = lab.host("peer")
    lab.link((headend, "north", ["10.5.0.1/24"]), (host, "eth0", ["10.5.0.2/24"]))
    host.own("10.6.0.1")
    headend.config["bgp"]["listen"].append("10.5.0.1:179")
    headend.add_peer(["ipv4-unicast"], address="10.6.0.1")
    headend.sysctl("ipv4/nexthop_compat_mode", 0)
    headend.start().ip("nexthop add id 1 via 10.5.0.2 dev north", "nexthop add id 2 group 1",
                       "route add 10.6.0.0/16 nhid 2")
    call(host, "10.5.0.1", 65000, ["ipv4-unicast"], "10.6.0.1")
    settles(lambda: peer_status(headend, "10.6.0.1")["trusted"], False)


def test_management_routes_and_other_tables_stay_out(lab, importer):
    lab.peering(importer, lab.host("management"))
    importer.start().ip("route add default via 172.16.1.2",
                        f"route add 10.8.0.0/16 via {EAST} table 8",
                        f"route add 10.9.0.0/16 via {EAST}")
    await_ports(importer, "10.9.0.1", {"east"})
    assert importer.drop_reason(probe("10.8.0.1")) == "no-route"


def test_a_route_that_ospf_withdraws_moves_traffic_to_the_next_path(lab, importer):
    neighbor = lab.host("neighbor")
    ours, theirs = lab.link((importer, "north", ["10.1.0.1/24"]),
                            (neighbor, "south", ["10.1.0.2/24"]), trusted=True)
    importer.wires["north"] = Wire(neighbor, "south", theirs, ours)
    neighbor.own("192.0.2.9")
    importer.config["mpls"]["routes"].append({"label": 16009, "via": "192.0.2.9"})
    importer.config["policies"] = [{"color": 100, "endpoint": "192.0.2.4", "candidate_paths": [
        {"discriminator": 1, "preference": 200, "segment_lists": [{"segments": [16009]}]}]}]
    importer.apply(importer.start().connect(), policy(100, "192.0.2.4", segments(16003)))
    importer.await_path(probe(TO_100), (16003,))

    Frr(importer, ospfd=OSPF.format(port="north", id=importer.id))
    Frr(neighbor, ospfd=OSPF.format(port="south", id="192.0.2.9") + " redistribute connected")
    eventually(lambda: has_route(importer, "192.0.2.9"), "OSPF has given the route", 60)
    assert importer.await_path(probe(TO_100), (16009,)).port == "south"

    neighbor.ip("address delete 192.0.2.9/32 dev lo")
    assert importer.await_path(probe(TO_100), (16003,)).port == "west"


def test_a_plain_change_does_not_read_the_whole_table(importer):
    importer.config["log"] = {"level": "debug"}
    importer.start().ip(f"route add 10.7.0.0/16 via {EAST}")
    await_ports(importer, "10.7.0.1", {"east"})

    def readings():
        return importer.process.log.count("read the kernel's whole table")

    before = readings()
    changes = [(f"add {{}} via {east}", f"replace {{}} via {west}", "replace blackhole {}")
               for east, west in ((EAST, WEST), (EAST6, WEST6))]
    for (add, replace, discard), prefix, address in zip(
            changes, ("10.9.0.0/16", "2001:db8:9::/48"), ("10.9.0.1", "2001:db8:9::1")):
        for change, port in ((add, "east"), (replace, "west"), (discard, None), (replace, "west"),
                             ("delete {}", None)):
            importer.ip(f"route {change.format(prefix)}")
            if port:
                await_ports(importer, address, {port})
            elif change == discard:
                importer.await_drop(probe(address), "discard-route")
            else:
                settles(lambda: has_route(importer, address), False)
    assert readings() - before <= 2  # of the ten; a link may still have been coming up

    # Only the table can tell in what order routes of one metric stand.
    importer.ip(f"route prepend 10.7.0.0/16 via {WEST}")
    await_ports(importer, "10.7.0.1", {"west"})
    importer.ip(f"route delete 10.7.0.0/16 via {WEST}")
    await_ports(importer, "10.7.0.1", {"east"})
    importer.ip(f"route add 2001:db8:9::/48 nexthop via {EAST6} nexthop via {WEST6}")
    await_ports(importer, "2001:db8:9::1", {"east", "west"})
    importer.ip(f"route delete 2001:db8:9::/48 via {EAST6}")
    await_ports(importer, "2001:db8:9::1", {"west"})
