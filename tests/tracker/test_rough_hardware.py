"""Coarse encoders, play in the gears, a wrong zero and slow buses."""

import math
from random import Random

import pytest

from sim.facts import plant_budget
from sim.world.as_built import AxisErrors, BuiltMount, rough
from tests.support import Sky, Story, settings_with
from tracker.budget.remedies import refuse_unless_safe
from tracker.budget.too_slow import pace_warnings
from tracker.settings.errors import SettingsError

TWELVE_BITS = {name: {"encoder": {"bits": 12}} for name in ("azimuth", "elevation")}
BLIND = {"sun": False, "dni": False}
SIX_DEGREES_OUT = BuiltMount(elevation=AxisErrors(zero_deg=6))


class Noiseless(Random):
    def gauss(self, mu, sigma):
        return mu


def on_modbus(counts=4096, baud=9600):
    encoder = {"driver": "modbus", "bus": "encoders", "type": "u16", "counts_per_turn": counts}
    return {
        "azimuth": {"encoder": {**encoder, "address": 1}},
        "elevation": {"encoder": {**encoder, "address": 2}},
        "buses": {"encoders": {"baud": baud}},
    }


def probes(count):
    return [{"driver": "ds18b20", "device": f"28-{number:012}"} for number in range(count)]


def check(**tables):
    refuse_unless_safe(plant_budget(settings_with(**tables)))


@pytest.mark.parametrize(("tables", "wind_m_s"), [(TWELVE_BITS, 2), (TWELVE_BITS, 8), ({}, 8)])
def test_a_parked_dish_rests_with_coarse_encoders_and_in_gusts(tables, wind_m_s):
    story = Story("2027-03-01T01:00+08:00", built=rough(1), sky=Sky(0, 20, wind_m_s), **tables)
    story.run(40)
    before = story.pulses, story.events
    story.sim.run_until(900 if wind_m_s == 2 else 300)
    assert (story.pulses, story.events) == before
    assert story.state == "parked"


@pytest.mark.parametrize("noise", [Random, Noiseless])
def test_a_rough_mount_is_guided_to_three_hundredths_of_a_degree(noise):
    story = Story(axes_deg="beside the sun", built=rough(1), **TWELVE_BITS)
    for probe in story.sim.bench._encoders:
        probe._random = noise(0)
    story.run(90).watch_afresh()
    assert story.run(120).farthest_deg < 0.03
    assert story.states[-1] == "tracking"
    assert not story.tripped


@pytest.mark.parametrize("tables", [{}, TWELVE_BITS])
def test_a_dish_that_gusts_rock_in_its_play_tracks_without_hunting(tables):
    story = Story.tracking(built=rough(2), sky=Sky(wind_m_s=8), **tables).run(30)
    events, reversals = story.events, story.world.elevation.reversals
    story.watch_afresh()
    assert 0.15 < story.run(120).farthest_deg < 0.35
    assert (story.state, story.events) == ("tracking", events)
    assert story.world.elevation.reversals - reversals <= 4


@pytest.mark.parametrize("fault", ["pump-stop", "jam-elevation"])
def test_a_rough_mount_gets_away_as_the_budget_says(fault):
    story = Story.tracking(built=rough(3), **TWELVE_BITS).run(20)
    budget = plant_budget(story.settings)
    assert budget.turn_deg > plant_budget(settings_with()).turn_deg + 0.25
    if fault == "pump-stop":
        assert story.seconds_to_dark(fault, 10) < budget.races[0].dark_s
    else:
        story.fault(fault).until(lambda: "elevation-stall" in story.trips and not story.lit, 200)


@pytest.mark.parametrize("tables", [on_modbus(counts=2048), on_modbus(baud=1200)])
def test_the_coarsest_and_the_slowest_encoders_that_check_accepts_track(tables):
    check(**tables)
    story = Story.tracking(built=rough(0), **tables).run(60)
    assert story.farthest_deg < 0.2
    assert story.seconds_to_dark("pump-stop", 15) < 5
    assert story.tripped == ["flow-low"]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (on_modbus(counts=1024), "1024 counts for a turn of the axis, and at least 2000"),
        (on_modbus(baud=600), "too slow to watch a moving axis. Use a higher baud rate"),
        (
            {"sensors": {"cell_temp": probes(4)}, "limits": {"temp_age_max_s": 3}},
            "limits.temp_age_max_s is only 3. Set it to 8",
        ),
    ],
)
def test_what_would_trip_with_no_fault_is_refused(tables, words):
    with pytest.raises(SettingsError, match=words):
        check(**tables)


def test_many_ds18b20s_trip_nothing_and_a_dead_one_still_does():
    *cells, coolant = probes(6)
    story = Story.tracking(sensors={"cell_temp": cells, "coolant_temp": coolant}).run(60)
    assert (story.state, story.tripped) == ("tracking", [])
    assert story.seconds_to_dark("temp-open", 20) < story.settings.limits.temp_age_max_s + 3


def test_check_warns_of_readings_that_come_too_late_to_be_used():
    assert not list(pace_warnings(settings_with()))
    *cells, outlet = probes(8)
    slow = settings_with(sensors={"cell_temp": cells, "outlet_temp": outlet})
    cell, meter = sorted(pace_warnings(slow))
    assert "too slow to see a fast rise" in cell
    assert "sensors.outlet_temp can be 6.8 s old" in meter


@pytest.mark.parametrize(
    ("bus", "timeout_s"),
    [({}, 0.03), ({"baud": 9600}, 0.2), ({"baud": 1200}, 0.58), ({"baud": 300, "timeout_s": 1}, 1)],
)
def test_the_timeout_follows_the_baud_rate_unless_it_is_given(bus, timeout_s):
    buses = settings_with(buses={"encoders": bus}).buses
    assert buses["encoders"].timeout_s == pytest.approx(timeout_s, abs=0.011)


@pytest.mark.parametrize("sensors", [BLIND, {**BLIND, "coolant_temp": False}])
def test_a_wrong_zero_gives_no_sign_of_light_and_a_right_one_does(sensors):
    story = Story(axes_deg=(105, 15), built=SIX_DEGREES_OUT, sensors=sensors).run(110)
    assert (story.state, story.lit, story.status.pointing.light_seen) == ("tracking", False, False)
    assert story.status.causes[0].message.startswith("No sign of light")

    story = Story.tracking(sensors=sensors).run(30)
    assert story.lit
    assert story.status.pointing.light_seen
    story.sky.dni_w_m2 = 0
    assert not story.run(120).status.warnings


def test_a_search_that_needs_six_degrees_warns():
    story = Story(axes_deg=(105, 15), built=SIX_DEGREES_OUT, limits={"cell_answer_s": 60}).run(1)
    story.until(lambda: "far-off" in story.status.warnings, 120, every_s=2)
    assert story.lit
    assert "6.0° from where it was expected" in story.status.causes[-1].message


def test_a_large_first_trim_on_a_warm_receiver_is_not_taken_for_new_light():
    built = BuiltMount(elevation=AxisErrors(zero_deg=1.5))
    story = Story(axes_deg="beside the sun", built=built, sky=Sky(150)).run(40)
    story.sky.dni_w_m2 = 600
    assert all(story.run(0.1).sim.controller.on_sun for _ in range(100))
    assert story.world.pointing_error_deg < 0.05


def test_a_wind_stow_counts_down_only_while_it_is_calm():
    story = Story.tracking(limits={"wind_calm_s": 40}).fault("gust=20", 10).run(8)
    (cause,) = story.status.causes
    assert (cause.resumes_in_s, cause.outlook) == (None, "The wait begins when the wind is calm.")
    left_s = story.run(10).status.causes[0].resumes_in_s
    assert f"the stow ends in {math.ceil(left_s)} s" in story.status.why_not_tracking
    assert story.until(lambda: not story.trips, 60) == pytest.approx(left_s, abs=0.3)


def test_a_refused_reset_gives_the_present_reading():
    story = Story.tracking().fault("pump-stop").run(15)
    assert "flow is 0.0 L/min" not in story.status.causes[0].message
    story.fault("flow-low").world.faults.faults.pop(0)
    story.world.faults.update(story.world.elapsed_s)
    assert "flow is 14.0 L/min" in story.run(8).command("reset").message
