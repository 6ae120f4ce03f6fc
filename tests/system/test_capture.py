"""Live captures and replays, read back by tshark."""

import json
import shutil
import struct
from urllib.parse import urlencode

import pytest
import yaml
from scapy.layers.l2 import Dot1Q, Ether
from scapy.utils import wrpcap

from lab.frames import probe, probes
from lab.headend import ENDPOINT, TO_100
from lab.router import program
from lab.wait import eventually

IN, OUT = 1, 2
POLICY = {"color": 100, "endpoint": ENDPOINT, "candidate_paths": [
    {"discriminator": 1, "segment_lists": [{"segments": [16002, 16004]}, {"segments": [16003]}]}]}


def read(node, file):
    """The port, direction and bytes of each frame."""
    layers = [each["_source"]["layers"]
              for each in json.loads(node.run("tshark", "-r", file, "-T", "json", "-x"))]
    return [(each["frame"]["frame.interface_id_tree"]["frame.interface_name"],
             int(each["frame"]["frame.packet_flags"], 16), bytes.fromhex(each["frame_raw"][0]))
            for each in layers]


def start_capture(router, name, *options):
    file = router.folder / f"{name}.pcapng"
    process = router.spawn(
        name, [program("srheadctl"), "--socket", router.api.path, "capture", file, *options])
    eventually(lambda: file.exists() and file.stat().st_size, "the capture has begun")
    return process, file


@pytest.mark.sanitized
def test_frames_in_and_out_pass_the_filter(headend):
    process, file = start_capture(headend.start(), "both", "--filter", "udp port 7001",
                                  "--count", "2")
    wanted = probe(ENDPOINT, dport=7001, size=101)
    left = headend.forward_all([probe(ENDPOINT), wanted, probe(ENDPOINT)])
    assert process.wait() == 0
    assert read(headend, file) == [("edge", IN, headend.wires["edge"].inbound(wanted)),
                                   ("east", OUT, left[1].raw)]


def test_one_vlan_in_one_direction(headend):
    headend.config["ports"].append(
        {"name": "edge.7", "parent": "edge", "vlan": 7, "addresses": ["10.7.0.1/24"]})
    process, file = start_capture(headend.start(), "vlan", "--port", "edge.7", "--direction", "in",
                                  "--count", "1")
    wire = headend.wires["edge"]
    tagged = Ether(src=wire.mac, dst=wire.router_mac) / Dot1Q(vlan=7) / probe(ENDPOINT)
    headend.forward_all([probe(ENDPOINT), tagged])
    assert process.wait() == 0
    assert read(headend, file) == [("edge.7", IN, bytes(tagged))]


@pytest.mark.sanitized
@pytest.mark.alone
def test_captures_come_and_go_under_traffic_one_at_a_time(headend):
    with headend.start().traffic(probes(ENDPOINT, 8)) as traffic:
        endless, _ = start_capture(headend, "endless", "--count", "1000000")
        assert headend.api.request("GET", "/v1/capture").status == 409
        endless.stop()
        for number in range(5):
            file = headend.folder / f"{number}.pcapng"
            eventually(lambda: headend.run(program("srheadctl"), "--socket", headend.api.path,
                                           "capture", file, "--count", "50", check=False)
                       or file.exists(), "the last capture has ended")
        start_capture(headend, "running-at-exit", "--count", "1000000")
    assert traffic.lost == 0
    assert len(read(headend, file)) == 50


def test_a_quiet_capture_ends_in_time(headend):
    process, file = start_capture(headend.start(), "quiet", "--filter", "sctp", "--seconds", "1")
    assert process.wait() == 0
    assert read(headend, file) == []


def test_a_bad_filter_is_refused(headend):
    response = headend.start().api.request("GET", "/v1/capture?" + urlencode({"filter": "port"}))
    assert response.status in (400, 422) and "syntax error" in response.body["detail"]


@pytest.fixture
def replay(lab, headend):
    """Runs `srhead replay` as nobody, in a folder of its own."""
    headend.config["policies"] = [POLICY]
    folder = lab.folder / "replay"
    folder.mkdir()
    lab.folder.chmod(0o755)
    shutil.chown(folder, "nobody")
    shutil.copy(program("srhead"), folder)

    def run(*arguments):
        (folder / "srhead.yaml").write_text(yaml.safe_dump(headend.config))
        process = headend.spawn("replay", [
            "setpriv", "--reuid", "nobody", "--clear-groups", "env", "--chdir", folder, "./srhead",
            "replay", "--config", "srhead.yaml", "--out", "out.pcapng", *arguments],
            XDG_RUNTIME_DIR=str(folder))
        status, text = process.wait(), process.log
        process.log_file.unlink()
        return status, text

    run.folder = folder
    return run


def test_a_replay_gives_the_frames_of_the_daemon(headend, replay):
    for port in headend.config["ports"]:
        port["mac"] = headend.wires[port["name"]].router_mac
    packets = [*probes(TO_100, 20), probe("10.77.0.1")]
    wrpcap(str(replay.folder / "edge.pcap"),
           [Ether(headend.wires["edge"].inbound(packet)) for packet in packets])
    assert replay("--in", "edge=edge.pcap") == (0, "1 dropped no-route\n20 forwarded\n")
    headend.start()
    live = [headend.forward(packet) for packet in packets]
    assert read(headend, replay.folder / "out.pcapng") == \
        [(frame.port, OUT, frame.raw) for frame in live]


def test_a_replay_merges_its_inputs_by_time_and_needs_no_macs(headend, replay):
    for port, times in (("edge", (1, 4)), ("west", (2, 3))):
        frames = [Ether(src="02:00:00:00:07:07", dst="02:00:00:00:08:08") / probe(ENDPOINT, time)
                  for time in times]
        for frame, time in zip(frames, times):
            frame.time = time
        wrpcap(str(replay.folder / f"{port}.pcap"), frames)
    assert replay("--in", "edge=edge.pcap", "--in", "west=west.pcap") == (0, "4 forwarded\n")
    assert headend.run("tshark", "-r", replay.folder / "out.pcapng", "-T", "fields", "-e",
                       "frame.time_epoch", "-e", "udp.srcport").split() == \
        [word for time in range(1, 5) for word in (f"{time}.000000000", str(10000 + time))]


def test_a_replay_caps_a_time_that_no_clock_holds(headend, replay):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    frame = bytes(Ether(src="02:00:00:00:07:07", dst="02:00:00:00:08:08") / probe(ENDPOINT))
    (replay.folder / "edge.pcapng").write_bytes(
        block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
        + block(1, struct.pack("<HHI", 1, 0, 65535))
        + block(6, struct.pack("<5I", 0, 1_000_000 << 8, 0, len(frame), len(frame)) + frame))
    assert replay("--in", "edge=edge.pcapng") == (0, "1 forwarded\n")
    assert headend.run("tshark", "-r", replay.folder / "out.pcapng", "-T", "fields", "-e",
                       "frame.time_epoch").split() == ["4294967295.000000000"]


@pytest.mark.parametrize("given, complaint", [
    ("north=srhead.yaml", "no port is named north"),
    ("edge=absent.pcap", "absent.pcap: No such file or directory"),
    ("edge=srhead.yaml", "srhead.yaml: unknown file format"),
    ("edge.pcap", "takes PORT=FILE"),
])
def test_a_replay_of_bad_input(replay, given, complaint):
    status, text = replay("--in", given)
    assert status != 0 and complaint in text
    assert not (replay.folder / "out.pcapng").exists()
