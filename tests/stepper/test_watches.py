"""The frame filter, and the watches for a wrong direction and for a drive that sends nothing."""

import pytest

from stepper.direction import DirectionWatch
from stepper.drives.port import HALT, Order, Report
from stepper.progress import ProgressWatch
from stepper.witnesses import Witnesses
from tests.stepper.shaft import START_S, settings
from tests.stepper.test_position import MULTI_TURN


def confirmed(readings_deg, every_s=0.125, **changes):
    witnesses = Witnesses(settings(**changes))
    return [witnesses.confirm(deg, START_S + n * every_s) for n, deg in enumerate(readings_deg)]


@pytest.mark.parametrize(
    ("step_deg", "every_s", "changes", "fits"),
    [
        (1, 0.125, {}, True),
        (1.01, 0.125, {}, False),
        (-1.01, 0.125, {}, False),
        (1.02, 0.125, {"bits": 12}, True),
        (1.03, 0.125, {"bits": 12}, False),
        (4.5, 9, {}, True),
        (4.51, 9, {}, False),
        (360, 0.125, {}, True),
        (360, 0.125, {"encoder": MULTI_TURN}, False),
    ],
)
def test_three_samples_confirm_each_other_if_the_shaft_could_go_so_far(
    step_deg, every_s, changes, fits
):
    readings_deg = [20 + step_deg * n for n in range(4)]
    assert confirmed(readings_deg, every_s, **changes) == [False, False, fits, fits]


@pytest.mark.parametrize(
    ("before_deg", "needed"),
    [([10], 4), ([10, 10], 4), ([10] * 3, 3), ([10, 20], 5), (range(0, 200, 10), 8),
     ([10, *[20] * 4], 3)],
)  # fmt: skip
def test_each_row_that_breaks_off_costs_a_witness_more(before_deg, needed):
    assert confirmed([*before_deg, *[300] * needed])[-2:] == [False, True]


@pytest.mark.parametrize(
    ("moves", "verdict"),
    [
        ([(1, -1)], 1),
        ([(-1, 1)], -1),
        ([(1, 1)], 0),
        ([(1, 0)], 0),
        ([(0.5, -0.5)], 0),
        ([(0.5, -0.51)], 1),
        ([(2, -1)], 1),
        ([(2, -0.99)], 0),
        ([(2, -3.01)], 0),
        ([(0.25, -0.25), (0.5, -0.5), (0.75, -0.75)], 1),
        ([(0.25, 0), (0.75, -0.51)], 1),
        ([(0.5, 0), (0.75, -0.51)], 0),
        ([(0.5, 0), (1.25, -0.75)], 1),
        ([(0.25, 0.25), (-0.5, 1)], -1),
        ([(0.375, -0.375), (0.375, -0.5), (0.625, -0.625)], 1),
        ([(0.375, -0.375), (0.375, -0.55)], 0),
        ([(0.375, -0.375), (0.25, -0.25), (0.625, -0.625)], 0),
    ],
)
def test_a_wrong_way_mirrors_the_steps_for_more_than_a_standing_shaft_can(moves, verdict):
    watch = DirectionWatch(0.5)
    verdicts = [watch.observe(100 + sent, 30 + moved) for sent, moved in [(0, 0), *moves]]
    assert verdicts == [0] * len(moves) + [verdict]


def test_a_stretch_can_be_forgotten():
    watch = DirectionWatch(0.5)
    watch.observe(0, 0)
    watch.forget()
    assert (watch.observe(1, -1), watch.observe(2, -2)) == (0, 1)


IDLE = "it was told to move, but has sent no step"


class Drive:
    """Its patience is 1 s, 0.5 s for the driver to wake, and 0.0625 s for the first step."""

    def __init__(self):
        self.watch, self.now_s = ProgressWatch(settings(), 7, START_S), START_S

    def run(self, ticks, order=Order(20), steps=7, problem="", tick_s=0.0625):  # noqa: B008
        for _ in range(ticks):
            self.now_s += tick_s
            self.watch.update(order, Report(steps, 0, True, problem), self.now_s)
        return self.watch.problem


def test_a_drive_that_sends_no_step_has_failed_until_it_sends_one():
    drive = Drive()
    assert (drive.run(25), drive.run(1)) == ("", IDLE)
    assert (drive.run(1, HALT), drive.run(1, steps=8)) == (IDLE, "")


@pytest.mark.parametrize("relief", [{"order": HALT}, {"order": Order(7)}, {"steps": 8}])
def test_a_step_or_a_rest_begins_the_wait_again(relief):
    drive, steps = Drive(), relief.get("steps", 7)
    assert drive.run(25) + drive.run(1, **relief) + drive.run(25, steps=steps) == ""
    assert drive.run(1, steps=steps) == IDLE


def test_a_pause_counts_as_a_quarter_of_a_second():
    drive = Drive()
    assert (drive.run(6, tick_s=60), drive.run(1, tick_s=60)) == ("", IDLE)


@pytest.mark.parametrize("steps", [7, 8])
def test_what_the_drive_reports_counts_at_once(steps):
    assert Drive().run(1, steps=steps, problem="a pulse failed") == "a pulse failed"


def test_a_slow_drive_gets_the_time_that_its_first_step_takes():
    watch, problems = ProgressWatch(settings(accel_deg_s2=1 / 32), 0, START_S), []
    for tick in range(1, 12):
        watch.update(Order(20), Report(0, 0, True), START_S + tick / 4)
        problems.append(watch.problem)
    assert problems == [""] * 10 + [IDLE]
