"""GoBGP as the controller, and as the reflector in front of several headends."""

import pytest

from lab.frames import mpls, probe, probes, srv6
from lab.gobgp import GoBgp
from lab.headend import ENDPOINT, ENDPOINT6, SOURCE, TO_100, TO_600, make_headend
from lab.messages import SR_POLICY
from lab.wait import eventually, settles

LABELS, SIDS = (16003, 16005, 16004), ("fc00:0:3::1", "fc00:0:4::d")


def test_gobgp_announces_and_withdraws_an_mpls_and_an_srv6_policy(lab, headend):
    host = lab.host("controller")
    gobgp = GoBgp(host, [lab.peering(headend, host)])
    headend.start()
    east, west = headend.wires["east"], headend.wires["west"]

    handle = gobgp.announce(100, ENDPOINT, {LABELS: 1}, binding_sid=15001)
    assert headend.await_path(probe(TO_100), LABELS) == west.outbound(
        mpls(LABELS, probe(TO_100, ttl=63), ttl=63))
    assert headend.policy(100, ENDPOINT)["binding_sids"] == [15001]
    gobgp.withdraw(handle)
    assert headend.await_path(probe(TO_100), ()) == east.outbound(probe(TO_100, ttl=63))

    handle = gobgp.announce(600, ENDPOINT6, {SIDS: 1}, binding_sid="fc00:0:1::b")
    frame = headend.await_path(probe(TO_600), SIDS)
    assert frame == west.outbound(
        srv6(SOURCE, SIDS, probe(TO_600, ttl=63), ttl=63, fl=frame.flow_label))
    assert headend.policy(600, ENDPOINT6)["binding_sids"] == ["fc00:0:1::b"]
    gobgp.withdraw(handle)
    assert headend.await_path(probe(TO_600), ()) == east.outbound(probe(TO_600, ttl=63))


@pytest.mark.alone
def test_a_controller_is_killed_and_restarted_under_traffic(lab, headend):
    host = lab.host("controller")
    peering = lab.peering(headend, host, [*SR_POLICY, "ipv4-unicast"])
    gobgp = GoBgp(host, [peering], graceful_restart=True)
    headend.start()

    def announce():
        gobgp.announce(7, ENDPOINT, {LABELS: 1})
        gobgp.cli(f"global rib add 10.7.0.0/16 nexthop {ENDPOINT} color 7")

    announce()
    gobgp.announce(8, ENDPOINT, {LABELS: 1})
    headend.await_path(probe("10.7.0.1"), LABELS)
    headend.await_policy(8, ENDPOINT)

    with headend.traffic(probes("10.7.0.1", 16)) as traffic:
        gobgp.crash()
        eventually(lambda: not headend.established(peering.local), "the session is down")
        traffic.keep_flowing()
        assert headend.policy(8, ENDPOINT)["state"] == "up"

        # A controller rebuilds its state before it speaks, or its End-of-RIB would withdraw it all.
        host.ip("route add prohibit " + peering.remote)
        gobgp.start("--graceful-restart")
        announce()
        host.ip("route delete " + peering.remote)
        headend.await_policy(8, ENDPOINT, None)  # not announced again, so End-of-RIB removes it
        traffic.keep_flowing()

    assert (traffic.lost, traffic.paths) == (0, {LABELS})


def test_headends_behind_a_reflector_install_only_their_own_policies(lab):
    reflector_host, controller_host = lab.host("reflector"), lab.host("controller")
    one, two = make_headend(lab, "one", "192.0.2.1"), make_headend(lab, "two", "192.0.2.2")
    down, up = lab.host_peering(reflector_host, controller_host)
    GoBgp(reflector_host, [down, *(lab.peering(each, reflector_host) for each in (one, two))],
          router_id="192.0.2.99", reflector=True)
    controller = GoBgp(controller_host, [up])
    one.start()
    two.start()

    controller.announce(100, ENDPOINT, {(16002, 17001): 1}, target=one.id, distinguisher=1)
    for_two = controller.announce(100, ENDPOINT, {(16003, 17002): 1}, target=two.id,
                                  distinguisher=2, preference=200)
    controller.announce(600, ENDPOINT6, {SIDS: 1}, target=two.id, distinguisher=3)
    # Each has been sent all three, and lists those of the other as not for it.
    settles(lambda: [len(each.rejected()) for each in (one, two)], [2, 1])

    one.await_path(probe(TO_100), (16002, 17001))
    two.await_path(probe(TO_100), (16003, 17002))
    two.await_path(probe(TO_600), SIDS)
    assert one.policy(600, ENDPOINT6) is None
    for router, discriminator in ((one, 1), (two, 2)):
        (path,) = router.policy(100, ENDPOINT)["candidate_paths"]
        assert path["discriminator"] == discriminator
        assert path["originator"]["address"] == controller.router_id

    controller.withdraw(for_two)
    two.await_path(probe(TO_100), ())
    assert one.forward(probe(TO_100)).path == (16002, 17001)
