"""What a router says about its BGP peers."""

from typing import Any

from .router import Router


def peer_status(router: Router, address: str = "127.0.0.2") -> Any:
    return next(p for p in router.api.get("/v1/bgp/peers")["peers"] if p["address"] == address)


def family_status(router: Router, family: str, address: str = "127.0.0.2") -> Any:
    return next(f for f in peer_status(router, address)["families"] if f["family"] == family)
