"""The dish does not track at a temperature from which it cannot get away."""

import pytest

from sim.facts import plant_budget
from tests.support import Sky, Story, settings_with
from tracker.budget.not_covered import not_covered

VEGAS = "2027-06-21T10:00-08:00"


def dish(sky, **tables):
    return Story(VEGAS, profile="dish", sky=sky, axes_deg="beside the sun", **tables)


@pytest.mark.parametrize("inlet_c", [33, 38, 51])
def test_warm_coolant_and_a_stopped_pump_burn_nothing(inlet_c):
    story = dish(Sky(1000, inlet_c), plant={"inlet_c": inlet_c, "pump_lag_s": 0.01}).run(60)
    assert story.lit is (inlet_c == 33)
    assert story.fault("pump-stop").run(20).world.peak_cell_c < 90


def test_coolant_that_warms_ends_tracking_and_a_weaker_sun_brings_it_back():
    story = dish(Sky(1000, 30), plant={"inlet_c": 44})
    story.until(lambda: story.lit, 60)
    story.until(lambda: not story.lit, 200)
    assert story.run(100).trips == ["cell-margin"]
    story.sky.dni_w_m2 = 600
    story.until(lambda: story.lit, 120)


@pytest.mark.parametrize(("profile", "tracks"), [("dish", False), ("nipc", True)])
def test_a_meter_that_lies_is_found_while_the_pump_is_off(profile, tracks):
    place = {"latitude_deg": 36.11, "longitude_deg": -115.14}
    story = Story.tracking(VEGAS, profile=profile, site=place, tracking={"pump_after_s": 0})
    story.fault("flow-stuck").command("off-sun")
    assert story.run(100).status.warnings == ["flow-stuck"]
    story.restart().run(1).command("track")
    assert story.run(60).status.warnings == ["flow-stuck"] + ["long-wait"] * (not tracks)
    assert story.lit is tracks
    assert story.fault("pump-stop").run(60).world.peak_cell_c < 90


@pytest.mark.parametrize(("trip_c", "named"), [(80, True), (77, False)])
def test_a_hot_spot_without_a_sensor_is_survived_or_named(trip_c, named):
    limits = {"cell_trip_c": trip_c}
    gaps = not_covered(plant_budget(settings_with(limits=limits)))
    assert any("hot-spot-unsensed" in gap.faults for gap in gaps) is named
    story = Story.tracking(sky=Sky(1100, 42), limits=limits, plant={"water_l": 2})
    hottest_c = story.fault("hot-spot-unsensed").run(200).world.peak_cell_c
    assert (hottest_c >= 90) is named
