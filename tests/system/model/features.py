"""What a network may have. Each seed draws its own mixture."""

from collections.abc import Collection
from random import Random

# Each with the share of seeds that get it. Without any, a network is one level of IS-IS with
# SR-MPLS, point-to-point links and uncoloured VPN routes.
FEATURES = {
    "ospf": 0.35,  # OSPFv2 for SR-MPLS, or OSPFv3 for SRv6
    "srv6": 0.55,
    "ipv6-only": 0.25,  # IS-IS without IPv4 router IDs
    "next-csid": 0.4,
    "areas": 0.6,
    "summaries": 0.5,
    "lans": 0.5,
    "unnumbered": 0.4,
    "srgbs": 0.6,
    "php-flags": 0.6,
    "adjacency-flags": 0.4,
    "anycast": 0.4,
    "second-loopbacks": 0.4,
    "legacy-routers": 0.3,  # without SR: they run LDP, and mapping servers may speak for them
    "max-metric": 0.3,
    "overload": 0.25,
    "multi-topology": 0.35,
    "flex-algorithm": 0.35,
    "explicit-policies": 0.7,
    "mistaken-lists": 0.3,  # which end at another router than their policy's endpoint
    "dynamic-policies": 0.7,
    "color-only": 0.4,
    "per-flow": 0.4,
    "rules": 0.4,
    "outside": 0.5,
    "failures": 0.9,
    "bypass": 0.3,  # a policy protects the link of ours that fails
}


def draw(random: Random, allowed: Collection[str]) -> frozenset[str]:
    return frozenset(name for name, share in FEATURES.items()
                     if random.random() < share and name in allowed)
