"""Motors that stall, wires that break and couplings that slip."""

import pytest

from tests.support import Story
from tracker.storage.memory import Memory, decode, encode

ZENITH = "2027-03-29T13:00+08:00"


@pytest.mark.parametrize("pause_s", [0.006, 0.05, 0.3])
def test_a_pause_at_top_speed_stalls_nothing(pause_s):
    story = Story.tracking().fault(f"pause={pause_s}", after_s=2.1)
    assert story.seconds_to_dark("pump-stop", 10) <= 4
    assert (story.world.elevation.rotor.stalls, story.tripped) == (0, ["flow-low"])


def test_a_rotor_that_stalls_all_the_same_is_tried_again_more_slowly():
    story = Story.tracking().fault("pump-stop").run(2.1)
    story.world.elevation.rotor.follow(0.0)
    assert not story.run(2.9).lit
    assert (story.world.elevation.rotor.stalls, story.tripped) == (1, ["flow-low"])


def test_dragging_motors_get_away_and_come_back():
    story = Story.tracking().fault("motor-drag")
    assert story.seconds_to_dark("pump-stop", 30) <= 5.5
    assert story.world.peak_cell_c < 90
    assert story.world.pointing_error_deg > 10
    assert (story.tripped, story.status.warnings) == (["flow-low"], ["drive-slow"])
    story.mend().fault("motor-drag").run(5).command("reset")
    story.until(lambda: story.world.pointing_error_deg < 0.05, 60)
    assert story.tripped == ["flow-low"]


def test_dragging_motors_get_away_without_their_encoders():
    story = Story.tracking().fault("motor-drag")
    assert story.seconds_to_dark("serial-unplug", 60) <= 12
    assert not story.lit


def test_a_blind_escape_leaves_no_slow_motor_behind():
    story = Story.tracking().fault("serial-unplug", lasting_s=5).run(6)
    assert "drive-slow" not in story.status.warnings
    story.command("stow")
    before_deg = story.run(4).axes_deg[1]
    assert story.run(1).axes_deg[1] - before_deg > 0.9 * story.settings.elevation.speed_deg_s


def test_a_dish_that_drags_too_much_to_get_away_stays_dark_until_its_speed_is_back():
    story = Story(profile="dish", when="2027-03-01T10:00-08:00", axes_deg="beside the sun")
    story.fault("motor-drag", lasting_s=100).run(500)
    assert (story.lit_s, story.trips) == (0, ["cell-margin"])
    story.until(lambda: story.lit, 300)


@pytest.mark.parametrize("fault", ["motor-supply", "jam-elevation"])
def test_an_escape_ends_when_the_encoders_say_so(fault):
    story = Story.tracking(ZENITH, site={"latitude_deg": 3.2, "longitude_deg": 105.9})
    story.fault(fault, lasting_s=150).fault("jam-azimuth", lasting_s=150).command("off-sun")
    assert story.run(149).lit
    story.until(lambda: not story.lit, 20)


@pytest.mark.parametrize("wish", ["track", "park", "stow"])
def test_an_axis_that_runs_the_wrong_way_is_halted(wish):
    story = Story.tracking().fault("dir-wire")
    start_deg = story.axes_deg[1]
    story.command(wish)
    story.until(lambda: "elevation-direction" in story.trips, 120)
    assert abs(story.axes_deg[1] - start_deg) < 1.5
    assert story.run(100).world.pointing_error_deg > 10
    story.mend().command("reset")
    story.run(3).command("reset")
    story.command("track")
    story.reach("tracking")


def test_a_broken_dir_wire_does_not_drive_a_parked_dish_through_its_limit():
    story = Story(axes_deg=(100, -4), faults=["dir-wire@0"]).run(60)
    assert "elevation-direction" in story.trips
    assert not story.world.elevation.passed_a_limit


@pytest.mark.parametrize("slip_deg", [20, -20, -12, 3])
def test_a_slipped_encoder_is_noticed_and_no_plain_reset_or_restart_forgets_it(slip_deg):
    story = Story.tracking()
    assert story.seconds_to_dark(f"encoder-slip={slip_deg}", 120) <= 4
    assert "elevation-slip" in story.trips
    story.restart().run(20).watch_afresh()
    assert not story.command("reset").accepted
    story.command("stow")
    assert story.run(120).nearest_deg > 10
    assert not story.world.elevation.passed_a_limit
    story.mend().run(1).command("reset", *story.axes_deg)
    story.run(1).command("track")
    story.until(lambda: story.world.pointing_error_deg < 0.05, 200)


@pytest.mark.parametrize("blind", ["restart", "pi-dead", "serial-unplug", "encoder-garbage"])
def test_a_slip_while_nothing_reads_the_encoder_is_noticed_afterwards(blind):
    story = Story.tracking().fault(blind, lasting_s=5).fault("encoder-slip=25", after_s=3).run(20)
    assert "elevation-slip" in story.trips
    assert not story.lit
    story.command("park")
    assert not story.run(60).world.elevation.passed_a_limit


def test_a_slip_behind_a_frozen_encoder_is_noticed_when_that_wakes():
    story = Story.tracking().fault("encoder-frozen", lasting_s=100)
    story.fault("encoder-slip=-20", after_s=90).run(110)
    assert "elevation-slip" in story.trips


def test_a_dish_that_was_moved_after_an_orderly_end_is_believed():
    story = Story(axes_deg="beside the sun")
    story.sim.bench.card.stored = encode(Memory(wish="track", azimuth_deg=90, elevation_deg=70))
    story.until(lambda: story.world.pointing_error_deg < 0.05, 60)
    assert story.tripped == []


def test_a_rough_angle_that_the_slipped_encoder_contradicts_is_refused():
    story = Story.tracking().fault("encoder-slip=20").run(60)
    assert "set-zero" in story.command("reset", *story.axes_deg).message
    assert "elevation-slip" in story.run(1).trips


@pytest.mark.parametrize("sensors", [{}, {"coolant_temp": False}])
def test_heat_moves_a_dish_that_believes_itself_off_the_sun(sensors):
    story = Story.tracking(sensors=sensors, tracking={"pump_after_s": 0})
    true_deg = story.axes_deg
    story.command("move", true_deg[0], true_deg[1] + 25)
    story.run(60).fault("restart").fault("encoder-slip=25", after_s=1).run(1).watch_afresh()
    # The coupling slips after an orderly end, when a person may have moved the dish.
    card = story.sim.bench.card
    card.stored = encode(decode(card.stored).model_copy(update={"running": False}))
    assert 1 < story.run(50).lit_s < 15
    assert "stray-light" in story.trips
    assert story.run(60).world.pointing_error_deg > 10
    assert story.world.peak_cell_c < 90


def test_a_dish_that_lost_its_motors_and_its_encoders_can_be_reset():
    story = Story.tracking().fault("motor-supply", 100).fault("serial-unplug", 40).run(101)
    assert {"elevation-slip", "elevation-stall"} <= set(story.trips)
    assert story.command("reset", *story.axes_deg).accepted
    story.until(lambda: story.state == "tracking" and story.world.pointing_error_deg < 0.05, 60)
