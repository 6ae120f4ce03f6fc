"""`explain` says what the workers do, and why."""

import json
import random

import pytest
from scapy.layers.l2 import Ether
from scapy.utils import wrpcap

from lab.frames import ip, mpls, probe
from lab.headend import EAST, ENDPOINT, ENDPOINT6, TO_100, TO_100_V6, TO_600, TO_600_V6
from lab.wait import settles
from lab.wire import receive

QUESTION = {"port": "edge", "source": "198.51.100.2", "destination": TO_100}


def configured(color, endpoint, **path):
    return {"color": color, "endpoint": endpoint, "candidate_paths": [{"discriminator": 1, **path}]}


def lists(*segment_lists):
    return [{"id": number, "weight": number, "segments": segments}
            for number, segments in enumerate(segment_lists, 1)]


@pytest.fixture
def router(headend):
    headend.config["rules"] = [
        {"match": {"dscp": 46}, "class": 5},
        {"match": {"destination_port": 443}, "steer": {"color": 102, "endpoint": ENDPOINT}}]
    headend.config["policies"] = [
        configured(100, ENDPOINT, constituents=[{"color": 101}, {"color": 102, "class": 5}]),
        configured(101, ENDPOINT, binding_sid=15001,
                   segment_lists=lists([16002, 16004], [16003, 16005], [24001, 16006])),
        configured(102, ENDPOINT, segment_lists=lists([16003, 16007])),
        configured(600, ENDPOINT6, segment_lists=lists(
            ["fc00:0:2::1", "fc00:0:4::1"], ["fc00:0:3::1"],
            [f"fc00:0:2::{n:x}" for n in range(1, 17)]))]
    return headend.start()


def explain(router, **question):
    response = router.api.request("POST", "/v1/explain", question)
    assert response.status == 200, response
    return response.body


def decisions(answer, step):
    return [decision for decision in answer["decisions"] if decision["step"] == step]


def random_case(dice, flow):
    """A port and a packet for it."""
    destination = dice.choice([TO_100, TO_100_V6, TO_600, TO_600_V6, ENDPOINT, ENDPOINT6])
    packet = probe(destination, flow, dport=dice.choice([443, 7000, 7000]),
                   dscp=dice.choice([0, 10, 46]), ttl=dice.randint(2, 255),
                   size=dice.randint(80, 1100))
    if dice.random() < 0.8:
        return "edge", packet
    return "west", mpls([dice.choice([15001, 16002, 24001])], packet, tc=dice.randrange(8))


@pytest.mark.sanitized
def test_it_agrees_with_the_workers_on_thousands_of_packets(router):
    dice, paths = random.Random(6), set()
    for flow in range(3000):
        port, packet = random_case(dice, flow)
        raw = router.wires[port].inbound(packet)
        answer, frame = explain(router, port=port, frame=raw.hex()), router.forward(raw, port)
        assert [(each["port"], each["hex"]) for each in answer["frames"]] == \
            [(frame.port, frame.raw.hex())]
        assert tuple(answer["sids"]) == frame.path
        paths.add(frame.path)
    assert len(paths) >= 12


def test_a_described_flow_takes_the_list_of_the_real_one(router):
    for flow in range(100):
        packet = probe((TO_100, TO_600_V6)[flow % 2], flow)
        answer = explain(router, port="edge", source=packet.src, destination=packet.dst,
                         protocol="udp", source_port=packet.sport, destination_port=packet.dport)
        assert tuple(answer["sids"]) == router.forward(packet).path


def test_each_decision_is_named(router):
    answer = explain(router, **QUESTION, dscp=46)
    assert [decision["step"] for decision in answer["decisions"]] == \
        ["rule", "class", "route", "color", "policy", "path", "policy", "path", "list", "next-hop"]
    assert decisions(answer, "rule")[0]["rule"]["match"] == {"dscp": [46]}
    assert decisions(answer, "class")[0]["class"] == 5
    assert decisions(answer, "route")[0]["route"]["prefix"] == "10.100.0.0/16"
    assert [each["policy"]["color"] for each in decisions(answer, "policy")] == [100, 102]
    assert decisions(answer, "list")[0]["sids"] == answer["sids"] == [16003, 16007]
    assert decisions(answer, "next-hop")[0]["port"] == "west"
    assert answer["frames"][0]["headers"][1:] == [
        "MPLS 16003, TC 5, TTL 63", "MPLS 16007, TC 5, TTL 63",
        "IPv4 198.51.100.2 > 10.100.0.1, protocol 17, DSCP 46, TTL 63, 28 bytes"]


def test_a_rule_that_steers(router):
    answer = explain(router, **QUESTION, protocol="tcp", destination_port=443)
    assert decisions(answer, "rule")[0]["position"] == 2
    assert decisions(answer, "route")[0]["route"] is None
    assert answer["sids"] == [16003, 16007]


def test_a_policy_that_is_passed_over_says_why(headend):
    answer = explain(headend.start(), **QUESTION)
    assert [(each["color"], each["reason"]) for each in decisions(answer, "color")] == \
        [(100, "no-policy")]
    assert (answer["sids"], decisions(answer, "next-hop")[0]["next_hop"]) == ([], EAST)


@pytest.mark.parametrize("change, fate, reason, frames", [
    ({"destination": "10.77.0.1"}, "dropped", "no-route", ["forwarded"]),
    ({"ttl": 1}, "dropped", "ttl-expired", ["forwarded"]),
    ({"length": 1500}, "dropped", "too-big", ["forwarded"]),
    ({"labels": [16002]}, "dropped", "untrusted-label", []),
    ({"length": 1500, "dont_fragment": False}, "forwarded", None, ["forwarded"] * 2),
    ({"destination": "198.51.100.1"}, "delivered", None, ["delivered"]),
    ({"destination": "203.0.113.99"}, "held", None, ["held"]),
])
def test_every_fate_is_told_and_nothing_is_counted(router, change, fate, reason, frames):
    answer = explain(router, **{**QUESTION, "dscp": 46, **change})
    assert (answer["fate"], answer["reason"]) == (fate, reason)
    assert [frame["fate"] for frame in answer["frames"]] == frames
    assert router.forward(probe(TO_100, dscp=46)).path == (16003, 16007)
    settles(lambda: router.policy(102, ENDPOINT)["packets"], 1)
    assert router.drops() == {}
    assert receive(router.wires.values(), 1, seconds=0) == []


@pytest.mark.sanitized
def test_a_frame_for_a_shut_vlan_is_dropped(headend):
    headend.config["ports"].append(
        {"name": "v10", "parent": "edge", "vlan": 10, "addresses": ["172.16.0.1/24"]})
    headend.start()
    plain = headend.wires["edge"].inbound(probe(TO_100))
    tagged = plain[:12] + bytes.fromhex("8100000a") + plain[12:]

    def reason(port, frame):
        question = {"port": port, "frame": frame.hex()}
        return headend.api.request("POST", "/v1/explain", question).body["reason"]

    assert reason("edge", tagged) is None
    headend.ctl("disable", "port", "v10")
    settles(lambda: [reason(port, tagged) for port in ("edge", "v10")], ["port-down"] * 2)
    assert reason("edge", plain) is None
    assert headend.drop_reason(tagged) == "port-down"


def test_frames_that_are_cut_short_or_damaged(router):
    dice = random.Random(7)
    inner = probe(TO_600_V6)
    whole = router.wires["west"].inbound(mpls([16002], ip("fc00::1", "fc00::2") / inner))
    for length in range(1, len(whole)):
        damaged = bytearray(whole[:length])
        damaged[dice.randrange(length)] = dice.randrange(256)
        answer = explain(router, port="west", frame=damaged.hex())
        assert (answer["fate"] == "dropped") == (answer["reason"] is not None)


@pytest.mark.parametrize("question, field", [
    ({**QUESTION, "port": "north"}, "port"),
    ({**QUESTION, "destination": TO_100_V6}, "destination"),
    ({**QUESTION, "length": 20}, "length"),
    ({**QUESTION, "frame": "00"}, "frame"),
    ({"port": "edge", "frame": "0g"}, "frame"),
    ({"port": "edge", "destination": TO_100}, "source"),
])
def test_a_bad_question_names_its_field(headend, question, field):
    response = headend.start().api.request("POST", "/v1/explain", question)
    assert response.status in (400, 422) and field in response.body["detail"]


def test_srheadctl(router):
    text = router.ctl("explain", "west", "--source", "10.0.0.1", "--destination", "10.0.0.2",
                      "--labels", "16002,16009")
    assert "Leaves by east:" in text and "MPLS 16009, TC 0, TTL 64" in text

    file = router.folder / "in.pcap"
    wrpcap(str(file), [Ether(router.wires["edge"].inbound(probe(TO_100, dscp=dscp)))
                       for dscp in (0, 46)])
    answer = json.loads(router.ctl("--json", "explain", "edge", "--file", file, "--number", "2"))
    assert answer["sids"] == [16003, 16007]
