"""Feed real time to one motor's ramp, without ever making up much lost time.

In a longer delay the rotor loses speed, so the motor is told to go on more slowly.
"""

import math
from collections.abc import Callable

from stepper.drives.motor import Motor
from stepper.drives.wiring import MotorWiring

# Late pulses are made up by at most this many microsteps, and a quarter of a full step. A rotor
# follows such a jump; beyond it the move takes longer instead.
CATCH_UP_STEPS = 3
# Aim just past each step, so that rounding cannot leave the ramp short of it.
NUDGE_S = 1e-7
# A move counts as fast while its rest would take longer than this at its top speed.
FAST_S = 0.25


class Pacer:
    """The clock of one motor, which it owns. It adds up the gaps and the times of fast moves."""

    def __init__(
        self, wiring: MotorWiring, send: Callable[[int], None], ready_mono_s: float, steps: int = 0
    ) -> None:
        self.motor = Motor(wiring, send, steps)
        self.gaps, self.fast_s, self.lost_s = 0, 0.0, 0.0
        self._ready_mono_s = ready_mono_s
        self._catch_up_s = min(CATCH_UP_STEPS, wiring.microsteps / 4) / wiring.top_steps_s
        # The time that the ramp has reached; infinite at rest.
        self._fed_mono_s = math.inf
        self._called_mono_s = self._late_s = 0.0
        # How much faster the motor would be now, if there had been no gap.
        self._short_steps_s = 0.0

    def feed(self, now_mono_s: float) -> float:
        """Send what is due. Return when to call again: infinite, once the motor is at rest."""
        motor = self.motor
        if not motor.report().moving:
            self._fed_mono_s = math.inf
            return math.inf
        if now_mono_s < self._ready_mono_s:
            return self._ready_mono_s
        if self._fed_mono_s == math.inf:
            self._fed_mono_s = self._called_mono_s = now_mono_s
        ramp_s, wait_s = self._advance_to(now_mono_s)
        self._account(now_mono_s - self._called_mono_s, ramp_s)
        self._called_mono_s = now_mono_s
        self._fed_mono_s = math.inf if wait_s == math.inf else max(self._fed_mono_s, now_mono_s)
        return self._fed_mono_s + wait_s + NUDGE_S

    def sent(self, now_mono_s: float) -> None:
        """Call after each pulse. If `feed` was held up, the pulse was later than it knows."""
        self._late_s = max(self._late_s, now_mono_s - self._fed_mono_s)
        self._fed_mono_s = max(self._fed_mono_s, now_mono_s - self._catch_up_s)

    def _advance_to(self, now_mono_s: float) -> tuple[float, float]:
        """Return the time that the ramp was given, and the time until its next change."""
        motor, ramp_s = self.motor, 0.0
        wait_s = motor.until_change_s()
        if self._held_up(now_mono_s - self._fed_mono_s - wait_s):
            wait_s = motor.until_change_s()
        self._fed_mono_s = max(self._fed_mono_s, now_mono_s - wait_s - self._catch_up_s)
        # One step at a time, so that a gap between any two pulses is seen.
        while self._fed_mono_s < now_mono_s and wait_s < math.inf:
            dt_s = min(now_mono_s - self._fed_mono_s, wait_s + NUDGE_S)
            self._fed_mono_s += dt_s
            ramp_s += dt_s
            self._late_s = 0.0
            motor.advance(dt_s)
            self._held_up(self._late_s)
            wait_s = motor.until_change_s()
        return ramp_s, wait_s

    def _held_up(self, late_s: float) -> bool:
        if lost_steps_s := self.motor.held_up(late_s):
            self.gaps += 1
            self._short_steps_s += lost_steps_s
        return bool(lost_steps_s)

    def _account(self, real_s: float, ramp_s: float) -> None:
        motor, limit = self.motor, self.motor.limit_steps_s
        if motor.steps_to_go < FAST_S * limit:
            self._short_steps_s = 0.0
            return
        self._short_steps_s = min(self._short_steps_s, limit - abs(motor.report().velocity_steps_s))
        self.fast_s += real_s
        self.lost_s = max(0.0, self.lost_s + real_s - ramp_s * (1 - self._short_steps_s / limit))
