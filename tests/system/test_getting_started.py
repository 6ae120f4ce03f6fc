"""The commands of docs/guides/getting-started.md do what the page says."""

import os
import re

from lab.router import ROOT, program

# The page names its namespaces and uses the default socket, so it gets a /run of its own.
PRIVATE = ["unshare", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc", "bash", "-ec"]
PROLOGUE = "mount -t tmpfs tmpfs /run; export TMPDIR=$PWD\n"


def test_the_page_leads_to_a_policy_from_gobgp_that_carries_a_ping(lab):
    page = (ROOT / "docs/guides/getting-started.md").read_text()
    script = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
    path = [str(program(name).parent) for name in ("srhead", "srheadctl")]
    user = lab.host("user").spawn("shell", [*PRIVATE, PROLOGUE + script],
                                  PATH=":".join([*path, os.environ["PATH"]]))
    assert user.wait(90) == 0
    assert re.search(r"0 received.*no-route.*3 received.*fc00:0:2::e fc00:0:2::d",
                     user.log, re.DOTALL)
