"""An IS-IS topology as BGP-LS updates (RFC 9552 and RFC 9085). Node n has router ID 192.0.2.n."""

from .messages import (OPTIONAL, attribute, basics, mp_reach, mp_unreach, octets, sized, uint,
                       update)

LINK_STATE = "link-state"


def tlv(code: int, *parts: bytes) -> bytes:
    return uint(2, code) + sized(2, b"".join(parts))


def descriptor(code: int, number: int) -> bytes:
    return tlv(code, tlv(512, uint(4, 65000)), tlv(515, uint(6, number)))


def element(kind: int, number: int, *descriptors: bytes) -> bytes:
    return tlv(kind, b"\2", bytes(8), descriptor(256, number), *descriptors)


def advertise(nlri: bytes, *tlvs: bytes) -> bytes:
    return update(mp_reach(LINK_STATE, octets("192.0.2.100"), nlri), basics(),
                  attribute(29, OPTIONAL, b"".join(tlvs)))


def node(number: int, srgb: int = 16000) -> list[bytes]:
    """The node, and its router ID as a prefix with SID index `number`."""
    router_id = octets(f"192.0.2.{number}")
    return [advertise(element(1, number), tlv(1026, b"r%d" % number), tlv(1028, router_id),
                      tlv(1034, b"\x80\0", uint(3, 8000), tlv(1161, uint(3, srgb)))),
            advertise(element(3, number, tlv(265, b"\x20", router_id)),
                      tlv(1158, b"\x40\0\0\0", uint(4, number)))]


def link_nlri(a: int, a_address: str, b: int, b_address: str) -> bytes:
    return element(2, a, descriptor(257, b), tlv(259, octets(a_address)),
                   tlv(260, octets(b_address)))


def link(a: int, a_address: str, b: int, b_address: str, metric: int = 10) -> list[bytes]:
    """Both directions."""
    return [advertise(link_nlri(*ends), tlv(1095, uint(3, metric)))
            for ends in ((a, a_address, b, b_address), (b, b_address, a, a_address))]


def withdraw_element(nlri: bytes) -> bytes:
    return update(mp_unreach(LINK_STATE, nlri))
