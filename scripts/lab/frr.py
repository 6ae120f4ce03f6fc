"""FRR's daemons, with a run folder of their own."""

import shutil

from .node import Node
from .wait import eventually

# The daemons give up root, after which no signal follows their parent's death. As children of
# process 1 in a new namespace, they end with it all the same.
CONTAINED = ["unshare", "--mount", "--pid", "--fork", "--kill-child", "sh", "-ec"]
SCRIPT = """
    mount -t tmpfs tmpfs /run; mkdir /run/frr; mount --bind "$0" /run/frr
    mount -t tmpfs tmpfs /var/tmp; [ ! -d /var/lib/frr ] || mount --bind "$0" /var/lib/frr
    for daemon; do
        /usr/lib/frr/$daemon --config_file /run/frr/$daemon.conf --vty_port 0 --log stdout &
        until [ -S /run/frr/$daemon.vty ]; do kill -0 $!; sleep 0.05; done
    done
    wait
"""


class Frr:
    def __init__(self, node: Node, **configs: str) -> None:
        """Runs zebra, and each daemon named: `Frr(host, bgpd="router bgp 65000")`."""
        self.node, self._folder = node, node.folder / "frr"
        self._folder.mkdir()
        shutil.chown(self._folder, "frr", "frr")
        configs = {"zebra": "", **configs}
        for daemon, text in {"vtysh": "", **configs}.items():
            (self._folder / f"{daemon}.conf").write_text(text + "\n")
        self.process = node.spawn("frr", [*CONTAINED, SCRIPT, self._folder, *configs])
        eventually(lambda: all((self._folder / f"{daemon}.vty").exists() for daemon in configs),
                   "FRR has started")

    def vtysh(self, *commands: str) -> str:
        return self.node.run("vtysh", "--vty_socket", self._folder, "--config_dir", self._folder,
                             *(word for command in commands for word in ("-c", command)))

    def configure(self, *lines: str) -> None:
        self.vtysh("configure terminal", *lines)
