"""The sun sensor, the search, the scan and the operator's marks, on a crooked mount."""

import math
from dataclasses import replace

import numpy
import pytest

from sim.weather.conditions import Conditions
from sim.world.as_built import IDEAL, as_built
from tests.support import Sky, Story
from tests.tracker.pointing.support import KUALA_LUMPUR, new_store, sightings, sun_day
from tracker.pointing.calibration import calibrate
from tracker.pointing.store import PointingStore

MOUNT = as_built(3)
NO_SENSOR = {"sun": False}
POWER_METER = {
    "sun": False,
    "power": {"driver": "modbus", "bus": "weather", "address": 4, "register_address": 0},
}


def errors_deg(story, seconds):
    return [story.run(1).world.pointing_error_deg for _ in range(seconds)]


def off_by(elevation_deg):
    return replace(MOUNT, elevation=replace(MOUNT.elevation, zero_deg=0), squint_deg=elevation_deg)


@pytest.mark.parametrize("seed", range(3))
def test_the_sensor_takes_out_the_mounts_errors_at_once(seed):
    story = Story.tracking(built=as_built(seed))
    assert story.world.pointing_error_deg < 0.05
    assert numpy.percentile(errors_deg(story.run(120), 120), 95) < 0.015
    assert Story.tracking(built=as_built(seed), sensors=NO_SENSOR).world.pointing_error_deg > 0.3


def test_the_trim_holds_through_cloud():
    story = Story.tracking(built=MOUNT).run(60)
    story.sky.dni_w_m2 = 50
    assert max(errors_deg(story, 300)) < 0.04
    assert (story.state, story.status.pointing.guide) == ("tracking", "holding")


def test_cloud_edges_are_not_chased():
    class Edges(Sky):
        def at(self, utc_s):
            return Conditions(650 + 350 * max(-1, min(1, 3 * math.sin(utc_s / 6))), 30, 2)

    story = Story.tracking(built=MOUNT, sky=Edges()).run(60)
    assert max(errors_deg(story, 300)) < 0.03
    assert story.tripped == []


@pytest.mark.parametrize("offset_deg", [0.5, -2, 5])
def test_a_sensor_that_is_knocked_is_disbelieved_and_named(offset_deg):
    story = Story.tracking(built=MOUNT, sensors={"coolant_temp": False}).run(60)
    story.fault(f"sun-sensor-offset={offset_deg}")
    assert max(errors_deg(story, 240)) < 0.05
    assert story.status.warnings == ["sun-sensor"]
    assert story.mend().run(60).status.warnings == []


def test_a_sensor_that_was_wrong_from_the_start_is_believed_again_once_mended():
    story = Story.tracking(faults=["sun-sensor-offset=0.8@0"], built=MOUNT).run(20)
    assert story.mend().run(70).world.pointing_error_deg > 0.7
    assert story.status.warnings == ["sun-sensor"]
    story.command("track")
    assert story.run(30).world.pointing_error_deg < 0.05


def cloud(story, seconds):
    """It ends with an edge that takes a minute to pass."""
    story.sky.dni_w_m2 = 0
    story.run(seconds)
    for second in range(60):
        story.run(1).sky.dni_w_m2 = 850 * (second + 1) / 60


@pytest.mark.parametrize(
    ("built", "cloud_s", "offset_deg", "lasting_s"),
    [(IDEAL, 900, 0.4, 120), (MOUNT, 900, -0.4, 500), (IDEAL, 40, 0.16, 400)],
)
def test_a_false_lock_at_a_clouds_edge_is_taken_back(built, cloud_s, offset_deg, lasting_s):
    story = Story.tracking(built=built, sky=Sky(850, 20)).run(30)
    story.fault(f"sun-sensor-offset={offset_deg}", lasting_s, after_s=cloud_s)
    cloud(story, cloud_s)
    assert story.run(lasting_s - 61).world.pointing_error_deg > 0.8 * abs(offset_deg)
    assert story.run(30).world.pointing_error_deg < 0.05
    assert story.status.warnings == []


@pytest.mark.parametrize(("built", "cloud_s"), [(MOUNT, 60), (IDEAL, 0)])
def test_a_false_first_lock_is_taken_back_after_a_cloud_or_if_the_model_agrees(built, cloud_s):
    story = Story(axes_deg="beside the sun", built=built).fault("sun-sensor-offset=0.4", 200)
    if cloud_s:
        cloud(story, cloud_s)
    assert story.run(199 - story.world.elapsed_s).world.pointing_error_deg > 0.3
    assert story.run(30).world.pointing_error_deg < 0.05


def test_a_sensor_that_creeps_drags_the_dish_no_farther_than_the_trims_bound():
    story = Story.tracking(guiding={"trim_max_deg": 0.1})
    for _ in range(40):
        story.fault("sun-sensor-offset=0.01").run(20)
    assert 0.05 < story.farthest_deg < 0.13


def test_a_sun_outside_the_sensors_view_is_searched_for():
    story = Story(axes_deg="beside the sun", built=off_by(4.5))
    story.until(lambda: story.world.pointing_error_deg < 0.03 and story.state == "tracking", 180)
    assert any("search found the sun" in event for event in story.events)


def test_a_search_is_bounded_and_gives_up():
    story = Story(axes_deg="beside the sun", built=off_by(14), guiding={"search_deg": 4})
    story.reach("tracking")
    story.watch_afresh()
    began_deg = story.world.pointing_error_deg
    story.run(150)
    assert "The search did not find the sun." in story.events
    assert began_deg - 5 < story.nearest_deg < began_deg + 3 < story.farthest_deg < began_deg + 5.7


def test_a_search_obeys_the_interlocks():
    story = Story(axes_deg="beside the sun", built=off_by(4.5))
    story.until(lambda: story.sim.operator and story.status.pointing.guide == "searching", 90)
    story.fault("pump-stop").run(6).watch_afresh()
    assert story.run(60).lit_s == 0
    assert story.status.pointing.guide != "searching"


def test_a_scan_finds_the_peak_and_stores_a_sighting(tmp_path):
    story = Story.tracking(built=MOUNT, sensors=POWER_METER, state_dir=tmp_path)
    assert story.world.pointing_error_deg > 0.3
    assert story.command("scan").accepted
    story.run(2).reach("tracking", 300)
    assert story.world.pointing_error_deg < 0.08
    assert story.tripped == []
    assert [seen.source for seen in PointingStore.existing(tmp_path).sightings()] == ["scan"]


def test_a_scan_that_a_cloud_spoils_moves_nothing():
    story = Story.tracking(sensors=POWER_METER)
    story.command("scan")
    story.run(20).sky.dni_w_m2 = 100
    story.reach("tracking", 300)
    assert "The scan did not find the sun." in story.events
    assert story.world.pointing_error_deg < 0.05


def test_an_operators_marks_calibrate_a_site_with_no_sensor(tmp_path):
    def at(hour, day=1):
        when = f"2027-03-0{day}T{int(hour):02}:{int(hour % 1 * 60):02}+08:00"
        return Story.tracking(when, built=MOUNT, sensors=NO_SENSOR, state_dir=tmp_path)

    for hour in (9, 10, 11, 12, 13, 14, 15, 16, 17):
        story = at(hour + 0.5)
        for _ in range(4):
            seen_deg = [math.degrees(part) for part in story.world.sun_seen[:2]]
            assert story.command("nudge", *numpy.clip(seen_deg, -0.7, 0.7).tolist()).accepted
            story.run(5)
        assert story.command("mark").accepted
        story.run(1)
    assert story.command("calibrate").accepted
    assert story.run(1).status.pointing.model_id == 1
    assert max(at(hour, day=2).world.pointing_error_deg for hour in (10, 13, 16)) < 0.05


@pytest.mark.parametrize(
    ("command", "sensors", "why"),
    [
        (("nudge", 0.1, 0), {}, "would undo a nudge"),
        (("nudge", 2, 0), NO_SENSOR, "1° at most"),
        (("scan",), {}, "needs a reading from sensors.power"),
        (("mark",), {}, "no state folder"),
    ],
)
def test_a_pointing_command_that_cannot_work_says_why(command, sensors, why):
    outcome = Story.tracking(sensors=sensors).command(*command)
    assert (outcome.accepted, why in outcome.message) == (False, True), outcome.message


def test_too_few_sightings_leave_the_model_alone(tmp_path):
    story = Story.tracking(built=MOUNT, state_dir=tmp_path).run(130)
    story.command("calibrate")
    pointing = story.run(1).status.pointing
    assert (pointing.model_id, "sightings" in pointing.calibration) == (0, True)


@pytest.mark.slow
def test_simulate_keeps_sightings_the_night_fits_them_and_the_report_tells_the_truth(
    sunward, tmp_path
):
    config = tmp_path / "nightly.toml"
    config.write_text('profile = "nipc"\npointing.calibrate_nightly = true\n')
    plant = f"simulate --config {config} --mount as-built --seed 3 --state-dir {tmp_path} --json"
    for start in ("09:00", "11:00", "13:00", "15:00", "17:00"):
        sunward(f"{plant} --start 2027-03-01T{start}+08:00 --hours 0.07")
    next_day = f"{plant} --start 2027-03-02T12:00+08:00 --hours 0.03 --no-sun-sensor"
    assert sunward(next_day).json["pointing_p95_deg"] > 0.3
    dusk = sunward(f"{plant} --start 2027-03-02T19:10+08:00 --hours 0.02").json
    assert dusk["final_state"] == "parked"
    assert sunward(next_day.replace("-02T", "-03T")).json["pointing_p95_deg"] < 0.04

    since = "--since 2027-03-03T00:00Z"
    sources = sunward(f"report --state-dir {tmp_path} {since} --json").json["sources"]
    assert list(sources) == ["truth"]
    assert 0 < sources["truth"]["low_wind"]["p95_deg"] < 0.04


@pytest.mark.parametrize("calibrated", [False, True])
def test_a_knocked_sensor_stays_suspect_over_a_restart(tmp_path, calibrated):
    if calibrated:
        store = new_store(tmp_path, KUALA_LUMPUR)
        store.add_sightings(sightings(MOUNT, sun_day(KUALA_LUMPUR, 2, 28, 600)))
        calibrate(store, 0.0)
    story = Story.tracking(built=MOUNT, state_dir=tmp_path).run(60)
    story.fault("sun-sensor-offset=0.4").run(90).sim.model_keeper.synchronise()
    before = PointingStore.existing(tmp_path).sightings()
    story.restart().run(200).sim.model_keeper.synchronise()
    assert story.status.warnings == ["sun-sensor"]
    assert PointingStore.existing(tmp_path).sightings() == before
    assert (story.world.pointing_error_deg < 0.05) == calibrated
    story.mend().command("off-sun")
    story.run(20).command("track")
    assert story.run(60).world.pointing_error_deg < 0.05
    assert story.status.warnings == []


def test_scans_can_come_unasked():
    story = Story(
        axes_deg="beside the sun", built=MOUNT, sensors=POWER_METER, guiding={"scan_every_min": 30}
    ).run(300)
    assert sum("scan found the sun" in event for event in story.events) == 1
    assert story.world.pointing_error_deg < 0.08


def test_a_dim_morning_starts_from_the_trim_of_the_morning_before():
    story = Story.tracking(built=as_built(1), fast=True).run(60)
    story.command("park")
    story.sky.dni_w_m2 = 150
    story.run(24 * 3600 - 120).command("track")
    story.reach("tracking")
    assert story.run(10).world.pointing_error_deg < 0.05
