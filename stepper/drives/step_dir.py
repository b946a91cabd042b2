"""The STEP, DIR and ENABLE lines of one stepper driver."""

import math
import time
from collections.abc import Callable

from stepper.settings import DriveSettings


class StepDir:
    """Claims the pins and enables the driver for good, so that an escape waits for nothing.

    `claim` makes a pin an output at a level, and `write` sets it. Each wait is counted from
    after the write that starts it, so a delay can only lengthen it.
    """

    def __init__(
        self,
        settings: DriveSettings,
        claim: Callable[[int, bool], None],
        write: Callable[[int, bool], None],
    ) -> None:
        self._settings = settings
        self._write = write
        self._pulse_s = settings.pulse_us / 1e6
        self._dir_s = settings.dir_setup_us / 1e6
        self._dir_level: bool | None = False
        self._step_high = False
        self._fell_mono_s = -math.inf
        # ENABLE comes last: a driver that wakes to a floating STEP line may take a step.
        claim(settings.step_pin, False)
        claim(settings.dir_pin, False)
        claim(settings.enable_pin, settings.enable_level == "high")
        self.ready_mono_s = time.monotonic() + max(settings.enable_lead_ms / 1e3, self._dir_s)

    def send(self, steps: int) -> None:
        """Send a signed number of pulses, as fast as the driver's timing allows."""
        _wait_until(self.ready_mono_s)
        if self._step_high:  # A write failed in mid-pulse.
            self._lower_step()
        level = (steps > 0) != self._settings.reversed
        if level != self._dir_level:
            _wait_until(self._fell_mono_s + self._dir_s)
            self._dir_level = None  # Unknown, should the write fail.
            self._write(self._settings.dir_pin, level)
            self._dir_level = level
            _wait_until(time.monotonic() + self._dir_s)
        for _ in range(abs(steps)):
            _wait_until(self._fell_mono_s + self._pulse_s)
            self._step_high = True
            self._write(self._settings.step_pin, True)
            _wait_until(time.monotonic() + self._pulse_s)
            self._lower_step()

    def _lower_step(self) -> None:
        self._write(self._settings.step_pin, False)
        self._fell_mono_s = time.monotonic()
        self._step_high = False


def _wait_until(mono_s: float) -> None:
    while (left_s := mono_s - time.monotonic()) > 0:
        # Spin through short waits: a sleep gives up the interpreter and overruns by far more.
        if left_s > 0.0005:
            time.sleep(left_s)
