"""Traffic survives the loss of a link. perf/ measures how many packets that takes."""

import pytest
import yaml

from lab.frames import probe
from lab.headend import EAST, ENDPOINT, TO_100
from lab.operating import configured, explicit, run
from lab.policies import policy, segments
from lab.protected import DESTINATION, Protected
from lab.wait import eventually, settles

pytestmark = pytest.mark.alone

TIMING = {"interval_ms": 100, "multiplier": 15, "wait_to_restore_ms": 0}


def fail_and_mend(network, dataplane):
    def arrives_over(port):
        def received():
            return network.tail.api.get(f"/v1/ports/{port}")["rx_bytes"]

        before = received()
        for _ in range(40):
            network.edge.send(probe(DESTINATION, size=1200))
            network.out.receive()
        eventually(lambda: received() - before > 40 * 1200, f"the traffic is counted on {port}")

    for works in (True, False, True):
        network.set_primary(works=works)
        settles(lambda: network.on_primary(100, dataplane), works)
        network.head.await_policy(100, network.head.config["policies"][0]["endpoint"])
        arrives_over("primary" if works else "backup")


@pytest.mark.parametrize("dataplane", ["mpls", "srv6"])
def test_sbfd_moves_traffic_off_a_silent_path_and_back(lab, dataplane):
    network = Protected(lab)
    network.add_policy(100, dataplane, "10.0.0.0/8")
    network.probe(100, **TIMING)
    network.start()
    fail_and_mend(network, dataplane)


@pytest.mark.sanitized
def test_bfd_moves_traffic_off_a_silent_next_hop_and_back(lab):
    network = Protected(lab)
    network.add_policy(100, "mpls", "10.0.0.0/8")
    network.run_bfd(**TIMING)
    network.start()
    settles(lambda: network.head.api.get("/v1/bfd")["sessions"][0]["detection_time_ms"], 1500)
    fail_and_mend(network, "mpls")


def test_a_policy_backs_up_a_port(headend):
    headend.config["protection"] = {"links": [
        {"port": "east", "next_hop": EAST, "policy": {"color": 9, "endpoint": "192.0.2.2"}}]}
    headend.apply(headend.start().connect(), policy(100, ENDPOINT, segments(16002, 16004)),
                  policy(9, "192.0.2.2", segments(16003, 16009)))
    headend.await_path(probe(TO_100), (16002, 16004))
    headend.wires["east"].node.ip("link set dev east down")
    del headend.wires["east"]
    assert headend.await_path(probe(TO_100), (16003, 16009, 16002, 16004)).port == "west"


def test_the_named_backup_comes_before_a_more_preferred_path(headend):
    headend.config["protection"] = {"paths": [{"color": 100, "backup": "spare"}]}
    headend.config["policies"] = [configured(
        explicit(16002, 16004, discriminator=1, preference=300),
        explicit(16003, 16005, discriminator=2, preference=200),
        explicit(16003, 16006, discriminator=3, preference=100, name="spare"))]
    headend.start().await_path(probe(TO_100), (16002, 16004))
    headend.api.request("PATCH", "/v1/ports/east", {"up": False})
    assert headend.await_path(probe(TO_100), (16003, 16006)).port == "west"


@pytest.mark.parametrize("section, complaint", [
    ({"liveness": [{"color": 1, "interval_ms": 5}]}, "liveness[0].interval_ms"),
    ({"liveness": [{"color": 1}, {"color": 1}]}, "the same colour and endpoint is already on line"),
    ({"liveness": [{"color": 1, "endpoint": "2001:db8::1"}]}, "needs a remote_discriminator"),
    ({"liveness": [{"color": 1, "remote_discriminator": 0}]}, "nor an IPv4 address"),
    ({"liveness": [{"color": 1, "source": "10.0.0.1"}]}, "is not an address of this router"),
    ({"liveness": [{"color": 1, "max_wait_to_restore_ms": 9}]}, "less than wait_to_restore_ms"),
    ({"bfd": {"neighbors": [{"address": EAST, "port": "west"}]}}, "on no subnet of that port"),
    ({"bfd": {"neighbors": [{"address": "203.0.113.1"}]}}, "is an address of this router"),
    ({"protection": {"links": [{"port": "east"}]}}, "policy"),
])
def test_a_mistake_in_the_keys_is_named(tmp_path, section, complaint):
    file = tmp_path / "srhead.yaml"
    ports = [{"name": "east", "device": "net_null0", "addresses": ["203.0.113.1/25"]},
             {"name": "west", "device": "net_null1"}]
    file.write_text(
        yaml.safe_dump({"router": {"id": "192.0.2.1", "asn": 65000}, "ports": ports, **section}))
    result = run("srhead", "--config", file, "--check")
    assert result.returncode == 1 and complaint in result.stderr
