"""Gusts, the calm wait and a dead anemometer."""

import pytest

from safety.readings import OverRange, Sample
from safety.rules.wind import WindRule
from safety.settings import LimitSettings
from tests.safety.plant import NAN, START_S, limits, verdict

GUST = "A gust of 12.0 m/s reached the limit of 12 m/s. The stow ends after 30 min under 9 m/s."


class Mast:
    def __init__(self, stowed=False):
        self.rule = WindRule(limits(), stowed, START_S)
        self.now_s = START_S

    def blow(self, *speeds_m_s, every_s=1):
        for speed_m_s in speeds_m_s:
            self.now_s += every_s
            self.found = verdict(self.rule.check, Sample(speed_m_s, self.now_s), self.now_s)
        return self


@pytest.mark.parametrize(
    ("speeds_m_s", "stows"),
    [([11.99] * 2, False), ([12] * 2, True), ([12.01] * 2, True), ([NAN], False),
     ([0, 6, 12, 18], True), ([0, 6, 12, 17.99], False), ([12, 12, 20], True)],
)  # fmt: skip
def test_a_gust_is_the_mean_of_three_seconds(speeds_m_s, stows):
    assert Mast().blow(*speeds_m_s).found == ({"wind": GUST} if stows else {})


def test_there_is_no_gust_before_the_first_sample_however_low_the_limit():
    rule = WindRule(limits(wind_stow_m_s=0.01, wind_calm_m_s=0.01), False, START_S)
    assert verdict(rule.check, None, START_S) == {}


def test_a_sample_just_under_three_seconds_old_still_counts():
    assert Mast().blow(10, 10).blow(12, every_s=2.99).found == {}
    assert Mast().blow(10, 10).blow(12, every_s=3).found == {"wind": GUST}


@pytest.mark.parametrize("every_s", [0.125, 0.5, 1, 2])
@pytest.mark.parametrize("gust_m_s", [12, 15, 30, 75, 75.01, 6553.5])
def test_a_gust_of_any_strength_stows_and_is_no_sensor_fault(gust_m_s, every_s):
    count = int(4 / every_s)
    mast = Mast().blow(*[2] * count, *[gust_m_s] * count, every_s=every_s)
    assert list(mast.found) == ["wind"]
    assert list(mast.blow(*[2] * 2 * count, every_s=every_s).found) == ["wind"]


@pytest.mark.parametrize("every_s", [0.125, 0.5, 1, 2, 4])
@pytest.mark.parametrize("wild_m_s", [30, 75, 6553.5])
@pytest.mark.parametrize("before", [0, 1, 2, 30])
def test_one_wild_sample_does_not_stow_even_in_a_fresh_wind(before, wild_m_s, every_s):
    assert Mast().blow(*[11] * before, wild_m_s, 11, 11, every_s=every_s).found == {}


@pytest.mark.parametrize(("every_s", "stows"), [(1.375, True), (1.5, False), (4, False)])
def test_two_wild_samples_confirm_each_other_only_within_three_seconds(every_s, stows):
    assert list(Mast().blow(30, 2, 30, every_s=every_s).found) == ["wind"] * stows


@pytest.mark.parametrize(("speed_m_s", "stows"), [(75, False), (75.01, True), (NAN, False)])
def test_a_refused_sample_counts_as_a_gust_only_beyond_the_range(speed_m_s, stows):
    rule = Mast().rule
    for now_s in (1001, 1002):
        found = verdict(rule.check, Sample(speed_m_s, now_s, "a bad checksum"), now_s)
    assert list(found) == ["wind"] * stows


@pytest.mark.parametrize(("peak_m_s", "stows"), [(16.99, False), (17, True), (17.01, False)])
def test_a_peak_counts_up_to_ten_above_the_rest(peak_m_s, stows):
    assert Mast().blow(7, peak_m_s, every_s=2).found == ({"wind": GUST} if stows else {})


@pytest.mark.parametrize(("first_m_s", "stows"), [(10, True), (10.01, False)])
def test_the_very_first_sample_is_compared_with_still_air(first_m_s, stows):
    rule = WindRule(limits(wind_stow_m_s=10), False, START_S)
    assert bool(verdict(rule.check, Sample(first_m_s, START_S), START_S)) == stows


@pytest.mark.parametrize(("samples", "stows"), [(7, False), (8, False), (9, True)])
def test_a_burst_counts_once_it_has_lasted_over_a_second(samples, stows):
    assert bool(Mast().blow(*[2] * 24, *[70] * samples, every_s=0.125).found) == stows


def test_a_wind_beyond_the_range_stows_but_one_such_sample_counts_only_once():
    rule, beyond = Mast().blow(2, 2).rule, OverRange(NAN, 1003, "at its end")
    assert [verdict(rule.check, beyond, now_s) for now_s in (1003, 1003.25, 1003.5)] == [{}] * 3
    assert verdict(rule.check, beyond._replace(mono_s=1004), 1004) == {
        "wind": GUST.replace("of 12.0 m/s", "too strong to measure")
    }
    later = verdict(rule.check, beyond._replace(mono_s=1008), 1008)
    assert later["wind-sensor"] == "No valid wind reading for over 5 s: at its end."


@pytest.mark.parametrize(("speed_m_s", "released"), [(8.99, True), (9, False), (9.01, False)])
def test_the_calm_wait(speed_m_s, released):
    mast = Mast().blow(12, 12).blow(speed_m_s, every_s=3).blow(speed_m_s, every_s=1799)
    assert mast.found == {"wind": GUST}
    assert mast.blow(speed_m_s).found == ({} if released else {"wind": GUST})


def test_a_gust_every_twenty_minutes_is_one_stow():
    mast = Mast().blow(12)
    assert [mast.blow(m_s, every_s=300).found for m_s in [12, 2, 2, 2] * 4] == [{"wind": GUST}] * 16


def test_a_restart_does_not_shorten_the_wait():
    mast = Mast(stowed=True).blow(NAN, 2).blow(2, every_s=1799)
    assert mast.found == {"wind": "The calm wait began before the restart."}
    assert mast.blow(2).found == {}


def test_an_outage_is_a_fault_and_does_not_count_as_calm():
    mast = Mast(stowed=True).blow(2, *[NAN] * 5)
    assert list(mast.found) == ["wind"]
    assert mast.blow(NAN).found["wind-sensor"] == (
        "No valid wind reading for over 5 s: nan m/s is outside -1 to 75."
    )
    assert list(mast.blow(2, every_s=1800).found) == ["wind"]


def test_samples_that_always_come_late_are_a_fault():
    rule = Mast().rule
    assert list(verdict(rule.check, Sample(2, 1001), 1006.01)) == ["wind-sensor"]


@pytest.mark.parametrize(
    ("speeds_m_s", "rejected"),
    [([-1.01], 1), ([-1], 0), ([75], 0), ([75.01], 1), ([2, 75, 2], 0)],
)
def test_what_an_anemometer_can_read(speeds_m_s, rejected):
    assert Mast().blow(*speeds_m_s).rule.channel.rejected == rejected


def test_a_day_of_exactly_zero_is_a_cut_wire():
    mast = Mast().blow(0).blow(0, every_s=86399)
    assert mast.found == {}
    assert mast.blow(0).found == {
        "wind-sensor": "The wind has read exactly zero for a day. Check its cable."
    }
    assert mast.blow(0.1).found == {}


def test_what_is_left_of_the_calm_wait_is_known_only_while_it_is_calm():
    limits = LimitSettings(flow_nominal_l_min=1, cell_trip_c=80, cell_rise_k=9, coolant_trip_c=60)
    rule = WindRule(limits, True, 0.0)
    rule.check(Sample(10.0, 0.0), 0.0, {})
    assert rule.calm_left_s(0.0) is None
    rule.check(Sample(2.0, 4.0), 4.0, {})
    assert [rule.calm_left_s(now_s) for now_s in (4.0, 104.0, 1805.0)] == [1800, 1700, 0]
