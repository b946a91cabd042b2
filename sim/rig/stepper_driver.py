"""A STEP/DIR driver that needs exactly the timing that its settings give."""

import math
from collections.abc import Callable

from sim.rig.gpio import HIGH, LOW
from sim.world.rotor import COASTS_S, Rotor
from stepper.settings import DriveSettings

# Rounding in the time stamps must not cost a step.
SLACK_S = 1e-7
# A rotor's inertia evens out its pulses over this time.
RATE_OVER_S = 0.01


class StepperDriver:
    """A pulse is judged as it ends, by time stamps alone. A wired ENABLE must not float."""

    def __init__(self, settings: DriveSettings, step: Callable[[int], None], rotor: Rotor) -> None:
        self.lost_pulses = 0
        self._settings = settings
        self._step = step
        self._rotor = rotor
        self._counted = 0
        self._counted_from_s = self._last_pulse_s = -math.inf
        self._heading = 0
        self._rose_mono_s: float | None = None
        # The earliest that each line allows the next pulse to begin.
        self._step_ready_s = -math.inf
        self._dir_ready_s = math.inf
        self._enable_ready_s = math.inf if settings.enable_pin or settings.driver else -math.inf

    def on_enable(self, level: int, mono_s: float) -> None:
        enabled = level == (HIGH if self._settings.enable_level == "high" else LOW)
        self._enable_ready_s = mono_s + self._settings.enable_lead_ms / 1e3 if enabled else math.inf

    def on_dir(self, level: int, mono_s: float) -> None:
        self._heading = 1 if (level == HIGH) != self._settings.reversed else -1
        self._dir_ready_s = mono_s + self._settings.dir_setup_us / 1e6

    def on_step(self, level: int, mono_s: float) -> None:
        rose_s, self._rose_mono_s = self._rose_mono_s, mono_s if level == HIGH else None
        if rose_s is None:
            return
        pulse_s = self._settings.pulse_us / 1e6
        ready_s = max(self._step_ready_s, self._dir_ready_s, self._enable_ready_s)
        self._step_ready_s = mono_s + pulse_s
        if rose_s + SLACK_S >= ready_s and mono_s - rose_s + SLACK_S >= pulse_s:
            self._time_pulse(rose_s)
            self._step(self._heading)
        else:
            self.lost_pulses += 1

    def _time_pulse(self, mono_s: float) -> None:
        rotor, gap_s, self._last_pulse_s = self._rotor, mono_s - self._last_pulse_s, mono_s
        if gap_s > COASTS_S + (1 / rotor.rate if rotor.rate else 0.0):
            rotor.follow(0.0)
            self._counted, self._counted_from_s = 0, mono_s
            return
        self._counted += 1
        if mono_s - self._counted_from_s >= RATE_OVER_S:
            rotor.follow(self._counted / (mono_s - self._counted_from_s))
            self._counted, self._counted_from_s = 0, mono_s
