"""Measure how many pulses this computer can send, without moving a motor."""

import time
from collections.abc import Callable

from stepper.drives.port import Order
from stepper.drives.pulse_thread import PulseThread
from stepper.drives.step_dir import StepDir
from stepper.settings import AxisSettings

TRIAL_S = 0.3
# Far more than any computer reaches from Python.
ASKED_PULSES_S = 1e6
# The control loop and the readers need time too.
USABLE_SHARE = 0.6


def usable_pulses_s(settings: AxisSettings, write: Callable[[int, bool], None]) -> float:
    """Run the real pulse thread flat out, with every write sent to the DIR pin.

    A driver ignores DIR while STEP is still. The pin must be claimed, and is left low.
    """
    dir_pin = settings.drive.dir_pin
    speed_deg_s = ASKED_PULSES_S / settings.steps_per_deg
    flat_out = settings.model_copy(
        update={"speed_deg_s": speed_deg_s, "accel_deg_s2": 1e6 * speed_deg_s}
    )
    awake = settings.drive.model_copy(update={"enable_lead_ms": 0.0})
    lines = StepDir(awake, lambda pin, high: None, lambda pin, high: write(dir_pin, high))
    pulses = PulseThread()
    try:
        drive, began_mono_s = pulses.add(flat_out, lines), time.monotonic()
        drive.send(Order(round(10 * ASKED_PULSES_S)))
        time.sleep(TRIAL_S)
        return USABLE_SHARE * drive.report().steps / (time.monotonic() - began_mono_s)
    finally:
        pulses.close()
        write(dir_pin, False)
