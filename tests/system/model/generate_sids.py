"""Draws a network's prefixes, labels and SIDs."""

import itertools
from random import Random

from .addresses import (AGGREGATES, OUR_LOCATOR, SRV6_SOURCE, UNSUMMARIZED, locator, loopback,
                        sid_in, summaries)
from .network import (BACKBONE, FLEX, HEADEND, AdjacencySid, Definition, Destination, LastHop,
                      Network, Protocol, Router)

USUAL_SRGB = (range(16000, 24000),)
# They overlap, so a label from the wrong block often means another prefix.
SRGBS = (USUAL_SRGB, (range(16001, 17001),), (range(16003, 17003),), (range(100000, 108000),),
         (range(20000, 20005), range(16000, 17000)))
# Where each kind of index starts. A loopback's is 32 for each area, plus the router's number.
SECOND_INDEXES, FLEX_INDEXES, ANYCAST_INDEXES, SUMMARY_INDEXES = 128, 160, 192, 224
SECOND_GROUP, ANYCAST_GROUP = 2, 1
FIRST_ADJACENCY_LABEL, FIRST_END_X = 15000, 0xE000


def generate_sids(network: Network, random: Random, features: frozenset[str]) -> None:
    for router in network.routers.values():
        if router.has_sr and 4 in network.versions:
            router.srgb = random.choice(SRGBS) if "srgbs" in features else USUAL_SRGB
        router.in_flex = "flex-algorithm" in features and router.has_sr and random.random() < 0.9
        add_loopbacks(network, random, features, router)
        if router.has_sr and 6 in network.versions:
            add_srv6_sids(network, random, features, router)
        if router.srgb:
            add_adjacency_sids(network, random, features, router)
    if len(network.headend.srgb) > 1:  # srhead is configured with one range
        network.headend.srgb = USUAL_SRGB
    if "anycast" in features:
        add_anycast(network, random, features)
    add_summaries(network, random)
    add_definitions(network, random)
    add_mapping_servers(network, random)


def last_hop(random: Random, features: frozenset[str]) -> LastHop:
    return random.choice(list(LastHop)) if "php-flags" in features else LastHop.POP


def add_loopbacks(network: Network, random: Random, features: frozenset[str],
                  router: Router) -> None:
    number, area = router.number, router.areas[0]
    if 6 in network.versions:
        address = SRV6_SOURCE if number == HEADEND else loopback(6, area, number)
        router.loopbacks[6, 0] = Destination(address, (number,))
    if 4 in network.versions:
        first = router.loopbacks[4, 0] = Destination(
            router.id, (number,), 32 * area + number, mapped=not router.has_sr,
            last_hop=last_hop(random, features) if router.has_sr else LastHop.POP)
        if router.in_flex:
            router.loopbacks[4, FLEX] = Destination(
                router.id, (number,), FLEX_INDEXES + number, FLEX, first.last_hop, base=first)
    network.destinations += router.loopbacks.values()
    if "second-loopbacks" in features and number != HEADEND and random.random() < 0.5:
        version = random.choice(network.versions)
        has_sid = version == 4 and router.has_sr and random.random() < 0.7
        network.destinations.append(Destination(
            loopback(version, area, number, SECOND_GROUP), (number,),
            SECOND_INDEXES + number if has_sid else None, last_hop=last_hop(random, features)))


def add_srv6_sids(network: Network, random: Random, features: frozenset[str],
                  router: Router) -> None:
    router.compresses = ("next-csid" in features and router.number != HEADEND
                         and random.random() < 0.8)
    router.has_usd = random.random() < 0.5
    for algorithm in (0, FLEX) if router.in_flex else (0,):
        prefix = (OUR_LOCATOR if (router.number, algorithm) == (HEADEND, 0)
                  else locator(router.areas[0], router.number, algorithm))
        router.locators[algorithm] = Destination(prefix, (router.number,), algorithm=algorithm,
                                                 is_locator=True)
        router.end_sids[algorithm] = sid_in(prefix, 0 if router.compresses else 0xC000)
    network.destinations += router.locators.values()
    for function, adjacency in enumerate(router.adjacencies, FIRST_END_X):
        if 6 in adjacency.link.versions:
            adjacency.end_x = sid_in(router.locators[0].prefix, function)


def add_adjacency_sids(network: Network, random: Random, features: frozenset[str],
                       router: Router) -> None:
    """Every router counts from the same label, so the wrong reader takes a wrong link."""
    labels = itertools.count(FIRST_ADJACENCY_LABEL)
    shared = AdjacencySid(next(labels), protected=random.random() < 0.5, shared=True)
    flags = "adjacency-flags" in features
    for adjacency in router.adjacencies:
        versions, sids = adjacency.link.versions, adjacency.sids
        if 4 in versions:
            sids.append(AdjacencySid(next(labels)))
            if flags and random.random() < 0.4:
                sids.append(AdjacencySid(next(labels), protected=True))
            if flags and random.random() < 0.4:
                sids.append(shared)
        if flags and 6 in versions:
            sids.append(AdjacencySid(next(labels), protected=random.random() < 0.5, ipv6=True))
        random.shuffle(sids)
    # A set of one would be an ordinary SID.
    holders = [each for each in router.adjacencies if shared in each.sids]
    if len(holders) == 1:
        holders[0].sids.remove(shared)


def add_anycast(network: Network, random: Random, features: frozenset[str]) -> None:
    capable = [router for router in network.others if router.has_sr]
    if len(capable) < 2:
        return
    pair = random.sample(capable, 2)
    owners = tuple(router.number for router in pair)
    area = pair[0].areas[0] if pair[0].areas[0] == pair[1].areas[0] else UNSUMMARIZED
    for version in network.versions:
        network.destinations.append(Destination(
            loopback(version, area, 1, ANYCAST_GROUP), owners,
            ANYCAST_INDEXES if version == 4 else None, last_hop=last_hop(random, features)))
    if 6 in network.versions:
        network.destinations.append(Destination(locator(area, 0x80), owners, is_locator=True))


def add_summaries(network: Network, random: Random) -> None:
    """Some have a prefix SID, whose LSP ends at the border router."""
    plans = [(summaries(area), [area], False) for area in sorted(network.summarized)]
    plans += [(AGGREGATES, sorted(network.stubs), True)] if network.stubs else []
    for number, (prefixes, areas, downwards) in enumerate(plans):
        index = SUMMARY_INDEXES + number if random.random() < 0.6 and len(areas) == 1 else None
        for area, prefix in itertools.product(areas, prefixes):
            borders = tuple(each.number for each in network.members(area) if each.is_border)
            if prefix.version in network.versions:
                network.destinations.append(Destination(
                    prefix, borders, index if prefix.version == 4 else None,
                    last_hop=LastHop.KEEP, summary_into=area if downwards else BACKBONE))


def add_definitions(network: Network, random: Random) -> None:
    for router in network.others:
        if router.in_flex and random.random() < 0.4:
            router.definition = Definition(random.choice((100, 100, 200)),
                                           random.choice(("igp", "te", "delay")),
                                           excludes_red=random.random() < 0.5)


def add_mapping_servers(network: Network, random: Random) -> None:
    """One for each area, if any. A range may start at addresses before the one that matters."""
    mapped = [each for each in network.destinations if each.mapped]
    # Without the flags, nothing says where a mapped LSP ends (RFC 8667 section 2.4.4.2).
    network.has_prefix_flags = (bool(mapped) or network.protocol is not Protocol.ISIS
                                or random.random() < 0.7)
    for area in sorted({router.areas[-1] for router in network.others}):
        servers = [each for each in network.others if each.areas == (area,) and each.srgb]
        if mapped and servers and random.random() < 0.8:
            server = random.choice(servers)
            for destination in mapped:
                owner = destination.owners[0]
                before = network.routers[owner - 1]
                can_widen = before.has_sr and before.number not in (HEADEND, server.number)
                server.mappings.append((destination, random.randint(1, 2) if can_widen else 1))
