"""Customers' ping, traceroute and TCP, across two routers or to Linux as the SRv6 tail."""

import random

import pytest

from lab.sites import COLOR, make_site, start_sites, with_lengths
from lab.wait import eventually

DATA = random.Random(1191).randbytes(2 << 20)
IN_VRF = pytest.mark.parametrize("vrf", [False, True], ids=["global", "vrf"])

# What is left of 1,500 bytes for IPv4 and for IPv6: after the prefix SID and a VPN label or an
# explicit null, or after an IPv6 header and an SRH of two SIDs.
PATH_MTUS = {("mpls", False): (1496, 1492), ("mpls", True): (1492, 1492),
             ("srv6", False): (1420, 1420), ("srv6", True): (1420, 1420)}


def check_transfer(sender, receiver, address, path_mtu):
    for host in (sender, receiver):  # or the receiver would offer a small MSS from the start
        host.ip("route flush cache")
        host.run("ip", "-6", "route", "flush", "cache")
    assert sender.path_mtu(address) is None
    assert sender.transfer(DATA, receiver, address) == DATA
    assert sender.path_mtu(address) == path_mtu


def await_carried(router, endpoint, size):
    eventually(lambda: router.policy(COLOR, endpoint)["bytes"] > size, "the policy carried it all")


@pytest.mark.sanitized
@IN_VRF
@pytest.mark.parametrize("dataplane", ["mpls", "srv6"])
def test_host_srhead_srhead_host(lab, dataplane, vrf):
    left, right = start_sites(lab, dataplane, vrf)
    for near, far in ((left, right), (right, left)):
        for version, address in enumerate(far.addresses):
            assert "ttl=62" in near.host.ping(address)
            first, second, last = near.host.traceroute(address)
            assert (first, last) == (near.gateways[version], address)
            assert second in (far.gateways[version], far.core[version])
            check_transfer(near.host, far.host, address, PATH_MTUS[dataplane, vrf][version])
        await_carried(near.router, far.endpoint(dataplane), 2 * len(DATA))


@IN_VRF
def test_host_srhead_linux_host(lab, vrf):
    """Linux need not have SRv6 routes, so the answers return unencapsulated on a second link."""
    site, tail, bob = make_site(lab, 1, "srhead", "alice", vrf), lab.host("tail"), lab.host("bob")
    router, alice, sids = site.router, site.host, ["fc00:0:2::e", "fc00:0:2::d"]
    tail.become_srv6_node(*sids)
    gateways, addresses = ("10.2.0.1", "2001:db8:2::1"), ("10.2.0.2", "2001:db8:2::2")
    back, back_far = ("10.3.0.1", "2001:db8:3::1"), ("10.3.0.2", "2001:db8:3::2")
    in_vrf = {"vrf": "blue"} if vrf else {}
    lab.link((router, "core", ["2001:db8:c::1/64"]), (tail, "core", ["2001:db8:c::2/64"]),
             trusted=True)
    lab.link((router, "back", with_lengths(back)), (tail, "back", with_lengths(back_far)), **in_vrf)
    lab.link((tail, "lan", with_lengths(gateways)), (bob, "eth0", with_lengths(addresses)))
    for version in (0, 1):
        bob.route("default", gateways[version])
        tail.route(site.subnets[version], back[version])
    router.config["srv6"] = {"source": site.source, "locators": [site.locator]}
    router.config["routes"] = [
        {"prefix": "fc00:0:2::/48", "via": "2001:db8:c::2"},
        *({"prefix": prefix, "via": sids[0], "colors": [COLOR], **in_vrf}
          for prefix in ("10.2.0.0/24", "2001:db8:2::/64"))]
    router.config["policies"] = [{"color": COLOR, "endpoint": sids[0],
                                  "candidate_paths": [{"segment_lists": [{"segments": sids}]}]}]
    router.start().await_policy(COLOR, sids[0])

    for version, address in enumerate(addresses):
        assert "ttl=62" in alice.ping(address)
        # Linux reports the outer header's expiry to the tunnel's source, so its hop is silent.
        assert alice.traceroute(address, seconds=2) == [site.gateways[version], "*", address]
        check_transfer(alice, bob, address, 1420)
    await_carried(router, sids[0], 2 * len(DATA))
