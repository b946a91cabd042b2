"""The STEP, DIR and ENABLE lines of one stepper driver."""

import math
import time
from collections.abc import Callable

from stepper.drives.wiring import MotorWiring


class StepDir:
    """Claims the pins and enables the driver for good, so that an escape waits for nothing.

    `claim` makes a pin an output at a level, and `write` sets it. Each wait is counted from
    after the write that starts it, so a delay can only lengthen it.
    """

    def __init__(
        self,
        wiring: MotorWiring,
        claim: Callable[[int, bool], None],
        write: Callable[[int, bool], None],
    ) -> None:
        self._wiring = wiring
        self._write = write
        self._pulse_s = wiring.pulse_us / 1e6
        self._dir_s = wiring.dir_setup_us / 1e6
        self._dir_level: bool | None = False
        self._step_high = False
        self._fell_mono_s = -math.inf
        # ENABLE comes last: a driver that wakes to a floating STEP line may take a step.
        claim(wiring.step_pin, False)
        claim(wiring.dir_pin, False)
        lead_s = self._dir_s
        if wiring.enable_pin:
            claim(wiring.enable_pin, wiring.enable_level == "high")
            lead_s = max(lead_s, wiring.enable_lead_ms / 1e3)
        self.ready_mono_s = time.monotonic() + lead_s

    def send(self, steps: int) -> None:
        """Send a signed number of pulses, as fast as the driver's timing allows."""
        wait_until(self.ready_mono_s)
        if self._step_high:  # A write failed in mid-pulse.
            self._lower_step()
        level = (steps > 0) != self._wiring.reversed
        if level != self._dir_level:
            wait_until(self._fell_mono_s + self._dir_s)
            self._dir_level = None  # Unknown, should the write fail.
            self._write(self._wiring.dir_pin, level)
            self._dir_level = level
            wait_until(time.monotonic() + self._dir_s)
        for _ in range(abs(steps)):
            wait_until(self._fell_mono_s + self._pulse_s)
            self._step_high = True
            self._write(self._wiring.step_pin, True)
            wait_until(time.monotonic() + self._pulse_s)
            self._lower_step()

    def _lower_step(self) -> None:
        self._write(self._wiring.step_pin, False)
        self._fell_mono_s = time.monotonic()
        self._step_high = False


def wait_until(mono_s: float) -> None:
    while (left_s := mono_s - time.monotonic()) > 0:
        # Spin through short waits: a sleep gives up the interpreter and overruns by far more.
        if left_s > 0.0005:
            time.sleep(left_s)
