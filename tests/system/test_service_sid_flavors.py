"""NEXT-CSID belongs to End and End.X. On a service SID the key is accepted, and does nothing."""

import pytest

from lab.frames import probe, srv6
from lab.operating import run

SID, UPSTREAM = "fc00:0:1::", "fc00:0:3::1"


@pytest.mark.parametrize("target", [{"behavior": "End.DT46"},
                                    {"behavior": "End.DX4", "via": "198.51.100.2"}])
def test_next_csid_on_a_service_sid_opens_no_other_address(headend, target):
    headend.config["vrfs"] = [{"name": "red", "rd": "1:1"}]
    headend.port("edge")["vrf"] = "red"
    headend.config["srv6"]["local_sids"] = [
        {"sid": SID, "vrf": "red", **target,
         "next_csid": {"block": 32, "node": 16, "argument": 80}}]
    headend.start()
    inner = probe("198.51.100.2", source="10.0.0.1")
    assert headend.forward(srv6(UPSTREAM, [SID], inner), "west") == \
        headend.wires["edge"].outbound(probe("198.51.100.2", source="10.0.0.1", ttl=63))
    assert headend.drop_reason(srv6(UPSTREAM, ["fc00:0:1:dead::1"], inner), "west") == "unknown-sid"

    warning = "srv6.local_sids[0].next_csid: has no effect"
    checked = run("srhead", "--config", headend.folder / "srhead.yaml", "--check")
    assert checked.returncode == 0 and warning in checked.stderr and warning in headend.process.log


def test_it_adds_nothing_to_the_sid_space(headend):
    """With the flavour, this SID would answer to all of fc00:0:100::/40."""
    headend.config["srv6"]["locators"].append("fc00:0:100::/48")
    headend.config["srv6"]["local_sids"] = [{
        "sid": "fc00:0:100::", "behavior": "End.DT6",
        "next_csid": {"block": 32, "node": 8, "argument": 88}}]
    headend.config["routes"].append({"prefix": "fc00:0:100::/40", "via": "2001:db8:c1::2"})
    headend.start()
    assert headend.drop_reason(probe("fc00:0:100::")) == "untrusted-sid"
    assert headend.forward(probe("fc00:0:101::1")) == \
        headend.wires["east"].outbound(probe("fc00:0:101::1", ttl=63))
