"""The swing through the zenith, against the sun's true azimuth."""

import math

import pytest

from tests.tracker.guiding.guided import NIPC, locator_at, nipc
from tracker.guiding.zenith import nearest, plan_swing, zenith_zone_deg
from tracker.sky.geometry import Pose, separation_deg, vector_of

# At about this time, the sun passes 0.073° north of the zenith at Kuala Lumpur.
NOON_UTC_S = 1_806_297_480.0


def approaching(north_deg, speed_deg_s):
    """The sun, as it enters the zone on its way to pass this far north of the zenith."""
    site = {"latitude_deg": NIPC.site.latitude_deg + 0.073 - north_deg}
    return locator_at(NOON_UTC_S - 240 * zenith_zone_deg(speed_deg_s), nipc(site=site))


@pytest.mark.parametrize(("speed_deg_s", "zone_deg"), [(0.5, 2.05), (2.5, 1.05)])
def test_the_zone_holds_the_suns_way_during_half_a_turn(speed_deg_s, zone_deg):
    assert zenith_zone_deg(speed_deg_s) == pytest.approx(zone_deg)


@pytest.mark.parametrize(("speed_deg_s", "swings"), [(1.2, True), (1.26, False)])
def test_an_axis_that_can_keep_up_makes_no_swing(speed_deg_s, swings):
    # At 0.2° from the zenith, the sun's azimuth changes by 1.19° a second.
    locator = approaching(0.2, speed_deg_s)
    assert bool(plan_swing(locator, locator.aim[0], speed_deg_s)) == swings


@pytest.mark.parametrize("turn_deg", [0, -360])
@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("miss_deg", "speed_deg_s", "error_deg"), [(0.005, 3, 0.05), (0.03, 3, 0.03), (0.05, 1, 0.11)]
)
def test_a_swing_leaves_the_suns_path_and_meets_it_again(
    miss_deg, speed_deg_s, error_deg, side, turn_deg
):
    locator = approaching(side * miss_deg, speed_deg_s)
    swing = plan_swing(locator, locator.aim[0] + turn_deg, speed_deg_s)
    assert swing.speed_deg_s == pytest.approx(-side * 0.97 * speed_deg_s)
    assert 0 < swing.start_deg - turn_deg < 180
    assert (swing.start_utc_s + swing.end_utc_s) / 2 == pytest.approx(NOON_UTC_S - 2, abs=3)

    def sun(utc_s):
        return locator.aim_after(utc_s - locator.utc_s)

    for utc_s in (swing.start_utc_s, swing.end_utc_s):
        apart_deg = math.remainder(swing.azimuth_deg(utc_s) - sun(utc_s)[0], 360)
        assert abs(apart_deg) < 2 * speed_deg_s
    errors_deg = []
    for utc_s in range(int(swing.start_utc_s), int(swing.end_utc_s)):
        swung = Pose(swing.azimuth_deg(utc_s), sun(utc_s)[1])
        best = nearest(locator.model, swung, vector_of(sun(utc_s)))
        errors_deg.append(separation_deg(best, sun(utc_s)))
    assert error_deg / 3 < max(errors_deg) < error_deg


@pytest.mark.parametrize(("azimuth_deg", "elevation_deg"), [(30, 89.5), (120, 90), (210, 90.5)])
def test_the_elevation_that_comes_nearest_may_lie_past_the_zenith(azimuth_deg, elevation_deg):
    found = nearest(locator_at().model, Pose(azimuth_deg, 89.7), vector_of(Pose(30, 89.5)))
    assert found == pytest.approx((azimuth_deg, elevation_deg), abs=0.001)


@pytest.mark.parametrize("azimuth_deg", [10, 100])
def test_the_nearest_elevation_is_found_anywhere_in_the_sky(azimuth_deg):
    found = nearest(locator_at().model, Pose(azimuth_deg, 40), vector_of(Pose(azimuth_deg, 40.5)))
    assert found == pytest.approx((azimuth_deg, 40.5), abs=0.001)
