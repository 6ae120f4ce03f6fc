"""Draws what fails in a network, and a policy that protects the link of ours that does."""

from random import Random

from .igp import Igp
from .network import HEADEND, Failure, Network
from .services import Bypass, Policy, Segment, SegmentList

BYPASS_COLOR = 9


def generate_failures(network: Network, random: Random) -> tuple[Failure | None, Failure]:
    """That of a port, if one fails first, and all that has failed in the end."""
    ours = [link for link in network.links if link.port]
    first = {(random.choice(ours).number, HEADEND)} if random.random() < 0.5 else set()
    later = {(link.number, random.choice(link.members))
             for link in random.sample(network.links, random.randint(0 if first else 1, 2))}
    mortal = [each.number for each in network.others if not each.definition and not each.mappings]
    dead = random.sample(mortal, 1) if mortal and random.random() < 0.5 else []
    return (Failure(interfaces=frozenset(first)) if first else None,
            Failure(frozenset(dead), frozenset(first | later), lingers=random.random() < 0.6))


def silence_the_cut_off(network: Network, failure: Failure) -> None:
    """Routers differ on whether the definitions and mappings of one that is out of reach count."""
    igp = Igp(network, failure)
    for speaker in network.others:
        if (speaker.definition or speaker.mappings) and not all(
                speaker.number in igp.tree(reader.number, area, version, 0)
                for area in speaker.areas for version in network.versions
                for reader in network.members(area)
                if reader.number == HEADEND or reader.is_border):
            speaker.definition, speaker.mappings = None, []


def generate_bypass(network: Network, random: Random, failure: Failure) -> Bypass | None:
    """It names each link on the way, so it holds whatever the IGP believes."""
    lost = [each for each in network.headend.adjacencies if not failure.spares(each)]
    if len(lost) != 1:
        return None
    link, goal, igp = lost[0].link, network.routers[lost[0].far], Igp(network, failure)
    version, here, segments = random.choice(link.versions), HEADEND, []
    while here != goal.number:
        tree = igp.shortest_paths(here, link.areas[0], version,
                                  lambda each: 1 if network.routers[each.far].has_sr else None)
        if goal.number not in tree:
            return None
        hop = tree[goal.number][1][0]
        segments.append(Segment(hop))
        here = hop.far
    # The last link sees the protected link's packets as they are.
    if not set(link.versions) <= set(segments[-1].target.link.versions):
        return None
    its_list = SegmentList(version, tuple(segments))
    return Bypass(link.port, Policy(BYPASS_COLOR, goal.loopbacks[version, 0].prefix, [its_list]))
