"""The geometry of keeping away, checked by brute force."""

import itertools
import math

import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from tests.tracker.avoidance.zone import CONE, LINE, ROOM, room
from tests.tracker.guiding.guided import nipc
from tracker.avoidance import line_focus
from tracker.avoidance.escape import plan_escape
from tracker.avoidance.keepout import KeepOut
from tracker.avoidance.resting import RestingPlaces
from tracker.avoidance.route import plan_route
from tracker.sky.geometry import (
    Pose,
    closest_approach_deg,
    dot,
    nearest_turn_deg,
    separation_deg,
    vector_of,
)
from tracker.sky.rough_sun import rough_sun

# Shrinking a failed example would take minutes for each mutant.
quick = settings(derandomize=True, deadline=None, database=None, phases=[Phase.generate])
poses = st.builds(Pose, st.floats(-119, 299), st.floats(-4, 91))
suns = st.builds(Pose, st.floats(0, 360), st.floats(0, 90))


def box(start, end, count=24):
    shares = [step / count for step in range(count + 1)]
    for across, up in itertools.product(shares, shares):
        yield Pose(start[0] + across * (end[0] - start[0]), start[1] + up * (end[1] - start[1]))


@quick
@given(poses, poses, suns)
def test_closest_approach_is_the_least_over_the_box(start, end, sun):
    sampled_deg = min(separation_deg(pose, sun) for pose in box(start, end))
    cell_deg = (abs(end[0] - start[0]) + abs(end[1] - start[1])) / 48
    assert (
        sampled_deg - cell_deg - 1e-5 <= closest_approach_deg(start, end, sun) <= sampled_deg + 1e-5
    )


@pytest.mark.parametrize("keep", [CONE, LINE], ids=["cone", "line"])
@quick
@given(start=poses, goal=poses, sun=suns)
def test_no_part_of_a_route_enters_the_zone(keep, start, goal, sun):
    assume(min(keep.clearance_deg(end, [sun]) for end in (start, goal)) >= keep.rest_deg)
    route = plan_route(start, goal, [sun], ROOM, keep)
    # A line's band can wall off the pocket above the sun; a cone walls off nothing.
    assume(route or keep is CONE)
    assert route[-1] == goal
    for leg in itertools.pairwise([start, *route]):
        assert ROOM.clamp(leg[1]) == leg[1]
        assert min(keep.clearance_deg(pose, [sun]) for pose in box(*leg, 12)) >= keep.escape_deg


@quick
@given(st.floats(-119, 299), st.floats(0, 90))
def test_an_escape_from_dead_on_is_short_and_uses_both_axes(azimuth_deg, elevation_deg):
    here = Pose(azimuth_deg, elevation_deg)
    there = plan_escape(here, [here], ROOM, CONE)
    assert separation_deg(there, here) >= CONE.rest_deg
    assert ROOM.clamp(there) == there
    assert ROOM.travel_s(here, there) < 6
    assert there.elevation_deg != here.elevation_deg
    assert there.azimuth_deg != here.azimuth_deg or not -118 < azimuth_deg < 298


def test_an_escape_does_not_cross_the_sun():
    sun = Pose(100, 40)
    assert plan_escape(Pose(100, 44), [sun], ROOM, CONE).elevation_deg > 44
    assert plan_escape(Pose(100, 36), [sun], ROOM, CONE).elevation_deg < 36


def test_a_line_escapes_across_and_below():
    sun = Pose(180, 50)
    assert LINE.clearance_deg(Pose(200, 51.7), [sun]) < 0.1
    assert plan_escape(sun, [sun], ROOM, LINE).elevation_deg < 40


@pytest.mark.parametrize(
    ("bearing", "near", "low", "high", "expected"),
    [
        (5, 365, -10, 400, 365),
        (280, 260, -270, 270, -80),
        (350, 10, -119, 299, -10),
        (0, 290, -119, 299, 0),
    ],
)
def test_the_nearest_turn_within_the_travel(bearing, near, low, high, expected):
    assert nearest_turn_deg(bearing, near, low, high) == expected


@pytest.mark.parametrize("latitude_deg", [-90, -35, -3, 0, 3, 23, 69, 90])
def test_the_blind_places_are_far_from_the_sun_all_year(latitude_deg):
    its = nipc(site={"latitude_deg": latitude_deg})
    places, here = RestingPlaces(its, KeepOut.from_settings(its)), Pose(90, 45)
    blind = places.park(here, blind=True) + places.stow(here, here, blind=True)
    year = [rough_sun(its.site, 1.8e9 + step * 81_000) for step in range(390)]
    assert min(CONE.clearance_deg(place, year) for place in blind) >= CONE.rest_deg


@pytest.mark.parametrize(("speed_deg_s", "edge_deg"), [(1, 11.5), (4, 14)])
@pytest.mark.parametrize("fast", ["azimuth", "elevation"])
def test_the_zone_leaves_room_to_brake(fast, speed_deg_s, edge_deg):
    axes = {name: {"speed_deg_s": 0.5, "accel_deg_s2": 4} for name in ("azimuth", "elevation")}
    axes[fast]["speed_deg_s"] = speed_deg_s
    its = nipc(
        **axes,
        tracking={"off_sun_deg": 10},
        receiver={"dark_deg": 3, "line_half_length_deg": 20},
        site={"latitude_deg": 7},
    )
    edges_deg = (edge_deg + gap_deg for gap_deg in (0, 0.5, 2, 4))
    assert KeepOut.from_settings(its) == (3, *edges_deg, 20, 7)


def test_a_move_takes_as_long_as_its_slower_axis():
    slow = room((0, 100, 2), (0, 90, 0.5))
    assert [slow.travel_s(Pose(30, 20), Pose(*end)) for end in ((10, 21), (32, 14))] == [10, 12]
    assert [slow.clamp(Pose(*pose)) for pose in ((-1, 95), (101, -5))] == [(0, 90), (100, 0)]


def test_a_leg_may_touch_the_zone():
    start, end, sun = Pose(100, 60), Pose(100, 70), Pose(100, 40)
    by_deg = closest_approach_deg(start, end, sun)
    assert CONE.leg_is_clear(start, end, [sun], by_deg)
    assert not CONE.leg_is_clear(start, end, [Pose(0, 0), sun], by_deg + 0.01)


@quick
@given(poses, suns)
def test_a_lines_clearance_is_the_suns_angle_across_it_or_past_its_end(pose, sun):
    ahead, right, up = (
        dot(vector_of(sun), vector_of(way))
        for way in (pose, Pose(pose[0] + 90, 0), Pose(pose[0], pose[1] + 90))
    )
    assume(abs(right) < 0.999)
    across_deg, along_deg = math.degrees(math.atan2(up, ahead)), math.degrees(math.asin(right))
    expected_deg = max(abs(across_deg), 5 * (abs(along_deg) - 20))
    assert line_focus.clearance_deg(pose, sun, 20) == pytest.approx(expected_deg, abs=1e-6)


@pytest.mark.parametrize("half_length_deg", [20, 60, 89])
@pytest.mark.parametrize("sun", [Pose(100, 10), Pose(250, 55), Pose(30, 86)])
@pytest.mark.parametrize(
    ("start", "end"),
    [((100, 30), (140, 45)), ((130, 5), (125, 20)), ((270, 70), (290, 91)), ((-80, 88), (-60, 91)),
     ((20, 0), (60, 3)), ((60, 90), (75, 100)), ((160, 30), (200, 10)), ((70, 2), (70, 2))],
)  # fmt: skip
def test_a_leg_is_clear_of_a_line_by_as_much_as_its_worst_pose(start, end, sun, half_length_deg):
    start, end = Pose(*start), Pose(*end)
    least_deg = min(line_focus.clearance_deg(p, sun, half_length_deg) for p in box(start, end, 16))
    assert not line_focus.leg_is_clear(start, end, sun, half_length_deg, least_deg + 0.01)
    if least_deg > 4:
        assert line_focus.leg_is_clear(start, end, sun, half_length_deg, 0.9 * least_deg - 3)
