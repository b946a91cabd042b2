"""Escapes and routes, on examples that can be worked out on paper."""

import pytest

from tests.tracker.avoidance.zone import CONE, LINE, ROOM, room
from tracker.avoidance.escape import plan_escape
from tracker.avoidance.route import plan_route
from tracker.sky.geometry import Pose, equatorial_pose, separation_deg

NOON = Pose(180, 50)
TILT_ONLY = room(azimuth=(180, 180, 3))


def heading(start, sun=None, room=ROOM, keep=CONE, goal=None):
    end = plan_escape(start, [sun or start], room, keep, goal)
    return tuple((b > a) - (b < a) for a, b in zip(start, end, strict=True))


def test_an_escape_stops_as_soon_as_it_is_clear():
    assert plan_escape(Pose(180, 50.5), [NOON], TILT_ONLY, CONE) == pytest.approx((180, 66.5))
    assert plan_escape(Pose(180, 70), [NOON], ROOM, CONE) == (180, 70)


@pytest.mark.parametrize(("turn_deg_s", "tilt_deg_s"), [(1, 4), (4, 1)])
def test_each_axis_goes_as_far_as_its_speed_takes_it(turn_deg_s, tilt_deg_s):
    end = plan_escape(NOON, [NOON], room((0, 299, turn_deg_s), (0, 90, tilt_deg_s)), CONE)
    assert abs(end[0] - 180) / turn_deg_s == pytest.approx(abs(end[1] - 50) / tilt_deg_s)
    assert 16 <= separation_deg(end, NOON) < 17


def test_from_dead_on_it_leaves_behind_the_sun():
    level = room(elevation=(50, 50, 3))
    assert heading(NOON, room=level) == (-1, 0)
    south = CONE._replace(latitude_deg=-40)
    assert heading(Pose(0, 50), room=level, keep=south) == (1, 0)


@pytest.mark.parametrize(("hour_deg", "way"), [(-50, (1, -1)), (50, (1, 1))])
def test_from_dead_on_it_leaves_across_the_suns_track(hour_deg, way):
    assert heading(equatorial_pose(hour_deg, 10, 40)) == way


@pytest.mark.parametrize(("room_deg", "tilt"), [(17, 1), (8, -1), (0, -1)])
def test_it_crosses_the_sun_only_if_its_own_side_has_too_little_room(room_deg, tilt):
    short = room((180, 180, 3), (0, 50 + room_deg + 1, 3))
    assert heading(Pose(180, 51), NOON, short) == (0, tilt)


def test_with_no_way_out_it_goes_as_far_as_it_can():
    assert plan_escape(NOON, [NOON], room((180, 180, 3), (47, 58, 3)), CONE) == (180, 58)
    assert plan_escape(NOON, [NOON], room((180, 180, 3), (50, 50, 3)), CONE) == NOON


def test_an_axis_that_can_go_only_towards_the_sun_stays():
    assert heading(Pose(299, 40), Pose(294, 40))[0] == 0
    assert heading(Pose(298.8, 40), Pose(294, 40))[0] == 1


def test_it_leaves_both_suns_while_the_clock_is_in_doubt():
    end = plan_escape(NOON, [NOON, Pose(180, 35)], TILT_ONLY, CONE)
    assert end == pytest.approx((180, 66), abs=1.01)


@pytest.mark.parametrize(
    ("sun_deg", "goal_deg", "keep", "tilt"),
    [(50, 86, CONE, 1), (50, 85, CONE, -1), (73, 90, CONE, 1), (74, 90, CONE, -1),
     (50, 90, LINE, -1)],
)  # fmt: skip
def test_a_dish_that_is_to_stow_overhead_leaves_upward(sun_deg, goal_deg, keep, tilt):
    assert heading(Pose(180, sun_deg), keep=keep, goal=Pose(0, goal_deg))[1] == tilt


@pytest.mark.parametrize(("above_deg", "tilt"), [(0.25, -1), (4, 1)])
def test_a_line_avoids_the_pocket_above_the_sun_unless_that_costs_much_light(above_deg, tilt):
    assert heading(Pose(180, 50 + above_deg), NOON, TILT_ONLY, LINE) == (0, tilt)


def route(start, goal, sun=NOON, room=ROOM, keep=CONE):
    way = plan_route(Pose(*start), Pose(*goal), [sun], room, keep)
    return way and [
        (round(azimuth_deg), round(elevation_deg)) for azimuth_deg, elevation_deg in way
    ]


@pytest.mark.parametrize(("clear_deg", "legs"), [(12.6, 1), (12.4, 2)])
def test_a_straight_route_is_taken_if_it_is_clear(clear_deg, legs):
    assert min(2, len(route((100, 50 - clear_deg), (260, 20)))) == legs


def test_a_route_may_begin_nearer_than_it_would_go():
    assert route((180, 38), (180, 10)) == [(180, 10)]


@pytest.mark.parametrize(("elevation_deg", "corner_deg"), [(48, 34), (52, 66)])
def test_a_route_passes_on_the_nearer_side(elevation_deg, corner_deg):
    way = route((150, elevation_deg), (210, elevation_deg), room=room(elevation=(0, 90, 0.5)))
    assert {each[1] for each in way[:-1]} == {corner_deg}


@pytest.mark.parametrize("turn_deg", [-720, -360, 0, 360])
@pytest.mark.parametrize(("azimuth_deg", "corner_deg"), [(178, 155), (182, 205)])
def test_a_route_passes_beside_the_cone_on_any_turn(azimuth_deg, corner_deg, turn_deg):
    wide, at_deg = room(azimuth=(-720, 720, 3)), azimuth_deg + turn_deg
    way = route((at_deg, 20), (at_deg, 80), room=wide)
    assert {each[0] - turn_deg for each in way[:-1]} == {corner_deg}


def test_a_cone_round_the_zenith_is_passed_opposite_the_sun():
    way = route((90, 80), (270, 80), Pose(180, 76), room(elevation=(0, 81, 3)))
    assert min(each[1] for each in way) == 60
    assert route((90, 80), (270, 80), Pose(180, 76), room(elevation=(79, 81, 3))) is None


@pytest.mark.parametrize(("azimuth", "corner_deg"), [((80, 200), 90), ((160, 299), 270)])
def test_a_line_is_passed_where_its_light_falls_beyond_the_end(azimuth, corner_deg):
    way = route((180, 5), (180, 80), Pose(180, 25), room((*azimuth, 3)), LINE)
    assert corner_deg in [each[0] for each in way]


def test_a_long_line_walls_off_the_pocket_above_the_sun():
    assert route((180, 5), (180, 80), keep=LINE) is None


def test_at_the_end_of_its_travel_an_axis_leaves_inward():
    level = room(azimuth=(0, 180, 3), elevation=(50, 50, 3))
    assert heading(NOON, room=level) == (-1, 0)
    assert heading(Pose(0, 50), room=level) == (1, 0)


def test_an_axis_that_is_held_to_one_side_stays_while_the_other_leaves():
    assert heading(Pose(0, 40), Pose(4, 40), room(azimuth=(0, 180, 3)))[0] == 0
    assert heading(Pose(180, 0), Pose(180, 4), room(elevation=(0, 90, 3)))[1] == 0


def test_a_line_leaves_below_whichever_way_the_dish_faces():
    start = Pose(60, 50.25)
    assert heading(start, Pose(60, 50), room(azimuth=(60, 60, 3)), LINE) == (0, -1)


def test_a_route_from_near_the_zone_comes_no_nearer():
    assert len(route((180, 37.8), (190, 38.6), room=room(elevation=(0, 45, 3)))) > 1
