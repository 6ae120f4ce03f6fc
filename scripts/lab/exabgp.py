"""ExaBGP, which sends whatever routes it is told to."""

import os

from .node import Node
from .peering import Peering
from .router import ASN

SAFI_NAMES = {"unicast": "unicast", "labeled": "nlri-mpls", "vpn": "mpls-vpn"}


class ExaBgp:
    def __init__(self, node: Node, peering: Peering, router_id: str = "192.0.2.110") -> None:
        commands = node.folder / "exabgp.fifo"
        os.mkfifo(commands)
        self._commands = node.cleanup.enter_context(open(commands, "r+b", buffering=0))
        families = " ".join(f"{family[:4]} {SAFI_NAMES[family[5:]]};"
                            for family in peering.families)
        config = node.folder / "exabgp.conf"
        config.write_text(f"""
            process test {{ run /bin/cat {commands}; encoder text; }}
            neighbor {peering.remote} {{
                router-id {router_id}; local-address {peering.local};
                local-as {ASN}; peer-as {ASN}; connect {peering.remote_port};
                family {{ {families} }}
                api {{ processes [ test ]; }}
            }}
        """.replace("{ ", "{\n").replace("; ", ";\n"))
        self.process = node.spawn("exabgp", ["/usr/sbin/exabgp", config], exabgp_daemon_user="root",
                                  exabgp_daemon_drop="false", exabgp_api_cli="false",
                                  exabgp_api_ack="false", exabgp_log_destination="stdout")

    def command(self, text: str) -> None:
        """Such as `announce route 10.0.0.0/8 next-hop 192.0.2.4`."""
        self._commands.write(f"{text}\n".encode())
