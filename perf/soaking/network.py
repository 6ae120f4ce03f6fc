"""The router of the soak, what stays installed in it, and the keys that come and go."""

from ipaddress import IPv4Address, IPv6Address

from lab.headend import EAST, ENDPOINT, ENDPOINT6, WEST6, make_headend
from lab.lab import Lab
from lab.messages import ALL_FAMILIES, color, route
from lab.operating import configured
from lab.policies import policy, segments
from lab.router import Router

STEADY_PEER, CHURNING_PEER, FLAPPING_PEER = "127.0.0.2", "127.0.0.3", "127.0.0.4"
VPN_TARGET = "65000:1"

# The unaffected policies: colour 100 from the file, and colour 600 from BGP.
LABEL_LISTS = {(16002, 16004): "east", (16003, 16005, 16004): "west"}
SID_LISTS = {("fc00:0:2::1", "fc00:0:4::1"): "east", ("fc00:0:3::1", "fc00:0:4::1"): "west"}

# This policy is replaced all the time, but is never invalid.
UPDATED_COLOR, TO_UPDATED = 200, "10.20.0.1"

# Routes to these come, go and move between the policies that do the same.
TO_CHURNED = [*(f"10.30.{n}.1" for n in range(8)), *(f"2001:db8:30:{n}::1" for n in range(1, 9))]


def make_router(lab: Lab) -> Router:
    router = make_headend(lab)
    config = router.config
    config["routes"] += [{"prefix": "100.64.0.0/10", "via": EAST},
                         {"prefix": "2001:db8:ee::/48", "via": WEST6}]
    config["policies"] = [configured({"segment_lists": [
        {"segments": list(labels)} for labels in LABEL_LISTS]})]
    config["vrfs"] = [{"name": "blue", "rd": VPN_TARGET, "import": [VPN_TARGET]}]
    config["bgp"]["peers"] = []
    for address in (STEADY_PEER, CHURNING_PEER, FLAPPING_PEER):
        router.add_peer(ALL_FAMILIES, address=address)
    config["log"] = {"level": "warning"}
    return router


def updated_policy(number: int) -> bytes:
    return policy(UPDATED_COLOR, ENDPOINT, *(
        segments(16002 + n % 2, 17000 + number % 1000, weight=1 + n, id=1 + 3 * number + n)
        for n in range(1 + number % 3)))


def steady_updates() -> list[bytes]:
    return [policy(600, ENDPOINT6, *(segments(*sids) for sids in SID_LISTS)), updated_policy(0),
            route(f"{TO_UPDATED}/32", ENDPOINT, color(UPDATED_COLOR))]


# No two callers get the same number, so a leak by key shows as growth. Odd numbers are IPv6.

def color_of(number: int) -> int:
    return 1000 + number


def endpoint_of(number: int) -> str:
    if number % 2:
        return str(IPv6Address("2001:db8:ee::") + number)
    return str(IPv4Address("100.64.0.0") + number % (1 << 22))


def prefix_of(number: int) -> str:
    """Scattered, so that they share few nodes of the trie."""
    scattered = number * 0x9E3779B1 % (1 << 27)
    if number % 2:
        return f"{IPv6Address('3fff::') + (scattered << 80)}/48"
    return f"{IPv4Address('32.0.0.0') + (scattered << 2)}/30"


def segments_of(number: int, variant: int = 0) -> list[int | str]:
    side = 2 + (number // 2 + variant) % 2
    if number % 2:
        return [str(IPv6Address(f"fc00:0:{side}::") + number), f"fc00:0:4::{1 + variant}"]
    return [16000 + side, 100_000 + number % 900_000, *range(16010, 16010 + variant)]
