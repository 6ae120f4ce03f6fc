"""GoBGP as a controller or route reflector. It takes SR Policies only through gRPC."""

import functools
import importlib
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .messages import octets
from .node import Node
from .peering import Peering
from .router import ASN
from .wait import PATIENCE, eventually

os.environ["GRPC_ENABLE_FORK_SUPPORT"] = "0"  # our children only exec
import grpc  # noqa: E402

SOURCES = Path("/usr/share/gocode/src/github.com/osrg/gobgp")
FAMILY_NAMES = {
    "unicast": "{}-unicast", "labeled": "{}-labelled-unicast", "vpn": "l3vpn-{}-unicast",
    "sr-policy": "{}-srpolicy",
}
Message = Any  # Protobuf's


@functools.cache
def bindings() -> tuple[Any, ...]:
    """The service's messages, the attributes' and the client, compiled from GoBGP's sources."""
    protos = next(SOURCES.glob("**/api/gobgp.proto")).parent
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "grpc_tools.protoc", f"-I{protos}",
                        f"--python_out={folder}", f"--grpc_python_out={folder}",
                        "gobgp.proto", "attribute.proto"], check=True)
        sys.path.append(folder)
        return tuple(importlib.import_module(name)
                     for name in ("gobgp_pb2", "attribute_pb2", "gobgp_pb2_grpc"))


def boxed(kind: str, **fields: Any) -> Message:
    """A message of attribute.proto, in the Any that the API wants it in."""
    box = importlib.import_module("google.protobuf.any_pb2").Any()
    box.Pack(getattr(bindings()[1], kind)(**fields))
    return box


def segment_list(sids: Sequence[int | str], weight: int) -> Message:
    return boxed("TunnelEncapSubTLVSRSegmentList", weight={"weight": weight}, segments=[
        boxed("SegmentTypeB", flags={}, sid=octets(sid)) if isinstance(sid, str) else
        boxed("SegmentTypeA", flags={}, label=sid << 12) for sid in sids])


def family_name(family: str) -> str:
    return "ls" if family == "link-state" else FAMILY_NAMES[family[5:]].format(family[:4])


def neighbor(peering: Peering, reflector: bool, graceful_restart: bool) -> dict[str, Any]:
    restart = {"config": {"enabled": graceful_restart}}
    return {
        "config": {"neighbor-address": peering.remote, "peer-as": ASN},
        "transport": {"config": {"local-address": peering.local,
                                 "remote-port": peering.remote_port}},
        "timers": {"config": {"connect-retry": 1}},
        "route-reflector": {"config": {"route-reflector-client": reflector}},
        "graceful-restart": restart,
        "afi-safis": [{"config": {"afi-safi-name": family_name(family)},
                       "mp-graceful-restart": restart} for family in peering.families],
    }


class GoBgp:
    """It waits five seconds before it first connects, so a test is quicker if the router dials."""

    def __init__(self, node: Node, peerings: Sequence[Peering], *, router_id: str = "192.0.2.100",
                 reflector: bool = False, graceful_restart: bool = False) -> None:
        self.node, self.router_id = node, router_id
        self._target = f"unix://{node.folder}/gobgp.sock"
        self._config = node.folder / "gobgp.json"
        self._config.write_text(json.dumps({
            "global": {"config": {"as": ASN, "router-id": router_id}},
            "neighbors": [neighbor(peering, reflector, graceful_restart) for peering in peerings],
        }))
        self.start()

    def start(self, *arguments: str) -> None:
        self.process = self.node.spawn("gobgpd", [
            "gobgpd", "--config-file", self._config, "--config-type", "json", "--log-plain",
            "--api-hosts", self._target, "--pprof-disable", *arguments])
        eventually(lambda: "Add a peer configuration" in self.process.log, "GoBGP has started")
        # With the shared pool, a channel would reuse the connection to a GoBGP that has crashed.
        channel = grpc.insecure_channel(self._target, [("grpc.use_local_subchannel_pool", 1)])
        self._client = bindings()[2].GobgpApiStub(self.node.cleanup.enter_context(channel))

    def crash(self) -> None:
        self.process.stop(signal.SIGKILL)
        self.process.log_file.rename(self.node.folder / "gobgpd-crashed.log")
        (self.node.folder / "gobgp.sock").unlink()

    def cli(self, arguments: str) -> str:
        return self.node.run("gobgp", "--target", self._target, *arguments.split())

    def announce(self, color: int, endpoint: str, lists: Mapping[Any, int], *,
                 preference: int = 100, binding_sid: int | str | None = None,
                 target: str = "192.0.2.1", distinguisher: int = 1) -> bytes:
        """`lists` gives the weight of each tuple of SIDs. Returns a handle for `withdraw`."""
        sub_tlvs = [boxed("TunnelEncapSubTLVSRPreference", preference=preference)]
        if binding_sid is not None:
            sid = octets(binding_sid) if isinstance(binding_sid, str) \
                else binding_sid.to_bytes(4, "big")
            sub_tlvs.append(boxed("TunnelEncapSubTLVSRBindingSID",
                                  bsid=boxed("SRBindingSID", sid=sid)))
        sub_tlvs += [segment_list(sids, weight) for sids, weight in lists.items()]
        route_target = boxed("IPv4AddressSpecificExtended", is_transitive=True, sub_type=2,
                             address=target)
        request = bindings()[0].AddPathRequest(path={
            "family": {"afi": 2 if ":" in endpoint else 1, "safi": 73},
            "nlri": boxed("SRPolicyNLRI", length=64 + 8 * len(octets(endpoint)), color=color,
                          distinguisher=distinguisher, endpoint=octets(endpoint)),
            "pattrs": [boxed("OriginAttribute"), boxed("NextHopAttribute", next_hop=self.router_id),
                       boxed("ExtendedCommunitiesAttribute", communities=[route_target]),
                       boxed("TunnelEncapAttribute", tlvs=[{"type": 15, "tlvs": sub_tlvs}])]})
        return bytes(self._client.AddPath(request, timeout=PATIENCE).uuid)

    def withdraw(self, handle: bytes) -> None:
        self._client.DeletePath(bindings()[0].DeletePathRequest(uuid=handle), timeout=PATIENCE)
