"""An axis with round numbers, and a shaft for it that can jam, drag, slip and run backwards."""

import math

from stepper.axis import Axis
from stepper.drives.motor import Motor
from stepper.drives.wiring import MotorWiring
from stepper.position import Remembered
from stepper.settings import AxisSettings

START_S = 1000.0
# Binary fractions, so that "at the limit" is exact.
TICK_S = 0.125
COUNT_DEG = 360 / 2**14


def settings(bits=14, encoder=(), **changes):
    """64 steps to a degree, 4°/s, and a following error of up to 0.5°."""
    usual = {
        "min_deg": -100,
        "max_deg": 100,
        "speed_deg_s": 4,
        "accel_deg_s2": 8,
        "motor_steps": 360,
        "microsteps": 16,
        "gear_ratio": 4,
        "stall_deg": 0.5,
        "drive": {"step_pin": 2, "dir_pin": 3, "enable_pin": 4},
        "encoder": dict(encoder) or {"driver": "amt21", "bus": "bus", "address": 4, "bits": bits},
    }
    return AxisSettings.model_validate(usual | changes)


class Shaft:
    """Its `faults` are any of: jam, drag, backwards, frozen, silent and no-pulses."""

    def __init__(self, angle_deg=10.0, **changes):
        self.angle_deg = self.reading_deg = angle_deg
        self.faults, self.slip_deg, self.drags_above_deg_s = set(), 0.0, 2.0
        self.now_s, self.fastest_deg_s = START_S, 0.0
        self.motor = Motor(MotorWiring.of(settings(**changes)), self._step)
        self.motor.heard = True
        self.axis = Axis(settings(**changes), self.motor, START_S, Remembered(angle_deg))
        self.run(1)

    def _step(self, steps):
        speed_deg_s = abs(self.motor.report().velocity_steps_s) / 64
        self.fastest_deg_s = max(self.fastest_deg_s, speed_deg_s)
        dragged = "drag" in self.faults and speed_deg_s > self.drags_above_deg_s
        if not (dragged or "jam" in self.faults):
            self.angle_deg += steps / 64 * (-1 if "backwards" in self.faults else 1)

    def run(self, seconds, *goal):
        for _ in range(round(seconds / TICK_S)):
            self.now_s += TICK_S
            for _ in range(4 * (self.motor.report().moving and "no-pulses" not in self.faults)):
                self.motor.advance(TICK_S / 4)
            if "frozen" not in self.faults:
                self.reading_deg = self.angle_deg + self.slip_deg
            reading_deg = math.nan if "silent" in self.faults else self.reading_deg % 360
            self.axis.update(self.now_s, reading_deg, self.now_s)
            if goal:
                self.axis.go(*goal)
        return self

    def suffer(self, *faults):
        self.faults = set(faults)
        return self
