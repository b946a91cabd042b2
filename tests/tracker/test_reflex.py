"""The drive's escape when the controller falls silent, and the way back."""

import pytest

from sim.facts import plant_budget
from sim.plants.optical_axis import off_axis_deg
from stepper.drives.port import Gaps
from tests.small_dish import on_the_sun
from tests.support import Sky, Story, settings_with
from tracker.budget.not_covered import not_covered
from tracker.settings.file import profile_names
from tracker.sky.geometry import vector_of
from tracker.sky.rough_sun import rough_sun
from tracker.storage.measured import Measured

SITE = settings_with().site.model_dump(include={"latitude_deg", "longitude_deg"})
HOURS = ["2027-03-01T08:30+08:00", "2027-03-29T13:10+08:00", "2027-06-21T16:00+08:00"]


def nearest_today_deg(story):
    world = story.world
    suns = (rough_sun(story.settings.site, world.utc_s + 300 * n) for n in range(144))
    return min(off_axis_deg(world.mount.see(vector_of(sun))) for sun in suns if sun[1] > 0)


@pytest.mark.parametrize("when", HOURS)
@pytest.mark.parametrize("fault", ["hang", "restart"])
def test_a_dead_controller_leaves_the_dish_dark_and_out_of_the_suns_way(fault, when):
    story = Story.tracking(when).fault(fault, 1e5).run(3.2)
    assert not story.lit
    story.watch_afresh()
    assert (story.run(90).lit_s, nearest_today_deg(story) > 10) == (0, True)


def test_dragging_motors_get_there_too():
    story = Story.tracking().fault("motor-drag").fault("hang", 1e5).run(8)
    assert (story.lit, story.world.elevation.rotor.stalls) == (False, 1)
    assert nearest_today_deg(story.run(60)) > story.settings.receiver.dark_deg


@pytest.mark.parametrize("hang_after_s", [0, 0.5, 1, 1.3, 2])
@pytest.mark.parametrize("profile", profile_names())
def test_a_hang_with_a_pump_stop_burns_no_stock_plant(profile, hang_after_s):
    story = Story.tracking(sky=Sky(1100, 30), fast=True, site=SITE, profile=profile).run(300)
    story.fault("pump-stop").fault("hang", after_s=hang_after_s).run(15)
    assert (story.lit, story.world.peak_cell_c < story.settings.receiver.damage_c) == (False, True)


@pytest.mark.parametrize("fault", ["pause=0.7", "pause=3", "pause=100", "hang", "restart"])
@pytest.mark.parametrize("start", [Story.tracking, on_the_sun], ids=["nipc", "small dish"])
def test_it_takes_over_and_tracks_again_with_no_reset(start, fault):
    story = start().run(60).fault(fault).run(110)
    story.until(lambda: story.lit and story.world.pointing_error_deg < 0.2, 200)
    rotors = story.world.azimuth.rotor, story.world.elevation.rotor
    assert (story.tripped, [rotor.stalls for rotor in rotors]) == ([], [0, 0])


@pytest.mark.parametrize("fault", ["pause=1.5", "restart"])
def test_taking_over_never_stops_a_motor_dead(fault):
    story, speeds = Story.tracking().fault(fault, 1.5).run(1.2), []
    for _ in range(8):
        speeds.append(story.run(0.1).world.elevation.rotor.rate)
    assert max(map(abs, map(float.__sub__, speeds, speeds[1:]))) <= 321
    assert story.tripped == []


def test_a_restart_knows_the_angle_by_the_drives_steps_alone():
    story = Story.tracking().fault("serial-unplug").fault("restart", 60).run(65)
    believed = story.status.axes["elevation"].position_deg
    assert believed == pytest.approx(story.axes_deg[1], abs=0.2)


@pytest.mark.parametrize(
    ("command", "state"), [("park", "parked"), ("stow", "stowed"), ("stop", "stopped")]
)
def test_a_dish_that_rests_or_is_stopped_stays_where_it_is(command, state):
    story = Story.tracking()
    story.command(command)
    story.reach(state)
    pulses = story.run(10).pulses
    assert story.fault("hang", 60).run(59).pulses == pulses


def test_a_stow_that_is_under_way_is_finished():
    story = Story.tracking().fault("gust=25").run(10).fault("hang", 1e5).run(90)
    assert story.axes_deg[1] == pytest.approx(story.settings.tracking.stow_elevation_deg, abs=1.1)


def test_a_dish_that_was_moved_by_hand_into_the_suns_path_leaves_it():
    story = Story.tracking()
    story.command("off-sun")
    sun = rough_sun(story.settings.site, story.run(30).world.utc_s + 7200)
    assert story.command("move", *sun).accepted
    assert nearest_today_deg(story.run(90)) < 1
    assert nearest_today_deg(story.fault("hang", 1e5).run(90)) > 10


@pytest.mark.parametrize("fault", ["pause=5", "hang", "restart"])
def test_an_emergency_stop_that_only_the_drive_saw_holds_until_a_reset(fault):
    story = Story.tracking(recovery={"enabled": True})
    pulses = story.fault(fault).fault("estop", 0.5, after_s=0.8).run(1).pulses
    assert (story.run(100).pulses, story.trips) == (pulses, ["estop"])
    assert story.command("reset").accepted
    story.reach("tracking")


def test_pulses_that_stop_are_listed():
    gaps = not_covered(plant_budget(settings_with()))
    assert [gap.burns for gap in gaps if "pulses-stop" in gap.faults] == [False]


def test_measured_gaps_lengthen_the_escape_and_can_refuse_a_plant():
    sound, slow = (plant_budget(settings_with("dish"), Measured(lost_share=s)) for s in (0, 0.5))
    assert slow.reaction.turn_s == pytest.approx(2 * sound.reaction.turn_s)
    assert (bool(sound.objections), bool(slow.objections)) == (False, True)


def test_a_computer_that_has_become_slow_gives_a_warning_and_keeps_the_cells_cooler():
    story = Story.tracking(sky=Sky(1100, 30), fast=True, site=SITE, profile="dish").run(300)
    story.sim.drive.gaps = Gaps(20, 4, 2)
    story.run(15)
    assert (story.lit, story.trips, story.status.warnings) == (
        False,
        ["cell-margin"],
        ["drive-slow"],
    )
    story.run(600).reach("tracking")
