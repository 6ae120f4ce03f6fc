"""A dry run shows the effect of a change, or says that it does not."""

import pytest

from lab.frames import probe
from lab.headend import ENDPOINT, TO_100, WEST
from lab.limited import assert_pushes
from lab.operating import configured, explicit, save_config


def standings(router, colors):
    policies = {color: router.policy(color, ENDPOINT) for color in colors}
    return {color: (each["state"], [path["discriminator"] for path in each["candidate_paths"]
                                    if path["active"]]) for color, each in policies.items()}


def test_the_shutdown_of_a_port_is_predicted(headend, api):
    both = {"segment_lists": [{"segments": [16002]}, {"segments": [16003], "weight": 3}]}
    headend.config["policies"] = [
        configured(explicit(16002, preference=200, discriminator=1),
                   explicit(16003, discriminator=2)),
        configured(explicit(16002), color=2), configured(both, color=3),
        configured(explicit(16003), color=4)]
    before = standings(headend.start(), (100, 2, 3, 4))

    answer = api.ok("PATCH", "/v1/ports/east?dry_run=true", {"up": False})
    assert {each["color"]: each["moved_share"] for each in answer["policies"]} == \
        {100: 1, 2: 1, 3: 0.25}
    assert standings(headend, before) == before
    assert_pushes(headend, 16002)
    assert headend.forward(probe("203.0.113.2")).port == "east"

    assert api.ok("PATCH", "/v1/ports/east", {"up": False})["not_predicted"] == []
    assert_pushes(headend, 16003)
    assert standings(headend, (100, 2, 3)) == {
        each["color"]: (each["after"]["state"],
                        [active["discriminator"]] if (active := each["after"]["active"]) else [])
        for each in answer["policies"]}


def test_a_next_hop_that_another_route_covers_is_predicted_to_move(headend, api):
    headend.config["routes"].append({"prefix": "203.0.0.0/16", "via": WEST})
    headend.config["policies"] = [configured(explicit(16002))]
    (effect,) = headend.start().api.ok("PATCH", "/v1/ports/east?dry_run=true",
                                       {"up": False})["policies"]
    api.ok("PATCH", "/v1/ports/east", {"up": False})
    assert (effect["after"]["state"], effect["moved_share"]) == ("up", 1)
    assert headend.forward(probe(TO_100)).port == "west"


@pytest.mark.parametrize("line, left_out", [
    ("disable port east", "the loss of sessions"),
    ("enable port west", "the paths that a port brings back"),
    ("set peer 127.0.0.2 asn=65000 enabled=false", "the paths and routes that come or go"),
    ("set rule 1 match.dscp=46 class=1", "the packets that the rules would match"),
    (f"set route 10.100.0.0/16 via={WEST}", "the flows to the routes' own prefixes"),
    ("reload", "the effect on policies")])
def test_what_is_left_out_is_named(headend, line, left_out):
    headend.start().ctl("disable", "port", "west")
    headend.config["mpls"]["routes"].pop()
    save_config(headend)
    assert f"A dry run does not predict {left_out}" in headend.ctl(*line.split(), "--dry-run")
