"""What the trim takes from the sun sensor, and what it refuses."""

import math

import pytest

from tests.tracker.guiding.guided import START_S, UTC_S, locator_at, trim_deg
from tracker.guiding.trim import Trim
from tracker.sky.geometry import vector_of


def near(*offset):
    return pytest.approx(offset, abs=2e-4)


class Offers:
    def __init__(self):
        self.locator, self.now_s = locator_at(), START_S
        self.trim = Trim(self.locator)
        self.pose = self.locator.sun
        # 0.024° a minute, and more as the sun nears the zenith.
        self.drift_deg_s = 0.0004 * (1 + 8 / (90 - self.pose[1]))

    def offer(self, right_deg, up_deg=0.0, after_s=5, limit_deg=2, rough_deg=0.0, cloud=False):
        self.now_s += after_s
        offset = (right_deg, up_deg)
        believed = self.trim.offer(self.pose, offset, limit_deg, rough_deg, cloud, self.now_s)
        self.locator.read(self.now_s, {})
        return believed

    def locked(self, *leap_deg, **how):
        assert not leap_deg or self.offer(*leap_deg, **how)
        assert self.offer(0)
        assert self.trim.locked is True
        return self

    @property
    def deg(self):
        return trim_deg(self.locator)


@pytest.mark.parametrize(
    ("error_deg", "rough_deg", "locks"),
    [(0.049, 0, True), (0.05, 0, False), (0.099, 0.1, True), (0.101, 0.1, False), (1, 0, False)],
)
def test_at_first_it_takes_each_offset_whole_and_locks_on_a_small_one(error_deg, rough_deg, locks):
    its = Offers()
    assert its.trim.locked is False
    assert its.offer(0, -error_deg, rough_deg=rough_deg)
    assert (its.deg, its.trim.locked) == (near(0, -error_deg), locks)
    assert its.trim.size_deg == pytest.approx(error_deg, rel=1e-3)


@pytest.mark.parametrize(("earned", "most_deg"), [(False, 2), (True, 3)])
def test_the_limit_does_not_count_what_a_search_has_earned(earned, most_deg):
    its = Offers().locked(1)
    its.trim.earn() if earned else its.trim.unlock()
    assert not its.offer(most_deg - 0.99)
    assert its.offer(most_deg - 1.01)
    assert Offers().offer(0, limit_deg=0)


@pytest.mark.parametrize(
    ("error_deg", "after_s", "rough_deg", "taken_deg"),
    [(0.003, 6, 0, 0.0015), (0.003, 24, 0, 0.003), (0.1, 10, 0, None), (0.1, 10, 0.04, None)],
)
def test_once_locked_it_follows_smoothly_and_no_faster_than_a_mount_drifts(
    error_deg, after_s, rough_deg, taken_deg
):
    its = Offers().locked()
    assert its.offer(0.6 * error_deg, 0.8 * error_deg, after_s, rough_deg=rough_deg)
    taken_deg = taken_deg or after_s * (its.drift_deg_s + rough_deg / 40)
    assert its.deg == pytest.approx((0.6 * taken_deg, 0.8 * taken_deg), rel=1e-3)
    assert its.trim.locked


@pytest.mark.parametrize(("elevation_deg", "times"), [(88, 5), (89.5, 9)])
def test_near_the_zenith_a_mount_drifts_faster(elevation_deg, times):
    its = Offers().locked()
    its.pose = its.pose._replace(elevation_deg=elevation_deg)
    assert not its.offer(0.121 + 0.004 * times, after_s=10)
    assert its.offer(0.119 + 0.004 * times, after_s=0)


@pytest.mark.parametrize(("after_s", "rough_deg"), [(5, 0), (5, 0.1), (900, 0)])
def test_a_jump_is_refused_unless_the_mount_can_have_drifted_so_far(after_s, rough_deg):
    for over_deg, believed in ((0.001, False), (-0.001, True)):
        its = Offers().locked()
        jump_deg = 0.12 + rough_deg + after_s * its.drift_deg_s + over_deg
        assert its.offer(jump_deg, 0, after_s, rough_deg=rough_deg) == believed


@pytest.mark.parametrize(("every_s", "believed"), [(11.9, False), (12, True)])
def test_time_spent_disagreeing_earns_no_slack_but_a_gap_does(every_s, believed):
    its = Offers().locked()
    assert any(its.offer(0.2, after_s=every_s) for _ in range(20)) == believed


@pytest.mark.parametrize(
    ("back_deg", "believed"), [((-0.3, -0.4), True), ((-0.3, -0.29), True), ((-0.3, -0.27), False),
                               ((0.3, -0.4), False), ((-0.3, 0.4), False)],
)  # fmt: skip
def test_a_jump_that_takes_a_leap_back_is_believed_whole_at_any_time(back_deg, believed):
    its = Offers().locked().locked(0.3, 0.4, after_s=1200)
    for _ in range(100):
        its.offer(0.001)
    before = its.deg
    assert its.offer(*back_deg) == believed
    assert its.deg == near(*(was + believed * by for was, by in zip(before, back_deg, strict=True)))


def test_after_that_the_same_false_reading_is_refused():
    its = Offers().locked(0.4, cloud=True).locked(-0.4)
    assert not its.offer(0.4)
    assert not its.offer(-0.7)


def test_only_the_first_jump_on_the_way_to_a_lock_is_the_leap():
    its = Offers()
    its.offer(0.11)
    its.offer(0.6)
    assert not its.locked(0, 0.3).offer(0, -0.3)
    assert its.offer(-0.6)


def test_after_an_unlock_the_leap_is_forgotten():
    its = Offers().locked(0.4)
    its.trim.unlock()
    assert not its.locked().offer(-0.4)


@pytest.mark.parametrize(
    ("cloud", "after_s", "believed"), [(True, 299.5, True), (True, 300, False), (False, 10, False)]
)
def test_a_leap_at_a_clouds_edge_gives_way_once_for_five_minutes(cloud, after_s, believed):
    its = Offers().locked(1, cloud=cloud)
    assert its.offer(0, 0.5, after_s - 5) == believed
    assert its.deg == near(1, 0.5 * believed)
    if believed:
        assert not its.locked().offer(0.5, after_s=0)
        assert its.offer(0, -0.5)


def sun_after(its, hours):
    its.pose = locator_at(UTC_S + 3600 * hours).sun
    its.locator.sun_vector = vector_of(its.pose)
    its.locator._clock.utc_s = lambda: UTC_S + 3600 * hours
    its.locator.read(its.now_s, {})
    return its


def test_it_recalls_the_trim_of_the_nearest_patch_of_sky():
    its = Offers()
    for hours, right_deg in ((0, 0.2), (0.2, 0.3), (2, 0.5), (6, 0.7)):
        sun_after(its, hours).trim.clear()
        its.locked(right_deg, 0.1)
    for hours, right_deg in ((-1, 0.3), (1.6, 0.5), (7, 0.7)):
        sun_after(its, hours).trim.recall(its.pose)
        assert (its.deg, its.trim.locked) == (near(right_deg, 0.1), False)


@pytest.mark.parametrize(
    ("other_deg", "kept"), [((360, 0), False), ((0, 10), False), ((25, 0), True), ((0, 25), True)]
)
def test_each_patch_of_25_degrees_keeps_its_last_trim(other_deg, kept):
    its = Offers().locked(0.5)
    first = its.pose
    its.trim.clear()
    sun_after(its, 1)
    its.pose = first._replace(
        azimuth_deg=first[0] + other_deg[0], elevation_deg=first[1] + other_deg[1]
    )
    sun_after(its.locked(), 0).trim.recall(first)
    assert its.deg == near(0.5 * kept, 0)


@pytest.mark.parametrize(("minutes", "again"), [(3.9, False), (4.2, True)])
def test_it_recalls_again_only_when_the_sun_has_moved_by_a_degree(minutes, again):
    its = Offers().locked(0.5)
    its.trim.recall(its.pose)
    its.locator.clear_trim()
    sun_after(its, minutes / 60).trim.recall(its.pose)
    assert math.hypot(*its.deg) == pytest.approx(0.5 * again, abs=1e-3)


def test_nothing_is_recalled_that_was_forgotten_earned_or_never_locked():
    forgotten, earned, unlocked = Offers().locked(0.5), Offers(), Offers()
    forgotten.trim.forget()
    unlocked.offer(0.5)
    earned.offer(0.5)
    earned.trim.earn()
    for its in (forgotten, earned.locked(), unlocked):
        its.trim.clear()
        its.trim.recall(its.pose)
        assert (its.deg, its.trim.earned_deg) == ((0, 0), 0)


@pytest.mark.parametrize("jump_deg", [(-1, 0), (0, -1)])
def test_with_no_leap_to_take_back_a_jump_is_refused(jump_deg):
    assert not Offers().locked().offer(*jump_deg)
    assert not Offers().locked(0.4).locked(-0.4).offer(*jump_deg)
