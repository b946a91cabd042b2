"""Where the follower sends the axes, and when it calls them settled."""

import math
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from tests.tracker.guiding.guided import NIPC, START_S, UTC_S, locator_at, nipc
from tracker.guiding.follower import Follower
from tracker.guiding.guide import Phase
from tracker.sky.geometry import Pose, separation_deg

# On this day the sun passes within 0.1° of the zenith at Kuala Lumpur, at about this time.
ZENITH_UTC_S = 1_806_297_480.0


class Following:
    """The mount goes wherever it is sent, and then stands `off_deg` below that."""

    def __init__(self, utc_s=UTC_S, settings=NIPC, at=None, rough_deg=0.0):
        self.locator, self.now_s, self.utc_s = locator_at(utc_s, settings), START_S, utc_s
        self.locator._clock.utc_s = lambda: self.utc_s
        self.guide = Mock(offset=None, state=Phase.LOCKED, mode="guiding")
        self.mount = SimpleNamespace(
            pose=at or self.locator.aim, rough_deg=rough_deg, unsettled=False, follow=Mock()
        )
        self.follower = Follower(settings, self.locator, self.mount, self.guide)

    def tick(self, after_s=0.0, off_deg=0.0, sun_moves=False):
        self.now_s += after_s
        if sun_moves:
            self.utc_s += after_s
            self.locator.read(self.now_s, {})
        if target := self.follower.target:
            self.mount.pose = Pose(target[0], target[1] - off_deg)
        return self.follower.follow(self.now_s)

    def begun(self):
        self.tick()
        return self

    @property
    def sent(self):
        return self.mount.follow.call_args.args

    @property
    def on_target(self):
        return self.guide.update.call_args.args[1]


def test_it_begins_once_and_stops_once():
    its = Following()
    its.follower.stop()
    assert (its.follower.target, its.guide.mock_calls) == (None, [])
    assert [its.tick(), its.tick(0.5), its.tick(0.5)] == ["", "", "arrive"]
    its.guide.begin.assert_called_once_with(START_S)
    its.guide.update.assert_called_with(its.locator.aim, True, 0, START_S + 1)
    its.follower.stop()
    assert (its.follower.target, its.guide.rest.call_count, its.guide.light.stop.call_count) == (
        None,
        1,
        1,
    )
    assert its.tick(0.5) == ""


@pytest.mark.parametrize(
    ("off_deg", "rough_deg", "trigger", "on_target"),
    [(0.049, 0, "arrive", True), (0.051, 0, "", True), (0.099, 0.1, "arrive", True),
     (0.101, 0.1, "", True), (0.149, 0, "", True), (0.151, 0, "", False), (0.499, 0, "", False),
     (0.501, 0, "leave", False)],
)  # fmt: skip
def test_it_arrives_and_leaves_by_the_angle_to_its_target(off_deg, rough_deg, trigger, on_target):
    its = Following(rough_deg=rough_deg).begun()
    assert (its.tick(1, off_deg), its.on_target) == (trigger, on_target)
    assert its.guide.update.call_args.args[2] == rough_deg
    assert its.tick(0.5) == ("arrive" if trigger == "arrive" else "")


@pytest.mark.parametrize("state", list(Phase))
def test_it_does_not_arrive_while_the_trim_is_on_its_way(state):
    its = Following().begun()
    its.guide.state = state
    assert its.tick(1) == ("" if state in ("looking", "converging") else "arrive")


@pytest.mark.parametrize(
    ("rough_deg", "offset", "on_target"), [(0.1, None, False), (0, None, True), (0.1, (0, 0), True)]
)
def test_a_rough_average_that_is_unsettled_trims_nothing(rough_deg, offset, on_target):
    its = Following(rough_deg=rough_deg).begun()
    its.mount.unsettled, its.guide.offset = True, offset
    its.tick()
    assert its.on_target is on_target


def test_a_search_takes_the_dish_beside_the_sun_with_no_lead():
    its = Following().begun()
    its.guide.offset = (0, 2)
    assert its.tick(1) == its.tick(1) == "leave"
    sun = its.locator.aim
    assert its.sent == (pytest.approx((sun[0], sun[1] + 2), abs=0.001), (0, 0))


@pytest.mark.parametrize(
    "utc_s", [UTC_S, UTC_S + 6 * 3600, ZENITH_UTC_S - 1200, ZENITH_UTC_S - 275]
)
def test_each_axis_leads_the_way_the_sun_goes_and_a_slow_one_is_held_back(utc_s):
    its = Following(utc_s).begun()
    sun, later = its.locator.aim, locator_at(utc_s + 10).aim
    (held, leads_deg), wide = its.sent, max(1, 0.4 / max(0.02, math.cos(math.radians(sun[1]))))
    for axis, lead_deg in enumerate((0.02 * wide, 0.02)):
        speed_deg_s = (later[axis] - sun[axis]) / 10
        assert leads_deg[axis] == pytest.approx(math.copysign(lead_deg, speed_deg_s))
        behind_deg = math.copysign(0.005 / (1 + abs(speed_deg_s) / 0.0003), speed_deg_s)
        assert sun[axis] - held[axis] == pytest.approx(behind_deg, rel=0.07)


@pytest.mark.parametrize(("off_deg", "mode"), [(0.499, "guiding"), (0.501, "holding")])
def test_every_ten_seconds_it_looks_for_signs_of_light(off_deg, mode):
    its = Following().begun()
    its.guide.mode = mode
    its.tick(9.5)
    assert its.guide.light.check.call_count == 1
    its.tick(0.5, off_deg)
    there = mode == "guiding"
    its.guide.light.check.assert_called_with(there, there, its.locator.sun[1], START_S + 10)


def test_at_the_end_of_its_travel_it_goes_round_and_is_not_on_target_meanwhile():
    azimuth_deg = locator_at().aim[0]
    settings = nipc(azimuth={"min_deg": -300.0, "max_deg": azimuth_deg + 2.05})
    its = Following(settings=settings, at=Pose(azimuth_deg, 38))
    its.follower.target = its.locator.aim
    assert its.tick() == ""
    its.locator.aim = Pose(azimuth_deg + 0.1, its.locator.aim[1])
    assert (its.tick(), its.on_target) == ("leave", False)
    assert its.follower.target == pytest.approx((azimuth_deg - 359.9, its.locator.aim[1]))


def test_it_keeps_its_turn_and_begins_on_the_one_that_lasts():
    settings = nipc(azimuth={"min_deg": -300.0, "max_deg": 120.0})
    its = Following(settings=settings).begun()
    assert its.follower.target[0] == pytest.approx(its.locator.aim[0] - 360)
    its.follower.follow(START_S)  # The mount has not moved yet.
    assert its.follower.target[0] == pytest.approx(its.locator.aim[0] - 360)


def test_through_the_zenith_the_sensor_rests_and_the_swing_stays_near_the_sun():
    under_it = nipc(site={"latitude_deg": NIPC.site.latitude_deg + 0.05})
    its, worst_deg, speeds_deg_s = Following(ZENITH_UTC_S - 300, under_it).begun(), 0.0, []
    for _ in range(150):
        before_deg, updates = its.follower.target[0], its.guide.update.call_count
        its.tick(4, sun_moves=True)
        target, from_zenith_deg = its.follower.target, 90 - its.locator.aim[1]
        worst_deg = max(worst_deg, separation_deg(target, its.locator.aim))
        speeds_deg_s.append(abs(target[0] - before_deg) / 4)
        # The zone is 1.01° wide, and is left 0.1° later.
        overhead = from_zenith_deg < (1.0083 if its.utc_s < ZENITH_UTC_S else 1.1083)
        assert (its.guide.update.call_count == updates) == overhead
        assert (its.sent == (target, (0, 0))) == overhead
    assert 2.9 < max(speeds_deg_s) <= 3
    assert 0.001 < worst_deg < 0.06
    assert (its.guide.rest.call_count, its.guide.trim.unlock.call_count) == (2, 2)


def test_after_a_stop_it_does_not_take_itself_to_be_overhead():
    its = Following().begun()
    its.follower.stop()
    its.tick(0.5)
    assert (its.guide.rest.call_count, its.guide.trim.unlock.call_count) == (1, 0)


def test_a_dish_far_round_its_cables_is_not_unwinding():
    settings = nipc(azimuth={"min_deg": 300, "max_deg": 600})
    its = Following(settings=settings, at=Pose(460, 38)).begun()
    assert its.follower.target[0] == pytest.approx(its.locator.aim[0] + 360)
    assert [its.tick(0.5), its.tick(1)] == ["", "arrive"]


def test_a_dish_that_has_arrived_is_steered_twice_a_second_unless_it_scans():
    its = Following().begun()
    assert its.tick(1) == "arrive"
    assert [its.tick(0.125) for _ in range(8)] == ["", "", "", "arrive"] * 2
    its.guide.offset = (1, 0)
    assert its.tick(0.125) == "leave"


def test_near_the_zenith_it_steers_at_every_tick():
    its = Following(ZENITH_UTC_S).begun()
    its.tick(1)
    assert [its.tick(1), its.tick(0.125), its.tick(0.125)] == ["arrive"] * 3
