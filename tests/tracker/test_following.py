"""The zenith, backlash, the cables' turn and the horizon."""

from itertools import pairwise

import pytest

from sim.world.as_built import AxisErrors, BuiltMount
from tests.support import Story, site

NO_SENSOR = {"sun": False}


@pytest.mark.parametrize(
    ("when", "place"),
    [("2025-03-28T05:12Z", site(3.14, 101.69)), ("2027-03-29T05:12Z", site(3.21697, 101.73294))],
)
def test_the_zenith_is_passed_in_one_swing(when, place):
    story = Story.tracking(when, site=place, sensors=NO_SENSOR)
    azimuths_deg = [story.run(1).axes_deg[0] for _ in range(640)]
    steps_deg = [abs(after - before) for before, after in pairwise(azimuths_deg)]
    assert 160 < abs(azimuths_deg[-1] - azimuths_deg[0]) < sum(steps_deg) + 1e-6 < 185
    assert max(steps_deg) <= 3.01
    assert story.farthest_deg < 0.06
    assert (story.tripped, story.states[-1]) == ([], "tracking")


@pytest.mark.parametrize("sensors", [{}, NO_SENSOR])
@pytest.mark.slow
def test_backlash_causes_no_hunting_across_noon(sensors):
    loose = AxisErrors(backlash_deg=0.2)
    story = Story.tracking(
        "2027-06-21T11:10-08:00",
        site=site(36.11, -115.14),
        built=BuiltMount(loose, loose),
        sensors=sensors,
    )
    shafts = story.run(60).world.azimuth, story.world.elevation
    before = [shaft.reversals for shaft in shafts]
    story.watch_afresh()
    story.run(3600)
    turns, tilts = (shaft.reversals - was for shaft, was in zip(shafts, before, strict=True))
    assert (turns, 1 <= tilts <= 3) == (0, True), tilts
    assert story.farthest_deg < 0.04


@pytest.mark.parametrize(
    ("when", "latitude_deg", "start_deg", "turn_deg"),
    [
        # Southern summer: the sun goes from 118° through north to -118°.
        ("2027-12-21T05:40Z", -34, 180, 112),
        # Travel with two ways to the sunrise, and only the farther lasts the day.
        ("2027-06-21T05:00Z", 50, 290, -294),
    ],
)
def test_the_turn_that_lasts_the_day_is_chosen(when, latitude_deg, start_deg, turn_deg):
    travel = {"min_deg": -320, "max_deg": 200} if turn_deg < 0 else {}
    story = Story(
        when, axes_deg=(min(start_deg, 190), 60), site=site(latitude_deg, 0), azimuth=travel
    )
    story.reach("tracking")
    assert story.axes_deg[0] == pytest.approx(turn_deg, abs=3)


def test_under_the_midnight_sun_the_cables_unwind_in_the_dark():
    # At the start, the other turn is still beyond the travel.
    story = Story(
        "2027-06-21T19:25Z", axes_deg=(290, 0), site=site(75, 0), azimuth={"min_deg": -65}
    )
    story.reach("tracking")
    assert story.axes_deg[0] > 290
    story.until(lambda: story.axes_deg[0] < 280, 1500)
    story.watch_afresh()
    story.until(lambda: story.axes_deg[0] < -45, 150)
    assert story.lit_s == 0
    story.reach("tracking", 30)
    assert story.world.pointing_error_deg < 0.05
    assert (story.tripped, story.world.azimuth.passed_a_limit) == ([], False)


@pytest.mark.parametrize(("hill_deg", "state"), [(30, "tracking"), (60, "parked")])
def test_a_sun_behind_the_horizon_is_not_tracked(hill_deg, state):
    # The sun is at azimuth 103°, 38° up.
    points = [(60, 0), (100, hill_deg), (160, 0)]
    horizon = [{"azimuth_deg": az, "elevation_deg": el} for az, el in points]
    story = Story(tracking={"horizon": horizon}).run(70)
    assert (story.state, story.lit) == (state, state == "tracking")
