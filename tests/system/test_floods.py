"""Floods on the very link of a BGP and BFD neighbour, which is untrusted.

SRHEAD_FLOOD_SECONDS lengthens each flood, and pytest's -s shows the figures.
"""

import os
import socket
import struct
import time

import pytest
from scapy.layers.inet import ICMP, TCP, UDP
from scapy.layers.inet6 import ICMPv6ND_NS
from scapy.layers.l2 import ARP, Ether

from lab.frames import ip
from lab.frr import Frr
from lab.messages import open_message, route
from lab.operating import save_config
from lab.peers import peer_status
from lab.speaker import Speaker
from lab.wait import settles

pytestmark = pytest.mark.alone

SECONDS = float(os.environ.get("SRHEAD_FLOOD_SECONDS", 0.5))
ROUNDS_A_SECOND, FRAMES_A_ROUND = 25, 200
# So low that a flood which any machine can send is fifty times too much.
RATE = 100
OURS, PEER, STRANGER = "198.51.100.1", "198.51.100.2", "198.51.100.66"
STRANGERS_MAC = "02:00:00:00:06:66"


def floods(router_mac):
    """Each frame, and the counter that must show its excess."""
    unicast = Ether(src=STRANGERS_MAC, dst=router_mac)

    def bfd_down(your_discriminator):
        return unicast / ip(PEER, OURS, ttl=255) / UDP(sport=49152, dport=3784) / struct.pack(
            "!BBBB5I", 0x20, 0x40, 3, 24, 1, your_discriminator, 1000000, 1000000, 0)

    return {
        "ARP": (Ether(src=STRANGERS_MAC, dst="ff:ff:ff:ff:ff:ff")
                / ARP(hwsrc=STRANGERS_MAC, psrc=STRANGER, pdst=OURS), "host-rate-limit"),
        "ND": (Ether(src=STRANGERS_MAC, dst="33:33:ff:00:00:01")
               / ip("fe80::66", "ff02::1:ff00:1", ttl=255) / ICMPv6ND_NS(tgt="2001:db8:e::1"),
               "host-rate-limit"),
        "TTL 1": (unicast / ip(PEER, "10.9.0.1", ttl=1) / UDP(), "ttl-expired"),
        "ping": (unicast / ip(PEER, OURS) / ICMP(), "host-rate-limit"),
        "a stranger's BGP": (unicast / ip(STRANGER, OURS) / TCP(dport=179), "untrusted-bgp"),
        "forged BGP": (unicast / ip(PEER, OURS) / TCP(dport=179), "host-rate-limit"),
        "forged BFD": (bfd_down(1), "host-rate-limit"),
        "forged BFD Down": (bfd_down(0), "bad-probe"),
    }


def retransmissions(connection):
    return struct.unpack_from("I", connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 104),
                              100)[0]


class Neighbor:
    """Beside FRR's BFD, it sends one UPDATE and one ARP request in each round."""

    def __init__(self, host, mac, router_mac):
        self.connection = host.socket(socket.AF_INET)
        self.connection.connect((OURS, 179))
        self.speaker = Speaker(self.connection).establish(
            open_message(65000, PEER, ["ipv4-unicast"], hold_time=9))
        self.arp = host.socket(socket.AF_PACKET, socket.SOCK_RAW)
        self.arp.bind(("eth0", 0x0806))
        self.arp.setblocking(False)
        # The answer names this address, which tells it from those to the kernel's own requests.
        self.asker = socket.inet_aton("198.51.100.3")
        self.request = bytes(Ether(src=mac, dst=router_mac)
                             / ARP(hwsrc=mac, psrc="198.51.100.3", pdst=OURS))
        self.rounds = self.answers = 0

    def speak(self):
        self.rounds += 1
        self.speaker.send(route("10.9.0.0/16", PEER))
        self.arp.send(self.request)
        self.listen()

    def listen(self):
        try:
            while True:
                frame = self.arp.recv(100)
                self.answers += frame[21] == 2 and frame[38:42] == self.asker
        except BlockingIOError:
            return self.answers


def test_floods_cost_the_sessions_nothing(lab):
    router, host = lab.router(), lab.host("neighbor")
    router_mac, mac = lab.link((router, "edge", [f"{OURS}/24", "2001:db8:e::1/64"]),
                               (host, "eth0", [f"{PEER}/24"]))
    router.config["host"] = {"rates": {"routing": RATE, "neighbor": RATE, "other": RATE}}
    router.config["routes"].append({"prefix": "10.9.0.0/16", "via": PEER})
    router.config["bgp"]["listen"] = [f"{OURS}:179"]
    router.config["bfd"] = {"neighbors": [{"address": PEER, "interval_ms": 40, "multiplier": 200}]}
    router.add_peer(["ipv4-unicast"], address=PEER)
    Frr(host, bfdd=f"bfd\n peer {OURS} local-address {PEER}\n  detect-multiplier 200\n"
                   "  receive-interval 40\n  transmit-interval 40")
    router.start()

    def bfd():
        return router.api.get("/v1/bfd")["sessions"][0]

    neighbor = Neighbor(host, mac, router_mac)
    settles(lambda: (bfd()["state"], bfd()["interval_ms"]), ("up", 40))
    router.config["router"]["icmp_per_second"] = RATE
    save_config(router)
    router.ctl("reload")  # which also tells the workers the neighbour's MAC, ahead of the next look
    cable = host.socket(socket.AF_PACKET, socket.SOCK_RAW)
    cable.bind(("eth0", 0))

    print(f"\n{'flood':17} {'sent':>7} {'dropped':>8} {'BFD in':>7} {'BGP resent':>11} {'ARP':>10}")
    for name, (packet, reason) in floods(router_mac).items():
        frame, rounds = bytes(packet), int(SECONDS * ROUNDS_A_SECOND)
        before = (router.drops().get(reason, 0), bfd()["received"],
                  retransmissions(neighbor.connection), neighbor.listen())
        for _ in range(rounds):
            for count in range(FRAMES_A_ROUND):
                cable.send(frame)
                if count == FRAMES_A_ROUND * 3 // 4:
                    neighbor.speak()  # when the flood has just used up its rate
            time.sleep(1 / ROUNDS_A_SECOND)
        settles(lambda: peer_status(router, PEER)["updates_received"], neighbor.rounds)
        dropped, heard, resent, answers = (now - then for then, now in zip(before, (
            router.drops().get(reason, 0), bfd()["received"],
            retransmissions(neighbor.connection), neighbor.listen())))
        sent = rounds * FRAMES_A_ROUND
        print(f"{name:17} {sent:7} {dropped:8} {heard:7} {resent:11} {f'{answers}/{rounds}':>10}")
        # A busy machine loses frames of any kind in the receive ring, hence the margins.
        assert dropped > sent / 4, name
        assert min(heard, answers) >= rounds / 3, name

    assert (bfd()["state"], bfd()["failures"]) == ("up", 0)
    assert router.established(PEER) and not neighbor.speaker.closed
