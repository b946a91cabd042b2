"""Feed real time to one motor's ramp, without ever making up much lost time."""

import logging
import math
from collections.abc import Callable

from stepper.motor import Motor
from stepper.settings import AxisSettings

log = logging.getLogger(__name__)

# Late pulses are made up by at most this many microsteps, and a quarter of a full step. A rotor
# follows such a jump; beyond it the move takes longer instead.
CATCH_UP_STEPS = 3
# Aim just past each step, so that rounding cannot leave the ramp short of it.
NUDGE_S = 1e-7


class PulseError(RuntimeError):
    """A pin could not be written, and that motor was halted."""


class Pacer:
    """Owns a motor. After a failed pulse its next `move_to` tries again, and raises PulseError."""

    def __init__(
        self,
        name: str,
        settings: AxisSettings,
        send: Callable[[int], None],
        wake: Callable[[], None],
        ready_mono_s: float,
    ) -> None:
        self.motor = Motor(settings, send, self._wake_and_report)
        self._name = name
        self._wake = wake
        self._ready_mono_s = ready_mono_s
        catch_up_steps = min(CATCH_UP_STEPS, settings.microsteps / 4)
        self._catch_up_s = catch_up_steps / (settings.speed_deg_s * settings.steps_per_deg)
        self._fed_mono_s: float | None = None
        # How much of the catch-up the last feed's pulses left unused.
        self._spare_s = math.inf
        self._failure: Exception | None = None

    def feed(self, now_mono_s: float) -> float:
        """Send what is due. Return when to call again: infinite, once the motor is at rest."""
        motor, self._spare_s = self.motor, math.inf
        if motor.moving and now_mono_s < self._ready_mono_s:
            return self._ready_mono_s
        if self._fed_mono_s is not None:
            try:
                self._advance(now_mono_s - self._fed_mono_s)
            except Exception as error:
                # Caught for each motor, so that the other axis can still turn the dish away.
                log.error("The %s motor was halted, as a pulse failed: %s", self._name, error)
                self._failure = error
                motor.halt()
        wait_s = motor.until_change_s()
        self._fed_mono_s = None if wait_s == math.inf else now_mono_s
        return now_mono_s + wait_s + NUDGE_S

    def finished(self, now_mono_s: float) -> None:
        """Say when `feed` returned. If it was held up, its pulses were later than it knew."""
        if self._fed_mono_s is not None:
            self._fed_mono_s = max(self._fed_mono_s, now_mono_s - self._spare_s)

    def _advance(self, elapsed_s: float) -> None:
        motor = self.motor
        wait_s = motor.until_change_s()
        left_s = min(elapsed_s, wait_s + self._catch_up_s)
        if left_s >= wait_s:
            self._spare_s = wait_s + self._catch_up_s - left_s
        # One step at a time, so that a halt gets in between any two pulses.
        while left_s > 0 and wait_s < math.inf:
            dt_s = min(left_s, wait_s + NUDGE_S)
            motor.advance(dt_s)
            left_s -= dt_s
            wait_s = motor.until_change_s()

    def _wake_and_report(self) -> None:
        failure = self._failure
        if failure is not None:
            self._failure = None
        self._wake()
        if failure is not None:
            raise PulseError(f"Cannot send pulses to the {self._name} motor: {failure}")
