"""The ramp, the motor and the pacer, on a made-up clock."""

import math
from itertools import pairwise

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from stepper.drives.motor import Motor
from stepper.drives.pacer import Pacer
from stepper.drives.port import HALT, Order
from stepper.drives.ramp import Ramp
from stepper.drives.wiring import MotorWiring
from tests.tracker.devices.support import axis_settings

SPEED, ACCEL = 1600, 3200
# Shrinking a failed example would take minutes for each mutant.
quick = settings(
    max_examples=60, derandomize=True, deadline=None, database=None, phases=[Phase.generate]
)
orders = st.lists(
    st.tuples(st.integers(-1500, 1500) | st.sampled_from(["halt"]), st.integers(0, 90)),
    min_size=1,
    max_size=8,
)


def wiring(**changes):
    return MotorWiring.of(axis_settings(**changes))


@quick
@given(orders, st.integers(-1500, 1500))
def test_speed_and_acceleration_stay_bounded_and_the_motor_arrives_exactly(orders, target):
    sent, dt_s = [], 0.01
    motor = Motor(wiring(), sent.append)
    for order, ticks in [*orders, (target, 1000)]:
        velocity = motor.report().velocity_steps_s
        if order == "halt":
            motor.send(HALT)
            velocity = 0
        else:
            motor.send(Order(order))
        for _ in range(ticks):
            before = motor.report().steps
            motor.advance(dt_s)
            assert abs(motor.report().velocity_steps_s) <= SPEED + 1e-6
            assert abs(motor.report().velocity_steps_s - velocity) <= ACCEL * dt_s + 1e-6
            assert abs(motor.report().steps - before - velocity * dt_s) <= 1 + ACCEL * dt_s**2
            assert order != "halt" or motor.report().steps == before
            velocity = motor.report().velocity_steps_s
    assert (motor.report().steps, sum(sent), motor.report().moving) == (target, target, False)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_target_on_the_very_braking_point_is_braked_for_not_jumped_to(sign):
    ramp = Ramp(SPEED, ACCEL)
    ramp.retarget(sign * 10_000)
    ramp.advance(1.0)
    ramp.retarget(sign * 1600)
    ramp.advance(0.25)
    assert (ramp.position_steps, ramp.velocity_steps_s) == (sign * 1500, sign * 800)


class Bench:
    def __init__(self, ready_s=0.0, **changes):
        self.now_s, self.pulses, self.wakeups, self.broken = 0.0, [], 0, False
        self.pacer = Pacer(wiring(**changes), self.send, ready_s)
        self.motor = self.pacer.motor

    def send(self, steps):
        if self.broken:
            raise RuntimeError("bad write")
        assert abs(steps) == 1
        self.pulses.append(self.now_s)

    def run(self, late_s=lambda wakeups: 0.0, wakeups=100_000):
        for _ in range(wakeups):
            if (due_s := self.pacer.feed(self.now_s)) == math.inf:
                return
            self.wakeups += 1
            self.now_s = due_s + late_s(self.wakeups)


@quick
@given(st.lists(st.tuples(st.integers(-200, 200), st.integers(0, 150)), min_size=1, max_size=5))
def test_the_pacer_sends_single_steps_never_too_fast_through_any_retarget(moves):
    bench = Bench(accel_deg_s2=60)
    for target, wakeups in moves:
        bench.motor.send(Order(target))
        bench.run(wakeups=wakeups)
        bench.pacer.feed(bench.now_s)
    bench.run()
    assert (bench.motor.report().steps, bench.motor.report().moving) == (target, False)
    # Two pulses may be close at a reversal, but never three.
    assert all(b - a > 0.99 / SPEED for a, b in zip(bench.pulses, bench.pulses[2:], strict=False))


@pytest.mark.parametrize("late_s", [0.0, 0.0002, 0.0015])
def test_small_delays_do_not_add_up(late_s):
    bench = Bench()
    bench.motor.send(Order(4000))
    bench.run(lambda wakeups: late_s)
    assert len(bench.pulses) == 4000
    assert bench.now_s == pytest.approx(4000 / SPEED + SPEED / ACCEL, abs=0.002)


@pytest.mark.parametrize(("microsteps", "extra"), [(16, 3), (256, 3), (4, 1), (1, 0.25)])
def test_a_long_delay_lengthens_the_move_instead_of_causing_a_burst(microsteps, extra):
    bench = Bench(microsteps=microsteps, gear_ratio=960 / microsteps)
    bench.motor.send(Order(2000))
    bench.run(lambda wakeups: 0.05 if wakeups % 100 == 0 else 0.0)
    assert len(bench.pulses) == 2000
    assert bench.now_s > 2.5
    for span in (1, 2, 4, 5, 50):
        shortest_s = min(b - a for a, b in zip(bench.pulses, bench.pulses[span:], strict=False))
        assert span - shortest_s * SPEED <= extra + 0.01


@pytest.mark.parametrize("inside_a_pulse", [False, True])
@pytest.mark.parametrize(("late_s", "restarts"), [(0.0035, False), (0.0045, True), (0.05, True)])
def test_after_a_late_pulse_the_ramp_starts_again(late_s, restarts, inside_a_pulse):
    bench = Bench()
    bench.motor.send(Order(4000))
    bench.run(wakeups=1000)
    assert bench.motor.report().velocity_steps_s == pytest.approx(SPEED)
    bench.pacer.feed(bench.now_s + late_s * (not inside_a_pulse))
    if inside_a_pulse:
        bench.motor._pulse = lambda _: bench.pacer.sent(bench.now_s + 1 / SPEED + late_s)
        bench.pacer.feed(bench.now_s + 1 / SPEED)
    assert (bench.motor.report().velocity_steps_s < SPEED / 4) is restarts


def test_a_tracking_step_takes_a_few_wakeups_and_idle_time_is_not_made_up():
    bench = Bench()
    for step in range(1, 11):
        bench.now_s = float(step)
        bench.motor.send(Order(step))
        bench.run()
    assert bench.wakeups <= 50
    assert [b - a for a, b in pairwise(bench.pulses)] == pytest.approx([1.0] * 9, abs=1e-4)


def test_the_ramp_starts_only_once_the_driver_is_awake():
    bench = Bench(ready_s=0.5)
    bench.motor.send(Order(100))
    bench.run()
    assert bench.pulses[0] == pytest.approx(0.5 + math.sqrt(1 / ACCEL), abs=1e-4)


def test_failed_pulses_are_reported_and_never_counted_or_made_up():
    bench = Bench()
    bench.broken = True
    bench.motor.send(Order(50))
    for _ in range(5):
        bench.run()
        assert bench.motor.report() == (0, 0, False, "a pulse failed (bad write)")
        bench.motor.send(Order(50))
    bench.broken = False
    bench.run()
    assert (len(bench.pulses), bench.motor.report()) == (50, (50, 0, False, ""))


@pytest.mark.parametrize(
    ("late_s", "left"), [(0.002, 1), (0.0026, 0.8), (0.0035, 0.5), (0.0049, 0.08), (1, 0.08)]
)
def test_a_short_gap_costs_only_the_speed_that_the_rotor_loses_in_it(late_s, left):
    motor = Motor(wiring(speed_deg_s=7.5), lambda steps: None, 77)
    assert motor.report() == (77, 0, False, "")
    motor.send(Order(-100_000))
    motor.advance(2)
    assert motor.held_up(late_s) == pytest.approx(4000 * (1 - left))
    assert motor.report().velocity_steps_s == pytest.approx(-4000 * left)


@pytest.mark.parametrize("target", [8000, -8000])
@pytest.mark.parametrize(("late_s", "every"), [(0, 1), (0.003, 50), (0.02, 2500), (0.015, 300)])
def test_the_pacer_knows_what_its_gaps_have_cost(late_s, every, target):
    bench = Bench()
    bench.motor.send(Order(target))
    bench.run(lambda wakeups: late_s * (wakeups % every == 0 and wakeups < 7100))
    pacer, ideal_s = bench.pacer, 8000 / SPEED + SPEED / ACCEL
    assert pacer.lost_s == pytest.approx(bench.now_s - ideal_s, abs=0.01, rel=0.05)
    assert pacer.fast_s == pytest.approx(bench.now_s - 0.5, abs=0.06)
    assert pacer.gaps == (7099 // every if late_s > 0.004 else 0)


@pytest.mark.parametrize(("speed_share", "restart_steps_s"), [(1, 320), (0.25, 160)])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_held_up_motor_restarts_at_a_rate_that_needs_no_ramp(speed_share, restart_steps_s, sign):
    motor = Motor(wiring(), lambda steps: None)
    motor.send(Order(sign * 10_000, speed_share))
    motor.advance(1)
    steps = motor.report().steps
    motor.held_up(0.1)
    assert motor.report() == (steps, sign * restart_steps_s, True, "")


@pytest.mark.parametrize("target", [40, -40])
@pytest.mark.parametrize("accel", [0.4, 30, ACCEL])
def test_a_ramp_knows_when_its_next_step_is_due(target, accel):
    ramp, steps = Ramp(100, accel), []
    assert (ramp.moving, ramp.until_change_s()) == (False, math.inf)
    ramp.advance(1)
    ramp.retarget(target)
    while ramp.moving:
        before, wait_s = round(ramp.position_steps), ramp.until_change_s()
        ramp.advance(max(0, wait_s - 1e-7))
        assert round(ramp.position_steps) == before
        ramp.advance(2e-7)
        steps.append(round(ramp.position_steps))
        assert len(steps) <= 40 + 3  # One waking for each step, and for each phase.
    assert steps[-1] == target


@pytest.mark.parametrize(("microsteps", "made_up"), [(16, 3), (8, 2), (4, 1)])
def test_a_pacer_goes_on_from_its_count_and_makes_up_a_quarter_of_a_full_step(microsteps, made_up):
    sent = []
    pacer = Pacer(wiring(microsteps=microsteps, gear_ratio=960 / microsteps), sent.append, 0, 500)
    pacer.motor.send(Order(10_000))
    due_s = 0.0
    for _ in range(1100):
        due_s = pacer.feed(due_s) if len(sent) < 1000 else due_s
    pacer.feed(due_s + min(0.00199, (made_up + 1.1) / SPEED))
    assert pacer.motor.report().steps == 500 + len(sent)
    assert len(sent) - 1001 in (made_up - 1, made_up)
