"""Closed-loop control of one axis: go to an angle, within the travel, without hunting."""

import math

from stepper.drives.port import HALT, Drive, Order
from stepper.position import STALLED, UNCOUNTED, Position, Remembered
from stepper.progress import ProgressWatch
from stepper.settings import AxisSettings
from stepper.stall import NORMAL, SLOWER, TEST_MOVES, StallRecovery

# About four times the noise of the averaged encoder, so that noise alone reverses nothing.
REVERSAL_DEG = 0.012
# With rough samples, in standard errors: what reverses an axis, and how far it stays behind.
REVERSAL_DOUBTS = 3.5
BEHIND_DOUBTS = 1.5
# An axis that has rested for this many ticks is not woken by less, and still counts as arrived.
RESTED_TICKS = 50
REST_MAX_DEG = 0.2


class Axis:
    """Closed-loop control of one axis. Retries a stall at a lower speed.

    `report` is the drive's latest. Its step count need not begin at zero.
    """

    def __init__(
        self, settings: AxisSettings, drive: Drive, start_mono_s: float, remembered: Remembered
    ) -> None:
        self.settings = settings
        self.report = drive.report()
        self._per_deg, self._parting_deg = settings.steps_per_deg, settings.parting_deg
        self.position = Position(
            settings, start_mono_s, remembered, self.report.steps / self._per_deg
        )
        self.recovery = StallRecovery(self.position.state is STALLED)
        self.progress = ProgressWatch(settings, self.report.steps, start_mono_s)
        self.target_deg = math.nan
        self._drive, self._order = drive, HALT
        self._low_deg, self._high_deg = settings.usable_deg
        self._blind_share = 1.0
        self._heading = self._still_ticks = 0
        self._sample_mono_s = -math.inf

    @property
    def speed_share(self) -> float:
        """The share of its top speed that the axis may use now."""
        return min(self.recovery.share, self._blind_share)

    @property
    def moving(self) -> bool:
        return self.report.moving and not self.progress.problem

    @property
    def steps_to_go(self) -> int:
        """With its sign. The drive may hold them back, at a limit switch."""
        target_steps = self._order.target_steps
        return 0 if target_steps is None else target_steps - self.report.steps

    def update(self, now_mono_s: float, reading_deg: float, reading_mono_s: float) -> None:
        """Take the drive's report and the encoder's latest sample, which may be NaN or old."""
        position, recovery = self.position, self.recovery
        self.report = report = self._drive.report()
        self.progress.update(self._order, report, now_mono_s)
        steps_deg = report.steps / self._per_deg
        if position.state is UNCOUNTED or not self._drive.heard:
            position.hear_drive(self._drive.heard)
            if position.waits_for_drive(now_mono_s):
                return
        if reading_mono_s > self._sample_mono_s:
            self._sample_mono_s = reading_mono_s
            velocity = report.velocity_steps_s / self._per_deg
            then_deg, speed = steps_deg - velocity * (now_mono_s - reading_mono_s), abs(velocity)
            lag = position.observe(reading_deg, reading_mono_s, then_deg, speed)
            if recovery.judge(lag, speed / self.settings.speed_deg_s, now_mono_s):
                self.halt()  # A stalled rotor locks on again only once the pulses are slow.
                position.begin_test()
        position.update(now_mono_s, steps_deg)
        blind, stalled = position.encoder_lost, position.state is STALLED
        if stalled or recovery.state is not NORMAL or self._order.speed_share < 1:
            recovery.update(stalled, blind, self.moving, now_mono_s)
            self.ease(blind and self._blind_share < 1)

    def go(self, target_deg: float, tolerance_deg: float = 0.0, lead_deg: float = 0.0) -> None:
        """Move towards the angle. Call it every tick: that is what makes up for lost steps.

        `lead_deg` has the sign of the target's own motion. An axis that is no farther ahead than
        this waits for the target, and does not turn back through its backlash. Any
        `tolerance_deg` grows with the roughness of the samples, so that a resting axis rests.
        """
        if self.recovery.state in TEST_MOVES:
            return
        offset = self.position.offset
        noise_deg = REVERSAL_DOUBTS * offset.doubt_deg
        if lead_deg:
            # Going on is quick, but coming back through the play is slow.
            target_deg -= math.copysign(BEHIND_DOUBTS * offset.doubt_deg, lead_deg)
        target_deg = max(self._low_deg, min(self._high_deg, target_deg))
        same_target, self.target_deg = target_deg == self.target_deg, target_deg
        error_deg = target_deg - self.position.angle_deg
        if not self.moving:
            if tolerance_deg:
                self._still_ticks = self._still_ticks + 1 if same_target else 0
                tolerance_deg = min(REST_MAX_DEG, tolerance_deg + offset.rough_deg)
                if self._still_ticks > RESTED_TICKS:
                    tolerance_deg = REST_MAX_DEG
            elif error_deg * lead_deg < 0:
                tolerance_deg = abs(lead_deg) + noise_deg
            elif error_deg * self._heading < 0 and not (noise_deg and lead_deg):
                tolerance_deg = max(REVERSAL_DEG, noise_deg)
            if abs(error_deg) < self._parting_deg and self.recovery.probe():
                self._test_move()  # A retry ends only with a verdict, which takes a longer move.
                return
            if not abs(error_deg) > tolerance_deg:
                return
        elif abs(error_deg) < noise_deg and error_deg * self._heading < 0:
            return  # The short move that is under way is as good.
        self._still_ticks = 0
        target_steps = round((target_deg - offset.mean_deg) * self._per_deg)
        self._heading = target_steps - self.report.steps or self._heading
        self._send(target_steps)

    def recount(self, left_deg: float | None) -> None:
        """The drive has begun to count anew. Call it before `update`."""
        self.position.recount(self._drive.report().steps / self._per_deg, left_deg)

    def halt(self) -> None:
        """Stop dead."""
        self._send(None)

    def ease(self, wanted: bool) -> None:
        """Without an encoder no stall shows, so go at the speed of a retry; or end that."""
        self._blind_share = SLOWER[1.0] if wanted else 1.0
        if self.speed_share != self._order.speed_share:
            self._send(self._order.target_steps)

    def test_stall(self) -> None:
        """After a reset, make a short move that shows whether a stalled axis follows again."""
        if self.recovery.test():
            self._test_move()

    def insist(self, now_mono_s: float) -> None:
        """Try a stuck axis again, slowly."""
        if self.recovery.insist(now_mono_s):
            self._test_move()

    def test_drive(self) -> None:
        """Order one step, which shows whether a drive that has failed works again."""
        target_steps = self.report.steps + self._inward()
        if target_steps != self._order.target_steps:
            self.halt()  # It may have failed at speed, and the rotor stands now.
        self._send(target_steps)

    def _test_move(self) -> None:
        self.position.begin_test()
        steps = round(3 * self._parting_deg * self._per_deg)
        self._send(self.report.steps + self._inward() * steps)

    def _inward(self) -> int:
        """The way inward, from whichever candidate for the angle is nearer to a limit."""
        middle_deg, position = (self._low_deg + self._high_deg) / 2, self.position
        inward_deg = max(middle_deg - position.likely_deg, middle_deg - position.angle_deg, key=abs)
        return -1 if inward_deg < 0 else 1

    def _send(self, target_steps: int | None) -> None:
        self._order = Order(target_steps, self.speed_share)
        self._drive.send(self._order)
        self.report = self._drive.report()
