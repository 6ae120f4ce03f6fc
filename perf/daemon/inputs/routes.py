"""Synthetic BGP routes in the shape of the Internet's table, and of a provider's VPNs."""

import itertools
import random
import struct
from collections.abc import Iterator

from lab.messages import (OPTIONAL, TRANSITIVE, WELL_KNOWN, attribute, basics, color,
                          extended_communities, mp_reach, octets, route_target, uint, update)

from .network import ASN, NODES, loopback, loopback6

COLOR, BORDER_ROUTERS = 100, 32

# Prefixes in a thousand with each length: round figures after the Internet's table.
IPV4_LENGTHS = {24: 615, 23: 105, 22: 117, 21: 54, 20: 45, 19: 25, 18: 13, 17: 8, 16: 13.5,
                15: 2.1, 14: 1.2, 13: 0.6, 12: 0.3, 11: 0.1, 10: 0.04}
IPV6_LENGTHS = {48: 460, 47: 35, 46: 28, 45: 12, 44: 95, 43: 5, 42: 12, 41: 6, 40: 95, 39: 8,
                38: 11, 37: 6, 36: 40, 35: 9, 34: 21, 33: 22, 32: 110, 29: 25}
IPV6_REGISTRIES = (0x200, 0x240, 0x260, 0x280, 0x2A0, 0x2C0)  # the first 12 bits
VPN_LENGTHS = {32: 15, 30: 15, 28: 10, 24: 50, 22: 7, 16: 3}


def lengths(shares: dict[int, float] | dict[int, int], chance: random.Random) -> Iterator[int]:
    while True:
        yield from chance.choices(list(shares), list(shares.values()), k=4096)


def nlri(address: int, bits: int, length: int) -> bytes:
    size = -(-length // 8)
    return bytes([length]) + uint(size, address >> bits - length << 8 * size - length)


def ipv4_prefixes(chance: random.Random) -> Iterator[bytes]:
    """Spread evenly over the unicast space, which leaves a trie less to share than in life."""
    first_octets = [octet for octet in range(1, 224) if octet not in (10, 127, 192, 198, 203)]
    for length in lengths(IPV4_LENGTHS, chance):
        yield nlri(chance.choice(first_octets) << 24 | chance.getrandbits(24), 32, length)


def ipv6_prefixes(count: int, chance: random.Random) -> Iterator[bytes]:
    """One /32 for every six prefixes. Most of the longer ones lie near its start."""
    blocks = [chance.choice(IPV6_REGISTRIES) << 20 | chance.getrandbits(20)
              for _ in range(count // 6)]
    for length in lengths(IPV6_LENGTHS, chance):
        position = int(chance.expovariate(1 / 200)) << 48 - length & 0xFFFF
        yield nlri(chance.choice(blocks) << 16 | position, 48, length)


def distinct(prefixes: Iterator[bytes], count: int) -> list[bytes]:
    found: dict[bytes, None] = {}
    while len(found) < count:
        found[next(prefixes)] = None
    return list(found)


def packed(prefixes: list[bytes], chance: random.Random) -> Iterator[bytes]:
    """More than half of the UPDATEs carry one prefix and a few carry hundreds, 4.6 on average."""
    rest = iter(prefixes)
    while some := b"".join(itertools.islice(rest, min(int(chance.paretovariate(1.15)), 500))):
        yield some


def path_attributes(border: int, chance: random.Random) -> bytes:
    """New for every UPDATE: 2 to 7 ASes, a MED, up to 12 communities and a reflector's marks."""
    hops, tags = chance.randint(2, 7), chance.randint(0, 12)
    path = [1 + asn % 60000 for asn in struct.unpack(f"{hops}H", chance.randbytes(2 * hops))]
    communities = b"".join(uint(2, path[0]) + chance.randbytes(2) for _ in range(tags))
    return (basics(as_path=path) + attribute(4, OPTIONAL, uint(4, chance.getrandbits(8)))
            + (attribute(8, TRANSITIVE, communities) if tags else b"")
            + attribute(9, OPTIONAL, bytes([10, 255, 0, border]))
            + attribute(10, OPTIONAL, bytes([10, 254, 0, 1]))
            + extended_communities(color(COLOR, color_only=1)))


def full_table(ipv4: int, ipv6: int) -> list[bytes]:
    """In no order of address, from 32 border routers. CO bits 01 let a null endpoint take all."""
    chance = random.Random(ipv4)
    hops = [(octets(loopback(n)), octets(loopback6(n))) for n in range(BORDER_ROUTERS)]
    updates = []
    for prefixes in packed(distinct(ipv4_prefixes(chance), ipv4), chance):
        border = chance.randrange(BORDER_ROUTERS)
        updates.append(update(attribute(3, WELL_KNOWN, hops[border][0]),
                              path_attributes(border, chance), nlri=prefixes))
    for prefixes in packed(distinct(ipv6_prefixes(ipv6, chance), ipv6), chance):
        border = chance.randrange(BORDER_ROUTERS)
        updates.append(update(mp_reach("ipv6-unicast", hops[border][1], prefixes),
                              path_attributes(border, chance)))
    return updates


def vrfs(count: int) -> list[dict[str, object]]:
    return [{"name": f"customer{n}", "rd": f"{ASN}:{n}", "import": [f"{ASN}:{n}"],
             "export": [f"{ASN}:{n}"]} for n in range(1, count + 1)]


def vpn_routes(vrf_count: int, each: int) -> list[bytes]:
    """A VRF has sites of five prefixes, anywhere in 10.0.0.0/8. Every prefix has its own label."""
    chance = random.Random(vrf_count)
    scattered = (nlri(10 << 24 | chance.getrandbits(24), 32, length)
                 for length in lengths(VPN_LENGTHS, chance))
    labels = itertools.count(200_000)
    updates = []
    for vrf in range(1, vrf_count + 1):
        prefixes = distinct(scattered, each)
        for first in range(0, each, 5):
            node = chance.randrange(NODES)
            rd = uint(2, 1) + octets(loopback(node)) + uint(2, vrf)
            site = b"".join(bytes([88 + prefix[0]]) + uint(3, next(labels) << 4 | 1) + rd
                            + prefix[1:] for prefix in prefixes[first:first + 5])
            updates.append(update(mp_reach("ipv4-vpn", bytes(8) + octets(loopback(node)), site),
                                  basics(), extended_communities(route_target(f"{ASN}:{vrf}"),
                                                                 color(COLOR))))
    return updates
