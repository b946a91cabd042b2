"""One axis against a shaft that misbehaves."""

import pytest

from tests.stepper.shaft import START_S, Shaft


@pytest.mark.parametrize(("target_deg", "ends_deg"), [(30, 30), (-20, -20), (150, 99), (-150, -99)])
def test_it_arrives_within_its_travel(target_deg, ends_deg):
    assert Shaft().run(40, target_deg).angle_deg == pytest.approx(ends_deg, abs=0.01)


def test_a_few_lost_steps_are_made_up():
    shaft = Shaft().run(2, 30)
    shaft.angle_deg -= 0.25
    assert shaft.run(20, 30).angle_deg == pytest.approx(30, abs=0.02)


@pytest.mark.parametrize(("drags_above_deg_s", "then_deg_s"), [(2, 1.8), (1.6, 0.8)])
def test_a_motor_that_drags_arrives_more_slowly(drags_above_deg_s, then_deg_s):
    shaft = Shaft().suffer("drag")
    shaft.drags_above_deg_s = drags_above_deg_s
    assert shaft.run(40, 30).angle_deg == pytest.approx(30, abs=0.02)
    shaft.fastest_deg_s = 0
    assert shaft.run(10, 10).fastest_deg_s == pytest.approx(then_deg_s)
    assert shaft.suffer().run(600, 10).run(5, 30).fastest_deg_s == pytest.approx(4)


@pytest.mark.parametrize(("fault", "really_deg"), [("jam", 10), ("frozen", 30)])
def test_a_jam_and_a_frozen_encoder_both_leave_two_angles(fault, really_deg):
    shaft = Shaft().suffer(fault).run(20, 30)
    position = shaft.axis.position
    assert (position.stuck_deg, position.angle_deg) == pytest.approx((10, 30), abs=0.1)
    assert shaft.angle_deg == pytest.approx(really_deg, abs=0.1)
    assert shaft.suffer().run(30, 50).angle_deg == pytest.approx(50, abs=0.02)
    assert (position.state, position.slipped_deg) == ("agreed", 0)


def test_without_its_encoder_it_goes_by_its_steps():
    shaft = Shaft().suffer("silent").run(10, 30)
    assert (shaft.axis.position.encoder_lost, shaft.angle_deg) == (True, 30)
    assert not shaft.suffer().run(1, 30).axis.position.encoder_lost


@pytest.mark.parametrize("heading", [1, -1])
def test_an_axis_that_runs_backwards_is_noticed_within_a_degree_and_a_half(heading):
    shaft = Shaft().suffer("backwards")
    while not shaft.axis.position.wrong_ways:
        assert shaft.now_s < START_S + 60
        assert abs(shaft.run(0.125, 10 + 20 * heading).angle_deg - 10) < 1.5
    assert shaft.axis.position.wrong_ways == {heading}


@pytest.mark.parametrize("slip_deg", [3, -20])
def test_an_encoder_that_jumps_with_no_steps_has_slipped(slip_deg):
    shaft = Shaft()
    shaft.slip_deg = slip_deg
    position = shaft.run(1).axis.position
    assert (position.angle_deg, position.slipped_deg) == pytest.approx((10 + slip_deg, slip_deg))
