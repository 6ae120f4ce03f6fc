import pytest

from lab.frames import Frame
from lab.described import DescribedRest
from lab.headend import make_headend
from lab.lab import Lab
from lab.operating import run


@pytest.fixture
def lab():
    """An empty lab. Each daemon still running at the end must stop cleanly."""
    with Lab() as made:
        yield made
        for router in made.routers:
            if router.started:
                router.stop()


@pytest.fixture
def headend(lab):
    """The router of scripts/lab/headend.py, not yet started."""
    return make_headend(lab)


@pytest.fixture
def controller(headend):
    """Starts `headend` as it is, and gives an established session with it."""
    return headend.start().connect()


def pytest_assertrepr_compare(op, left, right):
    if isinstance(left, Frame) and isinstance(right, Frame):
        return ["the frames differ", *(line for frame in (left, right)
                                       for line in (repr(frame), repr(frame.packet)))]


@pytest.fixture
def api(headend):
    """The REST client of `headend`, which now checks each exchange against OpenAPI."""
    headend.api = DescribedRest(headend.api.path)
    return headend.api


@pytest.fixture
def ctl(headend):
    """Runs a command line, checks its exit code, and returns what it printed."""
    def call(line, code=0, stdin=""):
        words = line.split() if isinstance(line, str) else line
        done = run("srheadctl", "--socket", headend.api.path, *words, stdin=stdin)
        assert done.returncode == code, done
        return done.stdout + done.stderr
    return call


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item, call):
    report = (yield).get_result()
    if report.failed and call.when == "call" and "lab" in item.funcargs:
        for name, text in item.funcargs["lab"].logs().items():
            report.sections.append((name, "\n".join(text.splitlines()[-40:])))
