"""srhead's configuration for a network. All that differs between networks can be reloaded."""

from typing import Any

from .addresses import (ASN, CORE_PORTS, OUR_LOCATOR, OUTSIDE, PORTS, ROUTER_ID, SID_SPACE,
                        SRV6_SOURCE, VRFS, mac, port_address)
from .announcements import OUTSIDE_ASN, target_of
from .bgp import FAMILIES
from .link_state import RED
from .network import Network
from .services import STEERED_DSCP, VOICE_CLASS, VOICE_DSCP, Entry, Services, Template

BGP_PORT, REFLECTOR, OUTSIDE_PEER = 1790, "127.0.0.2", "127.0.0.3"
OUTSIDE_FAMILIES = ("ipv4-unicast", "ipv6-unicast")
SENDER = 250  # the station on each port that sends the probes

Config = dict[str, Any]


def fixed(cpu: int) -> Config:
    return {
        # An ICMP error would only be a second frame for a packet that is counted as dropped.
        "router": {"id": ROUTER_ID.address, "asn": ASN, "icmp_per_second": 0},
        "dataplane": {"workers": [cpu], "hugepages": "off", "idle": True,
                      "rx_descriptors": 256, "tx_descriptors": 256},
        "host": {"twins": False},
        "log": {"level": "warning"},
        "ports": [port(name) for name in PORTS],
        "vrfs": [{"name": vrf, "rd": f"{ASN}:{target_of(vrf)}", "import": f"{ASN}:{target_of(vrf)}"}
                 for vrf in VRFS],
        "srv6": {"source": SRV6_SOURCE.address, "locators": str(OUR_LOCATOR),
                 "blocks": str(SID_SPACE)},
        "bgp": {"listen": f"127.0.0.1:{BGP_PORT}", "multipath": 4, "peers": [
            {"address": REFLECTOR, "asn": ASN, "passive": True, "families": list(FAMILIES)},
            {"address": OUTSIDE_PEER, "asn": OUTSIDE_ASN, "passive": True, "port": OUTSIDE,
             "families": OUTSIDE_FAMILIES}]},
    }


def port(name: str) -> Config:
    return {"name": name, "device": f"net_af_packet{PORTS.index(name)},iface={name}",
            "addresses": [f"{port_address(4, name, 1).address}/24",
                          f"{port_address(6, name, 1).address}/64"],
            "mac": mac(name, 1).hex(":"),
            **({"vrf": name} if name in VRFS else {"trusted": name in CORE_PORTS})}


def variable(network: Network, services: Services) -> Config:
    stations = [(each.link.port, each.far) for each in network.headend.adjacencies] + [(OUTSIDE, 2)]
    config = {
        "neighbors": [{"address": port_address(version, name, station).address, "port": name,
                       "mac": mac(name, station).hex(":")}
                      for name, station in stations for version in (4, 6)],
        "on_demand": [on_demand(template) for template in services.templates],
        **steering(services)}
    for block in network.headend.srgb:
        config["mpls"] = {"srgb": f"{block.start}-{block.stop - 1}"}
    if bypass := services.bypass:
        name = {"color": bypass.policy.color, "endpoint": bypass.policy.endpoint.address}
        config["protection"] = {"links": [{"port": bypass.port, "policy": name}]}
    if services.outside:
        config["routes"] = [{"prefix": default, "via": port_address(version, OUTSIDE, 2).address}
                            for version, default in ((4, "0.0.0.0/0"), (6, "::/0"))]
    return config


def on_demand(template: Template) -> Config:
    return {"color": template.color, "dataplane": "mpls" if template.version == 4 else "srv6",
            "metric": template.metric, "exclude_any": [RED] if template.excludes_red else [],
            "drop_upon_invalid": template.drops}


def steering(services: Services) -> Config:
    rules, composites, arrays = [], [], []
    for policy, route in services.policies:
        endpoint, voice = policy.endpoint.address, [{"color": policy.color, "class": VOICE_CLASS}]
        if policy.entry is Entry.RULE:
            rules.append({"match": {"port": route.vrf, "destination": str(route.prefix),
                                    "dscp": STEERED_DSCP},
                          "steer": {"color": policy.color, "endpoint": endpoint}})
        elif policy.entry is Entry.PER_FLOW:
            composites.append({"color": policy.route_color, "endpoint": endpoint,
                               "candidate_paths": [{"constituents": voice}]})
        elif policy.entry is Entry.ARRAY:
            arrays.append({"endpoint": endpoint, "entries": voice})
    rules.append({"match": {"dscp": VOICE_DSCP}, "class": VOICE_CLASS})
    return {"rules": rules, "policies": composites, "forwarding_arrays": arrays}
