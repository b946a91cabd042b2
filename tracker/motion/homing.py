"""Find the turn of an encoder that cannot tell it, from a switch."""

import math
from collections.abc import Callable

from safety.causes import Findings
from stepper.axis import Axis
from stepper.position import Turn

# How far past the expected edge the axis looks before it gives up.
SEEK_DEG = 10.0
# A new level counts only if it lasts, so that a spike on the wire is no edge.
STEADY_TICKS = 3


class Homing:
    """The search for a home switch, which is active on the whole of the travel below `home_deg`.

    Its edge is passed once in each direction, which also proves that it trips and releases.
    The edge need only be good to a part of the encoder's period: the encoder does the rest.
    """

    def __init__(self, name: str, axis: Axis, home_deg: float, switch: Callable[[], bool]) -> None:
        self.done = False
        self._name = name
        self._axis = axis
        self._home_deg = home_deg
        self._switch = switch
        self._below = switch()
        self._edges = 0
        self._new_ticks = 0
        self._edge_deg = math.nan

    @property
    def goal_deg(self) -> float:
        return self._home_deg + (SEEK_DEG if self._below else -SEEK_DEG)

    def start_over(self) -> None:
        self.done, self._edges = False, 0

    def guess(self) -> None:
        """With no idea where the axis is, assume the far end: then the seek covers everything."""
        low_deg, high_deg = self._axis.settings.usable_deg
        self._axis.position.choose_turn(low_deg if self._below else high_deg, Turn.GUESSED)

    def update(self, seeking: bool, found: Findings) -> bool:
        """Return whether an edge has just moved the axis's angle or its goal."""
        position, report = self._axis.position, self._axis.report
        if self._switch() == self._below:
            self._new_ticks = 0
            if seeking and not report.moving and abs(position.angle_deg - self.goal_deg) < 0.5:
                verb = "releases" if self._below else "trips"
                found[f"{self._name}-home"] = (
                    f"The {self._name} home switch never {verb}. Check it and home_deg."
                )
            return False
        self._new_ticks += 1
        if self._new_ticks == 1:
            crossing = report.velocity_steps_s * (1 if self._below else -1) > 0
            self._edge_deg = position.angle_deg if crossing else math.nan
        if self._new_ticks < STEADY_TICKS:
            return False
        self._below, self._new_ticks = not self._below, 0
        if self.done:
            return False
        if seeking and position.choose_turn(self._home_deg + position.angle_deg - self._edge_deg):
            self._edges += 1
            self.done = self._edges >= 2
        return True
