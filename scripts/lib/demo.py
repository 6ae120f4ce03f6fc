"""What scripts/demo shows. It uses the lab of the system tests."""

import argparse
import os
import subprocess
import time
from pathlib import Path

from lab.frames import Frame, probe, probes, shares
from lab.headend import ENDPOINT, ENDPOINT6, TO_100, TO_600, make_headend
from lab.lab import Lab
from lab.router import BGP_PORT, Router, program
from lab.sites import start_sites

POLICIES = Path(__file__).resolve().with_name("demo-policies.yaml")
TO_200, FLOWS = "10.200.0.1", 2000
LAYERS = {
    "MPLS": "label {0.label}, TC {0.cos}, TTL {0.ttl}",
    "IP": "{0.src} > {0.dst}, TOS {0.tos:#04x}, TTL {0.ttl}",
    "IPv6": "{0.src} > {0.dst}, flow label {0.fl:#07x}, hop limit {0.hlim}",
    "IPv6ExtHdrSegmentRouting": "{0.addresses}, segments left {0.segleft}",
    "UDP": "{0.sport} > {0.dport}",
}


def heading(text: str) -> None:
    print(f"\n== {text}")


def show_frame(title: str, frame: Frame) -> None:
    print(f"{title} leaves by port {frame.port}:")
    for layer in frame.packet.iterpayloads():
        if (name := type(layer).__name__) in LAYERS:
            short = name.replace("IPv6ExtHdrSegmentRouting", "SRH")
            print(f"    {short:5} {LAYERS[name].format(layer)}")


def show_split(router: Router, color: int, endpoint: str, destination: str) -> None:
    measured = shares(router.forward_all(probes(destination, FLOWS)))
    lists = router.policy(color, endpoint)["candidate_paths"][0]["segment_lists"]
    total = sum(each["weight"] for each in lists)
    print(f"{FLOWS} flows:\n    weight  expected  measured  segments")
    for each in lists:
        print(f"    {each['weight']:6}  {each['weight'] / total:8.1%}"
              f"  {measured[tuple(each['sids'])]:8.1%}  {' '.join(map(str, each['sids']))}")


def start_headend(lab: Lab) -> Router:
    heading("A headend starts, and a controller announces four policies over BGP")
    router = make_headend(lab)
    router.config["routes"].append({"prefix": "10.200.0.0/16", "via": ENDPOINT, "colors": [200]})
    router.config["rules"] = [{"match": {"dscp": 46}, "class": 5}]
    router.start()
    router.spawn("controller", [program("srheadctl"), "announce", POLICIES])
    for key in ((100, ENDPOINT), (600, ENDPOINT6), (205, ENDPOINT), (200, ENDPOINT)):
        router.await_policy(*key)
    print(router.ctl("show", "policies"), end="")
    return router


def show_steering(router: Router) -> None:
    for title, color, endpoint, destination in (("SR-MPLS", 100, ENDPOINT, TO_100),
                                                ("SRv6", 600, ENDPOINT6, TO_600)):
        heading(f"{title}: the route to {destination} has colour {color}")
        show_frame("A packet", router.forward(probe(destination)))
        show_split(router, color, endpoint, destination)
    heading(f"Per flow: the route to {TO_200} has colour 200, and DSCP 46 is class 5")
    for dscp in (0, 46):
        show_frame(f"A packet with DSCP {dscp}", router.forward(probe(TO_200, dscp=dscp)))


def show_two_sites(dataplane: str, vrf: bool, version: int) -> None:
    with Lab() as lab:
        left, right = start_sites(lab, dataplane, vrf)
        alice, address, data = left.host, right.addresses[version], os.urandom(8 << 20)
        alice.ping(address)
        print(f"$ ping {address}\n{alice.ping(address, 3)}")
        print(f"traceroute: {', '.join(alice.traceroute(address))}")
        started = time.monotonic()
        if alice.transfer(data, right.host, address) != data:
            raise SystemExit("the transfer was damaged")
        print(f"TCP: {len(data) >> 20} MiB arrived intact in {time.monotonic() - started:.1f} s,"
              f" and the sender learnt a path MTU of {alice.path_mtu(address)}")


def explore(router: Router) -> None:
    heading("A shell in the headend's namespace. Leave it to end the demo")
    print(f"Its configuration and log are in {router.folder}, and BGP is on port {BGP_PORT}. Try:\n"
          f"    srheadctl --socket {router.api.path} show policy 100 {ENDPOINT}\n"
          f"    curl --unix-socket {router.api.path} http://localhost/v1/policies", flush=True)
    path = f"{program('srheadctl').parent}:{os.environ['PATH']}"
    with router.entered():
        subprocess.run(["bash", "--norc"], env={**os.environ, "PATH": path, "PS1": "demo# "})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stay", action="store_true", help="open a shell at the end")
    stay = parser.parse_args().stay
    with Lab() as lab:
        router = start_headend(lab)
        show_steering(router)
        heading("host - srhead - srhead - host: IPv4 in a VRF, over SRv6")
        show_two_sites("srv6", vrf=True, version=0)
        heading("host - srhead - srhead - host: IPv6, over SR-MPLS")
        show_two_sites("mpls", vrf=False, version=1)
        if stay:
            explore(router)


if __name__ == "__main__":
    main()
