"""The BGP peers that churn and flap."""

import random
from collections import deque
from collections.abc import Iterator

from lab import messages, policies
from lab.router import Router
from lab.speaker import Speaker
from lab.wait import eventually

from . import network
from .actor import Actor
from .network import color_of, endpoint_of, prefix_of, segments_of

ROUTES_EACH = 4


def policy_of(number: int) -> bytes:
    """Of each 16, one is invalid and drops, and one is composite."""
    name = policies.sub_tlv(129, f"\0path-{number}".encode())
    if number % 16 == 6:
        body = [policies.binding_sid(drop_upon_invalid=True), policies.segments(16999)]
    elif number % 16 == 9:
        body = [policies.constituent(color_of(number - 2))]
    else:
        body = [policies.segments(*segments_of(number, variant), weight=1 + (number + variant) % 5)
                for variant in range(1 + number % 3)]
        if number % 4 == 0:
            body.append(policies.binding_sid(24_100 + number % 400_000))
    return policies.policy(*key_of(number), name, *body)


def key_of(number: int) -> tuple[int, str]:
    return color_of(number), endpoint_of(number - 2 if number % 16 == 9 else number)


def steer(prefix: str, number: int) -> bytes:
    color, endpoint = key_of(number)
    return messages.route(prefix, endpoint, messages.color(color))


def announcements(number: int) -> Iterator[bytes]:
    """A policy and its routes, one of which is a VPN route."""
    yield policy_of(number)
    color, endpoint = key_of(number)
    first, *others = prefixes_of(number)
    yield messages.route(first, endpoint, messages.color(color),
                         messages.route_target(network.VPN_TARGET), label=100, rd=f"1:{number}")
    yield from (steer(prefix, number) for prefix in others)


def withdrawals(number: int) -> Iterator[bytes]:
    yield policies.withdraw(*key_of(number))
    first, *others = prefixes_of(number)
    yield messages.withdraw_route(first, label=100, rd=f"1:{number}")
    yield from map(messages.withdraw_route, others)


def prefixes_of(number: int) -> list[str]:
    return [prefix_of(2 * (ROUTES_EACH * number + n) + number % 2) for n in range(ROUTES_EACH)]


def host_route(address: str) -> str:
    return f"{address}/{128 if ':' in address else 32}"


class Peer(Actor):
    def __init__(self, router: Router, numbers: Iterator[int]) -> None:
        super().__init__()
        self._router, self._numbers = router, numbers

    def announce(self, session: Speaker, count: int) -> list[int]:
        """Returns once the router has them, so that nothing piles up in a socket."""
        numbers = [next(self._numbers) for _ in range(count)]
        session.send(*(update for number in numbers for update in announcements(number)))
        eventually(lambda: self._router.policy(*key_of(numbers[-1])), "a new policy from BGP")
        self.done["new policies from BGP"] += count
        self.done["new routes from BGP"] += count * ROUTES_EACH
        return numbers


class Churn(Peer):
    """Announces new policies and routes, and withdraws the oldest."""

    interval = 0.25
    EACH_STEP, KEPT = 16, 320

    def __init__(self, router: Router, numbers: Iterator[int], steady: Speaker) -> None:
        super().__init__(router, numbers)
        self._steady = steady
        self._session = router.connect(network.CHURNING_PEER)
        self._announced: deque[int] = deque()
        self._chance = random.Random(1)

    def step(self, turn: int) -> None:
        self._announced += self.announce(self._session, self.EACH_STEP)
        while len(self._announced) > self.KEPT:
            self._session.send(*withdrawals(self._announced.popleft()))
        target = self._chance.choice(network.TO_CHURNED)
        fitting = [number for number in self._announced if number % 2 == (":" in target)]
        self._session.send(steer(host_route(target), self._chance.choice(fitting)) if turn % 4
                           else messages.withdraw_route(host_route(target)))
        self._steady.send(network.updated_policy(turn))
        self.done["updates of a policy in use"] += 1

    def undo(self) -> None:
        self._session.close()
        self._steady.send(network.updated_policy(0))


class Flap(Peer):
    """Comes up, announces, and goes down in one of four ways."""

    interval = 2.0
    EACH_STEP = 32

    def __init__(self, router: Router, numbers: Iterator[int]) -> None:
        super().__init__(router, numbers)
        self._session: Speaker | None = None

    def step(self, turn: int) -> None:
        if self._session and turn % 4 == 0:
            self._session.send(messages.message(messages.NOTIFICATION, b"\6\2"))
        elif turn % 4 == 1:
            self._router.api.request("POST", f"/v1/bgp/peers/{network.FLAPPING_PEER}/reset")
        self.undo()
        # The session of turn 1 ends in turn 2 with a graceful restart, and the next with a crash.
        graceful = messages.graceful_restart(messages.ALL_FAMILIES, 1) if turn % 4 == 1 else b""
        self._session = self._router.connect(network.FLAPPING_PEER, capabilities=graceful)
        self.announce(self._session, self.EACH_STEP)
        self._session.send(*map(messages.end_of_rib, messages.ALL_FAMILIES))
        self.done["flaps of a peer"] += 1

    def undo(self) -> None:
        if self._session:
            self._session.close()
            eventually(lambda: not self._router.established(network.FLAPPING_PEER), "it is down")
        self._session = None
