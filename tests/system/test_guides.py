"""The examples in docs/guides do what their pages say, and the manual's links lead somewhere."""

import re

import pytest
import yaml

from lab.frames import mpls, probe, srv6
from lab.frr import Frr
from lab.headend import ENDPOINT, ENDPOINT6, SOURCE
from lab.messages import basics, color, route, route_target, service_sid
from lab.router import ROOT, program
from lab.wait import eventually

SERVER = "198.18.0.1"
EASTWARD, WESTWARD = (16002, 16004), (16003, 16004)


def blocks(guide, language):
    page = (ROOT / "docs/guides" / guide).read_text()
    found = re.findall(r"^```(\w*)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    return [text for tag, text in found if tag == language]


def follow(router, guide, number=0):
    """Adds one of the guide's examples to the router's configuration."""
    for key, value in yaml.safe_load(blocks(guide, "yaml")[number]).items():
        if isinstance(value, list):
            router.config.setdefault(key, []).extend(value)
        else:
            router.config.setdefault(key, {}).update(value)
    return router


def assert_labels(router, port, labels, traffic_class=0, **fields):
    onward = mpls(labels, probe(SERVER, ttl=63, **fields), tc=traffic_class, ttl=63)
    assert router.await_path(probe(SERVER, **fields), labels) == router.wires[port].outbound(onward)


def test_a_controllers_policy_takes_the_coloured_route(headend):
    follow(headend, "controller.md").start()
    file = headend.folder / "announce.yaml"
    file.write_text(blocks("controller.md", "yaml")[1])
    headend.spawn("controller", [program("srheadctl"), "announce", file])
    headend.await_policy(100, ENDPOINT)
    # The hash picks one of the two lists for this flow, and the other carries it without east.
    headend.ctl("disable", "port", "east")
    assert_labels(headend, "west", WESTWARD)


def announce_vpn_route(headend, example, next_hop, **fields):
    headend.port("edge")["vrf"] = "blue"
    follow(headend, "l3vpn.md", example).start()
    reflector = headend.connect()
    reflector.send(route("198.18.0.0/24", next_hop, route_target("65000:10"), color(100),
                         rd="65000:4", **fields))
    return reflector


def test_a_vpn_route_rides_an_mpls_policy(headend):
    announce_vpn_route(headend, 0, ENDPOINT, label=24001)
    assert_labels(headend, "east", (*EASTWARD, 24001))


def test_a_vpn_route_rides_an_srv6_policy(headend):
    sids = ("fc00:0:2::1", "fc00:0:5::1", "fc00:0:4::d")
    announce_vpn_route(headend, 1, ENDPOINT6, label=3, attributes=basics() + service_sid(sids[-1]))
    frame = headend.await_path(probe(SERVER), sids)
    assert frame == headend.wires["east"].outbound(
        srv6(SOURCE, sids, probe(SERVER, ttl=63), ttl=63, fl=frame.flow_label))


def test_rules_send_some_flows_by_another_path(headend):
    follow(headend, "per-flow.md").start()
    assert_labels(headend, "east", EASTWARD)
    assert_labels(headend, "west", WESTWARD, traffic_class=5, tos=46 << 2)
    assert_labels(headend, "west", WESTWARD, dport=4789)


def test_the_backup_path_takes_over(headend):
    follow(headend, "protection.md").start()
    assert_labels(headend, "east", EASTWARD)
    headend.ctl("disable", "port", "east")
    assert_labels(headend, "west", WESTWARD)


def test_frr_advertises_the_router_id_and_the_locator(lab):
    router, reflector = lab.router(), lab.host("reflector")
    lab.link((router, "core", ["203.0.113.1/25", "2001:db8:c1::1/64"]),
             (reflector, "core", ["203.0.113.2/25", "2001:db8:c1::2/64"]), trusted=True)
    reflector.own("192.0.2.100")
    follow(router, "frr.md").start()
    ours = {text.split()[1]: text for text in blocks("frr.md", "")}
    theirs = {daemon: ours[daemon].replace("192.0.2.1", "192.0.2.100").replace("srhead0", "lo")
              for daemon in ("ospfd", "ospf6d")}
    Frr(router, **ours)
    Frr(reflector, **theirs, bgpd="router bgp 65000\n neighbor 192.0.2.1 remote-as 65000\n"
                                  " neighbor 192.0.2.1 update-source 192.0.2.100")
    eventually(lambda: "established" in router.ctl("show", "peers"), "iBGP is up", 40)
    eventually(lambda: "fc00:0:1::/48" in reflector.run("ip", "-6", "route"),
               "the reflector has the locator", 40)


def test_the_servers_file_is_accepted(lab):
    user = lab.host("user")
    file = user.folder / "srhead.yaml"
    file.write_text(blocks("server.md", "yaml")[0])
    assert user.spawn("check", [program("srhead"), "--config", file, "--check"]).wait(30) == 0


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))],
                         ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_a_page_and_a_heading(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
