"""The average of the offset: how much each sample counts."""

import math

import pytest

from stepper.offset import Offset
from tests.stepper.shaft import COUNT_DEG, settings

COARSE_DEG = 4 * COUNT_DEG  # 12 bits


def steady(bits=14, samples=0):
    offset = Offset(settings(bits))
    offset.restart(7)
    return feed(offset, [0] * samples)


def feed(offset, errors_deg, travel_deg=0.0, speed_deg_s=0.0):
    """Each error is from the average of that moment."""
    for error_deg in errors_deg:
        offset.add(offset.mean_deg + error_deg, 0.1, travel_deg, speed_deg_s)
    return offset


def share(offset, error_deg=1e-4, travel_deg=0.0, dt_s=0.1):
    """How much of one more sample's error is taken up."""
    before_deg = offset.mean_deg
    offset.add(before_deg + error_deg, dt_s, travel_deg, 0.0)
    return pytest.approx((offset.mean_deg - before_deg) / error_deg, rel=1e-5)


def test_it_begins_unknown_and_as_rough_as_its_counts():
    fine, coarse = Offset(settings()), Offset(settings(12))
    assert math.isnan(fine.mean_deg)
    assert (fine.rough_deg, fine.doubt_deg, coarse.rough_deg) == (0, 0, 3 * COUNT_DEG)
    assert not any((fine.unsettled, coarse.unsettled))


@pytest.mark.parametrize(
    ("samples", "dt_s", "expected"),
    [(0, 0.1, 1 / 2), (8, 0.1, 1 / 10), (99, 0.15, 1 / 20), (99, 3, 0.3)],
)
def test_a_fine_encoder_is_a_plain_mean_at_first_and_then_averaged_over_three_seconds(
    samples, dt_s, expected
):
    offset = steady(samples=samples)
    assert (share(offset, dt_s=dt_s), offset.doubt_deg) == (expected, 0)


@pytest.mark.parametrize(
    ("bits", "noise_deg", "usual"), [(14, COUNT_DEG, 1 / 30), (12, COARSE_DEG, 1 / 100)]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_an_error_far_beyond_the_noise_is_taken_up_quickly(bits, noise_deg, usual, sign):
    assert share(steady(bits, 98), sign * 5.45 * noise_deg) == usual
    assert share(steady(bits, 98), sign * 5.47 * noise_deg) == 0.3


@pytest.mark.parametrize(("samples", "counted"), [(0, 2), (48, 50), (700, 600)])
def test_a_coarse_encoder_at_rest_is_averaged_over_up_to_600_samples(samples, counted):
    offset = steady(12, samples)
    assert share(offset) == 1 / counted
    assert offset.doubt_deg == pytest.approx(COARSE_DEG / math.sqrt(2 * counted))


@pytest.mark.parametrize(("noises", "counted"), [(2, 50), (-6, 25), (100, 6)])
def test_travel_makes_old_samples_worth_less(noises, counted):
    assert share(steady(12, 98), travel_deg=noises * COARSE_DEG) == 1 / counted


def after_a_reversal(heading, errors_deg=(), bits=12):
    offset = feed(steady(bits, 700), [0], -heading * 1e-9)
    return feed(feed(offset, [0], heading * 1e-9), errors_deg)


@pytest.mark.parametrize("heading", [1, -1])
@pytest.mark.parametrize(("noises", "counted"), [(0.25, 300), (5, 30), (5.7, 600 / 3.85)])
def test_in_the_play_after_a_reversal_travel_counts_eight_times_as_much(heading, noises, counted):
    assert share(after_a_reversal(heading), 1e-4, heading * noises * COARSE_DEG) == 1 / counted


@pytest.mark.parametrize("heading", [1, -1])
@pytest.mark.parametrize(
    ("lag_deg", "counted", "unsettled"),
    [(0.0087, 600, False), (0.0089, 30, False), (0.0175, 30, False), (0.0177, 30, True),
     (-0.02, 600, False)],
)  # fmt: skip
def test_a_shaft_that_lags_in_the_play_shortens_the_average(heading, lag_deg, counted, unsettled):
    # Five samples with this error make a running mean over 100 samples of `lag_deg`.
    error_deg = -heading * lag_deg / (1 - 0.99**5)
    offset = after_a_reversal(heading, [error_deg] * 4)
    assert (share(offset, error_deg), offset.unsettled) == (1 / counted, unsettled)


def test_a_lag_means_nothing_while_the_axis_keeps_its_direction():
    offset = feed(feed(steady(12, 700), [0, 0], 1e-9), [-0.4] * 5)
    assert (offset.unsettled, share(offset)) == (False, 1 / 600)


@pytest.mark.parametrize(
    ("bits", "speed_deg_s", "samples"), [(12, 0.5, 24), (12, 0.49, 0), (14, 1, 0)]
)
def test_after_a_quick_move_a_rough_average_needs_25_samples(bits, speed_deg_s, samples):
    offset = feed(steady(bits), [0], speed_deg_s=speed_deg_s)
    for _ in range(samples):
        assert offset.unsettled
        feed(offset, [0])
    assert not offset.unsettled
    assert not feed(offset, [0]).unsettled


@pytest.mark.parametrize(
    ("bits", "sway_deg", "rough_deg"),
    [(14, 0.044, 0), (14, 0.046, 0.0575 - COUNT_DEG), (12, 0.096, 3 * COUNT_DEG),
     (12, 0.098, 0.1225 - COUNT_DEG)],
)  # fmt: skip
def test_samples_that_swing_to_both_sides_are_rough(bits, sway_deg, rough_deg):
    offset = feed(steady(bits), [sway_deg, -sway_deg] * 400)
    assert offset.rough_deg == pytest.approx(rough_deg, abs=1e-4)


def test_an_error_that_keeps_its_sign_or_comes_at_speed_is_no_sway():
    assert feed(steady(), [-0.1] * 300).rough_deg == 0
    assert feed(steady(), [0.1, -0.1] * 150, speed_deg_s=0.5).rough_deg == 0


def test_a_dish_that_rocks_stays_rough_and_ten_of_its_samples_count_as_one():
    offset = feed(feed(steady(), [0.1, -0.1] * 400), [0.1] * 200)
    assert offset.doubt_deg == pytest.approx(0.125 * math.sqrt(10 / 1200), rel=1e-3)
    feed(feed(offset, [0.1], 1e-9), [0.1], -1e-9)
    assert (offset.unsettled, share(offset, 0.1)) == (False, 1 / 600)
    offset.restart(0)
    assert feed(offset, [0.1]).doubt_deg == pytest.approx(0.125, rel=1e-3)
    assert feed(offset, [0] * 100).doubt_deg == 0


def test_the_baseline_is_the_mean_of_the_first_ten_samples_at_rest():
    offset = feed(steady(), [0.1] * 10)
    baseline_deg = offset.mean_deg
    assert offset.baseline_deg == baseline_deg > 7.1
    assert feed(offset, [0.1] * 2).baseline_deg == baseline_deg


@pytest.mark.parametrize("sign", [1, -1])
def test_then_it_follows_by_a_tenth_of_the_travel(sign):
    offset = feed(feed(steady(), [0], 1), [sign * 1.0], -0.5)
    assert offset.baseline_deg == pytest.approx(7 + sign * 0.05)
    assert feed(offset, [0], 5).baseline_deg == pytest.approx(7 + sign * 0.3)
