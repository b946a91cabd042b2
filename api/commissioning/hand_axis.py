"""One axis moved by hand, on step counts, while its settings may still be wrong."""

import math
import statistics
import time
from collections import deque
from collections.abc import Callable

from api.errors import InputError
from stepper.drives.port import Order
from stepper.position import ENCODER_AGE_MAX_S, Position, Remembered, Turn
from stepper.progress import ProgressWatch
from stepper.settings import AxisSettings
from stepper.witnesses import WITNESSES
from tracker.budget.too_slow import HAND_AGE_MAX_S
from tracker.ports import AxisHardware, Hardware, absent

LOOK_S = 0.02
# Slow enough to watch, and to stop by hand.
SPEED_SHARE = 0.5
AVERAGE_SAMPLES = 8
# A sound encoder's readings of a shaft at rest lie within this many counts.
STEADY_COUNTS = 20
# What backlash and noise may hide of a move.
PLAY_DEG = 1.0
# A limit switch that is still open after this much travel is not being left.
RELEASE_DEG = 3.0


class StoppedError(RuntimeError):
    """The axis did not do as asked, and is at rest. The message says why."""


class NotFollowingError(StoppedError):
    """The encoder and the steps disagree."""


class HandAxis:
    """An axis that is moved by hand. `angle_deg` is its encoder's, followed through rollovers.

    Its turn comes from `near_deg` by the controller's own rule. `each_look` is called whenever
    the axis waits, and may raise StoppedError.
    """

    def __init__(
        self,
        name: str,
        settings: AxisSettings,
        hardware: Hardware,
        near_deg: float | None,
        each_look: Callable[[], None] = lambda: None,
    ) -> None:
        parts: AxisHardware = getattr(hardware, name)
        self.name = name
        self.settings = settings
        self.angle_deg = math.nan
        self.turn_known = False
        self._link, self._drive, self._encoder = hardware.link, parts.drive, parts.encoder
        self._estop = hardware.switches.get("estop", absent)
        self._alarm = hardware.switches.get(f"{name}_alarm", absent)
        self._limits = {
            heading: hardware.switches.get(f"{name}_{end}", absent)
            for heading, end in ((-1, "min"), (1, "max"))
        }
        self._each_look = each_look
        self._first = Position(settings, time.monotonic(), Remembered(near_deg), 0.0)
        self._recent_deg: deque[float] = deque(maxlen=WITNESSES)
        self._sample_mono_s = time.monotonic()

    @property
    def sent_deg(self) -> float:
        return self._drive.report().steps / self.settings.steps_per_deg

    def measure_deg(self) -> float:
        """The mean of fresh readings, with the axis at rest."""
        readings_deg: list[float] = []
        start_mono_s = time.monotonic()
        while len(readings_deg) < AVERAGE_SAMPLES:
            if self._look():
                readings_deg.append(self._recent_deg[-1])
            elif time.monotonic() - start_mono_s > ENCODER_AGE_MAX_S * (1 + len(readings_deg)):
                raise StoppedError(self._no_reading())
        middle_deg = statistics.median(readings_deg)
        steady_deg = STEADY_COUNTS * self.settings.count_deg
        agreeing = [deg for deg in readings_deg if abs(deg - middle_deg) <= max(0.1, steady_deg)]
        if len(agreeing) < AVERAGE_SAMPLES - 2:
            raise StoppedError(
                f"The {self.name} encoder's readings scatter. Check its wiring and its coupling."
            )
        self.angle_deg = statistics.fmean(agreeing)
        return self.angle_deg

    def refuse_unless_room(self, by_deg: float) -> None:
        if not self.turn_known:
            raise InputError(
                f"The {self.name} encoder reads {self.angle_deg:.1f}°, but its turn is not known. "
                "Look at the dish and its cables, and give its rough angle with --near."
            )
        (low_deg, high_deg), end_deg = self.settings.usable_deg, self.angle_deg + by_deg
        if end_deg > high_deg if by_deg > 0 else end_deg < low_deg:
            raise InputError(
                f"The {self.name} is at {self.angle_deg:.1f}°, so the move would end at "
                f"{end_deg:.1f}°; allowed: {low_deg:g} to {high_deg:g}. If the dish is not "
                "really there, first run `sunward set-zero` with its rough angle."
            )

    def move(self, by_deg: float) -> None:
        """Send the steps for this angle, and halt at the first sign of trouble."""
        drive, from_deg, from_sent_deg = self._drive, self.angle_deg, self.sent_deg
        steps = round(by_deg * self.settings.steps_per_deg)
        order = Order(drive.report().steps + steps, SPEED_SHARE)
        progress = ProgressWatch(self.settings, drive.report().steps, time.monotonic())
        # An open switch bars only its own direction, for as long as it is being left.
        leaving = -1 if by_deg > 0 else 1
        try:
            self._check_switches(leaving)
            drive.send(order)
            while (report := drive.report()).moving or report.steps != order.target_steps:
                progress.update(order, report, time.monotonic())
                if progress.problem:
                    raise StoppedError(f"The {self.name} drive has failed: {progress.problem}.")
                self._link.commit(None)
                self._look()
                sent_deg = self.sent_deg - from_sent_deg
                if not self._limits.get(leaving, absent)() or abs(sent_deg) > RELEASE_DEG:
                    leaving = 0
                self._check_switches(leaving)
                self._check_encoder(sent_deg, self.angle_deg - from_deg)
        finally:
            self._link.stop()
            self._link.poll()

    def _check_switches(self, leaving: int) -> None:
        if self._estop():
            raise StoppedError("The emergency stop is pressed, or its wire is cut.")
        if self._alarm():
            raise StoppedError(f"The {self.name} driver reports a fault. Check its lights.")
        for heading, is_open in self._limits.items():
            if heading != leaving and is_open():
                end = "upper" if heading > 0 else "lower"
                raise StoppedError(f"The {end} {self.name} limit switch is open.")

    def _check_encoder(self, sent_deg: float, moved_deg: float) -> None:
        if time.monotonic() - self._sample_mono_s > HAND_AGE_MAX_S:
            raise StoppedError(self._no_reading())
        low_deg, high_deg = self.settings.min_deg, self.settings.max_deg
        outward = self.angle_deg > high_deg if moved_deg > 0 else self.angle_deg < low_deg
        if outward and abs(moved_deg) > PLAY_DEG / 4:
            raise NotFollowingError(f"The {self.name} has left its travel.")
        # Generous, so that a wrong gear ratio can still be measured.
        if abs(moved_deg - sent_deg) > 2 * PLAY_DEG + abs(sent_deg) / 4:
            raise NotFollowingError(
                f"The {self.name} encoder moved {moved_deg:+.1f}° for {sent_deg:+.1f}° of steps. "
                "Look for a jam, then run `sunward verify-axis`."
            )

    def _look(self) -> bool:
        """Wait a moment. Return whether a new reading came."""
        self._each_look()
        time.sleep(LOOK_S)
        self._link.poll()
        sample = self._encoder.latest()
        if sample is None or sample.problem or sample.mono_s <= self._sample_mono_s:
            return False
        self._sample_mono_s, reading_deg = sample.mono_s, sample.value
        if math.isnan(self.angle_deg):
            self._first.observe(reading_deg, sample.mono_s, 0.0, 0.0)
            self.angle_deg = self._first.offset.mean_deg
            self.turn_known = not math.isnan(self.angle_deg) and self._first.turn is Turn.KNOWN
            self._recent_deg.extend([self.angle_deg] * WITNESSES)
            return False
        if period_deg := self.settings.encoder.period_deg:
            reading_deg = self.angle_deg + math.remainder(reading_deg - self.angle_deg, period_deg)
        # The median drops a lone corrupt frame.
        self._recent_deg.append(reading_deg)
        self.angle_deg = statistics.median(self._recent_deg)
        return True

    def _no_reading(self) -> str:
        sample = self._encoder.latest()
        why = sample.problem if sample and sample.problem else "nothing believable arrives"
        return f"No reading from the {self.name} encoder: {why}."
