"""Draws a network's areas, routers and links."""

from random import Random

from .addresses import CORE_PORTS, ROUTER_ID, loopback
from .network import (BACKBONE, HEADEND, ISIS_MAX_METRIC, OSPF_MAX_METRIC, Adjacency, Attributes,
                      Link, Network, Protocol, Router)

METRICS = (10, 10, 10, 20, 30, 50)  # few, so that many paths tie


def generate_graph(random: Random, features: frozenset[str]) -> Network:
    network = choose_protocol(random, features)
    add_routers(network, random, features)
    areas = sorted({area for router in network.routers.values() for area in router.areas})
    for area in areas:
        connect(network, random, features, area)
    network.visible = set(areas if random.random() < 0.5 else network.headend.areas)
    if "summaries" in features:
        network.summarized = {area for area in areas[1:] if random.random() < 0.6}
        network.stubs = {area for area in areas[1:] if random.random() < 0.3}
    return network


def choose_protocol(random: Random, features: frozenset[str]) -> Network:
    if "ospf" in features:
        return (Network(Protocol.OSPFV3, (6,)) if "srv6" in features
                else Network(Protocol.OSPFV2, (4,)))
    if features >= {"srv6", "ipv6-only"}:
        return Network(Protocol.ISIS, (6,))
    multi_topology = "multi-topology" in features and "srv6" in features
    return Network(Protocol.ISIS, (4, 6) if "srv6" in features else (4,), multi_topology)


def add_routers(network: Network, random: Random, features: frozenset[str]) -> None:
    places: list[tuple[int, ...]] = [(BACKBONE,)] * random.randint(4, 9)
    if "areas" in features:
        places = [(BACKBONE,)] * random.randint(1, 3)
        for area in range(1, random.randint(2, 3)):
            places += [(BACKBONE, area)] * random.randint(1, 2) + [(area,)] * random.randint(2, 3)
    random.shuffle(places)
    for number, areas in enumerate(places, HEADEND):
        its_id = ROUTER_ID if number == HEADEND else loopback(4, areas[0], number)
        network.routers[number] = Router(number, areas, its_id)
    for router in network.others:
        if router.is_border:
            continue
        router.has_sr = "legacy-routers" not in features or random.random() > 0.25
        router.overloaded = ("overload" in features and network.protocol is Protocol.ISIS
                             and random.random() < 0.2)


def connect(network: Network, random: Random, features: frozenset[str], area: int) -> None:
    """A ring, with chords and parallel links."""
    numbers = [router.number for router in network.members(area)]
    random.shuffle(numbers)
    groups = [list(pair) for pair in zip(numbers, numbers[1:])]
    groups.sort(key=lambda pair: HEADEND not in pair)  # while srhead has ports left
    if random.random() < 0.8:
        groups.append([numbers[0], numbers[-1]])
    groups += [random.sample(numbers, 2) for _ in range(random.randint(0, len(numbers) // 2))]
    for members in groups:
        is_lan = "lans" in features and random.random() < 0.3
        if is_lan:
            members += [n for n in numbers if n not in members and random.random() < 0.3]
            random.shuffle(members)
        add_link(network, random, features, area, members, is_lan)


def add_link(network: Network, random: Random, features: frozenset[str], area: int,
             members: list[int], is_lan: bool) -> None:
    link = Link(len(CORE_PORTS) + len(network.links), (area,), members, network.versions, is_lan)
    ours = [each for each in network.links if each.port]
    share = len(CORE_PORTS) // len(network.headend.areas)
    if HEADEND in members and sum(each.areas[0] == area for each in ours) == share:
        members.remove(HEADEND)
    if len(members) < 2:
        return
    if HEADEND in members:
        link.number, link.port = len(ours), CORE_PORTS[len(ours)]
    elif "unnumbered" in features and not is_lan:
        link.unnumbered = random.random() < 0.4
    areas = {network.routers[member].areas for member in members}
    if network.protocol is Protocol.ISIS and len(areas) == 1 and random.random() < 0.5:
        link.areas = (area, *(other for other in areas.pop() if other != area))
    if network.multi_topology and random.random() < 0.25:
        link.versions = (random.choice(network.versions),)
    set_metrics(network, random, features, link)
    network.links.append(link)
    for near in members:
        network.routers[near].adjacencies += [Adjacency(link, near, far)
                                              for far in members if far != near]


def set_metrics(network: Network, random: Random, features: frozenset[str], link: Link) -> None:
    drained = "max-metric" in features and not link.is_lan and random.random() < 0.2
    highest = ISIS_MAX_METRIC if network.protocol is Protocol.ISIS else OSPF_MAX_METRIC
    for version in link.versions:
        usual = random.choice(METRICS)
        for member in link.members:
            own = highest if drained else random.choice(METRICS) if random.random() < 0.1 else usual
            shared = None if network.multi_topology else link.metrics.get((member, 4))
            link.metrics[member, version] = shared or own
    link.attributes = draw_attributes(random)
    if "flex-algorithm" in features and not drained and random.random() < 0.9:
        link.flex_attributes = link.attributes if random.random() < 0.5 else draw_attributes(random)


def draw_attributes(random: Random) -> Attributes:
    return Attributes(te=random.choice((None, *METRICS)), red=random.random() < 0.2,
                      delay=random.choice((None, 100, 100, 200, 300, 500, 900, 2000)))
