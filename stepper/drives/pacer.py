"""Feed real time to one motor's ramp, without ever making up much lost time.

After a longer delay the rotor has stopped, so the motor is told to start its ramp again.
"""

import math
from collections.abc import Callable

from stepper.drives.motor import Motor
from stepper.settings import AxisSettings

# Late pulses are made up by at most this many microsteps, and a quarter of a full step. A rotor
# follows such a jump; beyond it the move takes longer instead.
CATCH_UP_STEPS = 3
# Aim just past each step, so that rounding cannot leave the ramp short of it.
NUDGE_S = 1e-7


class Pacer:
    """The clock of one motor, which it owns."""

    def __init__(
        self,
        settings: AxisSettings,
        send: Callable[[int], None],
        wake: Callable[[], None],
        ready_mono_s: float,
    ) -> None:
        self.motor = Motor(settings, send, wake)
        self._ready_mono_s = ready_mono_s
        catch_up_steps = min(CATCH_UP_STEPS, settings.microsteps / 4)
        self._catch_up_s = catch_up_steps / settings.top_pulses_s
        # The time that the ramp has reached; infinite at rest.
        self._fed_mono_s = math.inf
        self._late_s = 0.0

    def feed(self, now_mono_s: float) -> float:
        """Send what is due. Return when to call again: infinite, once the motor is at rest."""
        motor = self.motor
        if motor.report().moving and now_mono_s < self._ready_mono_s:
            return self._ready_mono_s
        if self._fed_mono_s == math.inf:
            self._fed_mono_s = now_mono_s
        self._advance_to(now_mono_s)
        wait_s = motor.until_change_s()
        self._fed_mono_s = math.inf if wait_s == math.inf else max(self._fed_mono_s, now_mono_s)
        return self._fed_mono_s + wait_s + NUDGE_S

    def sent(self, now_mono_s: float) -> None:
        """Call after each pulse. If `feed` was held up, the pulse was later than it knows."""
        self._late_s = max(self._late_s, now_mono_s - self._fed_mono_s)
        self._fed_mono_s = max(self._fed_mono_s, now_mono_s - self._catch_up_s)

    def _advance_to(self, now_mono_s: float) -> None:
        motor = self.motor
        motor.held_up(now_mono_s - self._fed_mono_s - motor.until_change_s())
        wait_s = motor.until_change_s()
        self._fed_mono_s = max(self._fed_mono_s, now_mono_s - wait_s - self._catch_up_s)
        # One step at a time, so that a halt gets in between any two pulses.
        while self._fed_mono_s < now_mono_s and wait_s < math.inf:
            dt_s = min(now_mono_s - self._fed_mono_s, wait_s + NUDGE_S)
            self._fed_mono_s += dt_s
            self._late_s = 0.0
            motor.advance(dt_s)
            motor.held_up(self._late_s)
            wait_s = motor.until_change_s()
