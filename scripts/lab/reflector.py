"""An S-BFD reflector at the far end of a router's wires. It shares no code with srhead's."""

import select
import struct
import threading
import time

from scapy.contrib.bfd import BFD
from scapy.layers.inet import IP, UDP
from scapy.layers.inet6 import IPv6

from .frames import Frame, Packet, Path, ip
from .router import Router
from .wire import Wire

SBFD_PORT, UP = 7784, 3
PROBE_END = struct.pack("!HH", SBFD_PORT, 32)


def is_sbfd_probe(frame: Frame) -> bool:
    return frame.raw[-30:-26] == PROBE_END


def inner_packet(frame: Frame) -> Packet:
    return IP(frame.raw[-52:]) if frame.raw[-52:-50] == b"\x45\xc0" else IPv6(frame.raw[-72:])


def reply_to(frame: Frame) -> Packet:
    """By plain IP, as in RFC 7881 section 6.1."""
    packet, probe = inner_packet(frame), BFD(frame.raw[-24:])
    answer = BFD(sta=UP, flags="F" if probe.flags.P else "", detect_mult=probe.detect_mult,
                 my_discriminator=probe.your_discriminator, min_rx_interval=10_000,
                 your_discriminator=probe.my_discriminator, min_tx_interval=probe.min_tx_interval,
                 echo_rx_interval=0)
    source = "2001:db8:ff::4" if isinstance(packet, IPv6) else "192.0.2.4"
    return ip(source, packet.src, ttl=250) / UDP(sport=SBFD_PORT, dport=packet.sport) / answer


class Reflector:
    """Answers the probes on each path that is not in `silent`, through the port `reply_port`."""

    MAX_SECONDS = 180.0

    def __init__(self, router: Router) -> None:
        self.silent: set[Path] = set()
        self.reply_port = "west"
        self.probes: list[Frame] = []
        self._wires = {name: Wire(wire.node, name, wire.mac, wire.router_mac)
                       for name, wire in router.wires.items()}
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> "Reflector":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()

    def _run(self) -> None:
        deadline = time.monotonic() + self.MAX_SECONDS
        while not self._stop.is_set() and time.monotonic() < deadline:
            for wire in select.select(self._wires.values(), [], [], 0.05)[0]:
                if is_sbfd_probe(frame := wire.read()):
                    self.probes.append(frame)
                    if frame.path not in self.silent:
                        self._wires[self.reply_port].send(reply_to(frame))
