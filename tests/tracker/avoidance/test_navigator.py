"""The navigator: when it flees, when it keeps a goal, and when it plans anew."""

from itertools import pairwise

import pytest

from tests.tracker.avoidance.zone import CONE, ROOM, room
from tracker.avoidance.keepout import Room, Span
from tracker.avoidance.navigator import Navigator, arrived
from tracker.sky.geometry import Pose, separation_deg

SUN = Pose(180, 40)
EAST, WEST, NORTH = Pose(120, 40), Pose(240, 40), Pose(0, 40)


def above(angle_deg):
    return Pose(180, 40 + angle_deg)


def reviewed(pose, *goals, navigator=None, sun=SUN, room=ROOM):
    navigator = navigator or Navigator(CONE)
    navigator.review(pose, goals, [sun], room, 100.0)
    return navigator


@pytest.mark.parametrize(
    ("off", "there"), [((0.25, -0.25), True), ((-0.26, 0), False), ((0, 0.26), False)]
)
def test_both_axes_must_arrive(off, there):
    assert arrived(Pose(10 + off[0], 20 + off[1]), Pose(10, 20)) is there


def test_a_review_is_due_with_no_plan_and_then_once_a_second():
    navigator = Navigator(CONE)
    assert (navigator.goal, navigator.due(-5)) == (None, True)
    reviewed(EAST, NORTH, navigator=navigator)
    assert (navigator.goal, navigator.due(100.9), navigator.due(101)) == (NORTH, False, True)
    navigator.reconsider()
    assert (navigator.goal, navigator.due(100)) == (None, True)


def test_a_route_is_followed_corner_by_corner():
    navigator, pose, places = reviewed(EAST, WEST), EAST, []
    assert navigator.waypoint(EAST) == navigator.waypoint(EAST)
    for _ in range(5):
        places.append(pose := navigator.waypoint(pose))
    assert places[2:] == [WEST] * 3
    assert [abs(place[1] - 40) for place in places[:2]] == [16, 16]


@pytest.mark.parametrize(("clear_deg", "flees"), [(11.9, True), (12.1, False)])
def test_inside_the_zone_it_flees_whatever_its_goal(clear_deg, flees):
    navigator = reviewed(above(20), above(30))
    reviewed(above(clear_deg), above(30), navigator=navigator)
    assert navigator.goal == (None if flees else above(30))
    assert separation_deg(navigator.waypoint(above(clear_deg)), SUN) >= 16


def test_an_escape_is_not_interrupted_until_it_is_clear():
    navigator = reviewed(SUN, NORTH)
    way_out = navigator.waypoint(SUN)
    navigator.reconsider()
    for pose in (above(-3), above(3), above(15.9)):
        assert reviewed(pose, NORTH, navigator=navigator).waypoint(pose) == way_out
    assert reviewed(above(16.1), NORTH, navigator=navigator).goal == NORTH


def test_an_escape_that_can_go_no_farther_is_planned_anew():
    navigator = reviewed(above(1), NORTH, room=room(azimuth=(180, 180, 3)))
    assert navigator.waypoint(SUN)[1] >= 56
    blocked = room(elevation=(41, 41, 3))
    assert reviewed(above(1), NORTH, navigator=navigator, room=blocked).waypoint(SUN)[1] == 41


def test_the_first_goal_steers_an_escape():
    assert reviewed(SUN, Pose(180, 90), NORTH).waypoint(SUN)[1] > 40
    assert reviewed(SUN, NORTH, Pose(180, 90)).waypoint(SUN)[1] < 40


@pytest.mark.parametrize(("clear_deg", "taken"), [(15.4, False), (15.6, True)])
def test_a_new_goal_must_be_well_clear(clear_deg, taken):
    goal = reviewed(above(30), above(clear_deg), NORTH).goal
    assert goal == (above(clear_deg) if taken else NORTH)


@pytest.mark.parametrize(("clear_deg", "kept"), [(13.9, False), (14.1, True)])
def test_a_goal_in_use_is_kept_until_the_sun_comes_nearer(clear_deg, kept):
    goal = above(20)
    navigator = reviewed(goal, goal, NORTH)
    reviewed(goal, Pose(180.1, 60), NORTH, navigator=navigator, sun=above(20 - clear_deg))
    assert navigator.goal == (goal if kept else NORTH)


def test_a_route_that_the_sun_has_come_to_is_planned_anew():
    navigator = reviewed(EAST, WEST, sun=above(30))
    assert navigator.waypoint(EAST) == WEST
    reviewed(EAST, WEST, navigator=navigator)
    assert (navigator.goal, navigator.waypoint(EAST) == WEST) == (WEST, False)


def test_a_goal_outside_the_room_is_taken_at_its_edge():
    assert reviewed(EAST, NORTH, room=room(azimuth=(50, 299, 3))).goal == (50, 40)


def test_with_no_way_to_any_goal_it_stays_where_it_is():
    level = room(elevation=(40, 40, 3))
    assert reviewed(EAST, WEST, NORTH, room=level).goal == NORTH
    assert reviewed(EAST, WEST, room=level).waypoint(NORTH) == EAST
    navigator = reviewed(EAST, WEST)
    reviewed(Pose(121, 40), SUN, navigator=navigator)
    reviewed(Pose(121.1, 40), SUN, navigator=navigator)
    assert (navigator.goal, navigator.waypoint(EAST)) == (None, (121, 40))


def test_a_plan_that_is_forgotten_is_made_anew_even_in_an_escape():
    navigator = reviewed(SUN, NORTH)
    navigator.forget()
    assert reviewed(above(13), above(30), navigator=navigator).goal == above(30)


POCKET = CONE._replace(dark_deg=8, escape_deg=17, route_deg=17.5, leave_deg=19, rest_deg=21)
TWO_SUNS = [Pose(64, 66), Pose(64, 78)]


def way_from(pose, *goals, keep=POCKET):
    navigator = Navigator(keep)
    navigator.review(pose, goals, TWO_SUNS, Room(Span(-100, 300, 1), Span(5, 91, 1)), 0)
    return [pose, *navigator.route]


def test_a_pocket_between_two_suns_is_left_through_the_dark():
    way = way_from(Pose(76, 91), Pose(64, 50), Pose(180, 0))
    assert way[-1] == (180, 5)
    assert all(POCKET.leg_is_clear(*leg, TWO_SUNS, 9.5) for leg in pairwise(way))


@pytest.mark.parametrize(("goal", "dark_deg"), [(Pose(64, 50), 8), (Pose(180, 7), 11.6)])
def test_with_no_clear_goal_or_with_light_near_it_only_flees(goal, dark_deg):
    way = way_from(Pose(76, 91), goal, keep=POCKET._replace(dark_deg=dark_deg))
    assert (len(way), goal in way) == (2, False)
