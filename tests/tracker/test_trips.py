"""From a fault to dark cells, and back to tracking."""

import pytest

from safety.interlocks import Interlocks
from safety.readings import Sample
from sim.runs.bench import BOOT_S
from tests.support import Sky, Story, site

ZENITH = "2027-03-29T05:10Z"


@pytest.mark.parametrize(
    ("fault", "deadline_s", "first_cause"),
    [
        ("pump-stop", 4, "flow-low"),
        ("flow-low", 8, "flow-low"),
        ("temp-open", 8, "cell-sensor"),
        ("temp-zero", 8, "cell-sensor"),
        ("mains-loss", 8, "mains-lost"),
        ("serial-unplug", 10, "azimuth-encoder"),
        ("encoder-garbage", 10, "azimuth-encoder"),
        ("gust=13", 10, "wind"),
        ("wind-sensor-dead", 10, "wind-sensor"),
        ("driver-alarm", 4, "azimuth-driver"),
        ("driver-alarm=elevation", 4, "elevation-driver"),
        ("limit-switch", 4, "azimuth-limit"),
        ("encoder-frozen", 90, "elevation-stall"),
        ("encoder-frozen=azimuth", 90, "azimuth-stall"),
        ("jam-azimuth", 90, "azimuth-stall"),
        ("jam-elevation", 90, "elevation-stall"),
    ],
)
def test_dark_by_the_deadline_and_tracking_again_once_mended(fault, deadline_s, first_cause):
    story = Story.tracking(limits={"wind_calm_s": 60})
    dark_s = story.seconds_to_dark(fault, watching_s=200)
    print(f"{fault} {dark_s:.1f} s")
    assert 0 < dark_s <= deadline_s
    assert first_cause in story.trips[:2]
    assert story.world.pointing_error_deg > 10
    assert story.world.relays["pump"]
    story.mend().run(70)
    assert story.command("reset").accepted
    story.reach("tracking")
    assert story.world.pointing_error_deg < 0.06
    assert story.world.peak_cell_c < 80


@pytest.mark.parametrize("when", ["2027-03-01T10:00+08:00", ZENITH, "2027-03-01T08:00+08:00"])
def test_a_stopped_pump_in_the_strongest_sun_does_no_harm(when):
    story = Story.tracking(when, sky=Sky(1100, 35)).run(900 if when != ZENITH else 400)
    assert story.seconds_to_dark("pump-stop") <= 4
    assert story.world.peak_cell_c < 90


def test_without_the_interlock_the_same_fault_overheats_the_cells(monkeypatch):
    story = Story.tracking()
    monkeypatch.setattr(Interlocks, "check", lambda *_: None)
    story.fault("pump-stop").run(30)
    assert story.world.peak_cell_c > 90


def test_stopping_the_motors_does_not_save_the_cells():
    story = Story.tracking()
    story.fault("pump-stop").fault("estop").run(30)
    assert story.world.peak_cell_c > 90


@pytest.mark.parametrize("phase", range(10))
def test_flow_pulses_that_stop_at_any_phase_trip_by_the_same_deadline(phase):
    assert Story.tracking().seconds_to_dark("pump-stop", 10, after_s=phase * 0.053) <= 3.2


def test_a_bad_sample_becomes_a_pulse_within_150_ms():
    story = Story.tracking(
        limits={"cell_trip_c": 66}, receiver={"working_c": 60}, sky=Sky(1000, 20)
    )
    sensor = story.sim.controller.hardware.cell_temps[0]
    level_c = sensor.latest().value
    # Climb believably, then cross the limit just after a tick, when the wait is longest.
    while level_c + 16.3 + 0.5 < 65.5:
        level_c += 0.5
        sample = Sample(level_c, BOOT_S + story.world.elapsed_s)
        sensor.latest = lambda sample=sample: sample
        story.run(1)
    story.run(0.001)
    assert story.state == "tracking"
    hot = Sample(level_c + 2, BOOT_S + story.world.elapsed_s)
    sensor.latest = lambda: hot
    story.run(0.099)
    assert story.trips == ["cell-hot"]
    pulses = story.pulses
    story.run(0.05)
    assert story.pulses >= pulses + 4  # Tracking makes one pulse in 200 ms.


def test_a_hot_day_without_the_fan_trips_on_the_cell_not_on_the_block():
    story = Story.tracking(sky=Sky(1000, 35)).fault("fan-stop")
    story.until(lambda: story.trips, 3000)
    assert story.trips == ["cell-hot"]
    assert story.world.receiver.sensed_c[0] < 67
    assert 78 < story.world.peak_cell_c < 81


def test_a_trip_latches_and_a_reset_is_refused_while_its_cause_stands():
    story = Story.tracking().fault("pump-stop").run(10).fault("temp-open").run(10)
    assert story.trips == ["flow-low", "cell-sensor"]
    for command in (("reset",), ("track",), ("move", 0, 30)):
        outcome = story.command(*command)
        assert not outcome.accepted
        assert "flow-low" in outcome.message
    story.watch_afresh()
    story.mend().run(600)
    assert (story.state, story.lit_s) == ("off_sun", 0)
    assert story.world.flow_l_min > 34
    assert story.command("reset").accepted
    story.reach("tracking")


@pytest.mark.parametrize(
    "fault",
    ["pump-stop+0.5", "temp-open+2", "temp-zero+2", "serial-unplug+1.5", "encoder-garbage+1",
     "wind-sensor-dead+3", "gust=25+0.5", "mains-loss+0.1", "limit-switch+0.1", "driver-alarm+0.1"],
)  # fmt: skip
def test_a_brief_glitch_causes_no_trip(fault):
    story = Story.tracking()
    story.fault(*fault.split("+")).run(30)
    assert story.tripped == []
    assert story.farthest_deg < 0.03


def test_passing_clouds_cause_no_trip():
    story = Story.tracking(sky=Sky(1100))
    for seconds in (3, 8, 15, 25, 60, 200):
        for story.sky.dni_w_m2 in (0, 1100, 400, 750):
            story.run(seconds)
    assert story.tripped == []


def test_a_sensor_that_stays_put_as_the_light_comes_on_trips():
    story = Story(faults=["temp-frozen@0"], axes_deg="beside the sun")
    story.until(lambda: story.trips, 40)
    assert story.trips == ["cell-frozen"]
    assert not story.run(60).command("reset").accepted
    assert story.mend().run(20).command("reset").accepted


def test_a_sensor_that_freezes_in_steady_light_trips():
    story = Story.tracking().run(60)
    assert story.seconds_to_dark("temp-frozen", 320) < 305


def test_a_steady_reading_at_night_or_under_cloud_does_not():
    assert Story("2027-03-01T20:00Z", faults=["temp-frozen@0"]).run(900).tripped == []
    assert Story.tracking(faults=["temp-frozen@0"], sky=Sky(0)).run(900).tripped == []


def test_a_reader_that_dies_trips():
    story = Story.tracking()
    sensor = story.sim.controller.hardware.cell_temps[0]
    last = sensor.latest()
    sensor.latest = lambda: last
    story.run(8)
    assert story.trips == ["cell-sensor"]
    assert not story.lit


def test_a_hot_spot_shows_as_a_spread_between_sensors():
    three = [{"driver": "iio-thermocouple", "device": f"spi0.{n}"} for n in range(2, 5)]
    story = Story.tracking(sensors={"cell_temp": three}, limits={"cell_spread_k": 8}).run(60)
    assert story.seconds_to_dark("hot-spot") < 30
    assert story.trips == ["cell-spread"]


def test_the_emergency_stop_freezes_a_slew_and_its_release_alone_moves_nothing():
    story = Story().run(10).fault("estop", 5).run(0.1)
    pulses = story.pulses
    assert not story.run(2).command("reset").accepted
    assert not story.command("park").accepted
    assert story.run(300).pulses == pulses
    assert story.state == "stopped"
    assert story.world.flow_l_min > 34
    assert story.command("reset").accepted
    story.reach("tracking")


def test_a_released_stop_can_be_reset_while_the_pump_is_still_dead():
    story = Story.tracking()
    story.command("stop")
    story.fault("pump-stop").run(3)
    assert not story.command("reset").accepted
    assert not story.run(3).lit


def test_mains_that_returns_needs_no_reset():
    story = Story.tracking().fault("mains-loss", 100).run(150)
    assert story.state == "parked"
    story.reach("tracking")
    assert story.tripped == ["mains-lost"]


@pytest.mark.parametrize(
    "other", ["jam-azimuth", "jam-elevation", "encoder-frozen", "serial-unplug"]
)
def test_a_stopped_pump_is_survived_with_a_drive_fault_that_nobody_has_noticed(other):
    story = Story.tracking().fault(other)
    assert story.seconds_to_dark("pump-stop") <= 4


def test_a_frozen_elevation_encoder_near_the_zenith_escapes_on_step_counts():
    story = Story.tracking(ZENITH)
    assert story.seconds_to_dark("encoder-frozen=elevation", 1200) < 90


def test_a_reset_with_the_axis_still_jammed_trips_again_before_any_light():
    story = Story.tracking().fault("jam-azimuth").run(200)
    story.watch_afresh()
    story.command("reset")
    story.run(60)
    assert (story.trips, story.lit_s) == (["azimuth-stall"], 0)


def test_a_site_may_lack_every_optional_device():
    sensors = dict.fromkeys(("coolant_temp", "wind", "dni"), False)
    story = Story.tracking(sensors=sensors, switches={"estop": False}, outputs={"fan": False})
    assert story.run(60).tripped == []
    assert story.seconds_to_dark("pump-stop") <= 4


def test_one_wild_encoder_sample_is_not_chased():
    story = Story.tracking(site=site(36.11, 101.7))
    encoder = story.sim.controller.hardware.azimuth.encoder
    honest = encoder.latest
    encoder.latest = lambda: honest()._replace(value=(honest().value + 175.8) % 360)
    story.run(0.1)
    encoder.latest = honest
    assert story.run(20).farthest_deg < 0.02
    assert story.tripped == []


def test_off_sun_while_stopped_is_refused_but_holds_after_the_reset():
    story = Story.tracking()
    story.command("stop")
    refusal = story.command("off-sun")
    assert not refusal.accepted
    assert "emergency" not in refusal.message
    assert story.restart().run(15).lit
    assert story.command("reset").accepted
    assert not story.run(10).lit


def test_the_status_shows_the_switches_and_the_clock():
    story = Story.tracking(clock={"holdover_h": 0})
    assert (story.status.switches["estop"], story.status.clock_trusted) == (False, True)
    story.fault("estop").fault("clock-untrusted").run(1)
    assert (story.status.switches["estop"], story.status.clock_trusted) == (True, False)


def test_a_motor_whose_pins_fail_leaves_the_escape_to_the_other():
    def broken(_steps):
        raise OSError("pin 17 cannot be written")

    story = Story.tracking()
    story.sim.drive.motors[0]._pulse = broken
    story.until(lambda: story.trips, 30)
    story.run(4)
    assert story.trips == ["azimuth-driver"]
    assert "pin 17" in story.status.why_not_tracking
    assert not story.lit


def test_a_spike_on_the_emergency_stop_halts_a_slew_but_latches_nothing():
    story = Story().run(10).fault("estop", 0.12, after_s=0.09).run(0.1)
    pulses = story.pulses
    assert story.run(0.2).pulses == pulses
    story.reach("tracking")
    assert story.tripped == []


def test_a_stop_on_the_sun_says_that_the_light_stays():
    assert "light stays" in Story.tracking().command("stop").message
    assert "light" not in Story().run(1).command("stop").message


def test_a_blind_axis_that_runs_backwards_is_stopped_by_the_limit_switch_that_it_reaches():
    story = Story.tracking("2027-03-01T13:10+08:00")
    story.fault("serial-unplug").run(1.9).fault("dir-wire").run(60)
    assert story.world.elevation.passed_a_limit
    assert story.world.elevation.highest_deg < story.settings.elevation.max_deg + 1
    assert ("elevation-direction" in story.trips, story.lit) == (True, False)
