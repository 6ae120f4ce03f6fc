"""SR Policy updates as bytes (RFC 9830, and the drafts on list IDs and composite paths)."""

from .messages import (TRANSITIVE, attribute, basics, extended_communities, family_of, mp_reach,
                       mp_unreach, octets, route_target, sized, uint, update)

NO_ADVERTISE = attribute(8, TRANSITIVE, uint(4, 0xFFFFFF02))


def sub_tlv(code: int, value: bytes) -> bytes:
    return uint(1, code) + sized(1 if code < 128 else 2, value)


def flagged(code: int, value: bytes, flags: int = 0) -> bytes:
    """Most sub-TLVs start with an octet of flags and a reserved one."""
    return sub_tlv(code, bytes([flags, 0]) + value)


def preference(value: int) -> bytes:
    return flagged(12, uint(4, value))


def binding_sid(sid: int | str | None = None, *, specified_only: bool = False,
                drop_upon_invalid: bool = False) -> bytes:
    flags = specified_only << 7 | drop_upon_invalid << 6
    if isinstance(sid, str):
        return flagged(20, octets(sid), flags)
    return flagged(13, b"" if sid is None else uint(4, sid << 12), flags)


def enlp(value: int) -> bytes:
    return flagged(14, uint(1, value))


def segments(*sids: int | str | bytes, weight: int | None = None, id: int | None = None) -> bytes:
    """A segment list of labels, SRv6 SIDs and ready-made sub-TLVs."""
    parts = [flagged(code, uint(4, value)) for code, value in ((9, weight), (19, id))
             if value is not None]
    for sid in sids:
        parts.append(sid if isinstance(sid, bytes) else
                     flagged(13, octets(sid)) if isinstance(sid, str) else
                     flagged(1, uint(4, sid << 12 | 255)))
    return sub_tlv(128, b"\0" + b"".join(parts))


def constituent(color: int, *, weight: int = 1, forwarding_class: int | None = None) -> bytes:
    per_flow = b"" if forwarding_class is None else flagged(1, uint(4, forwarding_class))
    return sub_tlv(253, b"\0" + uint(4, color) + uint(4, weight) + per_flow)


def target(router_id: str) -> bytes:
    return extended_communities(route_target(f"{router_id}:0"))


def nlri(color: int, endpoint: str, distinguisher: int) -> bytes:
    key = uint(4, distinguisher) + uint(4, color) + octets(endpoint)
    return uint(1, 8 * len(key)) + key


def policy(color: int, endpoint: str, *sub_tlvs: bytes, distinguisher: int = 1,
           attributes: bytes = basics() + NO_ADVERTISE) -> bytes:
    reach = mp_reach(family_of(endpoint, "sr-policy"), octets("192.0.2.100"),
                     nlri(color, endpoint, distinguisher))
    tunnel = attribute(23, TRANSITIVE, uint(2, 15) + sized(2, b"".join(sub_tlvs)))
    return update(reach, attributes, tunnel)


def withdraw(color: int, endpoint: str, distinguisher: int = 1) -> bytes:
    return update(mp_unreach(family_of(endpoint, "sr-policy"),
                             nlri(color, endpoint, distinguisher)))
