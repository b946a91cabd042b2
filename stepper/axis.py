"""One axis in closed loop: go to an angle, within the travel, without hunting."""

import math

from stepper.drives.motor import Motor
from stepper.position import NOISE_COUNTS, Position
from stepper.settings import AxisSettings

# About four times the noise of the averaged encoder, so that noise alone reverses nothing.
REVERSAL_DEG = 0.012
# With rough samples, in standard errors: what reverses an axis, and how far it stays behind.
REVERSAL_DOUBTS = 3.5
BEHIND_DOUBTS = 1.5
# An axis that has rested for this many ticks is not woken by less, and still counts as arrived.
RESTED_TICKS = 50
REST_MAX_DEG = 0.2
# A motor that stalls at speed is tried at these shares of its top speed, before it counts as stuck.
SLOWER = {1.0: 0.45, 0.45: 0.2}
# The encoder shows such a stall within this time.
STALL_SHOWS_S = 1.5
# Grease warms up and wind drops, so after this time the top speed is tried again.
SLOW_FOR_S = 600.0


class Axis:
    """While it is `retrying`, a stall may still turn out to be no more than too much speed.

    `stall_share` is the share of the top speed that past stalls have left it.
    """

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
        self.testing = self.retrying = self._eased = False
        self.stall_share = 1.0
        self._per_deg = settings.steps_per_deg
        self._low_deg, self._high_deg = settings.usable_deg
        self._heading = 0.0
        self._still_ticks = 0
        self._slower_deg_s = SLOWER[1.0] * settings.speed_deg_s
        self._sample_mono_s = self._fast_mono_s = -math.inf
        self._slow_until_mono_s = math.inf

    def update(self, now_mono_s: float, reading_deg: float, reading_mono_s: float) -> None:
        """Take the encoder's latest sample, which may be NaN or one seen before."""
        motor, position = self.motor, self.position
        steps_deg = motor.steps / self._per_deg
        if reading_mono_s > self._sample_mono_s:
            self._sample_mono_s = reading_mono_s
            velocity = motor.velocity_steps_s / self._per_deg
            if abs(velocity) > self._slower_deg_s:
                self._fast_mono_s = now_mono_s
            was_stuck, failed_proofs = position.stuck_deg is not None, position.failed_proofs
            then_deg = steps_deg - velocity * (now_mono_s - reading_mono_s)
            position.observe(reading_deg, reading_mono_s, then_deg, abs(velocity))
            if position.stuck_deg is None:
                self.retrying = False
            elif not was_stuck:
                self._try_slower(now_mono_s - self._fast_mono_s < STALL_SHOWS_S, now_mono_s)
            elif self.retrying and position.failed_proofs > failed_proofs:
                # An axis that did not even start is not short of torque at speed.
                started = position.moved_in_proof_deg > NOISE_COUNTS * self.settings.count_deg
                self._try_slower(started, now_mono_s)
        position.update(now_mono_s, steps_deg)
        if self.testing:
            self.testing = motor.moving and position.stuck_deg is not None
            if not (self.testing or self.retrying or position.stuck_deg is None):
                self._limit_speed(1.0, math.inf)
        if self._eased and not position.encoder_lost:
            self.ease(False)
        if now_mono_s >= self._slow_until_mono_s or (self.retrying and position.encoder_lost):
            self.retrying = False
            self._limit_speed(1.0, math.inf)

    def go(self, target_deg: float, tolerance_deg: float = 0.0, lead_deg: float = 0.0) -> None:
        """Move towards the angle. Call it every tick: that is what corrects slip.

        `lead_deg` has the sign of the target's own motion. An axis that is no farther ahead than
        this waits for the target, and does not turn back through its backlash. Any
        `tolerance_deg` grows with the roughness of the samples, so that a resting axis rests.
        """
        if self.testing:
            return
        averager = self.position.averager
        noise_deg = REVERSAL_DOUBTS * averager.doubt_deg
        if noise_deg and lead_deg:
            # Going on is quick, but coming back through the play is slow.
            target_deg -= math.copysign(BEHIND_DOUBTS * averager.doubt_deg, lead_deg)
        if not self._low_deg <= target_deg <= self._high_deg:
            target_deg = max(self._low_deg, min(self._high_deg, target_deg))
        same_target, self.target_deg = target_deg == self.target_deg, target_deg
        error_deg = target_deg - self.position.angle_deg
        if not self.motor.moving:
            if tolerance_deg:
                self._still_ticks = self._still_ticks + 1 if same_target else 0
                tolerance_deg += averager.rough_deg
                if self._still_ticks > RESTED_TICKS or tolerance_deg > REST_MAX_DEG:
                    tolerance_deg = REST_MAX_DEG
            elif error_deg * lead_deg < 0:
                tolerance_deg = abs(lead_deg) + noise_deg
            elif error_deg * self._heading < 0 and not (noise_deg and lead_deg):
                tolerance_deg = max(REVERSAL_DEG, noise_deg)
            if self.retrying and abs(error_deg) < self.settings.parting_deg:
                self.test_stall()  # A try ends only with a verdict, which takes a longer move.
                return
            if not abs(error_deg) > tolerance_deg:
                return
        elif abs(error_deg) < noise_deg and error_deg * self._heading < 0:
            return  # The short move that is under way is as good.
        self._still_ticks = 0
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
        move_deg = math.copysign(3 * self.settings.parting_deg, inward_deg)
        self.position.begin_proof()
        self.motor.move_to(self.motor.steps + round(move_deg * self._per_deg))
        self.testing = True

    def test_stall_slowly(self, now_mono_s: float) -> None:
        """If the axis follows, it keeps the low speed for a while."""
        self._limit_speed(min(SLOWER.values()), now_mono_s + SLOW_FOR_S)
        self.test_stall()

    def ease(self, wanted: bool) -> None:
        """Go at the speed of a second try, though no stall has been seen; or end that."""
        if wanted != self._eased:
            self._eased = wanted
            self._set_speed()

    def _try_slower(self, at_speed: bool, now_mono_s: float) -> None:
        share = SLOWER.get(self.stall_share)
        self.retrying = at_speed and share is not None
        if share is None or not at_speed:
            # If it is the encoder that has frozen, the axis is sound and may have to hurry.
            self._limit_speed(1.0, math.inf)
            return
        # A stalled rotor locks on again only once the pulses are slow.
        self.motor.halt()
        self.testing = False
        self._limit_speed(share, now_mono_s + SLOW_FOR_S)
        self.position.begin_proof()

    def _limit_speed(self, share: float, until_mono_s: float) -> None:
        self.stall_share, self._slow_until_mono_s = share, until_mono_s
        self._slower_deg_s = SLOWER.get(share, 0.0) * self.settings.speed_deg_s
        self._set_speed()

    def _set_speed(self) -> None:
        self.motor.limit_speed(min(self.stall_share, SLOWER[1.0] if self._eased else 1.0))
