"""Trips that end by themselves: the waits, the tries, the warning and the counts."""

import pytest

from safety.causes import CAUSES, Recovery
from safety.latch import Latch, Trip
from safety.recovery import Outlook, Recoverer
from tests.safety.plant import START_S

RETURNS, RESTS, TRIES = "cell-sensor", "cell-hot", "flow-low"
GIVEN_UP = "Seen. All 3 tries are used up, for it failed again after each."


class Alone:
    def __init__(self, used=None, enabled=True, can_try=False):
        self.reported, self.tried = [], []
        self.latch = Latch(lambda trip, came: self.reported.append(trip.message))
        self.rule = Recoverer(self.latch, enabled, used or {}, self.try_out)
        self.can_try = can_try
        self.now_s = START_S

    def try_out(self, name):
        self.tried.append(name)
        return self.can_try

    def see(self, *names, after_s=1):
        self.now_s += after_s
        self.latch.update(dict.fromkeys(names, "Seen."), self.now_s, 5.0)
        self.rule.update(self.now_s)
        return self

    @property
    def state(self):
        return list(self.latch.trips), self.rule.used


@pytest.mark.parametrize("late_s", [-0.125, 0, 0.125])
@pytest.mark.parametrize(
    ("name", "used", "wait_s"),
    [(RETURNS, 0, 30), (RETURNS, 1, 120), (RETURNS, 2, 600), (RETURNS, 9, 600),
     (RESTS, 0, 60), (RESTS, 9, 60), (TRIES, 0, 60), (TRIES, 1, 300), (TRIES, 2, 1800)],
)  # fmt: skip
def test_each_wait_is_longer_than_the_last(name, used, wait_s, late_s):
    dish = Alone({name: used}).see(name).see(after_s=wait_s + late_s)
    assert dish.state == (([name], {name: used}) if late_s < 0 else ([], {name: used + 1}))
    assert dish.tried == []


def test_a_reading_must_come_back_and_stay_good():
    dish = Alone().see(RETURNS).see(RETURNS, after_s=1000)
    assert dish.rule.outlook(RETURNS) == Outlook(True, False, None, None)
    assert dish.see(after_s=29).rule.outlook(RETURNS) == Outlook(False, False, 1, None)
    assert dish.see(RETURNS).see(after_s=29).state == ([RETURNS], {})
    assert (dish.see().state, dish.tried) == (([], {RETURNS: 1}), [])


def test_a_cause_that_stays_uses_up_its_tries_and_then_needs_a_person():
    dish = Alone()
    for wait_s, tries_left in ((60, 3), (300, 2), (1800, 1)):
        assert dish.see(TRIES).rule.outlook(TRIES) == Outlook(True, False, wait_s, tries_left)
        assert not dish.rule.needs_person(TRIES)
        dish.see(TRIES, after_s=wait_s)
    assert dish.see(TRIES).rule.outlook(TRIES) == Outlook(True, True, None, None)
    assert dish.see().see(after_s=1e6).see().state == ([TRIES], {TRIES: 3})
    assert dish.rule.needs_person(TRIES)
    assert (dish.tried, dish.reported) == ([TRIES] * 3, ["Seen.", GIVEN_UP])


def test_the_table_may_give_a_single_try(monkeypatch):
    monkeypatch.setitem(CAUSES, TRIES, CAUSES[TRIES]._replace(recovery=Recovery((5,), tries=True)))
    dish = Alone().see(TRIES).see(after_s=5)
    assert dish.state == ([], {TRIES: 1})
    assert dish.see(TRIES).rule.needs_person(TRIES)


def test_a_try_that_needs_a_move_ends_the_trip_and_the_next_wait_is_whole():
    dish = Alone(can_try=True).see(TRIES).see(TRIES, after_s=60)
    assert dish.state == ([], {TRIES: 1})
    assert dish.see(TRIES, after_s=5).rule.outlook(TRIES) == Outlook(True, False, 300, 2)


def test_a_restart_gives_no_tries_back_and_does_not_repeat_the_verdict():
    dish = Alone({TRIES: 3})
    dish.latch.restore([Trip(TRIES, GIVEN_UP, 5.0)], START_S)
    assert dish.see().see(after_s=1e6).state == ([TRIES], {TRIES: 3})
    assert dish.reported == [GIVEN_UP]


def test_a_stored_trip_has_its_whole_wait_ahead_before_the_first_tick():
    dish = Alone({TRIES: 1})
    dish.latch.restore([Trip(TRIES, "Seen.", 5.0)], START_S)
    assert dish.rule.outlook(TRIES) == Outlook(True, False, 300, 2)
    assert dish.rule.warning is False


def test_without_the_setting_every_latched_trip_needs_a_person():
    dish = Alone({TRIES: 3}, enabled=False).see(RETURNS, TRIES, "mains-lost").see(after_s=55)
    assert dish.rule.outlook(RETURNS) == Outlook(False, True, None, None)
    assert (dish.rule.needs_person(RETURNS), dish.rule.warning) == (True, False)
    assert dish.see(after_s=1e6).state == ([RETURNS, TRIES], {TRIES: 3})
    assert GIVEN_UP not in dish.reported


def test_nothing_recovers_while_a_person_is_awaited():
    dish = Alone().see("estop", TRIES).see(after_s=1e6)
    assert dish.rule.outlook("estop") == Outlook(False, True, None, None)
    assert dish.rule.outlook(TRIES) == Outlook(False, False, None, 3)
    assert (dish.state, dish.reported) == ((["estop", TRIES], {}), ["Seen."] * 2)


def test_a_wait_begins_again_after_a_loss_of_mains():
    dish = Alone().see(TRIES).see(TRIES, "mains-lost", after_s=1000).see(TRIES, after_s=60)
    assert dish.state == ([TRIES, "mains-lost"], {})
    assert dish.see(TRIES).rule.outlook(TRIES).resumes_in_s == 59


@pytest.mark.parametrize("stays", [False, True])
def test_a_trip_that_came_and_went_with_a_loss_of_mains_uses_no_try(stays):
    dish, left = Alone().see(TRIES, "mains-lost"), [TRIES] * stays
    assert dish.see(*left, after_s=61).see(*left, after_s=60).state == (
        left,
        dict.fromkeys(left, 1),
    )
    assert dish.see().see(TRIES).see(after_s=300).rule.used == {TRIES: 1}


def test_other_causes_that_pass_hold_nothing_up():
    dish = Alone().see(RETURNS, "wind", "storage").see("wind", "storage", after_s=30)
    assert dish.state == (["wind", "storage"], {RETURNS: 1})
    assert dish.rule.outlook("wind") == Outlook(True, False, None, None)
    assert not dish.rule.needs_person("wind")


@pytest.mark.parametrize(("gone_s", "left_s"), [(0.5, 59.5), (59.5, 0.5), (60, 0)])
def test_a_cause_that_clears_by_itself_counts_down_too(gone_s, left_s):
    dish = Alone().see("mains-lost")
    assert dish.rule.outlook("mains-lost") == Outlook(True, False, None, None)
    dish.see(after_s=gone_s)
    assert dish.rule.outlook("mains-lost") == Outlook(False, False, left_s, None)


@pytest.mark.parametrize("name", [RESTS, TRIES, "mains-lost"])
@pytest.mark.parametrize(
    ("after_s", "warns"), [(49.875, False), (50, True), (59.875, True), (60.125, False)]
)
def test_the_alarm_warns_for_the_last_ten_seconds(name, after_s, warns):
    assert Alone().see(name).see(after_s=after_s).rule.warning == warns


@pytest.mark.parametrize(("away_s", "used"), [(7199, 1), (7200, 1), (7201, 0)])
def test_a_cause_that_stays_away_for_two_hours_is_forgiven(away_s, used):
    counts = {TRIES: 1} if used else {}
    assert Alone().see(TRIES).see(after_s=60).see(after_s=away_s).rule.used == counts
    assert Alone({TRIES: 1}).see().see(after_s=away_s).rule.used == counts


def test_a_reset_forgives_only_the_causes_that_it_has_cleared():
    dish = Alone({TRIES: 3, RETURNS: 1, RESTS: 1}).see(TRIES, RETURNS).see(TRIES)
    dish.latch.reset()
    dish.rule.forgive()
    assert dish.state == ([TRIES], {TRIES: 3})


def test_a_trip_that_returns_after_a_reset_waits_afresh():
    dish = Alone().see(TRIES).see(after_s=50)
    dish.latch.reset()
    assert dish.see().see(TRIES).rule.outlook(TRIES).resumes_in_s == 60


def test_so_does_one_that_had_used_up_its_tries_even_if_it_returns_at_once():
    dish = Alone({TRIES: 3}).see(TRIES).see(after_s=1000)
    dish.latch.reset()
    dish.rule.forgive()
    assert dish.see(TRIES).rule.outlook(TRIES) == Outlook(True, False, 60, 3)


@pytest.mark.parametrize(("name", "waits"), [("azimuth-stall", True), ("flow-low", False)])
def test_with_no_alarm_only_a_stall_needs_a_person(name, waits):
    latch = Latch(lambda trip, came: None)
    assert Recoverer(latch, True, {}, bool, has_alarm=False).needs_person(name) == waits
    assert not Recoverer(latch, True, {}, bool).needs_person(name)
