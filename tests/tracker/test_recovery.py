"""Faults that pass, and a dish that comes back by itself only if the owner has allowed it."""

import pytest

from sim.world.upsets import UPSETS
from tests.support import Sky, Story

ON = {"recovery": {"enabled": True}}
ALARM = {"outputs": {"alarm": {"pin": 4}}}


def back_on_the_sun(story):
    return story.lit and story.world.pointing_error_deg < 0.1


@pytest.mark.parametrize("upset", UPSETS)
def test_each_upset_passes_with_nobody_there(upset):
    story = Story(axes_deg="beside the sun", faults=[], fast=True, **ON).run(20)
    for text in UPSETS[upset]:
        name, _, times = text.partition("@")
        after_s, lasting_s = map(float, times.split("+"))
        story.fault(name, lasting_s, after_s)
    assert back_on_the_sun(story.run(420))
    assert story.world.peak_cell_c < 90


def test_dew_at_the_start_of_the_day_gets_tries():
    story = Story(axes_deg="beside the sun", faults=["mirror-dew=0.01@0+120"], fast=True, **ON)
    assert back_on_the_sun(story.run(600))
    assert story.tripped == ["cell-frozen"]


def test_without_the_setting_nothing_moves_by_itself():
    story = Story.tracking(fast=True).fault("temp-open", 4).run(3600)
    assert (story.lit, story.trips) == (False, ["cell-sensor"])


def test_a_hot_afternoon_is_a_rest_however_often_it_comes():
    story = Story(axes_deg="beside the sun", sky=Sky(1100, 44), plant={"water_l": 1}, **ON).run(600)
    assert story.states.count("off_sun") > 4
    assert story.world.peak_cell_c < 82
    story.sky.air_c = 30
    assert back_on_the_sun(story.run(150))


def test_the_status_counts_down_and_the_alarm_warns_before_the_move():
    story = Story.tracking(**ON, **ALARM).fault("temp-open", 20).run(15)
    (cause,) = story.status.causes
    assert (cause.latched, cause.resumes_in_s) == (False, None)
    assert "ends by itself once its cause has gone" in story.status.why_not_tracking
    assert story.run(15).status.causes[0].resumes_in_s == pytest.approx(20, abs=1)
    assert "it ends in 2" in story.status.why_not_tracking
    assert story.command("track").accepted
    story.until(lambda: story.world.relays["alarm"], 12)
    pulses = story.pulses
    assert 9.5 < story.until(lambda: story.pulses > pulses + 50, 12) < 11
    assert not story.world.relays["alarm"]


@pytest.mark.parametrize("fault", ["pump-stop", "jam-elevation"])
def test_a_fault_that_stays_ends_latched_and_a_restart_gives_no_tries_back(fault):
    story = Story.tracking(fast=True, **ON, **ALARM).fault(fault).run(500)
    story.watch_afresh()
    assert [cause.tries_left for cause in story.restart().run(20).status.causes] == [1]
    (cause,) = story.run(1900).status.causes
    assert (cause.latched, story.world.relays["alarm"], story.lit_s) == (True, True, 0)
    assert sum("All 3 tries are used up" in event for event in story.events) == 1
    assert not story.mend().restart().run(2500).lit
    story.command("reset")
    assert back_on_the_sun(story.run(200))


def test_a_pump_that_keeps_failing_gets_three_tries_with_growing_waits():
    story, waits_s = Story.tracking(fast=True, **ON), []
    for _ in range(3):
        story.fault("pump-stop", 10).run(10)
        waits_s.append(round(story.until(lambda: story.lit, 2000, every_s=2), -2))
    assert waits_s == [100, 300, 1800]
    assert not story.fault("pump-stop", 10).run(4000).lit
    assert story.status.causes[0].latched


def test_a_jam_that_lets_go_is_tried_in_the_dark_and_tracking_resumes():
    story = Story.tracking(fast=True, outputs={"alarm": {"pin": 4}}, **ON).fault("jam-azimuth", 70)
    assert back_on_the_sun(story.run(300))
    assert "azimuth-stall" in story.tripped


def test_a_long_loss_of_mains_uses_up_no_tries():
    story = Story.tracking(fast=True, **ON).fault("pump-stop", 3000).fault("mains-loss", 2970, 30)
    assert back_on_the_sun(story.run(3300))


def test_nor_do_brown_outs_after_which_the_pump_is_slow():
    story = Story.tracking(fast=True, **ON)
    for _ in range(4):
        assert back_on_the_sun(story.fault("mains-loss", 2).fault("pump-stop", 22).run(200))
    assert "flow-low" in story.tripped


@pytest.mark.parametrize("fault", ["estop", "limit-switch", "encoder-slip=20", "stop"])
def test_some_trips_always_need_a_person(fault):
    story = Story.tracking(fast=True, **ON)
    story.command("stop") if fault == "stop" else story.fault(fault, 5)
    assert story.run(3000).world.pointing_error_deg > 5
    assert story.status.causes[0].latched


@pytest.mark.parametrize("circulate", [False, True])
def test_frost_protection_runs_the_pump_but_not_the_fan(circulate):
    night = "2027-03-01T02:00+08:00"
    story = Story(night, sky=Sky(0, -10), frost={"circulate": circulate}, fast=True).run(600)
    assert (story.world.flow_l_min > 30, story.world.relays["fan"]) == (circulate, False)
    story.sky.air_c = 10
    assert story.run(4000).world.flow_l_min < 1


def test_a_sensor_that_froze_while_it_was_warm_is_not_taken_for_stray_light():
    story = Story.tracking(limits={"cell_frozen_s": 10}, **ON).run(60).fault("temp-frozen", 150)
    story.sky.dni_w_m2 = 750
    assert back_on_the_sun(story.run(420))
    assert story.tripped[0] == "cell-frozen"
    assert "stray-light" not in story.tripped


def test_a_cell_on_a_warm_loop_comes_back_although_its_sensor_cannot_cool_much():
    plant = {"inlet_c": 46, "loop_lag_s": 5}
    story = Story("2027-06-21T10:00Z", profile="microchannel", sky=Sky(1100, 55), plant=plant, **ON)
    story.until(lambda: "cell-hot" in story.trips, 5)
    story.until(lambda: story.lit, 200)


def test_with_no_alarm_a_blocked_axis_is_not_pushed_again():
    story = Story("2027-03-01T10:00+08:00", ["jam-azimuth@0"], fast=True, **ON).run(55)
    pulses = story.world.azimuth.pulses
    assert (story.run(500).world.azimuth.pulses, story.trips) == (pulses, ["azimuth-stall"])
    assert story.mend().command("reset").accepted
    story.reach("tracking")
