"""A scenario in words, for whoever has to understand a fault."""

from collections.abc import Iterator

from .network import Adjacency, Destination, Link, Router
from .scenario import Scenario
from .services import Segment


def describe(scenario: Scenario) -> str:
    network, services = scenario.network, scenario.services
    lines = [f"{network.protocol.value} with {', '.join(sorted(scenario.features))}",
             f"areas in BGP-LS {sorted(network.visible)}, summarised {sorted(network.summarized)},"
             f" without leaks {sorted(network.stubs)}"]
    lines += [" ".join(router_words(router)) for router in network.routers.values()]
    lines += [" ".join(link_words(link)) for link in network.links]
    lines += [destination_words(each) for each in network.destinations if not each.base]
    lines += [f"BGP label {each.label} for {each.destination.prefix} at r{each.border.owners[0]}"
              for each in services.border_routes]
    for route in services.routes:
        lines.append(f"{route.vrf} {route.prefix}: {route}")
        lines += [f"  to {route.policy.endpoint.address}, colour-only {route.policy.color_only}: "
                  + ", ".join(map(segment_words, each.segments))
                  + (", the service" if each.service else "")
                  for each in (route.policy.lists if route.policy else ())]
    if bypass := services.bypass:
        lines.append(f"a bypass for {bypass.port}: "
                     + ", ".join(map(segment_words, bypass.policy.lists[0].segments)))
    if services.outside:
        lines.append(f"the peer outside claims {[str(each) for each in services.outside.claimed]}")
    for name, failure in (("first", scenario.port_failure), ("in the end", scenario.failure)):
        if failure:
            lines.append(f"down {name}: routers {sorted(failure.routers)}, (link, router)"
                         f" {sorted(failure.interfaces)}{', lingering' * failure.lingers}")
    return "\n".join(lines)


def router_words(router: Router) -> Iterator[str]:
    yield f"r{router.number} in areas {list(router.areas)}"
    yield from (f"SRGB {block.start}-{block.stop - 1}" for block in router.srgb)
    flags = {"without SR": not router.has_sr, "overloaded": router.overloaded,
             "in algorithm 128": router.in_flex, "NEXT-CSID": router.compresses,
             "mapping server": router.mappings, str(router.definition): router.definition}
    yield from (f"[{name}]" for name, is_set in flags.items() if is_set)


def link_words(link: Link) -> Iterator[str]:
    yield f"{'LAN' if link.is_lan else 'link'} {link.number} in {list(link.areas)}"
    for member in link.members:
        metrics = "/".join(f"v{each}={link.metrics[member, each]}" for each in link.versions)
        yield f"r{member}({metrics})"
    yield str(link.attributes)
    if link.flex_attributes:
        yield f"algorithm 128: {link.flex_attributes}"
    if link.port or link.unnumbered:
        yield link.port or "unnumbered"


def destination_words(destination: Destination) -> str:
    index = (f", index {destination.index}, {destination.last_hop.name}"
             if destination.index is not None else "")
    return f"{destination.prefix} at {list(destination.owners)}{index}"


def segment_words(segment: Segment) -> str:
    target = segment.target
    words = (f"r{target.near} to r{target.far} over link {target.link.number}"
             if isinstance(target, Adjacency)
             else f"{target.prefix} in algorithm {target.algorithm}")
    return words + " (described)" * segment.described
