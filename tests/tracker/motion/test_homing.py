"""Encoders on the motor side of the gear, whose readings repeat every 6°."""

import pytest

from sim.world.shaft import Shaft
from tests.support import Story
from tracker.storage.memory import Memory, encode

NIGHT = "2027-03-01T20:00Z"
GEARED = {"encoder": {"turns_per_axis_turn": 60}}
HOMED = {
    "azimuth": {**GEARED, "home_deg": 90},
    "elevation": {**GEARED, "home_deg": 35},
    # The sun sensor gives up the pins of its bus.
    "sensors": {"sun": False},
    "switches": {"azimuth_home": {"pin": 2}, "elevation_home": {"pin": 3}},
}


def test_homing_finds_the_true_turn_and_keeps_out_of_the_cone():
    # Both home positions lie close to the sun, and the memory is a turn out on each axis.
    story = Story(axes_deg=(130, 60), **HOMED)
    story.sim.bench.card.stored = encode(Memory(wish="track", azimuth_deg=136, elevation_deg=54))
    story.reach("acquiring")
    assert story.states[-2] == "homing"
    assert story.lit_s == 0
    story.reach("tracking")
    assert story.world.pointing_error_deg < 0.05
    assert story.tripped == []


def test_homing_from_a_true_memory_keeps_the_whole_cone():
    story = Story(axes_deg=(130, 40), **HOMED)
    story.reach("acquiring")
    assert story.nearest_deg > 10


def test_with_no_idea_of_the_angles_nothing_moves_by_day():
    story = Story(axes_deg=(130, 60), **HOMED)
    story.sim.bench.card.stored = None
    assert story.run(60).pulses == 0
    assert story.trips == ["position-unknown"]
    assert story.command("reset", 128, 62).accepted
    story.reach("parked")
    assert story.axes_deg == pytest.approx((0, 3.2), abs=0.1)


@pytest.mark.parametrize("axes_deg", [(280, 88), (-110, -2), (95, 30)])
def test_and_at_night_it_homes_by_itself(axes_deg):
    story = Story(NIGHT, axes_deg=axes_deg, **HOMED)
    story.sim.bench.card.stored = None
    story.reach("parked", 300)
    assert story.axes_deg == pytest.approx((0, 3.2), abs=0.1)
    assert not story.world.azimuth.passed_a_limit
    assert not story.world.elevation.passed_a_limit


@pytest.mark.parametrize(("level", "verb"), [(False, "trips"), (True, "releases")])
def test_a_stuck_home_switch_is_a_fault(level, verb, monkeypatch):
    monkeypatch.setattr(Shaft, "below_home", lambda _: level)
    story = Story(**HOMED).run(200)
    assert story.trips == ["azimuth-home"]
    assert f"never {verb}" in story.status.why_not_tracking
    assert story.lit_s == 0


def test_an_unplugged_encoder_is_homed_again():
    story = Story(**HOMED)
    story.reach("tracking")
    story.fault("serial-unplug", 60).fault("lost-steps").run(70).command("reset")
    story.reach("tracking")
    assert story.states.count("homing") == 2
    assert story.world.pointing_error_deg < 0.05
