"""One axis in closed loop: go to an angle, within the travel, without hunting."""

import math

from stepper.motor import Motor
from stepper.position import Position
from stepper.settings import AxisSettings

# About four times the noise of the averaged encoder, so that noise alone reverses nothing.
REVERSAL_DEG = 0.012


class Axis:
    def __init__(
        self,
        settings: AxisSettings,
        motor: Motor,
        start_mono_s: float,
        remembered_deg: float | None = None,
    ) -> None:
        self.settings = settings
        self.motor = motor
        self.position = Position(settings, start_mono_s, remembered_deg)
        self.target_deg = math.nan
        self.testing = False
        self._per_deg = settings.steps_per_deg
        self._low_deg, self._high_deg = settings.usable_deg
        self._heading = 0.0
        self._sample_mono_s = -math.inf

    def update(self, now_mono_s: float, reading_deg: float, reading_mono_s: float) -> None:
        """Take the encoder's latest sample, which may be NaN or one seen before."""
        steps_deg = self.motor.steps / self._per_deg
        if reading_mono_s > self._sample_mono_s:
            self._sample_mono_s = reading_mono_s
            velocity = self.motor.velocity_steps_s / self._per_deg
            then_deg = steps_deg - velocity * (now_mono_s - reading_mono_s)
            self.position.observe(reading_deg, reading_mono_s, then_deg, abs(velocity))
        self.position.update(now_mono_s, steps_deg)
        if self.testing:
            self.testing = self.motor.moving and self.position.stuck_deg is not None

    def go(self, target_deg: float, tolerance_deg: float = 0.0, lead_deg: float = 0.0) -> None:
        """Move towards the angle. Call it every tick: that is what corrects slip.

        `lead_deg` has the sign of the target's own motion. An axis that is no farther ahead than
        this waits for the target, and does not turn back through its backlash.
        """
        if self.testing:
            return
        if not self._low_deg <= target_deg <= self._high_deg:
            target_deg = max(self._low_deg, min(self._high_deg, target_deg))
        self.target_deg = target_deg
        error_deg = target_deg - self.position.angle_deg
        if not self.motor.moving:
            if error_deg * lead_deg < 0:
                tolerance_deg = max(tolerance_deg, abs(lead_deg))
            elif error_deg * self._heading < 0:
                tolerance_deg = max(tolerance_deg, REVERSAL_DEG)
            if not abs(error_deg) > tolerance_deg:
                return
        target_steps = round((target_deg - self.position.offset_deg) * self._per_deg)
        if target_steps != self.motor.steps:
            self._heading = target_steps - self.motor.steps
        self.motor.move_to(target_steps)

    def test_stall(self) -> None:
        """Make a short move that shows whether a stalled axis follows its steps again."""
        stuck_deg = self.position.stuck_deg
        if stuck_deg is None or self.testing:
            return
        # Head inward from whichever candidate position is nearer to a limit.
        middle_deg = (self._low_deg + self._high_deg) / 2
        inward_deg = max(middle_deg - stuck_deg, middle_deg - self.position.angle_deg, key=abs)
        move_deg = math.copysign(3 * self.settings.stall_deg, inward_deg)
        self.position.begin_proof()
        self.motor.move_to(self.motor.steps + round(move_deg * self._per_deg))
        self.testing = True
