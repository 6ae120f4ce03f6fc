"""What the daemon holds once it has started, and that all still works with so little."""

import os
import pwd
import shutil
import socket
import stat
from pathlib import Path

import pytest

from lab.frames import probe
from lab.headend import ENDPOINT, TO_100
from lab.messages import open_message
from lab.operating import explicit, path_of, save_config
from lab.speaker import Speaker
from lab.wait import settles

DAC_OVERRIDE, NET_BIND_SERVICE, NET_ADMIN = 1 << 1, 1 << 10, 1 << 12
TCP_MD5SIG = 14
NOBODY = pwd.getpwnam("nobody")


def threads(router):
    """The fields of each thread's status."""
    return [dict(line.split(":\t", 1) for line in (task / "status").read_text().splitlines())
            for task in Path(f"/proc/{router.process.pid}/task").iterdir()]


def assert_holds(router, capabilities, uid=0, gid=0):
    for thread in threads(router):
        held = [int(thread[f"Cap{name}"], 16) for name in ("Eff", "Prm", "Inh", "Bnd", "Amb")]
        assert held == [capabilities, capabilities, 0, 0, 0], thread["Name"]
        assert thread["NoNewPrivs"] == "1"
        assert (thread["Uid"].split(), thread["Gid"].split()) == ([str(uid)] * 4, [str(gid)] * 4)


def connect_with_md5(host, address, key):
    connection = host.socket(socket.AF_INET)
    peer = socket.AF_INET.to_bytes(2, "little") + bytes(2) + socket.inet_aton(address)
    connection.setsockopt(socket.IPPROTO_TCP, TCP_MD5SIG, peer.ljust(130, b"\0")
                          + len(key).to_bytes(2, "little") + bytes(4) + key.ljust(80, b"\0"))
    connection.settimeout(20)
    connection.connect((address, 179))
    connection.settimeout(None)
    return connection


@pytest.mark.sanitized
@pytest.mark.alone
def test_all_works_as_another_user_without_sys_admin(lab, headend):
    customer = lab.host("customer")
    headend.config["vrfs"] = [{"name": "blue", "rd": "65000:1"}]
    lab.link((headend, "blue", ["10.0.0.1/24"]), (customer, "eth0", ["10.0.0.2/24", "10.0.0.3/24"]),
             vrf="blue")
    lab.folder.chmod(0o755)

    def kernel_state():
        return headend.ip("rule show"), headend.run(
            "cat", "/proc/sys/net/ipv4/conf/edge-veth/arp_ignore")

    before = kernel_state()
    headend.start("--user", "nobody",
                  wrapper=["setpriv", "--inh-caps", "+sys_admin", "--ambient-caps", "+sys_admin"])

    # The VRF's first peers: port 179 in its namespace, TCP MD5, and a call out of it.
    called = customer.socket(socket.AF_INET)
    called.bind(("10.0.0.3", 179))
    called.listen()
    called.settimeout(20)
    headend.add_peer(["ipv4-unicast"], address="10.0.0.2", vrf="blue", password="sesame")
    headend.add_peer(["ipv4-unicast"], address="10.0.0.3", vrf="blue", passive=False,
                     interface="blue")
    save_config(headend)
    headend.ctl("reload")
    for peer, connection in (("10.0.0.2", connect_with_md5(customer, "10.0.0.1", b"sesame")),
                             ("10.0.0.3", called.accept()[0])):
        Speaker(connection).establish(open_message(65000, peer, ["ipv4-unicast"]))
        settles(lambda: headend.established(peer), True)

    assert headend.api.request("PUT", path_of(1), explicit(16003)).status == 201
    assert headend.forward(probe(TO_100)).path == (16003,)
    for up, flag in ((False, "NO-CARRIER"), (True, "LOWER_UP")):
        headend.api.request("PATCH", "/v1/ports/west", {"up": up})
        settles(lambda: flag in headend.ip("link show west"), True)
    with headend.traffic([probe(ENDPOINT)]):
        headend.ctl("capture", headend.folder / "some.pcapng", "--count", "2")

    assert_holds(headend, NET_ADMIN | NET_BIND_SERVICE, NOBODY.pw_uid, NOBODY.pw_gid)
    by_name = {thread["Name"]: thread for thread in threads(headend)}
    assert {"worker0", "host-relay", "liveness", "vrf"} <= by_name.keys()
    assert by_name["worker0"]["Groups"].split() == [str(NOBODY.pw_gid)]
    if headend.run("chrt", "--fifo", "10", "echo", "allowed", check=False):
        assert os.sched_getscheduler(int(by_name["liveness"]["Pid"])) == os.SCHED_FIFO
    for private in (headend.api.path, headend.folder / "state/state.db"):
        assert stat.S_IMODE(private.stat().st_mode) == 0o600

    headend.stop()
    assert kernel_state() == before
    headend.start()  # as root again, with the folder that the user had
    assert headend.forward(probe(TO_100)).path == (16003,)
    assert headend.api.request("PUT", path_of(2), explicit(16002)).status == 201
    assert_holds(headend, NET_ADMIN | NET_BIND_SERVICE | DAC_OVERRIDE)


def test_only_what_the_configuration_needs_is_kept(lab, headend):
    assert_holds(headend.start(), NET_ADMIN)
    bare = lab.router("bare")
    bare.config["host"] = {"twins": False}
    bare.config["ports"] = [{"name": "idle", "device": "net_null0,no-rx=1"}]
    bare.config["log"] = {"level": "debug"}
    assert_holds(bare.start(), 0)
    assert "--iova-mode=va" in bare.process.log  # physical addresses would take CAP_SYS_ADMIN
    bare.stop()
    bare.config["ports"][0]["device"] = f"net_vhost0,iface={bare.folder}/guest,client=1"
    assert_holds(bare.start(), NET_ADMIN | DAC_OVERRIDE)


def test_af_xdp_takes_its_program_away_at_exit(lab):
    router = lab.router()
    lab.wire(router, "edge", ["198.51.100.1/24"])
    router.port("edge")["device"] = "net_af_xdp0,iface=edge-veth"
    assert "prog/xdp" in router.start().ip("link show edge-veth")
    router.stop()
    assert "prog/xdp" not in router.ip("link show edge-veth")


def test_a_user_who_cannot_serve_is_refused(lab):
    router = lab.router()

    def failure(user):
        process = router.launch("--user", user)
        assert process.wait() == 1
        return process.log.splitlines()[-1]

    assert failure("no-such-user") == "--user: there is no user no-such-user"
    assert f"nobody has no access to {router.folder}/srhead.yaml" in failure("nobody")

    shutil.rmtree(router.folder / "state")
    (router.folder / "state").mkdir()
    (router.folder / "state/state.db").symlink_to(router.folder / "srhead.yaml")
    assert "giving" in failure("nobody")
    assert (router.folder / "srhead.yaml").stat().st_uid == 0
