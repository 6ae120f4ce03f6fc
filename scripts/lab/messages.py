"""BGP messages as bytes, written from the RFCs and sharing nothing with the daemon's codec."""

from collections.abc import Sequence
from ipaddress import ip_address, ip_network

OPEN, UPDATE, NOTIFICATION, KEEPALIVE, ROUTE_REFRESH = range(1, 6)
SAFIS = {"unicast": 1, "labeled": 4, "sr-policy": 73, "vpn": 128}
SR_POLICY = ("ipv4-sr-policy", "ipv6-sr-policy")
ALL_FAMILIES = tuple(f"{ip}-{safi}" for safi in SAFIS for ip in ("ipv4", "ipv6"))
WELL_KNOWN, OPTIONAL, TRANSITIVE = 0x40, 0x80, 0xC0


def uint(size: int, value: int) -> bytes:
    return value.to_bytes(size, "big")


def sized(size: int, value: bytes) -> bytes:
    return uint(size, len(value)) + value


def octets(address: str) -> bytes:
    return ip_address(address).packed


def afi_safi(family: str, gap: bytes = b"") -> bytes:
    if family == "link-state":
        return uint(2, 16388) + gap + uint(1, 71)
    ip, _, safi = family.partition("-")
    return uint(2, 1 if ip == "ipv4" else 2) + gap + uint(1, SAFIS[safi])


def family_of(address: str, safi: str) -> str:
    return f"ipv{6 if ':' in address else 4}-{safi}"


def message(kind: int, body: bytes = b"") -> bytes:
    return b"\xff" * 16 + uint(2, 19 + len(body)) + uint(1, kind) + body


def capability(code: int, value: bytes = b"") -> bytes:
    return uint(1, code) + sized(1, value)


def graceful_restart(families: Sequence[str], seconds: int = 120) -> bytes:
    """RFC 4724 section 3, with forwarding state preserved."""
    return capability(64, uint(2, seconds) + b"".join(afi_safi(f) + b"\x80" for f in families))


def open_message(asn: int, router_id: str, families: Sequence[str], *, hold_time: int = 90,
                 capabilities: bytes = b"") -> bytes:
    offered = b"".join(capability(1, afi_safi(family, gap=b"\0")) for family in families)
    offered += capability(65, uint(4, asn)) + capabilities
    return message(OPEN, b"\4" + uint(2, asn if asn < 65536 else 23456) + uint(2, hold_time)
                   + octets(router_id) + sized(1, b"\2" + sized(1, offered)))


def attribute(code: int, flags: int, value: bytes) -> bytes:
    extended = len(value) > 255
    return bytes([flags | extended << 4, code]) + sized(1 + extended, value)


def update(*attributes: bytes, nlri: bytes = b"", withdrawn: bytes = b"") -> bytes:
    return message(UPDATE, sized(2, withdrawn) + sized(2, b"".join(attributes)) + nlri)


def basics(local_pref: int = 100, as_path: Sequence[int] = ()) -> bytes:
    """ORIGIN, AS_PATH and LOCAL_PREF."""
    sequence = bytes([2, len(as_path)]) + b"".join(uint(4, asn) for asn in as_path)
    return (attribute(1, WELL_KNOWN, b"\0") + attribute(2, WELL_KNOWN, sequence if as_path else b"")
            + attribute(5, WELL_KNOWN, uint(4, local_pref)))


def mp_reach(family: str, next_hop: bytes, nlri: bytes) -> bytes:
    return attribute(14, OPTIONAL, afi_safi(family) + sized(1, next_hop) + b"\0" + nlri)


def mp_unreach(family: str, nlri: bytes) -> bytes:
    return attribute(15, OPTIONAL, afi_safi(family) + nlri)


def end_of_rib(family: str) -> bytes:
    return update() if family == "ipv4-unicast" else update(mp_unreach(family, b""))


def extended_communities(*values: bytes) -> bytes:
    return attribute(16, TRANSITIVE, b"".join(values)) if values else b""


def color(value: int, color_only: int = 0) -> bytes:
    return b"\x03\x0b" + uint(2, color_only << 14) + uint(4, value)


def administered(text: str) -> tuple[int, bytes]:
    """The type and value of a route target or distinguisher: ASN:NUMBER or ADDRESS:NUMBER."""
    administrator, number = text.split(":")
    if "." in administrator:
        return 1, octets(administrator) + uint(2, int(number))
    return 0, uint(2, int(administrator)) + uint(4, int(number))


def route_target(text: str) -> bytes:
    kind, value = administered(text)
    return bytes([kind, 2]) + value


def service_sid(sid: str, behavior: int = 20) -> bytes:
    """The Prefix-SID attribute of RFC 9252 section 2, without transposition. 20 is End.DT46."""
    information = b"\1" + sized(2, b"\0" + octets(sid) + b"\0" + uint(2, behavior) + b"\0")
    return attribute(40, TRANSITIVE, b"\5" + sized(2, b"\0" + information))


def route_nlri(prefix: str, label: int | None, rd: str) -> tuple[str, bytes]:
    network, front = ip_network(prefix), b""
    if label is not None:
        front += uint(3, label << 4 | 1)
    if rd:
        kind, value = administered(rd)
        front += uint(2, kind) + value
    significant = network.network_address.packed[:-(-network.prefixlen // 8)]
    safi = "vpn" if rd else "labeled" if front else "unicast"
    bits = 8 * len(front) + network.prefixlen
    return family_of(prefix, safi), uint(1, bits) + front + significant


def route(prefix: str, next_hop: str, *communities: bytes, label: int | None = None, rd: str = "",
          attributes: bytes = basics()) -> bytes:
    """A unicast route; a labelled one with `label`; a VPN route with `label` and `rd`."""
    family, nlri = route_nlri(prefix, label, rd)
    hop = octets(next_hop)
    if ":" in prefix and len(hop) == 4:
        hop = octets(f"::ffff:{next_hop}")
    return update(mp_reach(family, bytes(8 if rd else 0) + hop, nlri), attributes,
                  extended_communities(*communities))


def withdraw_route(prefix: str, *, label: int | None = None, rd: str = "") -> bytes:
    return update(mp_unreach(*route_nlri(prefix, label, rd)))
