"""The sun sensor's arithmetic, the search and the scan, the horizon, and the cables' turn."""

import math
from types import SimpleNamespace

import pytest

from safety.readings import Sample
from tests.tracker.guiding.guided import nipc
from tracker.guiding import excursions
from tracker.guiding.horizon import Horizon
from tracker.guiding.sun_sensor import Glimpse, glimpse, steady_mean
from tracker.guiding.turn import best_turn_deg
from tracker.settings.tables import TrackingSettings
from tracker.sky.geometry import Pose

GUIDING = nipc(guiding={"min_signal": 100, "half_range_deg": 2}).guiding


def seen(*values, age_s=0.0):
    samples = [value and Sample(value, 50 - age_s) for value in values]
    return glimpse([SimpleNamespace(latest=lambda s=s: s) for s in samples], GUIDING, 50)


def test_four_quadrants_give_the_offset():
    assert seen(20, 45, 5, 30, age_s=1) == pytest.approx((1, 0.6, 100))
    assert seen(20, 45, 5, 30, age_s=1.01) is None
    assert {seen(20, 45, 5, last) for last in (29.9, math.nan, None)} == {None}


def test_a_window_counts_only_in_steady_light():
    assert steady_mean([Glimpse(1, 4, 96), Glimpse(2, 6, 100)]) == (1.5, 5, 98)
    assert steady_mean([Glimpse(1, 4, 95.9), Glimpse(2, 6, 100)]) is None


class Walk:
    """Follows an excursion. `sense` is given the dish's offset."""

    def __init__(self, excursion, sense, *sizes_deg):
        self.places = []
        steps = excursion(lambda: sense(*self.places[-1]), *sizes_deg)
        try:
            while True:
                self.places.append(next(steps))
        except StopIteration as end:
            self.found = end.value


def search_for(right_deg, up_deg, reach_deg=6):
    def sense(x, y):
        return (right_deg - x, up_deg - y) if math.hypot(right_deg - x, up_deg - y) < 2.2 else None

    return Walk(excursions.search, sense, 2, reach_deg)


@pytest.mark.parametrize("sun_deg", [(1, -1), (3, 0.5), (-6, 7), (-4.5, -4.5)])
def test_a_search_finds_the_sun_within_its_reach(sun_deg):
    assert search_for(*sun_deg).found == pytest.approx(sun_deg)


def test_a_search_goes_round_in_rings_and_gives_up():
    walk = search_for(20, 20)
    inner = [(-3, -3), (-3, 0), (-3, 3), (0, 3), (3, 3), (3, 0), (3, -3), (0, -3)]
    assert (walk.found, walk.places[:9], len(set(walk.places))) == (None, [(0, 0), *inner], 25)
    assert (len(walk.places), len(search_for(20, 20, 6.1).places)) == (25, 49)


def hill(right_deg, up_deg):
    """An output with a flat top, which is at half 2° from the sun."""
    return lambda x, y: max(0, min(1, 2.5 - max(abs(x - right_deg), abs(y - up_deg))))


def test_a_scan_finds_the_middle_of_a_flat_top():
    walk = Walk(excursions.scan, hill(0.7, -0.3), 3)
    assert walk.found == pytest.approx((0.7, -0.3))
    there = [step / 2 for step in range(-6, 7)]
    expected = [(x, 0) for x in there + there[::-1]] + [(0.7, y) for y in there + there[::-1]]
    assert walk.places == [pytest.approx(place) for place in expected]


@pytest.mark.parametrize(("drift_deg", "found"), [(0.14, (0.07, 0)), (0.16, None)])
def test_the_two_sweeps_of_a_scan_must_agree(drift_deg, found):
    hills = iter([hill(0, 0)] * 13 + [hill(drift_deg, 0)] * 39)
    walk = Walk(excursions.scan, lambda x, y: next(hills)(x, y), 3)
    assert walk.found == (found and pytest.approx(found))


@pytest.mark.parametrize(
    "output",
    [
        hill(1.5, 0),
        lambda x, y: 0,
        lambda x, y: 1 - hill(0, 0)(x, y),
        lambda x, y: hill(0, 0)(x, y) * (x != 0),
        lambda x, y: hill(0, 0)(x, y) if x else math.nan,
        lambda x, y: 0.5 if abs(x) == 3 else float(x == 0),
        lambda x, y: hill(0, 0)(x, y) if x < 2.9 else math.nan,
    ],
    ids=[
        "no far edge",
        "dark",
        "a valley",
        "two tops",
        "a lost reading",
        "bright ends",
        "a lost end",
    ],
)
def test_a_scan_with_no_single_top_finds_nothing(output):
    assert Walk(excursions.scan, output, 3).found is None


def test_a_reading_of_exactly_half_is_on_the_top():
    def output(x, y):
        return {0: 1, 0.5: 0.5, 1: 0.5}.get(round(y if 0.3 < x < 0.4 else x, 6), 0)

    assert Walk(excursions.scan, output, 3).found == pytest.approx((0.375, 0.375))


@pytest.mark.parametrize(
    ("azimuth_deg", "elevation_deg"),
    [(0, 20), (10, 25), (20, 30), (60, 15), (100, 5), (220, 5), (340, 10), (360, 20)],
)
def test_the_horizon_joins_its_points_through_north(azimuth_deg, elevation_deg):
    points = [{"azimuth_deg": a, "elevation_deg": e} for a, e in ((340, 10), (20, 30), (100, 0))]
    horizon = Horizon(TrackingSettings(horizon=points))
    assert horizon.elevation_deg(azimuth_deg) == pytest.approx(elevation_deg)
    assert Horizon(TrackingSettings(min_elevation_deg=7)).elevation_deg(azimuth_deg) == 7
    only_north = TrackingSettings(horizon=[{"azimuth_deg": 0, "elevation_deg": 9}])
    assert Horizon(only_north).elevation_deg(azimuth_deg) == 9


@pytest.mark.parametrize(
    ("here_deg", "travel_deg", "deg_h", "sets_h", "turn_deg"),
    [
        (60, (-320, 200), 15, 9, 60),  # Both last until sunset.
        (-250, (-320, 200), 15, 9, -300),
        (60, (-320, 200), 15, 10, -300),
        (60, (-300, 200), 15, 10, -300),
        (60, (-299, 200), 15, 10, 60),
        (60, (-80, 420), -15, 10, 420),
        (60, (-80, 419), -15, 10, 60),
        (60, (-320, 210), 15, 10, 60),
        (60, (-90, 420), -15, 10, 60),
        (60, (-320, 417), 15, 99, -300),  # The sun does not set.
        (60, (-320, 418), 15, 99, 60),
        (-250, (-300, 60), 0, 99, -300),
        (100, (100, 300), 15, 9, 60),  # No turn is within the travel.
    ],
)
def test_the_turn_that_lasts_longest_is_chosen(here_deg, travel_deg, deg_h, sets_h, turn_deg):
    def sun(ahead_s):
        return Pose((60 + deg_h * ahead_s / 3600) % 360, 5 if ahead_s < sets_h * 3600 else 4.9)

    locator = SimpleNamespace(aim=sun(0), aim_after=sun)
    assert best_turn_deg(locator, Pose(here_deg, 0), travel_deg, 5) == turn_deg
