"""Where the dish parks, stows and stands aside."""

import pytest

from tests.tracker.avoidance.zone import CONE, LINE
from tests.tracker.guiding.guided import nipc
from tracker.avoidance.resting import RestingPlaces
from tracker.sky.geometry import Pose, declination_deg, equatorial_pose, hour_angle_deg

HERE, SUN, POLE = Pose(170, 45), Pose(180, 50), Pose(0, 40)


def places(latitude_deg=40, azimuth=(-101, 201), elevation=(-1, 91), keep=CONE, **tracking):
    """The usable travel is about 1.5° less at each end in azimuth, and 1° in elevation."""
    axes = {
        name: {"min_deg": low, "max_deg": high, "speed_deg_s": 2, "accel_deg_s2": 1}
        for name, (low, high) in (("azimuth", azimuth), ("elevation", elevation))
    }
    settings = nipc(site={"latitude_deg": latitude_deg}, tracking=tracking, **axes)
    return RestingPlaces(settings, keep._replace(latitude_deg=latitude_deg))


def test_the_longest_move_is_once_across_and_twice_up():
    assert places().longest_move_s == 30 + (302 / 2 + 1) + 2 * (92 / 2 + 1)


@pytest.mark.parametrize(("latitude_deg", "pole"), [(40, POLE), (0, (0, 0)), (-30, (180, 30))])
def test_it_parks_facing_the_pole(latitude_deg, pole):
    assert places(latitude_deg).park(HERE, blind=False) == [pole, pole]


def test_an_owners_park_counts_unless_the_clock_is_in_doubt_and_the_sun_comes_there():
    assert places(park_azimuth_deg=90).park(HERE, blind=False) == [(90, 40), POLE]
    assert places(park_azimuth_deg=90).park(HERE, blind=True) == [POLE]
    assert places(park_elevation_deg=20).park(HERE, blind=True) == [(0, 20), POLE]
    assert places(park_azimuth_deg=350).park(HERE, blind=False)[0] == (-10, 40)


@pytest.mark.parametrize(
    ("latitude_deg", "azimuth", "refuge"),
    [(40, (89, 271), (90, 90)), (10, (89, 271), (180, 0)), (-10, (-91, 91), (0, 0))],
)
def test_a_travel_that_misses_the_pole_rests_far_from_the_suns_paths(latitude_deg, azimuth, refuge):
    found = places(latitude_deg, azimuth).refuge
    assert abs(declination_deg(found, latitude_deg)) >= abs(
        declination_deg(Pose(*refuge), latitude_deg)
    )
    assert places(latitude_deg, azimuth).reachable(found)


def test_with_no_place_out_of_the_suns_reach_it_takes_the_best():
    narrow = places(0, (79, 101), park_azimuth_deg=90)
    assert narrow.park(HERE, blind=True) == [narrow.refuge] == [(80, 0)]


@pytest.mark.parametrize(("keep", "least_deg"), [(CONE, 40.04), (LINE, 84.04)])
@pytest.mark.parametrize("side", [1, -1])
def test_the_sun_never_comes_beyond_its_solstice_and_the_zone(keep, least_deg, side):
    poses = [equatorial_pose(30, side * (least_deg + by), 40) for by in (-0.01, 0.01)]
    assert [places(keep=keep).never_lit(pose) for pose in poses] == [False, True]


@pytest.mark.parametrize(("sun_deg", "side_deg"), [(180, 0), (95, 0), (85, 180), (300, 180)])
def test_a_stow_tilts_away_from_the_sun_as_little_as_it_can(sun_deg, side_deg):
    tilted = [(side_deg, elevation_deg) for elevation_deg in range(80, 20, -5)]
    stows = places(stow_elevation_deg=80).stow(HERE, Pose(sun_deg, 70), blind=False)
    assert stows == [(170, 80), *tilted, POLE]


def test_a_blind_stow_tilts_towards_the_pole():
    assert places(20).stow(HERE, Pose(0, 70), blind=True)[0] == (0, 65)


def test_standing_aside_is_beside_the_suns_track():
    sun = equatorial_pose(-20, 10, 40)
    for here_deg, first_deg, second_deg in ((20, 26, -6), (-3.9, -6, 26)):
        found = places().aside(equatorial_pose(-25, here_deg, 40), sun)
        assert [declination_deg(each, 40) for each in found] == pytest.approx(
            [first_deg, second_deg]
        )
        assert [hour_angle_deg(each, 40) for each in found] == pytest.approx([-25, -25])
    clear = equatorial_pose(-25, -4.1, 40)
    assert (places().aside(clear, sun), places(keep=LINE).aside(clear, sun)) == ([clear], [])


def test_a_side_that_the_travel_cuts_off_is_no_place():
    assert places(elevation=(39, 91)).aside(SUN, SUN) == [pytest.approx((180, 66))]


@pytest.mark.parametrize(
    ("trips", "wish", "blind", "beside", "first"),
    [
        ([], "park", False, None, (90, 40)),
        ([], "park", True, None, POLE),
        (["clock-step"], "track", False, SUN, POLE),
        (["mains-lost"], "track", False, SUN, POLE),
        (["flow-low"], "track", False, Pose(180, 51), (180, 66)),
        (["flow-low", "wind"], "track", False, SUN, (170, 90)),
        ([], "stow", False, SUN, (170, 90)),
        ([], "stow", True, SUN, (0, 85)),
    ],
)
def test_one_function_chooses(trips, wish, blind, beside, first):
    chosen = places(park_azimuth_deg=90).choose(HERE, SUN, trips, wish, blind, beside)
    assert (chosen[0], chosen[-1]) == (pytest.approx(first), POLE)


def test_last_resorts_move_one_axis_only():
    turned = [(azimuth_deg, 45) for azimuth_deg in (260, 80, 350, -10)]
    assert places().anywhere(HERE) == [(170, 0), (170, 90), *turned]
    assert places().homing(HERE, True, 7)[:4] == [(7, 45), (7, 40), (7, 0), (7, 90)]
    assert places().homing(HERE, False, 7)[:2] == [(170, 7), (0, 7)]


@pytest.mark.parametrize(
    ("pose", "reachable", "can_face"),
    [((-49, 0), True, True), ((49, 90), True, True), ((-49.1, 9), False, False),
     ((49.1, 9), False, False), ((0, -0.1), False, False), ((0, 90.1), False, False),
     ((311, 9), False, True), ((310.9, 9), False, False)],
)  # fmt: skip
def test_the_ends_of_the_travel(pose, reachable, can_face):
    short, pose = places(azimuth=(-50, 50)), Pose(*pose)
    assert (short.reachable(pose), short.can_face(pose)) == (reachable, can_face)
    assert (short.within_travel(pose) == pose) == reachable


def test_a_blind_stow_with_no_good_place_goes_to_the_refuge_alone():
    narrow = places(0, (79, 101))
    assert narrow.stow(HERE, SUN, blind=True) == [narrow.refuge]


def test_the_search_for_a_refuge_covers_the_elevations():
    assert places(40, (69, 91)).refuge == (70, 70)
