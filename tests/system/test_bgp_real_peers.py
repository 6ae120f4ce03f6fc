"""Session options and our own announcements, judged by FRR and GoBGP."""

import json
import socket

import pytest

from lab.frr import Frr
from lab.gobgp import GoBgp
from lab.headend import ENDPOINT
from lab.messages import basics
from lab.peers import family_status, peer_status
from lab.policies import policy, preference, segments, target
from lab.router import BGP_PORT
from lab.wait import eventually, settles

FRR_ASN = 4_200_000_001
NETWORK = "203.0.113.0/24"


def start_frr(host, peering, *options):
    lines = [f"router bgp {FRR_ASN}", "no bgp ebgp-requires-policy", "no bgp network import-check",
             *(f"neighbor {peering.remote} {option}" for option in
               ("remote-as 65000", "timers connect 1", *options)),
             "network 10.9.0.0/16"]
    return Frr(host, bgpd="\n".join(lines))


def test_ebgp_with_frr_in_both_directions(lab, headend):
    host = lab.host("frr")
    peering = lab.peering(headend, host, ["ipv4-unicast"], asn=FRR_ASN)
    headend.config["bgp"]["networks"] = [{"prefix": NETWORK, "colors": [100]}]
    headend.start()
    frr = start_frr(host, peering, f"port {BGP_PORT}", "addpath-tx-all-paths")

    def ours():
        return family_status(headend, "ipv4-unicast", peering.local)

    settles(lambda: (ours()["add_path"], ours()["received"]), (True, 1))
    (path,) = eventually(lambda: json.loads(frr.vtysh(f"show ip bgp {NETWORK} json")).get("paths"),
                         "FRR has our network")
    assert path["aspath"]["string"] == "65000"
    assert path["nexthops"][0]["ip"] == peering.remote
    assert "extendedCommunity" in path

    sent = peer_status(headend, peering.local)["updates_sent"]
    frr.vtysh("clear ip bgp * in")
    eventually(lambda: peer_status(headend, peering.local)["updates_sent"] > sent, "a refresh")
    assert peer_status(headend, peering.local)["sessions"] == 1


@pytest.mark.parametrize("passive", [True, False])
def test_md5_and_gtsm_with_frr(lab, headend, passive):
    host = lab.host("frr")
    peering = lab.peering(headend, host, ["ipv4-unicast"], asn=FRR_ASN, passive=passive,
                          password="sesame", ttl_security=1, connect_retry=1)
    headend.start()
    start_frr(host, peering, "password sesame", "ttl-security hops 1",
              f"port {BGP_PORT}" if passive else "passive")
    eventually(lambda: headend.established(peering.local), "the session is up")
    assert "sesame" not in headend.process.log


@pytest.mark.parametrize("option, counter", [({"password": "sesame"}, "TCPMD5NotFound"),
                                             ({"ttl_security": 1}, "TCPMinTTLDrop")])
def test_a_peer_without_the_protection_is_not_heard(lab, headend, option, counter):
    host = lab.host("peer")
    peering = lab.peering(headend, host, **option)
    headend.start()
    connection = host.socket(socket.AF_INET)
    connection.setblocking(False)
    connection.connect_ex((peering.remote, BGP_PORT))

    def dropped():
        names, values = headend.run("cat", "/proc/net/netstat").splitlines()[:2]
        return int(values.split()[names.split().index(counter)])

    eventually(dropped, "the kernel drops the peer's segments")
    assert not headend.established(peering.local)


def gobgp_rib(gobgp, family):
    return json.loads(gobgp.cli(f"global rib -a {family} -j") or "{}") or {}


def attributes_of(path):
    return {attribute["type"]: attribute for attribute in path["attrs"]}


def test_gobgp_receives_each_vrfs_routes_with_its_label_or_sid(lab, headend):
    host = lab.host("gobgp")
    gobgp = GoBgp(host, [lab.peering(headend, host, ["ipv4-vpn", "ipv6-vpn"])])
    lab.wire(headend, "blue", ["10.1.0.1/24"], vrf="blue")
    lab.wire(headend, "red", ["2001:db8:2::1/64"], vrf="red")
    headend.config["vrfs"] = [
        {"name": "blue", "rd": "65000:1", "export": ["65000:11"], "label": 15100},
        {"name": "red", "rd": "65000:2", "export": ["65000:12"], "sid": "fc00:0:1::d2"}]
    headend.start()
    (blue,) = eventually(lambda: gobgp_rib(gobgp, "vpnv4"), "blue's route")["65000:1:10.1.0.0/24"]
    assert blue["nlri"]["labels"] == [15100]
    assert [community["value"] for community in attributes_of(blue)[16]["value"]] == ["65000:11"]
    (red,) = eventually(lambda: gobgp_rib(gobgp, "vpnv6"), "red's route")["65000:2:2001:db8:2::/64"]
    assert red["nlri"]["labels"] == [3]
    assert "fc00:0:1::d2" in gobgp.cli("global rib -a vpnv6")


def test_gobgp_as_a_client_receives_reflected_policies(lab, headend):
    host = lab.host("gobgp")
    peering = lab.peering(headend, host, reflector_client=True)
    gobgp = GoBgp(host, [peering], router_id="192.0.2.77")
    controller = headend.start().connect()
    headend.apply(controller, policy(1, ENDPOINT, segments(16002)),
                  policy(2, ENDPOINT, preference(7), segments(16002, weight=1),
                         attributes=basics() + target("192.0.2.77")))

    def accepted():
        (family, _) = json.loads(gobgp.cli(f"neighbor {peering.remote} -j"))["afi_safis"]
        return family["state"].get("accepted", 0)

    settles(accepted, 1)
    assert headend.policy(2, ENDPOINT) is None
    controller.disconnect()
    settles(accepted, 0)
