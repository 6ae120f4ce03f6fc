"""Other tests rely on the lab to notice loss, so that is checked without the daemon."""

import pytest

from lab.frames import Frame, ethernet, mpls, probe, probes, srv6
from lab.traffic import Traffic
from lab.wire import Wire


@pytest.mark.alone
def test_traffic_counts_exactly_the_packets_that_are_dropped(lab, monkeypatch):
    monkeypatch.setattr(Traffic, "LOST_AFTER", 0.5)
    forwarder, tester = lab.host("forwarder"), lab.host("far")
    forwarder.sysctl("ipv4/ip_forward", 1)
    wires = []
    for port, subnet in (("in", "198.51.100"), ("out", "203.0.113")):
        near, far = lab.cable(forwarder, port, tester, port)
        forwarder.add_port(port, [f"{subnet}.1/24"])
        forwarder.ip(f"neighbour add {subnet}.2 lladdr {far} dev {port}")
        tester.silence(port)
        wires.append(Wire(tester, port, far, near))
    forwarder.ip("route add blackhole 10.0.0.0/8")

    with Traffic(wires[0], wires[1:], [*probes("203.0.113.2", 7), probe("10.0.0.1")]) as traffic:
        traffic.keep_flowing()

    assert traffic.lost == traffic.sent // 8 > 0
    assert traffic.reordered == 0


def test_a_path_is_read_from_labels_or_sids():
    def path(packet):
        return Frame("", ethernet("02:00:00:00:00:01", "02:00:00:00:00:02", packet)).path

    inner, sids = probe("2001:db8::1"), ("fc00::1", "fc00::2", "fc00::3")
    assert path(inner) == ()
    assert path(mpls([16, 17], inner)) == (16, 17)
    assert path(srv6("fc00::", sids, inner)) == sids
    assert path(srv6("fc00::", sids, inner, reduced=True)) == sids
    assert path(srv6("fc00::", sids[:1], inner)) == sids[:1]
