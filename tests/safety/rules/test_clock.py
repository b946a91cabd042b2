"""Synchronisation, holdover and steps."""

import pytest

from safety.rules.clock import ClockHistory, ClockRule
from safety.settings import ClockSettings
from tests.safety.plant import NAN, START_S

OFFSET_S = 1_800_000_000.0
SET_IT = ", so the sun's place is not known. Check the battery, then set the time with timedatectl."


class Watch:
    def __init__(self, history=None, **settings):
        self.rule = ClockRule(ClockSettings(**settings), history)
        self.now_s = START_S

    def tick(self, error_s=0, synced=True, after_s=1, rtc_errors_s=()):
        self.now_s += after_s
        self.found = {}
        utc_s = OFFSET_S + self.now_s + error_s
        rtcs_utc_s = [OFFSET_S + self.now_s + each_s for each_s in rtc_errors_s]
        self.step_s = self.rule.check(utc_s, synced, self.now_s, self.found, rtcs_utc_s)
        return self

    @property
    def state(self):
        return self.rule.trusted, list(self.found), self.rule.doubt_s


def test_a_slow_clock_at_boot_is_untrusted_until_sync_corrects_it():
    assert Watch().rule.trusted is False
    assert Watch().rule.open_step_s == 0
    watch = Watch().tick(-600, synced=False)
    assert (watch.rule.trusted, watch.step_s) == (False, 0)
    assert watch.found == {
        "clock-untrusted": "The clock is not synchronised, so the sun's place is not known. "
        "Check the network, the GPS or the RTC."
    }
    assert (watch.tick(after_s=90).step_s, watch.state) == (600, (True, [], 0))


def test_a_correction_may_come_before_the_kernel_reports_sync():
    watch = Watch().tick(-600, synced=False).tick(synced=False)
    assert watch.state == (False, ["clock-untrusted"], 0)
    assert watch.tick().state == (True, [], 0)


@pytest.mark.parametrize(("after_s", "trusted"), [(7199, True), (7200, True), (7201, False)])
def test_holdover(after_s, trusted):
    assert Watch(holdover_h=2).tick().tick(synced=False, after_s=after_s).rule.trusted == trusted


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("size_s", "logged_s", "doubt_s"),
    [(0.875, 0, 0), (1, 1, 0), (9.875, 9.875, 0), (10, 10, 0), (10.125, 10.125, -10.125)],
)
def test_steps(sign, size_s, logged_s, doubt_s):
    watch = Watch().tick().tick(sign * size_s)
    assert watch.step_s == sign * logged_s
    assert watch.state == (True, ["clock-step"] * bool(doubt_s), sign * doubt_s)
    assert watch.tick(sign * size_s).step_s == 0


def test_doubt_adds_up_until_the_wall_clock_is_accepted():
    watch = Watch().tick().tick(3600)
    assert watch.found == {
        "clock-step": "The clock jumped by +3600 s. Check the time; a reset accepts it."
    }
    assert watch.tick(3000).rule.doubt_s == -3000
    watch.rule.accept_wall_clock()
    assert watch.rule.doubt_s == 0


@pytest.mark.parametrize("trust", ["kernel", "rtc"])
@pytest.mark.parametrize("ticks_before_sync", [0, 1, 10])
def test_a_step_is_a_correction_if_sync_follows(trust, ticks_before_sync):
    watch = Watch(trust=trust).tick().tick(synced=False)
    for _ in range(ticks_before_sync):
        assert (watch.tick(15, synced=False).step_s, watch.state) == (0, (True, [], 0))
    assert (watch.tick(15).step_s, watch.state, watch.rule.open_step_s) == (15, (True, [], 0), 0)


@pytest.mark.parametrize("settings", [{}, {"holdover_h": 0}, {"trust": "rtc"}])
@pytest.mark.parametrize(("after_s", "judged"), [(9.875, False), (10, True), (10.125, True)])
def test_a_step_is_suspect_if_no_sync_follows(settings, after_s, judged):
    watch = Watch(**settings).tick().tick(15, synced=False).tick(15, synced=False, after_s=after_s)
    assert ("clock-step" in watch.found) == judged
    rule = watch.rule
    assert (watch.step_s, rule.doubt_s, rule.open_step_s) == (
        (15, -15, 0) if judged else (0, 0, 15)
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("size_s", "trusted"), [(59.875, True), (60, True), (60.125, False)])
def test_a_large_step_is_not_followed_while_it_waits_for_sync(sign, size_s, trusted):
    watch = Watch().tick().tick(sign * size_s, synced=False)
    why = f"The clock jumped by {sign * 60:+} s, and is not synchronised yet."
    assert (watch.rule.trusted, watch.found) == (
        trusted,
        {} if trusted else {"clock-untrusted": why},
    )
    assert watch.tick(sign * size_s).state == (True, [], 0)


def test_a_step_that_is_taken_back_while_it_waits_is_forgotten():
    watch = Watch().tick().tick(900, synced=False).tick(synced=False)
    assert watch.tick(synced=False, after_s=20).state == (True, [], 0)


def test_a_step_is_suspect_with_no_holdover_too():
    assert Watch(holdover_h=0).tick().tick(60).state == (True, ["clock-step"], -60)


def test_a_step_while_the_daemon_was_down_is_noticed():
    watch = Watch(ClockHistory(OFFSET_S, 900.0, 5.0)).tick(60)
    assert watch.state == (True, ["clock-step"], -55)
    assert (watch.rule.utc_less_mono_s, watch.rule.synced_mono_s) == (OFFSET_S + 60, 1001)


@pytest.mark.parametrize(
    ("utc_s", "trusted"),
    [(1_767_225_599, False), (1_767_225_600, True), (1_767_225_601, True), (NAN, False)],
)
def test_an_rtc_is_trusted_from_2026_whatever_the_kernel_says(utc_s, trusted):
    rule = Watch(trust="rtc").rule
    rule.check(utc_s, not trusted, START_S, {})
    assert rule.trusted == trusted


def test_a_reset_cannot_accept_an_rtc_that_fell_back_to_1970():
    watch = Watch(trust="rtc").tick().tick(-OFFSET_S)
    watch.rule.accept_wall_clock()
    assert watch.tick(-OFFSET_S).state == (False, ["clock-untrusted"], 0)


@pytest.mark.parametrize(
    ("rtc_errors_s", "trusted"),
    [([59.875], True), ([60], True), ([60.125], False), ([-60], True), ([-60.125], False),
     ([NAN], False), ([-OFFSET_S], False), ([NAN, 0], True), ([], True)],
)  # fmt: skip
def test_a_plausible_date_needs_an_rtc_to_agree_if_there_is_one(rtc_errors_s, trusted):
    watch = Watch(trust="rtc").tick(synced=False, rtc_errors_s=rtc_errors_s)
    why = "The battery clock (RTC) does not confirm the time" + SET_IT
    assert (watch.rule.trusted, watch.found) == (
        trusted,
        {} if trusted else {"clock-untrusted": why},
    )


def test_an_rtc_is_no_witness_unless_the_settings_say_so():
    assert not Watch().tick(synced=False, rtc_errors_s=[0]).rule.trusted


def test_sync_outweighs_a_flat_battery_and_may_correct_the_time():
    watch = Watch(trust="rtc").tick(-32400, synced=False, rtc_errors_s=[NAN])
    assert watch.tick(rtc_errors_s=[NAN]).state == (True, [], 0)


def test_an_rtc_that_has_agreed_may_drift_away():
    watch = Watch(trust="rtc").tick(synced=False, rtc_errors_s=[0])
    assert watch.tick(synced=False, after_s=4e6, rtc_errors_s=[90]).state == (True, [], 0)


def test_an_rtc_that_appears_late_is_still_asked():
    watch = Watch(trust="rtc").tick(synced=False)
    assert not watch.tick(synced=False, rtc_errors_s=[NAN]).rule.trusted


def test_agreeing_on_1970_does_not_confirm_the_time_that_is_restored_next():
    flat = {"synced": False, "rtc_errors_s": [-OFFSET_S]}
    watch = Watch(trust="rtc").tick(-OFFSET_S, **flat)
    assert watch.found == {"clock-untrusted": "The clock shows a date before 2026" + SET_IT}
    assert watch.tick(-32400, **flat).state == (False, ["clock-untrusted"], 0)
    assert watch.rule.open_step_s == 0


@pytest.mark.parametrize(("late_s", "trusted"), [(-1, False), (0, True), (1, True)])
def test_an_rtc_can_confirm_the_first_second_of_2026(late_s, trusted):
    rule, utc_s = Watch(trust="rtc").rule, 1_767_225_600 + late_s
    rule.check(utc_s, False, START_S, {}, [utc_s])
    assert rule.trusted == trusted


@pytest.mark.parametrize(("rtc_errors_s", "tripped"), [([], ["clock-step"]), ([NAN], [])])
def test_a_step_during_a_restart_is_suspect_if_the_time_was_believed(rtc_errors_s, tripped):
    watch = Watch(ClockHistory(OFFSET_S, None, 0.0), trust="rtc")
    assert list(watch.tick(60, rtc_errors_s=rtc_errors_s).found) == tripped
