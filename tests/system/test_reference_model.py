"""Random announcements and withdrawals from two peers, held to a model of where packets go."""

import random
from dataclasses import dataclass
from ipaddress import ip_address, ip_network

import pytest
from lab import policies
from lab.frames import probe
from lab.headend import EAST, WEST
from lab.messages import (ALL_FAMILIES, basics, color, route, route_target, withdraw_route)

PREFIXES = ["172.16.0.0/12", "172.16.0.0/16", "172.16.1.0/24", "172.17.0.0/16"]
DESTINATIONS = ["172.16.1.1", "172.16.2.1", "172.17.0.1", "172.18.0.1"]
SHORTEST = {"192.0.2.4": "east", "192.0.2.5": "west", "192.0.2.6": None}
HAS_LSP = {"192.0.2.5"}
FIRST_LABELS = {16002: "east", 16003: "west", 16999: None}
NULL, COLORS, DROP = "0.0.0.0", (1, 2, 3), "dropped"


@dataclass(frozen=True)
class Path:
    preference: int
    labels: tuple
    drops: bool


@dataclass(frozen=True)
class Route:
    next_hop: str
    local_pref: int
    colors: tuple  # of (colour, colour-only type)
    label: int | None


class Model:
    """RFC 9256 sections 2.9 and 8, and RFC 4271 section 9.1, with nothing kept but the inputs."""

    def __init__(self):
        self.paths = {}   # (colour, endpoint, peer): the peer's number is the distinguisher
        self.routes = {}  # (in the VRF, prefix, peer)

    def policy(self, wanted):
        # Of equal preferences, the first peer wins: it is the lower originator.
        paths = [path for _, _, path in sorted(
            (-path.preference, key[2], path) for key, path in self.paths.items()
            if key[:2] == wanted)]
        for path in paths:
            if port := FIRST_LABELS[path.labels[0]]:
                return port, path.labels
        return DROP if any(path.drops for path in paths) else None

    def steer(self, chosen):
        for value, color_only in sorted(chosen.colors, reverse=True):
            if chosen.label:  # nothing shows that another endpoint's list ends at the next hop
                color_only = 0
            found = [self.policy((value, end)) for end in [chosen.next_hop, NULL][:1 + color_only]]
            if color_only == 2:
                others = [self.policy((value, end)) for end in SHORTEST]
                found += sorted(others, key=lambda outcome: outcome == DROP)
            if any(found):
                return next(filter(None, found))
        if chosen.label and chosen.next_hop not in HAS_LSP:
            return None
        return SHORTEST[chosen.next_hop] and (SHORTEST[chosen.next_hop], ())

    def forward(self, in_vrf, destination):
        usable = [(-ip_network(prefix).prefixlen, -each.local_pref, each)
                  for (vrf, prefix, _), each in self.routes.items()
                  if vrf == in_vrf and ip_address(destination) in ip_network(prefix)
                  and self.steer(each)]
        if not usable:
            return DROP
        best = min(usable, key=lambda entry: entry[:2])[2]
        if (outcome := self.steer(best)) == DROP:
            return DROP
        return outcome[0], outcome[1] + ((best.label,) if best.label else ())


def change_a_policy(pick, model, peer):
    key = (pick.choice(COLORS), pick.choice([*SHORTEST, NULL]), peer)
    if key in model.paths and pick.random() < 0.6:
        del model.paths[key]
        return policies.withdraw(*key)
    path = model.paths[key] = Path(
        pick.choice([100, 200]), (pick.choice(list(FIRST_LABELS)), pick.randrange(100, 999)),
        pick.random() < 0.2)
    return policies.policy(*key[:2], policies.preference(path.preference),
                           policies.binding_sid(drop_upon_invalid=path.drops),
                           policies.segments(*path.labels), distinguisher=peer)


def change_a_route(pick, model, peer):
    in_vrf, prefix = pick.random() < 0.5, pick.choice(PREFIXES)
    rd = f"65000:{peer}" if in_vrf else ""
    if (in_vrf, prefix, peer) in model.routes and pick.random() < 0.4:
        return withdraw_route(prefix, label=model.routes.pop((in_vrf, prefix, peer)).label, rd=rd)
    colors = tuple((value, pick.randrange(3)) for value in pick.sample(COLORS, pick.randrange(3)))
    new = model.routes[in_vrf, prefix, peer] = Route(
        pick.choice(list(SHORTEST)), 100 + 2 * pick.randrange(9) + peer, colors,
        pick.randrange(30000, 40000) if in_vrf else None)
    targets = [route_target("65000:1")] if in_vrf else []
    return route(prefix, new.next_hop, *targets, *(color(*each) for each in colors),
                 label=new.label, rd=rd, attributes=basics(new.local_pref))


@pytest.mark.parametrize("seed", [1, 2])
def test_forwarding_always_equals_the_model(lab, headend, seed):
    headend.config["vrfs"] = [{"name": "blue", "rd": "65000:9", "import": ["65000:1"]}]
    lab.wire(headend, "blue", ["198.51.100.1/24"], vrf="blue")
    headend.config["routes"] = [{"prefix": "192.0.2.4/32", "via": EAST},
                                {"prefix": "192.0.2.5/32", "via": WEST, "label": 3}]
    headend.config["router"]["icmp_per_second"] = 0  # an error would quote the probe
    headend.config["bgp"]["peers"] = []
    addresses = [headend.add_peer(ALL_FAMILIES) for _ in range(2)]
    headend.start()
    peers = [headend.connect(address) for address in addresses]
    pick, model, outcomes = random.Random(seed), Model(), set()

    for _ in range(40):
        for peer in pick.sample(range(2), 2):
            changes = pick.choices([change_a_policy, change_a_route], k=pick.randrange(5))
            headend.apply(peers[peer], *(change(pick, model, peer) for change in changes))
        for in_vrf, port in enumerate(("edge", "blue")):
            for destination in DESTINATIONS:
                expected = model.forward(in_vrf, destination)
                outcomes.add(expected if expected == DROP else len(expected[1]))
                if expected == DROP:
                    reason = headend.drop_reason(probe(destination), port)
                    assert reason in ("no-route", "policy-invalid")
                else:
                    frame = headend.forward(probe(destination), port)
                    assert (frame.port, frame.path) == expected
    assert outcomes == {DROP, 0, 1, 2, 3}, "the run must meet every kind of outcome"
