"""Stall recovery: what an axis does while it does not follow its steps."""

import math
from enum import StrEnum, auto

from stepper.machine import Change, Machine
from stepper.position import Lag

# A motor that stalls at speed is tried at these shares of its top speed, before it counts as stuck.
SLOWER = {1.0: 0.45, 0.45: 0.2}
# The encoder shows such a stall within this time.
STALL_SHOWS_S = 1.5
# Grease warms up and wind drops, so after this time the top speed is tried again.
SLOW_FOR_S = 600.0


class Stall(StrEnum):
    NORMAL = auto()
    RETRYING = auto()  # It goes on to its target, more slowly.
    PROBING = auto()  # A retry whose target is too near for a verdict makes a test move.
    STUCK = auto()
    INSISTING = auto()  # A test move of an axis that still counts as stuck.
    TESTING = auto()  # A test move after a reset, with the benefit of the doubt.


NORMAL, RETRYING, PROBING, STUCK, INSISTING, TESTING = Stall
TEST_MOVES = (PROBING, INSISTING, TESTING)
TABLE = (
    Change((NORMAL, RETRYING, PROBING), "stalls at speed", RETRYING),
    Change((NORMAL, RETRYING), "less speed is no cure", STUCK),
    Change((PROBING,), "less speed is no cure", INSISTING),
    Change((RETRYING,), "near its target", PROBING),
    Change((STUCK,), "the light is still on", INSISTING),
    Change((STUCK, INSISTING), "reset", TESTING),
    Change((PROBING,), "the move ends", RETRYING),
    Change((INSISTING, TESTING), "the move ends", STUCK),
    Change((RETRYING, PROBING, STUCK, INSISTING, TESTING), "follows its steps", NORMAL),
)


class StallRecovery(Machine[Stall]):
    """The stall recovery of one axis. `share` is what past stalls have left of its top speed."""

    def __init__(self, stalled: bool) -> None:
        super().__init__(TABLE, STUCK if stalled else NORMAL)
        self._limit(1.0, math.inf)
        self._fast_mono_s = -math.inf

    def judge(self, lag: Lag | None, speed_share: float, now_mono_s: float) -> bool:
        """Take what a sample has shown, and the speed then. Return whether a slower try begins."""
        slower = SLOWER.get(self.share)
        if speed_share > (slower or 0.0):
            self._fast_mono_s = now_mono_s
        if lag is None or self.state not in (NORMAL, RETRYING, PROBING):
            return False
        # An axis that did not even start is not short of torque at speed.
        was_fast = lag is Lag.BEGAN and now_mono_s - self._fast_mono_s < STALL_SHOWS_S
        if slower and (was_fast or lag is Lag.FELL_BEHIND):
            self._limit(slower, now_mono_s)
            return self._fire("stalls at speed")
        self._give_up()
        return False

    def update(self, stalled: bool, blind: bool, moving: bool, now_mono_s: float) -> None:
        """Call it every tick, after `judge`."""
        if not stalled:
            self._fire("follows its steps")
        elif not moving and self._fire("the move ends") and self.state is STUCK:
            self._give_up()
        if now_mono_s >= self._slow_until_mono_s or (blind and self.state in (RETRYING, PROBING)):
            if stalled:
                self._fire("less speed is no cure")
            self._limit(1.0, math.inf)

    def probe(self) -> bool:
        """This and the next two return whether the axis must now make a test move."""
        return self._fire("near its target")

    def insist(self, now_mono_s: float) -> bool:
        """If the axis follows at the lowest speed, it keeps that for a while."""
        if begins := self._fire("the light is still on"):
            self._limit(min(SLOWER.values()), now_mono_s)
        return begins

    def test(self) -> bool:
        under_way = self.state in TEST_MOVES
        return self._fire("reset") and not under_way

    def _give_up(self) -> None:
        # If it is the encoder that has frozen, the axis is sound and may have to hurry.
        self._fire("less speed is no cure")
        self._limit(1.0, math.inf)

    def _limit(self, share: float, from_mono_s: float) -> None:
        self.share, self._slow_until_mono_s = share, from_mono_s + SLOW_FOR_S
