"""Age, range, jumps and the debounce timer."""

import math

import pytest

from safety.debounce import Lasting
from safety.readings import SIGN_HINT, Channel, MaybeNegative, Plausible, Sample
from tests.safety.plant import NAN, START_S

PLAUSIBLE = Plausible(-10, 100, 3, 4, (85.0,))


def channel_after(*values, every_s=0.5, plausible=PLAUSIBLE):
    channel = Channel("test", "K", plausible, 3.0, START_S)
    for index, value in enumerate(values):
        channel.update(Sample(value, START_S + index * every_s), START_S + index * every_s)
    return channel


def test_nothing_is_known_at_first():
    channel = channel_after()
    assert math.isnan(channel.value)
    assert (channel.mono_s, channel.valid, channel.problem) == (-math.inf, False, "")
    assert (channel.name, channel.unit, channel.rejected) == ("test", "K", 0)
    assert channel.vouched_for is False


def test_a_sensor_that_never_speaks_gets_ten_seconds_more():
    channel = channel_after()
    assert channel.update(None, 1012.99) is False
    assert channel.fault(1012.99) == ""
    assert channel.fault(1013) == "No valid test reading for over 3 s: no new sample arrives."


@pytest.mark.parametrize(("age_s", "valid"), [(2.99, True), (3, True), (3.01, False), (NAN, False)])
def test_age(age_s, valid):
    channel = channel_after(41)
    assert not channel.update(Sample(41, START_S), START_S + age_s)
    assert channel.valid == valid
    assert (channel.fault(START_S + age_s) == "") == valid


@pytest.mark.parametrize(("age_s", "in_time"), [(3, True), (3.01, False), (NAN, False)])
def test_a_sample_that_is_stale_on_arrival_is_no_news(age_s, in_time):
    assert channel_after().update(Sample(41, 1010 - age_s), 1010) == in_time


def test_a_copy_of_a_bad_sample_is_counted_once():
    channel = channel_after(41, 200)
    channel.update(Sample(200, 1000.5), 1001)
    assert channel.rejected == 1


@pytest.mark.parametrize(
    ("value", "problem"),
    [
        (-10.01, "-10.01 K is outside -10 to 100"),
        (-10, ""),
        (100, ""),
        (100.01, "100.01 K is outside -10 to 100"),
        (NAN, "nan K is outside -10 to 100"),
        (math.inf, "inf K is outside -10 to 100"),
    ],
)
def test_range(value, problem):
    channel = channel_after(value)
    assert (channel.problem, channel.valid) == (problem, not problem)


def test_a_drivers_own_complaint_is_believed_over_its_number():
    channel = channel_after(41)
    assert not channel.update(Sample(42, 1004, "the wire is cut"), 1004)
    assert (channel.value, channel.mono_s) == (41, 1000)
    assert channel.fault(1004) == "No valid test reading for over 3 s: the wire is cut."


@pytest.mark.parametrize(
    ("value", "every_s", "believed"),
    [(44.99, 0.5, True), (45, 0.5, True), (45.01, 0.5, False), (35, 0.5, True), (34.99, 0.5, False),
     (51, 2, True), (51.01, 2, False)],
)  # fmt: skip
def test_the_jump_allowed_grows_with_the_gap(value, every_s, believed):
    channel = channel_after(40, value, every_s=every_s)
    assert channel.value == (value if believed else 40)
    assert channel.problem == ("" if believed else f"it jumped from 40 to {value} K")


def test_by_default_any_jump_is_allowed_and_a_jump_limit_does_not_grow():
    assert channel_after(0, 1e9, plausible=Plausible(0, 1e9)).value == 1e9
    assert channel_after(0, 3.01, plausible=Plausible(0, 9, 3)).value == 0


def test_a_new_level_is_believed_only_after_the_old_one_has_become_a_fault():
    channel = channel_after(60, *[50] * 7)
    assert (channel.value, channel.rejected) == (60, 7)
    assert channel.fault(1003.5) == (
        "No valid test reading for over 3 s: it jumped from 60 to 50 K."
    )
    assert channel.update(Sample(50, 1004), 1004)
    assert (channel.value, channel.fault(1004)) == (50, "")


@pytest.mark.parametrize(("before", "value"), [(83.49, 83.49), (83.5, 85), (83.51, 85), (86.5, 85)])
def test_a_sentinel_is_real_if_it_was_approached(before, value):
    assert channel_after(before, 85).value == value


def test_a_reading_from_before_an_outage_does_not_vouch_for_a_sentinel():
    channel = channel_after(84.9, NAN, 85, every_s=600)
    assert not channel.valid
    assert channel.problem == "exactly 85 K is what a failed sensor gives"


def test_a_sentinel_is_believed_once_if_another_sensor_vouches_for_it():
    channel = channel_after()
    channel.vouched_for = True
    assert channel.update(Sample(85, 1001), 1001)
    assert channel.vouched_for is False


def test_only_a_sensor_that_was_never_believed_can_be_given_more_time():
    new, old = channel_after(), channel_after(41)
    for channel in (new, old):
        channel.allow_until(1100)
        channel.update(None, 1099.99)
    assert new.fault(1099.99) == ""
    assert new.fault(1100) == old.fault(1099.99) != ""


def test_a_condition_must_last_without_a_break():
    lasting = Lasting(2)
    story = [(True, 0), (True, 1.99), (True, 2), (True, 2.01), (False, 3), (True, 4), (True, 6)]
    assert [lasting.update(*tick) for tick in story] == [
        False, False, True, True, False, False, True,
    ]  # fmt: skip


@pytest.mark.parametrize(("kind", "hinted"), [(float, False), (MaybeNegative, True)])
def test_an_unsigned_register_that_may_be_negative_gets_a_hint(kind, hinted):
    channel = Channel("air", "°C", Plausible(-55, 200), 3.0, 0.0)
    channel.update(Sample(kind(6548.6), 0.0), 0.0)
    assert channel.problem == "6548.6 °C is outside -55 to 200" + hinted * f"; {SIGN_HINT}"
