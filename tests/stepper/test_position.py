"""The angle estimate, sample by sample. The following error may be 0.5°, and noise adds 0.066°."""

import math
from random import Random

import pytest

from stepper.position import Lag, Position, Remembered, Turn
from tests.stepper.shaft import COUNT_DEG, START_S, TICK_S, settings

NAN = math.nan
NOISE_DEG = 3 * COUNT_DEG
TWO_TURNS = {"min_deg": -120, "max_deg": 300}
MULTI_TURN = {
    "driver": "modbus",
    "bus": "bus",
    "address": 1,
    "counts_per_turn": 2**14,
    "multi_turn": True,
}


def geared(turns):
    return {"driver": "amt21", "bus": "bus", "address": 4, "turns_per_axis_turn": turns}


class Feed:
    def __init__(self, *remembered, steps_deg=0.0, **changes):
        self.position = Position(settings(**changes), START_S, Remembered(*remembered), steps_deg)
        self.now_s, self.steps_deg, self.lags = START_S, steps_deg, []

    def see(self, reading_deg, steps_deg=None, times=1, speed_deg_s=0.0, after_s=TICK_S):
        self.steps_deg = self.steps_deg if steps_deg is None else steps_deg
        for _ in range(times):
            self.now_s += after_s
            lag = self.position.observe(reading_deg, self.now_s, self.steps_deg, speed_deg_s)
            self.lags += [lag] if lag else []
            self.position.update(self.now_s, self.steps_deg)
        return self

    def verdict(self):
        return self.position.state, round(self.position.likely_deg, 3), self.position.slipped_deg


def at_10(**changes):
    """Its steps stand at 100°, so that a sum is never taken for a difference."""
    return Feed(10, steps_deg=100, **changes).see(10, times=12)


def stuck_at_10():
    return at_10().see(10, 102, times=3)


def blind_at_10(**changes):
    return at_10(**changes).see(NAN, after_s=3)


def test_nothing_is_known_before_the_first_sample():
    position = Feed().see(NAN).see(math.inf).position
    assert (position.state, position.worth_keeping_deg) == ("unknown", None)
    assert math.isnan(position.angle_deg + position.stuck_deg)
    assert Feed(10).see(NAN).position.worth_keeping_deg == 10


@pytest.mark.parametrize(("reading_deg", "samples"), [(14.99, 1), (5.01, 1), (15, 3), (40, 3)])
def test_a_first_angle_needs_witnesses_unless_it_is_as_left(reading_deg, samples):
    feed = Feed(10, steps_deg=7).see(reading_deg, times=samples - 1)
    assert feed.position.state == "unknown"
    assert feed.see(reading_deg).verdict() == ("agreed", reading_deg, 0)
    assert feed.position.worth_keeping_deg == pytest.approx(reading_deg)
    assert feed.position.encoder_mono_s == feed.now_s


@pytest.mark.parametrize(
    ("left_deg", "reading_deg", "changes", "angle_deg", "turn"),
    [
        (-70, 291, TWO_TURNS, -69, Turn.KNOWN),
        (290, 291, TWO_TURNS, 291, Turn.KNOWN),
        (-159.9, 290, TWO_TURNS, -70, Turn.KNOWN),
        (-160, 290, TWO_TURNS, -70, Turn.UNKNOWN),
        (None, 235, TWO_TURNS, 235, Turn.UNKNOWN),
        (None, 234.9, TWO_TURNS, 234.9, Turn.KNOWN),
        (None, 305, TWO_TURNS, -55, Turn.UNKNOWN),
        (None, 305.1, TWO_TURNS, -54.9, Turn.KNOWN),
        (290, 310, TWO_TURNS, -50, Turn.KNOWN),
        (-175, 290, TWO_TURNS | {"home_deg": 0}, -70, Turn.KNOWN),
        (None, 290, TWO_TURNS | {"home_deg": 0}, -70, Turn.UNKNOWN),
        (70, 19.9, {"encoder": geared(9)}, 19.9, Turn.UNKNOWN),
        (69.8, 19.9, {"encoder": geared(9)}, 59.9, Turn.KNOWN),
        (None, 290, TWO_TURNS | {"encoder": MULTI_TURN}, 290, Turn.KNOWN),
    ],
)
def test_the_turn_comes_from_memory_or_from_the_travel(
    left_deg, reading_deg, changes, angle_deg, turn
):
    position = Feed(left_deg, **changes).see(reading_deg, times=3).position
    assert (position.angle_deg, position.turn) == (pytest.approx(angle_deg), turn)
    assert (position.worth_keeping_deg is None) == (turn is Turn.UNKNOWN)


def test_a_shaft_half_a_turn_from_the_middle_is_found_in_spite_of_noise():
    feed = Feed(**TWO_TURNS).see(270.02).see(269.98).see(270.02)
    assert abs(math.remainder(feed.position.angle_deg - 270, 360)) < 0.1


@pytest.mark.parametrize(
    ("remembered", "reading_deg", "slipped_deg"),
    [
        ((10, False, 0, True), 16, 6),
        ((10, False, 2, True), 16, 8),
        ((10, False, -6, True), 16, 0),
        ((10, False, 0, True), 14, 0),
        ((10, False, 0, False), 16, 0),
        ((None, False, 2, True), 16, 2),
        ((100, False, 0, True), 290, 0),
    ],
)
def test_an_axis_that_nobody_moved_has_slipped_if_it_is_elsewhere(
    remembered, reading_deg, slipped_deg
):
    feed = Feed(*remembered, **TWO_TURNS).see(reading_deg, times=3)
    assert feed.position.slipped_deg == slipped_deg


@pytest.mark.parametrize(
    ("near_deg", "angle_deg"), [(250, 290), (-20, -70), (110, None), (650, None), (NAN, None)]
)
def test_a_rough_angle_chooses_the_turn(near_deg, angle_deg):
    feed = Feed(steps_deg=7, **TWO_TURNS).see(290, times=3)
    assert feed.position.choose_turn(near_deg) == (angle_deg is not None)
    assert feed.position.angle_deg == (angle_deg or -70)
    assert feed.see(290).position.worth_keeping_deg == angle_deg


def test_a_guessed_turn_is_not_kept_and_can_be_forgotten():
    position = Feed(**TWO_TURNS).see(290, times=3).position
    position.choose_turn(280, Turn.GUESSED)
    assert (position.angle_deg, position.turn, position.worth_keeping_deg) == (
        290,
        Turn.GUESSED,
        None,
    )
    position.forget_turn()
    assert position.turn is Turn.UNKNOWN


def test_a_new_turn_takes_both_angles_of_a_stalled_axis_along():
    feed = Feed(**TWO_TURNS).see(290, times=3).see(290, 2, times=3)
    assert feed.position.choose_turn(280)
    assert (feed.position.stuck_deg, feed.position.angle_deg) == (290, 292)


@pytest.mark.parametrize(("after_s", "state"), [(2, "agreed"), (2.125, "blind")])
def test_after_two_seconds_of_silence_it_is_blind_and_follows_the_steps(after_s, state):
    feed = at_10().see(NAN, 103, after_s=after_s)
    assert (feed.verdict(), feed.position.encoder_lost) == ((state, 13, 0), state == "blind")


def test_an_encoder_that_never_answers_leaves_the_remembered_angle_or_none():
    feed = Feed(10, steps_deg=7).see(NAN, 8, after_s=2)
    assert (feed.position.state, feed.position.encoder_lost) == ("unknown", False)
    assert feed.position.worth_keeping_deg == 11
    assert feed.see(NAN).verdict() == ("blind", 11, 0)
    assert feed.see(NAN, 9).verdict() == ("blind", 12, 0)
    assert Feed().see(NAN, after_s=3).position.state == "unknown"


@pytest.mark.parametrize(
    ("reading_deg", "slipped_deg"), [(10, 0), (14.875, 0), (15, 5), (-20, -30)]
)
def test_an_encoder_that_comes_back_far_from_the_steps_has_slipped(reading_deg, slipped_deg):
    feed = blind_at_10().see(reading_deg % 360, times=3)
    assert (feed.verdict(), feed.lags) == (("agreed", reading_deg, slipped_deg), [])


def test_an_axis_that_stood_still_through_a_long_blind_move_keeps_its_turn():
    feed = Feed(-27, **TWO_TURNS).see(333).see(NAN, 207, after_s=100).see(333, times=3)
    assert feed.verdict() == ("agreed", -27, -207)


@pytest.mark.parametrize(
    ("error_deg", "speed_deg_s", "samples"),
    [
        (0.5, 0, None),
        (0.51, 0, 11),
        (0.5 + NOISE_DEG, 0, 11),
        (0.57, 0, 3),
        (0.75, 2.5, None),
        (0.76, 2.5, 3),
    ],
)
def test_a_following_error_is_debounced_for_longer_if_it_may_be_noise(
    error_deg, speed_deg_s, samples
):
    # Steps that were sent before the last believed sample move no baseline.
    feed = at_10()
    feed.position._steps_deg = 100 + error_deg
    feed.see(10, 100 + error_deg, times=(samples or 30) - 1, speed_deg_s=speed_deg_s)
    assert feed.position.state == "agreed"
    feed.see(10, speed_deg_s=speed_deg_s)
    assert (feed.position.state, feed.lags) == (
        ("stalled", [Lag.BEGAN]) if samples else ("agreed", [])
    )


def test_one_good_sample_begins_the_debounce_again():
    feed = at_10().see(10.6, times=2).see(10).see(10.6, times=2)
    assert feed.verdict() == ("agreed", 10, 0)
    assert feed.see(10.6).position.slipped_deg == pytest.approx(0.6)
    assert feed.see(11.2, times=2).position.slipped_deg == pytest.approx(0.6)


def test_a_stall_keeps_the_angle_of_the_steps_although_the_average_had_given_way():
    feed = at_10().see(10, 100.375, times=20)
    assert feed.position.angle_deg == pytest.approx(10, abs=0.1)
    position = feed.see(10, 102, times=3).position
    assert (position.stuck_deg, position.encoder_mono_s) == (10, feed.now_s)
    assert position.angle_deg == pytest.approx(12 - 0.0375)


@pytest.mark.parametrize(
    ("reading_deg", "verdict"), [(8.5, ("stalled", 8.5, 0)), (8.375, ("agreed", 8.375, -2.625))]
)
def test_a_shaft_that_went_farther_than_its_steps_has_slipped(reading_deg, verdict):
    feed = at_10().see(NAN, 101)
    feed.position._direction.observe = lambda *_: 0
    assert feed.see(reading_deg, times=3).verdict() == verdict


def test_a_slip_ends_if_it_slips_back_or_a_person_has_looked():
    feed = at_10().see(13, times=3)
    assert feed.verdict() == ("agreed", 13, 3)
    assert feed.see(10.5, times=3).verdict() == ("agreed", 10.5, 0)
    feed.see(13, times=3).position.forget_slip()
    assert feed.position.slipped_deg == 0


def test_corrupt_frames_move_no_angle():
    feed, random = at_10(), Random(1)
    for _ in range(1000):
        feed.see(random.uniform(0, 360), after_s=0.4)
    assert (feed.position.wrong_ways, feed.position.slipped_deg, feed.lags) == (set(), 0, [])
    assert feed.position.angle_deg == pytest.approx(10, abs=0.5)


@pytest.mark.parametrize(
    ("moves", "lags", "state"),
    [
        ([(10, 102.99)], [], "stalled"),
        ([(10, 103)], [Lag.STOOD], "stalled"),
        ([(10, 101), (10, 100.01)], [Lag.STOOD], "stalled"),
        ([(10.06, 103)], [Lag.STOOD], "stalled"),
        ([(10.07, 103)], [Lag.FELL_BEHIND], "stalled"),
        ([(10.5, 103)], [Lag.FELL_BEHIND], "stalled"),
        ([(10.51, 103)], [], "agreed"),
        ([(10.2, 103), (10.71, 104)], [Lag.FELL_BEHIND], "agreed"),
        ([(9.4, 101)], [], "agreed"),
    ],
)
def test_a_stalled_axis_is_judged_after_each_degree_of_steps(moves, lags, state):
    feed = stuck_at_10()
    for reading_deg, steps_deg in moves:
        feed.see(reading_deg, steps_deg)
    assert (feed.lags, feed.position.state) == ([Lag.BEGAN, *lags], state)
    assert feed.position.encoder_mono_s == feed.now_s
    if state == "agreed":
        assert feed.position.angle_deg == pytest.approx(reading_deg)


def test_a_test_can_begin_afresh():
    feed = stuck_at_10().see(10, 102.75)
    feed.position.begin_test()
    assert feed.see(10, 103.5).lags == [Lag.BEGAN]


@pytest.mark.parametrize(("reading_deg", "stuck_deg"), [(10.25, 10), (10.26, 10.26), (15, 15)])
def test_the_stuck_angle_ignores_noise(reading_deg, stuck_deg):
    assert stuck_at_10().see(reading_deg, times=3).verdict() == ("stalled", stuck_deg, 0)


@pytest.mark.parametrize(
    ("reading_deg", "angle_deg", "slipped_deg"), [(17, 12, 0), (17.5, 19.5, 7.5), (4.5, 6.5, -5.5)]
)
def test_a_stalled_axis_that_is_at_neither_angle_has_slipped(reading_deg, angle_deg, slipped_deg):
    feed = stuck_at_10().see(reading_deg, times=2)
    assert feed.position.stuck_deg == 10
    assert feed.see(reading_deg).verdict() == ("stalled", reading_deg, slipped_deg)
    assert feed.position.angle_deg == angle_deg
    assert feed.see(reading_deg + 0.75, 103).position.state == (
        "agreed" if slipped_deg else "stalled"
    )


def test_a_frozen_encoder_wakes_on_the_turn_of_the_steps():
    feed = Feed(10, **TWO_TURNS).see(10, times=3).see(10, 200, times=5).see(210, times=3)
    assert feed.verdict() == ("stalled", 210, 0)


def test_a_stall_is_carried_over_a_restart_whatever_the_step_count():
    feed = Feed(100, True, steps_deg=80).see(NAN)
    assert (feed.verdict(), feed.position.angle_deg) == (("stalled", 100, 0), 100)
    assert feed.see(60, times=3).verdict() == ("stalled", 60, 0)
    assert feed.see(NAN, after_s=3).position.state == "stalled"
    assert Feed(None, True).position.state == "unknown"


@pytest.mark.parametrize("heading", [1, -1])
@pytest.mark.parametrize(("moved_deg", "wrong"), [(0.5 + NOISE_DEG - 0.001, False), (0.57, True)])
def test_only_more_than_play_and_noise_shows_a_wrong_way(heading, moved_deg, wrong):
    feed = at_10().see(10 - heading * moved_deg, 100 + heading * 0.6)
    assert feed.position.wrong_ways == ({heading} if wrong else set())
    assert feed.position.angle_deg == pytest.approx(10 + heading * (-moved_deg if wrong else 0.6))
    assert (feed.position.encoder_mono_s == feed.now_s) == wrong
    feed.position.forget_wrong_ways()
    assert feed.position.wrong_ways == set()


def test_a_stalled_axis_that_starts_backwards_has_a_live_encoder():
    feed = stuck_at_10().see(9.25, 102.75)
    assert (feed.verdict(), feed.position.wrong_ways) == (("agreed", 9.25, 0), {1})


def test_a_frozen_encoder_that_wakes_as_the_steps_turn_round_is_no_wrong_way():
    feed = stuck_at_10().see(10, 101.5).see(10.75, 100.75)
    assert feed.position.wrong_ways == set()


def test_a_corrupt_frame_is_no_wrong_way():
    assert at_10().see(8, 102).position.wrong_ways == set()


@pytest.mark.parametrize("seed", range(3))
def test_a_coarse_encoder_on_a_shaft_that_stands_and_rocks_is_no_wrong_way(seed):
    feed, random = at_10(bits=12), Random(seed)
    for sample in range(300):
        reading_deg = random.gauss(10, 4 * COUNT_DEG) + random.uniform(-0.15, 0.15)
        feed.see(reading_deg, 100 + abs(sample % 40 - 20) * 0.36)
    assert (feed.position.state, feed.position.wrong_ways) == ("stalled", set())


def test_a_sample_weighs_by_the_time_since_the_one_before():
    feed = at_10().see(10, times=100).see(10.06, after_s=0.3)
    assert feed.position.angle_deg == pytest.approx(10.006)


def test_with_nothing_remembered_the_turn_is_the_one_nearest_to_the_middle():
    feed = Feed(min_deg=200, max_deg=540).see(170, times=3)
    assert (feed.position.angle_deg, feed.position.turn) == (530, Turn.KNOWN)


@pytest.mark.parametrize("stuck_deg", [76, 95])
def test_an_axis_that_lost_steps_unseen_is_somewhere_along_its_way(stuck_deg):
    feed = Feed(70, encoder=geared(10)).see(70 % 36, times=12).see(NAN, after_s=3)
    assert feed.see(stuck_deg % 36, 33, times=4).position.angle_deg == pytest.approx(stuck_deg)


def uncounted(**changes):
    """It stood at 10°. Its drive then fell silent, and has turned it to 40°."""
    feed = Feed(10.0, **changes).see(10.0, times=3)
    feed.position.hear_drive(False)
    for tenths in range(100, 401, 2):
        feed.see(tenths / 10 % 22.5)
    return feed


def test_while_the_drive_is_not_heard_the_encoder_is_followed_through_its_rollovers():
    feed = uncounted(encoder=geared(16)).see(5.0)
    position = feed.position
    assert (position.state, position.angle_deg) == ("uncounted", pytest.approx(40))
    assert (position.slipped_deg, position.encoder_lost, feed.lags) == (0, False, [])
    assert position.worth_keeping_deg == pytest.approx(10)
    position.hear_drive(True)
    feed.see(17.5, steps_deg=30, times=5)
    assert (position.state, position.angle_deg, feed.lags) == ("agreed", pytest.approx(40), [])


def test_a_drive_that_counts_anew_leaves_the_angle_as_it_is():
    feed = uncounted(encoder=geared(16))
    feed.position.recount(-7.0, None)
    feed.position.hear_drive(True)
    feed.see(17.5, steps_deg=-7, times=5)
    assert (feed.position.angle_deg, feed.position.slipped_deg) == (pytest.approx(40), 0)
    assert feed.lags == []
    early = Feed(10.0, steps_deg=3.0)
    early.position.recount(50.0, 20.0)
    assert early.see(NAN, steps_deg=51, times=30).position.angle_deg == 21


def test_with_neither_drive_nor_encoder_the_steps_tell_the_way_once_they_are_back():
    feed = Feed(10.0).see(10.0, times=3)
    feed.position.hear_drive(False)
    assert feed.see(NAN, times=30).position.angle_deg == 10
    feed.position.hear_drive(True)
    assert feed.position.state == "blind"
    assert feed.see(NAN, steps_deg=30).position.angle_deg == 40


def test_a_stall_is_still_judged_after_a_new_count_and_an_encoder_is_missed_without_a_drive():
    feed = Feed(10.0, True)
    feed.position.recount(100.0, None)
    assert feed.see(10.0, 100, times=3).see(12.0, 102, times=3).position.state == "agreed"
    unknown = Feed()
    for _ in range(30):
        assert not unknown.position.waits_for_drive(unknown.now_s)
        unknown.see(NAN)
    unknown.position.hear_drive(True)
    assert (unknown.position.encoder_lost, unknown.position.state) == (True, "unknown")
