"""What an axis orders from its drive. The drive is a stand-in that only notes the orders."""

import math

import pytest

from stepper.axis import Axis
from stepper.drives.port import HALT, Order, Report
from stepper.position import Remembered
from tests.stepper.shaft import START_S, TICK_S, Shaft, settings

PER_DEG = 1024
AT = 5 * PER_DEG  # The step count at which the axis stands.


class Drive:
    heard = True

    def __init__(self, angle_deg=10.0, stalled=False, doubt_deg=0.0, rough_deg=0.0, **changes):
        self.orders, self.now, self.now_s = [], Report(AT, 0, False), START_S
        remembered = Remembered(angle_deg, stalled)
        self.axis = Axis(settings(gear_ratio=64, **changes), self, START_S, remembered)
        self.tick(angle_deg)
        self.axis.position.offset.doubt_deg = doubt_deg
        self.axis.position.offset.rough_deg = rough_deg

    def send(self, order):
        self.orders.append(order)

    def report(self):
        return self.now

    def tick(self, reading_deg, times=1, age_s=0.0):
        for _ in range(times):
            self.now_s += TICK_S
            self.axis.update(self.now_s, reading_deg % 360, self.now_s - age_s)
        return self

    def moves_deg(self, *goal):
        """How far the order that this goal gives would move the axis; None if it gives none."""
        self.orders.clear()
        self.axis.go(*goal)
        if not self.orders:
            return None
        return pytest.approx((self.orders[-1].target_steps - AT) / PER_DEG, abs=0.0006)


def test_it_orders_nothing_until_it_is_given_a_target():
    drive = Drive()
    assert (drive.orders, math.isnan(drive.axis.target_deg)) == ([], True)
    assert (drive.moves_deg(12), drive.axis.target_deg) == (2, 12)
    assert drive.moves_deg(10) is None
    drive.axis.halt()
    assert drive.orders == [HALT]


def test_a_late_sample_is_compared_with_the_steps_of_its_own_time():
    drive = Drive()
    drive.now = Report(AT + 2 * PER_DEG, 4 * PER_DEG, True)
    assert drive.tick(11.75, age_s=0.0625).axis.position.angle_deg == 12
    assert drive.tick(11.9, age_s=0.1875).axis.position.angle_deg == 12  # It is no newer.


@pytest.mark.parametrize(
    ("tolerance_deg", "rough_deg", "rests_deg"),
    [(0.0625, 0, 0.0625), (0.0625, 0.0625, 0.125), (0.125, 0.125, 0.2)],
)
def test_a_resting_axis_ignores_its_tolerance_and_the_roughness(
    tolerance_deg, rough_deg, rests_deg
):
    drive = Drive(0.0, rough_deg=rough_deg)
    assert drive.moves_deg(-rests_deg, tolerance_deg) is None
    assert drive.moves_deg(rests_deg + 0.002, tolerance_deg) == rests_deg + 0.002


@pytest.mark.parametrize(("ticks", "wakes"), [(51, True), (52, False)])
def test_after_five_seconds_at_one_target_only_a_fifth_of_a_degree_wakes_it(ticks, wakes):
    drive = Drive()
    assert [drive.moves_deg(10.04, 0.05) for _ in range(ticks - 1)] == [None] * (ticks - 1)
    drive.axis.position.angle_deg = 9.9
    assert (drive.moves_deg(10.04, 0.05) is not None) == wakes
    drive.axis.position.angle_deg = 9.8
    assert drive.moves_deg(10.04, 0.05) is not None
    drive.axis.position.angle_deg = 10
    assert [drive.moves_deg(10.04, 0.05) for _ in range(49)] == [None] * 49
    drive.axis.position.angle_deg = 9.9
    assert drive.moves_deg(10.04, 0.05) is not None


def test_a_new_target_ends_the_rest():
    drive = Drive()
    for _ in range(60):
        drive.axis.go(10, 0.05)
    assert drive.moves_deg(10.1, 0.05) == 0.1


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("doubt_deg", "error_deg", "moves_deg"),
    [(0, 0.002, 0.002), (0, -0.019, None), (0, -0.021, -0.021), (0.01, 0.02, 0.005),
     (0.01, -0.039, None), (0.01, -0.041, -0.056)],
)  # fmt: skip
def test_it_stays_behind_a_moving_target_and_waits_if_it_is_ahead(
    sign, doubt_deg, error_deg, moves_deg
):
    drive = Drive(doubt_deg=doubt_deg)
    assert drive.moves_deg(10 + sign * error_deg, 0, sign * 0.02) == (
        moves_deg and sign * moves_deg
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("doubt_deg", "lead_deg", "back_deg", "moves"),
    [(0, 0, 0.011, False), (0, 0, 0.013, True), (0.01, 0, 0.034, False), (0.01, 0, 0.036, True),
     (0, 0.02, 0.011, False), (0.01, 0.02, 0.017, True), (0, 0, -0.002, True)],
)  # fmt: skip
def test_noise_alone_does_not_reverse_it(sign, doubt_deg, lead_deg, back_deg, moves):
    drive = Drive(doubt_deg=doubt_deg)
    drive.axis.go(10 + sign * 0.001)
    drive.axis.go(10 + sign * 0.0001)  # No step, so the heading stays.
    assert (drive.moves_deg(10 - sign * back_deg, 0, -sign * lead_deg) is not None) == moves


@pytest.mark.parametrize("sign", [1, -1])
def test_the_first_move_is_no_reversal(sign):
    assert Drive().moves_deg(10 + sign * 0.002) == sign * 0.002


@pytest.mark.parametrize(
    ("error_deg", "replaced"), [(-0.034, False), (-0.036, True), (0.002, True), (0, True)]
)
def test_a_move_under_way_is_not_turned_round_by_noise(error_deg, replaced):
    drive = Drive(doubt_deg=0.01)
    drive.now = drive.now._replace(moving=True)
    drive.axis.go(11)
    assert (drive.moves_deg(10 + error_deg, 0.05) is not None) == replaced


@pytest.mark.parametrize(
    ("stuck_deg", "counted_deg", "heading"),
    [(20, 20, 1), (50, 50, 1), (50.5, 50.5, -1), (10, 80, 1), (40, 80, -1)],
)
def test_a_test_move_heads_inward_and_ignores_targets(stuck_deg, counted_deg, heading):
    drive = Drive(counted_deg, stalled=True, min_deg=0).tick(stuck_deg, times=4)
    drive.axis.test_stall()
    drive.axis.test_stall()
    drive.axis.insist(drive.now_s)
    drive.axis.go(30)
    assert drive.orders == [Order(AT + heading * 3 * PER_DEG // 2)]


def test_it_insists_slowly_and_keeps_that_speed_if_it_works():
    shaft = Shaft().suffer("jam").run(10, 20)
    shaft.suffer().axis.insist(shaft.now_s)
    shaft.fastest_deg_s = 0
    assert shaft.run(20, 20).angle_deg == pytest.approx(20, abs=0.02)
    assert (shaft.fastest_deg_s, shaft.axis.speed_share) == (pytest.approx(0.8), 0.2)


def test_a_stall_at_speed_halts_the_motor_and_is_judged_from_there():
    drive = Drive().tick(10, times=12)
    drive.now = Report(AT + PER_DEG, 2 * PER_DEG, True)
    assert drive.tick(10, times=3).orders == [Order(None, 0.45)]
    drive = Drive().tick(10, times=12)
    drive.now = Report(AT + PER_DEG, -1.75 * PER_DEG, True)
    assert (drive.tick(10, times=3).orders, drive.axis.recovery.state) == ([], "stuck")


@pytest.mark.parametrize(("error_deg", "moves_deg"), [(0.49, -1.5), (0.5, 0.5)])
def test_a_retry_that_is_near_its_target_makes_a_test_move(error_deg, moves_deg):
    drive = Drive().tick(10, times=12)
    drive.now = Report(AT, 2 * PER_DEG, True)
    drive.tick(10).now = Report(AT + PER_DEG, 0, False)
    assert drive.tick(10, times=3).moves_deg(11 + error_deg) == 1 + moves_deg


def test_a_retry_ends_when_the_encoder_falls_silent():
    shaft = Shaft().suffer("drag")
    while shaft.axis.recovery.state != "retrying":
        assert shaft.now_s < START_S + 60
        assert shaft.run(TICK_S, 30).now_s < START_S + 5
    assert shaft.suffer("silent").run(2.25, 30).axis.recovery.state == "stuck"


def test_a_blind_axis_can_be_eased_until_its_encoder_is_back():
    shaft = Shaft().suffer("silent").run(3, 90)
    assert shaft.axis.speed_share == 1
    shaft.axis.ease(True)
    shaft.fastest_deg_s = 0
    assert shaft.run(2).fastest_deg_s == pytest.approx(1.8)
    assert shaft.suffer().run(2).fastest_deg_s == pytest.approx(4)


def test_a_drive_that_has_failed_counts_as_still_and_is_asked_for_one_step():
    shaft = Shaft().run(1, 30).suffer("no-pulses").run(2, 30)
    assert (shaft.axis.progress.problem != "", shaft.axis.moving) == (True, False)
    was_deg, shaft.fastest_deg_s = shaft.angle_deg, 0
    for _ in range(4):
        shaft.axis.test_drive()
        shaft.suffer().motor.advance(0.01)
    assert shaft.motor.report().velocity_steps_s == pytest.approx(-8 * 64 * 0.04)
    assert shaft.run(TICK_S).angle_deg == was_deg - 1 / 64
    assert shaft.fastest_deg_s < 0.5
    assert shaft.axis.progress.problem == ""


def test_it_knows_how_far_its_order_still_goes():
    axis = Drive().axis
    assert axis.steps_to_go == 0
    axis.go(8)
    assert axis.steps_to_go == -2 * PER_DEG


def test_an_axis_follows_its_encoder_while_its_drive_is_not_heard_and_takes_a_new_count():
    drive = Drive().tick(10, times=3)
    drive.heard = False
    for tenths in range(100, 131):
        drive.tick(tenths / 10)
    drive.heard, drive.now = True, Report(-AT, 0, False)
    drive.axis.recount(None)
    position = drive.tick(13, times=5).axis.position
    assert (position.state, position.angle_deg) == ("agreed", pytest.approx(13))


@pytest.mark.parametrize(("left_deg", "state"), [(10.0, "unknown"), (None, "uncounted")])
def test_a_remembered_angle_waits_for_a_drive_that_is_late(left_deg, state):
    drive = Drive()
    drive.heard = False
    drive.axis = Axis(
        settings(gear_ratio=64), drive, drive.now_s, Remembered(left_deg, unmoved=True)
    )
    position = drive.tick(40, times=50).axis.position
    assert (position.state, position.encoder_lost) == (state, False)
    drive.heard, drive.now = True, Report(0, 0, False)
    drive.axis.recount(left_deg and 40.0)
    assert not drive.tick(math.nan).axis.position.encoder_lost
    assert position.worth_keeping_deg == pytest.approx(40)
    drive.tick(40, times=3)
    assert (position.state, position.angle_deg) == ("agreed", pytest.approx(40))
    assert position.slipped_deg == 0
