"""Random networks around the real daemon, and checks that the model can tell right from wrong."""

import pytest
from lab.router import program
from model import packets
from model.addresses import OUTSIDE, mac
from model.driver import Run, run_seeds
from model.features import FEATURES
from model.igp import Igp
from model.network import HEADEND, Failure
from model.scenario import Scenario
from model.trials import Outcome, Trials
from model.verdicts import Sent, judge

SEEDS = range(1, 201)
WAYS = ("the shortest path", "an explicit path", "a dynamic path", "a labelled route", "the LSP",
        "a TI-LFA repair of the shortest path")


def test_every_packet_reaches_its_pe_or_is_dropped_for_want_of_a_way():
    results = run_seeds(Run(program("srhead")), SEEDS, daemons=16)
    failed = sorted({finding.seed for finding in results.findings})
    assert not failed, "\n\n".join(finding.text for finding in results.findings[:5])
    assert results.counts["seeds"] == len(SEEDS)
    # A generator that has stopped making something would pass too.
    for name in (*(f"seeds with {each}" for each in FEATURES),
                 *(f"packets with {each}" for each in WAYS), "packets dropped at srhead"):
        assert results.counts[name] >= 10, name


def has_one_distant_pe(probe):
    way, *others = probe.ways
    return not others and way.first_hops and all(hop.far not in way.route.owners
                                                 for hop in way.first_hops)


class Flat:
    """A network of one area, and a probe for frames that the test makes up."""

    def __init__(self):
        stages = (Scenario(seed, ()).stages()[0] for seed in SEEDS)
        self.stage, self.probe = next((stage, probe) for stage in stages for probe in stage.probes
                                      if has_one_distant_pe(probe))
        self.way, = self.probe.ways
        self.route = self.way.route

    def verdict(self, labels, port=None):
        hop = next(iter(self.way.first_hops))
        port = port or hop.link.port
        frame = packets.frame(mac(port, HEADEND), mac(port, hop.far), tuple(labels),
                              self.probe.datagram + bytes(packets.TOKEN_SIZE))
        return judge(self.stage.carrier, self.probe, Sent(port, frame))


@pytest.fixture(scope="module")
def flat():
    return Flat()


def test_the_model_accepts_the_lsp_to_the_pe(flat):
    assert flat.verdict([16000 + flat.route.target.index, flat.route.service]) is None


def test_the_model_names_the_rule_that_a_wrong_frame_breaks(flat):
    transport, service = 16000 + flat.route.target.index, flat.route.service
    other_vrf = {24001: 24002, 24002: 24001}[service]
    assert flat.verdict([service]).rule == 1
    assert flat.verdict([transport]).rule == 1
    assert flat.verdict([transport, other_vrf]).rule == 1
    assert flat.verdict([transport, service], OUTSIDE).rule == 2
    assert flat.verdict([16999, service]).rule == 3


def test_the_model_accepts_no_drop_while_a_way_exists(flat):
    assert "the shortest path leads to" in judge(flat.stage.carrier, flat.probe, None).what


def test_the_models_own_routers_deliver_unless_something_hides_the_pe():
    """Otherwise the oracle would excuse srhead for the model's own mistakes."""
    hiding = {"summaries", "legacy-routers", "max-metric", "overload", "multi-topology",
              "flex-algorithm", "second-loopbacks"}
    for seed in SEEDS:
        scenario = Scenario(seed, set(FEATURES) - hiding)
        trials = Trials(Igp(scenario.network), Failure())
        outcomes = {trials.shortest_path(route) for route in scenario.services.routes}
        assert outcomes == {Outcome.ARRIVES}, f"seed {seed}"
