"""S-BFD: our probes against an outside reflector, and our reflector against outside probes."""

import os
import signal
import time

import pytest
from scapy.contrib.bfd import BFD
from scapy.layers.inet import UDP

from lab.frames import ip, mpls, probe, probes
from lab.headend import ENDPOINT, ENDPOINT6, SOURCE, TO_100
from lab.operating import save_config
from lab.policies import policy, preference, segments
from lab.reflector import SBFD_PORT, UP, Reflector, reply_to
from lab.tshark import dissect
from lab.wait import eventually, settles

pytestmark = pytest.mark.alone

EAST, WEST, THIRD = (16002, 16004), (16003, 16004), (16003, 16005)
# Slow enough that a busy machine is not mistaken for a failure.
TIMING = {"interval_ms": 100, "multiplier": 15, "wait_to_restore_ms": 0}


@pytest.fixture
def reflector(headend):
    headend.config["liveness"] = [{"color": 100, **TIMING},
                                  {"color": 600, "remote_discriminator": 77, **TIMING}]
    with Reflector(headend) as running:
        yield running


def lists(router):
    paths = (router.policy(100, ENDPOINT) or {"candidate_paths": []})["candidate_paths"]
    return {tuple(each["sids"]): each for path in paths for each in path["segment_lists"]}


def await_reasons(router, expected):
    settles(lambda: {sids: each["reason"] for sids, each in lists(router).items()}, expected)


def path_of_each_flow(router):
    return {frame.flow: frame.path for frame in router.forward_all(probes(TO_100, 120))}


@pytest.mark.sanitized
def test_only_the_flows_of_a_silent_list_move(headend, reflector):
    headend.start().connect().send(
        policy(100, ENDPOINT, *(segments(*sids) for sids in (EAST, WEST, THIRD))))
    await_reasons(headend, {EAST: None, WEST: None, THIRD: None})
    before = path_of_each_flow(headend)
    assert set(before.values()) == {EAST, WEST, THIRD}

    reflector.silent.add(EAST)
    await_reasons(headend, {EAST: "liveness-down", WEST: None, THIRD: None})
    after = path_of_each_flow(headend)
    assert {after[flow] for flow in before if before[flow] == EAST} == {WEST, THIRD}
    assert all(after[flow] == path for flow, path in before.items() if path != EAST)
    silent, answering = (lists(headend)[sids]["liveness"] for sids in (EAST, WEST))
    assert (silent["state"], silent["failures"], silent["round_trip_us"]) == ("down", 1, None)
    assert (answering["state"], answering["failures"]) == ("up", 0)
    assert answering["round_trip_us"] > 0 and silent["loss_percent"] > answering["loss_percent"]
    metrics = headend.api.get("/metrics").splitlines()
    assert 'srhead_probed_lists{state="down"} 1' in metrics
    assert (f'srhead_probe_failures_total{{color="100",endpoint="{ENDPOINT}",'
            'segments="16002 16004"} 1') in metrics

    reflector.silent.clear()
    await_reasons(headend, {EAST: None, WEST: None, THIRD: None})


def test_tshark_decodes_the_probes_and_twins_are_not_needed(headend, reflector):
    sids = ("fc00:0:2::1", "fc00:0:4::d")
    headend.config["host"] = {"twins": False}
    headend.start().connect().send(policy(100, ENDPOINT, segments(*EAST)),
                                   policy(600, ENDPOINT6, segments(*sids)),
                                   policy(600, "2001:db8:ff::5", segments(*WEST)))
    for key in ((100, ENDPOINT), (600, ENDPOINT6), (600, "2001:db8:ff::5")):
        headend.await_policy(*key)
    first = {frame.path: frame for frame in reversed(reflector.probes)}
    common = ("udp.dstport", "bfd.flags.d", "bfd.detect_time_multiplier",
              "bfd.required_min_rx_interval", "bfd.your_discriminator")
    assert dissect([first[EAST]], "mpls.label", "mpls.ttl", "ip.src", "ip.dst", "ip.ttl",
                   *common, remark='"Time To Live" only 1') == [
        ["16002,16004", "255,255", "192.0.2.1", "127.0.0.1", "1", "7784", "1", "15", "0",
         "0xc0000204"]]
    assert dissect([first[WEST], first[sids]], "ipv6.src", "ipv6.dst", "ipv6.hlim", *common) == [
        [SOURCE, "::ffff:127.0.0.1", "1", "7784", "1", "15", "0", "0x0000004d"],
        [f"{SOURCE},{SOURCE}", f"{sids[0]},{ENDPOINT6}", "255,255", "7784", "1", "15", "0",
         "0x0000004d"]]


def test_a_reply_counts_only_from_a_trusted_port_and_with_both_discriminators(headend, reflector):
    reflector.silent.add(EAST)
    headend.start().connect().send(policy(100, ENDPOINT, segments(*EAST)))
    frame = eventually(lambda: reflector.probes, "a probe")[0]
    assert headend.drop_reason(reply_to(frame), "edge") == "untrusted-probe"
    for field in ("my_discriminator", "your_discriminator"):
        forged = reply_to(frame)
        setattr(forged[BFD], field, 1)
        assert headend.drop_reason(forged, "west") == "bad-probe"
    assert lists(headend)[EAST]["reason"] == "liveness-down"
    reflector.silent.clear()
    await_reasons(headend, {EAST: None})


def test_a_better_path_takes_traffic_only_once_it_has_answered(headend, reflector):
    reflector.silent.add(EAST)
    controller = headend.start().connect()
    controller.send(policy(100, ENDPOINT, segments(*WEST)))
    headend.await_path(probe(TO_100), WEST)
    with headend.traffic(probes(TO_100, 8)) as traffic:
        controller.send(policy(100, ENDPOINT, preference(200), segments(*EAST), distinguisher=2))
        await_reasons(headend, {EAST: "liveness-down", WEST: None})
        traffic.keep_flowing()
    assert (traffic.paths, traffic.lost) == ({WEST}, 0)
    reflector.silent.clear()
    headend.await_path(probe(TO_100), EAST)


def test_a_list_that_answers_again_waits_to_be_restored(headend, reflector):
    headend.config["liveness"][0].update(wait_to_restore_ms=600_000)
    headend.start().connect().send(policy(100, ENDPOINT, segments(*EAST), segments(*WEST)))
    await_reasons(headend, {EAST: None, WEST: None})
    reflector.silent.add(EAST)
    await_reasons(headend, {EAST: "liveness-down", WEST: None})
    reflector.silent.clear()
    eventually(lambda: lists(headend)[EAST]["liveness"]["restoring"], "the list answers again")
    assert set(path_of_each_flow(headend).values()) == {WEST}
    rows = [line.split()[:3] for line in headend.ctl("show", "liveness").splitlines()[1:]]
    assert sorted(rows) == [["100", ENDPOINT, "restoring"], ["100", ENDPOINT, "up"]]


def test_a_stall_of_the_daemon_is_no_failure(headend, reflector):
    headend.start().connect().send(policy(100, ENDPOINT, segments(*EAST)))
    await_reasons(headend, {EAST: None})
    os.kill(headend.process.pid, signal.SIGSTOP)
    time.sleep(2)  # longer than the detection time
    os.kill(headend.process.pid, signal.SIGCONT)
    heard = lists(headend)[EAST]["liveness"]["received"]
    eventually(lambda: lists(headend)[EAST]["liveness"]["received"] > heard + 3, "more replies")
    assert lists(headend)[EAST]["liveness"]["failures"] == 0


@pytest.mark.sanitized
def test_a_reload_starts_retimes_and_ends_the_probing(headend, reflector):
    entries = headend.config.pop("liveness")
    headend.start().connect().send(policy(100, ENDPOINT, segments(*EAST)))
    await_reasons(headend, {EAST: None})
    assert lists(headend)[EAST]["liveness"] is None

    def sessions(interval):
        headend.config["liveness"] = [{**entries[0], "interval_ms": interval}] if interval else []
        save_config(headend)
        headend.ctl("reload")
        settles(lambda: [s["interval_ms"] for s in headend.api.get("/v1/liveness")["sessions"]],
                [interval] if interval else [])
        return headend.api.get("/v1/liveness")["sessions"]

    first, second = sessions(100)[0], sessions(200)[0]
    assert (second["local_discriminator"], second["failures"]) == (first["local_discriminator"], 0)
    sessions(None)
    await_reasons(headend, {EAST: None})


def outside_probe(source, destination, sport=50000, **fields):
    return ip(source, destination, ttl=1) / UDP(sport=sport, dport=SBFD_PORT) / BFD(**{
        "sta": 1, "flags": "DP", "detect_mult": 5, "my_discriminator": 9,
        "your_discriminator": 0xC0000201, "min_tx_interval": 20_000, "min_rx_interval": 0,
        "echo_rx_interval": 0, **fields})


@pytest.mark.sanitized
def test_the_reflector_answers_by_plain_ip(headend):
    headend.config["mpls"]["local_labels"] = [16001]
    headend.config["srv6"]["local_sids"] = [{"sid": "fc00:0:1::e", "behavior": "End"}]
    headend.start()
    east, labelled = headend.wires["east"], outside_probe(ENDPOINT, "127.0.0.9")
    answer = UDP(sport=SBFD_PORT, dport=50000) / BFD(
        sta=UP, flags="F", detect_mult=5, my_discriminator=0xC0000201, your_discriminator=9,
        min_tx_interval=20_000, min_rx_interval=10_000, echo_rx_interval=0)
    over_ipv4 = ip(headend.id, ENDPOINT, dscp=48, ttl=255, id=0) / answer
    for packet, expected in (
            (labelled, over_ipv4), (mpls([16001], labelled), over_ipv4),
            (mpls([16002], labelled, ttl=1), over_ipv4),
            (outside_probe(ENDPOINT, headend.id), over_ipv4),
            (mpls([16001], outside_probe(ENDPOINT6, "::ffff:127.0.0.1")),
             ip(SOURCE, ENDPOINT6, dscp=48, ttl=255) / answer),
            (outside_probe(ENDPOINT6, "fc00:0:1::e"),
             ip("fc00:0:1::e", ENDPOINT6, dscp=48, ttl=255) / answer)):
        headend.wires["west"].send(packet)
        assert east.receive(lambda frame: frame.raw.endswith(bytes(answer[BFD]))) \
            == east.outbound(expected)

    assert headend.drop_reason(outside_probe(ENDPOINT, headend.id), "edge") == "untrusted-probe"
    for mistake in ({"your_discriminator": 5}, {"flags": ""}, {"sport": SBFD_PORT}, {"version": 2}):
        assert headend.drop_reason(outside_probe(ENDPOINT, "127.0.0.9", **mistake),
                                   "west") == "bad-probe"
