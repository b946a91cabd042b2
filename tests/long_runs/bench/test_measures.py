"""The benchmark's own arithmetic on made-up pulses, and the pacer by that measure."""

import math
from random import Random

import numpy as np
import pytest

from stepper.drives.pacer import CATCH_UP_STEPS, Pacer
from stepper.drives.port import Order
from stepper.drives.wiring import MotorWiring
from tests.long_runs.bench.figure import Figure
from tests.long_runs.bench.pulses import burst_steps
from tests.tracker.devices.support import axis_settings


@pytest.mark.parametrize(
    ("value", "missed"), [(0.9, True), (1, False), (2, False), (2.1, True), (math.nan, True)]
)
def test_a_figure_outside_its_bounds_is_a_miss(value, missed):
    figure = Figure("Time", value, "s", at_least=1, at_most=2)
    assert figure.missed == str(figure).endswith("MISSED") == missed


@pytest.mark.parametrize(
    ("rises_s", "burst"), [([5, 6, 7, 8], 0), ([5, 6.5, 7, 8], 0.5), ([5, 16, 16, 16, 16, 17], 3)]
)
def test_a_burst_is_not_excused_by_the_delay_before_it(rises_s, burst):
    assert burst_steps(np.array(rises_s), 1) == burst


def test_a_hold_up_in_the_middle_of_a_pulse_causes_no_longer_burst():
    axis, random, rises_s, now_s = axis_settings(), Random(0), [], 0.0

    def hold_up_s():
        return random.uniform(0, 0.01) if random.random() < 0.1 else 0.0

    def send(_steps):
        nonlocal now_s
        now_s += hold_up_s()
        rises_s.append(now_s)
        pacer.sent(now_s)

    pacer = Pacer(MotorWiring.of(axis), send, 0.0)
    pacer.motor.send(Order(3000))
    while (due_s := pacer.feed(now_s)) < math.inf:
        now_s = max(now_s, due_s) + hold_up_s()
    assert len(rises_s) == 3000
    period_s = 1 / (axis.speed_deg_s * axis.steps_per_deg)
    assert 1 < burst_steps(np.array(rises_s), period_s) <= CATCH_UP_STEPS + 0.01
