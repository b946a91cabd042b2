"""Faults of the receiver and its shutter: each is noticed or listed. And the pump that runs dry."""

import pytest

from sim.facts import plant_budget
from tests.small_dish import on_the_sun
from tests.support import SHUTTER, Sky, Story, settings_with
from tracker.budget.not_covered import not_covered
from tracker.settings.file import profile_names

POWER = {"power": {"driver": "modbus", "bus": "weather", "address": 7, "register_address": 0}}


def listed(story):
    return {f: gap for gap in not_covered(plant_budget(story.settings)) for f in gap.faults}


def warm(air_c=30, **tables):
    site = settings_with().site.model_dump(include={"latitude_deg", "longitude_deg"})
    return Story.tracking(sky=Sky(1100, air_c), fast=True, site=site, **tables).run(600)


@pytest.mark.parametrize("fault", ["load-lost", "mains-loss"])
@pytest.mark.parametrize("profile", profile_names())
def test_a_stock_plant_survives_the_loss_of_its_load(profile, fault):
    story = warm(30 if profile == "dish" else 36, profile=profile)
    assert (story.lit, fault in listed(story)) == (True, False)
    story.fault(fault).run(300)
    assert (story.world.receiver.electric_w, story.world.peak_cell_c < 90) == (0, True)


def test_a_plant_that_cannot_get_away_without_its_load_lists_the_mains():
    tables = {"plant": {"pump_lag_s": 0.01}, "limits": {"flow_low_s": 0}}
    budget = plant_budget(settings_with("dish", **tables))
    assert not budget.objections
    assert any("mains-loss" in gap.faults and gap.burns for gap in not_covered(budget))


def test_a_power_meter_notices_a_lost_load():
    story = warm(sensors=POWER).fault("load-lost", 100).run(90)
    assert story.status.warnings == ["no-load"]
    assert (story.run(100).status.warnings, story.tripped) == ([], [])


def test_a_leak_is_named_and_gets_no_more_light():
    story = warm(recovery={"enabled": True}).fault("leak").run(10)
    story.watch_afresh()
    story.run(600)
    assert (story.lit_s, story.world.peak_cell_c < 90, "leak" in listed(story)) == (0, True, False)
    assert "stray-light" not in story.tripped
    assert "Look for a leak" in story.command("reset").message


def test_a_slow_sensor_cannot_save_a_dry_receiver_and_that_is_listed():
    story = on_the_sun(warm=True).fault("leak").run(200)
    assert "after the receiver" in listed(story)["leak"].words
    assert (story.lit, "stray-light" in story.tripped) == (False, False)


@pytest.mark.parametrize("start", [warm, lambda: on_the_sun(warm=True)], ids=["nipc", "small dish"])
def test_a_probe_that_falls_off_trips(start):
    story = start()
    assert "probe-off" not in listed(story)
    assert story.seconds_to_dark("probe-off", 90) < 60
    assert story.trips[0] in ("sensors-disagree", "cell-sensor")


@pytest.mark.parametrize("tables", [{"sensors": {"coolant_temp": False}}, {"profile": "linear"}])
def test_where_it_could_go_unnoticed_it_is_listed(tables):
    assert "sensor" in listed(Story(**tables))["probe-off"].words


@pytest.mark.parametrize("tables", [{}, {"profile": "linear", "sensors": POWER}])
def test_a_beam_beside_the_cells_is_noticed_although_the_sun_sensor_is_content(tables):
    story = warm(**tables)
    assert (story.status.warnings, "mirror-shift" in listed(story)) == ([], False)
    story.fault("mirror-shift=5").run(150)
    assert (story.lit, story.world.pointing_error_deg < 0.1) == (False, True)
    assert story.status.warnings == ["no-light"]


def test_without_a_pyrheliometer_it_is_listed():
    assert "sensors.dni" in listed(Story(sensors={"dni": False}))["mirror-shift"].words


def test_aged_paste_is_listed_with_the_factor_that_the_cells_survive():
    story = warm(37)
    factor = listed(story)["paste-aged"].words.partition("survive ")[2].split()[0]
    assert 80 < story.fault(f"paste-aged={factor}").run(300).world.peak_cell_c < 90
    assert story.fault("paste-aged=2.5").run(10).world.peak_cell_c > 90


@pytest.mark.parametrize(("lasting_s", "burnt"), [(15, False), (120, True), (7200, True)])
@pytest.mark.parametrize("fault", ["estop", "pi-dead"])
def test_a_shutter_that_has_stood_too_long_in_the_beam_latches(fault, lasting_s, burnt):
    story = on_the_sun(recovery={"enabled": True}).run(100)
    assert fault in listed(story)
    story.fault(fault, lasting_s)
    if fault == "estop" and lasting_s > 1000:
        story.fault("pi-dead", lasting_s - 20, after_s=10)
    story.run(lasting_s + 3)
    assert (story.world.shutter.burnt, "shutter-burnt" in story.trips) == (burnt, burnt)
    if lasting_s == 120:
        assert not story.command("reset").accepted
        assert (story.run(200).trips, story.lit) == (["shutter-burnt"], False)
        assert story.command("reset").accepted


def test_a_shutter_that_opens_slowly_is_timed_from_fully_open():
    story = Story(axes_deg="beside the sun", **SHUTTER)
    story.world.shutter.opens_s, story.world.shutter.closes_s = 20, 5
    assert (story.run(90).trips, story.lit_s) == (["shutter"], 0)


def dry(sky=None, **tables):
    return Story.tracking(fast=True, sky=sky, **tables).fault("pump-stop")


def test_a_pump_with_no_flow_stops_once_the_dish_is_dark_and_cool():
    story = dry().run(20)
    story.command("park")
    assert story.run(100).fault("estop", 900).run(100).world.relays["pump"]
    assert not story.run(900).world.relays["pump"]
    assert "starts again" in story.command("reset").message
    assert (story.run(30).world.relays["pump"], story.trips) == (True, ["flow-low"])
    assert story.run(600).mend().command("reset").accepted
    story.command("track")
    story.reach("tracking")


@pytest.mark.parametrize("doubt", ["estop", "serial-unplug", "temp-open"])
def test_it_runs_on_unless_the_cells_are_known_to_be_safe(doubt):
    assert dry().fault(doubt).run(900).world.relays["pump"]


def test_it_runs_for_a_try_and_against_frost():
    story = dry(recovery={"enabled": True}).run(1000)
    assert not story.world.relays["pump"]
    story.mend().reach("tracking", 1500)
    story = dry(Sky(air_c=-5), frost={"circulate": True}).run(7200)
    assert (story.world.relays["pump"], "freeze" in story.status.warnings) == (True, True)


def test_a_sensor_that_failed_to_zero_in_the_cold_trips_as_the_light_comes():
    story = Story(sky=Sky(600, 1.5), axes_deg="beside the sun").fault("temp-zero", after_s=1)
    story.run(60)
    assert (story.trips, 0 < story.lit_s < 8) == (["cell-frozen"], True)
