"""srheadctl names a VRF's objects in the forms that its manual gives."""

from lab.headend import ENDPOINT, ENDPOINT6
from lab.operating import configured, run


def with_vrfs(router):
    router.config["vrfs"] = [{"name": "blue", "rd": "1:1"}, {"name": "7", "rd": "1:7"}]
    router.port("edge")["vrf"] = "blue"
    return router


def offers(router, line):
    return router.ctl("completion", "next", f"srheadctl {line}").split()


def test_the_key_vrf_names_a_route_or_a_peer(headend, tmp_path):
    with_vrfs(headend).start()
    (tmp_path / "route.yaml").write_text("{via: 198.51.100.2, vrf: blue}")
    for line, path in {
        "route 10.5.0.0/16 via=198.51.100.2 vrf=blue": "routes/blue/10.5.0.0/16",
        "route 10.6.0.0/16 via=198.51.100.2 vrf=blue --vrf blue": "routes/blue/10.6.0.0/16",
        f"route 10.7.0.0/16 --file {tmp_path}/route.yaml": "routes/blue/10.7.0.0/16",
        "route 10.8.0.0/16 via=198.51.100.2 vrf=7": "routes/7/10.8.0.0/16",
        "peer 198.51.100.2 asn=64512 passive=true vrf=blue": "bgp/peers/198.51.100.2@blue",
        "peer 127.0.0.9 asn=64512 passive=true vrf=default": "bgp/peers/127.0.0.9",
    }.items():
        assert headend.ctl("set", *line.split()).strip() == f"created /v1/{path}"
    for line in ("route 10.9.0.0/16 via=198.51.100.2 vrf=blue --vrf 7",
                 "peer 198.51.100.3@7 asn=64512 vrf=blue"):
        done = run("srheadctl", "--socket", headend.api.path, "set", *line.split())
        assert done.returncode == 1 and "vrf: differs" in done.stderr


def test_completion_offers_only_names_that_exist(headend):
    with_vrfs(headend).add_peer(["ipv4-unicast"], address="198.51.100.2", vrf="blue")
    headend.config["policies"] = [configured({}),
                                  {**configured({}, color=6), "endpoint": ENDPOINT6}]
    headend.start()
    for command in ("show peer", "reset peer", "set peer", "delete peer"):
        assert offers(headend, f"{command} ") == ["127.0.0.2", "198.51.100.2@blue"]
    assert "198.51.100.2@blue" in headend.ctl("reset", "peer", "198.51.100.2@blue")
    assert offers(headend, "show rejected --peer 19") == ["198.51.100.2"]
    assert offers(headend, "show policy 100 ") == [ENDPOINT]
    assert offers(headend, f"show policies --endpoint {ENDPOINT6} --color ") == ["6"]
