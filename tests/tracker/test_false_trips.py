"""Ordinary events that must not stop the dish, with any settings."""

import pytest

from sim.world import probes
from tests.support import Sky, Story

VEGAS = "2027-06-21T11:30-08:00"


@pytest.mark.parametrize(
    "fault", ["serial-unplug@0+2.5", "serial-unplug@0+8", "driver-alarm@0+0.3", "temp-open@0+8"]
)
def test_devices_may_wake_after_the_daemon(fault):
    story = Story(faults=[fault], axes_deg="beside the sun")
    story.until(lambda: story.world.pointing_error_deg < 0.05, 60)
    assert story.tripped == []


@pytest.mark.parametrize("fault", ["serial-unplug", "driver-alarm"])
@pytest.mark.parametrize("late_s", [2, 2.5, 4])
def test_they_may_also_be_late_after_a_restart_on_the_sun(fault, late_s):
    story = Story.tracking(VEGAS, profile="dish").run(100)
    story.fault("restart", 5).fault(fault, 1 + late_s, after_s=4).run(60)
    assert (story.tripped, story.lit) == ([], True)


@pytest.mark.parametrize("fault", ["serial-unplug", "driver-alarm"])
def test_one_that_never_wakes_gets_no_light_and_trips(fault):
    story = Story(faults=[f"{fault}@0"], axes_deg="beside the sun").run(12)
    assert story.trips
    assert story.lit_s == 0


@pytest.mark.parametrize(("late_s", "resumes"), [(1.5, True), (8, True), (15, False)])
def test_a_ups_may_report_late(late_s, resumes):
    story = Story.tracking().fault("pump-stop", 30).fault("mains-loss", 30 - late_s, late_s)
    assert story.run(180).lit is resumes


def test_a_loss_of_mains_does_not_forgive_an_earlier_failure():
    story = Story.tracking().fault("pump-stop", 5).run(60)
    assert story.fault("pump-stop", 9).fault("mains-loss", 5, 3).run(100).trips == ["flow-low"]


@pytest.mark.parametrize("profile", ["nipc", "dish"])
@pytest.mark.parametrize("pause_s", [0.25, 0.65, 1.9])
def test_edges_that_arrive_in_a_bunch_after_a_pause_are_no_loss_of_flow(profile, pause_s):
    place = {"latitude_deg": 36.11, "longitude_deg": -115.14}
    story = Story.tracking(VEGAS, profile=profile, site=place)
    story.fault(f"pause={pause_s}", lasting_s=15, after_s=0.03).run(20)
    assert (story.tripped, story.farthest_deg < 0.1) == ([], pause_s < 0.4)


def test_light_may_come_slowly():
    place = {"latitude_deg": 3.14, "longitude_deg": 101.69}
    story = Story("2025-03-28T05:08Z", site=place, azimuth={"speed_deg_s": 1}).run(300)
    assert (story.tripped, story.lit) == ([], True)


@pytest.mark.parametrize("frozen", [False, True])
def test_a_quiet_thermometer_may_rest_until_it_has_something_to_show(monkeypatch, frozen):
    monkeypatch.setattr(probes, "THERMOCOUPLE_NOISE_C", 0.03)
    story = Story.tracking(VEGAS, profile="dish", limits={"cell_frozen_s": 40}).run(120)
    assert story.tripped == []
    if frozen:
        story.fault("temp-frozen")
    story.run(60).sky.dni_w_m2 = 850
    assert story.run(10).tripped == ["cell-frozen"] * frozen


@pytest.mark.parametrize("seed", range(10))
def test_water_may_be_freezing_at_the_start(seed):
    story = Story("2027-03-01T02:00+08:00", sky=Sky(0, 0.0), seed=seed).run(20)
    assert story.tripped == []
    assert story.status.readings["coolant_temp"].valid


@pytest.mark.parametrize("seed", range(4))
def test_a_frozen_receiver_may_warm_through_zero_between_two_long_ticks(seed):
    night = "2027-03-01T01:00-08:00"
    assert (
        Story(night, profile="dish", sky=Sky(0, -12), seed=seed, fast=True).run(400).tripped == []
    )


def test_long_ticks_take_no_single_noisy_sample_for_a_gust():
    story = Story.tracking(fast=True)
    story.sky.wind_m_s = 11.72
    assert story.run(900).lit


def test_a_sensor_that_reads_zero_in_warm_weather_is_still_a_fault():
    assert Story(faults=["temp-zero@0"]).run(15).trips == ["cell-sensor"]


def test_a_damaged_state_file_is_the_only_reason_given():
    story = Story(axes_deg=(90, 40))
    story.sim.bench.card.stored = b"damaged"
    assert story.run(40).trips == ["memory-lost"]
    assert story.status.why_not_tracking.startswith("The stored state cannot be used")
    assert story.axes_deg[1] == pytest.approx(90, abs=0.3)  # A gale may be blowing.
