"""The router that most tests use.

                                  east (trusted): label 16002, 24001 popped, fc00:0:2::/48,
    edge (untrusted) -- srhead <                  and the plain routes to both endpoints
                                  west (trusted): label 16003, fc00:0:3::/48
"""

from .lab import Lab
from .router import Router

ENDPOINT, ENDPOINT6 = "192.0.2.4", "2001:db8:ff::4"
EAST, EAST6 = "203.0.113.2", "2001:db8:c1::2"
WEST, WEST6 = "203.0.113.130", "2001:db8:c2::2"
SOURCE = "fc00:0:1::1"

# Destinations of the static routes with colour 100 to ENDPOINT, and colour 600 to ENDPOINT6.
TO_100, TO_100_V6 = "10.100.0.1", "2001:db8:100::1"
TO_600, TO_600_V6 = "10.60.0.1", "2001:db8:600::1"


def make_headend(lab: Lab, name: str = "srhead", router_id: str = "192.0.2.1") -> Router:
    """Not yet started. It has one peer, 127.0.0.2, for SR Policies."""
    router = lab.router(name, router_id)
    lab.wire(router, "edge", ["198.51.100.1/24", "2001:db8:e::1/64"])
    lab.wire(router, "east", ["203.0.113.1/25", "2001:db8:c1::1/64"], trusted=True)
    lab.wire(router, "west", ["203.0.113.129/25", "2001:db8:c2::1/64"], trusted=True)
    router.config["routes"] += [
        {"prefix": f"{ENDPOINT}/32", "via": EAST},
        {"prefix": f"{ENDPOINT6}/128", "via": EAST6},
        {"prefix": "fc00:0:2::/48", "via": EAST6},
        {"prefix": "fc00:0:3::/48", "via": WEST6},
        {"prefix": "10.100.0.0/16", "via": ENDPOINT, "colors": [100]},
        {"prefix": "2001:db8:100::/48", "via": ENDPOINT, "colors": [100]},
        {"prefix": "10.60.0.0/16", "via": ENDPOINT6, "colors": [600]},
        {"prefix": "2001:db8:600::/48", "via": ENDPOINT6, "colors": [600]},
    ]
    router.config["mpls"] = {"srgb": "16000-23999", "srlb": "15000-15999", "routes": [
        {"label": 16002, "via": EAST},
        {"label": 16003, "via": WEST},
        {"label": 24001, "via": EAST, "pop": True},
    ]}
    router.config["srv6"] = {"source": SOURCE, "locators": ["fc00:0:1::/48"]}
    router.add_peer()
    return router
