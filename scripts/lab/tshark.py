"""Wireshark's dissectors, as a judge of frames that we did not write."""

import struct
import subprocess
from collections.abc import Sequence

from .frames import Frame

FLAGS = {"True": "1", "False": "0"}  # as tshark 4.4 and 4.0 print them


def dissect(frames: Sequence[Frame], *fields: str, remark: str = "") -> list[list[str]]:
    """The values of `fields` in each frame. Asserts that tshark says only `remark` of any."""
    capture = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
    for frame in frames:
        capture += struct.pack("<IIII", 0, 0, len(frame.raw), len(frame.raw)) + frame.raw
    output = subprocess.run(
        ["tshark", "-n", "-r", "-", "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE",
         "-d", "udp.port==7000,data", "-T", "fields",
         *(f"-e{field}" for field in ("_ws.expert.message", *fields))],
        input=capture, capture_output=True, check=True, timeout=120).stdout.decode()
    rows = [[FLAGS.get(value, value) for value in line.split("\t")] for line in output.splitlines()]
    assert [row[0] for row in rows] == [remark] * len(frames), f"tshark objects:\n{output}"
    return [row[1:] for row in rows]
