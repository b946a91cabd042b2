"""The shutter's daily proof, and the ways in which it sticks."""

import pytest

from safety.rules.shutter import ShutterRule
from tests.safety.plant import START_S, verdict

OPEN, CLOSED = False, True


class Shutter:
    """It has half a second to close, and is fully open 30 s after its switch releases."""

    def __init__(self):
        self.rule = ShutterRule(0.5)
        self.now_s = START_S

    def tick(self, switch, after_s=0.125, daytime=True, permitted=False, may_prove=False):
        self.now_s += after_s
        self.found = verdict(self.rule.check, switch, daytime, self.now_s)
        self.rule.command(permitted, may_prove, self.now_s)
        return self

    def open_for(self, seconds):
        self.tick(CLOSED, may_prove=True).tick(OPEN, may_prove=True)
        return self.tick(OPEN, seconds, may_prove=True)

    def prove(self):
        return self.open_for(30).tick(CLOSED)

    @property
    def state(self):
        return self.rule.proven, list(self.found)


def test_it_stays_closed_and_unproven_until_it_is_asked():
    shutter = Shutter()
    assert (shutter.rule.held_open, shutter.rule.proven) == (False, False)
    assert shutter.tick(CLOSED).tick(CLOSED, 100).state == (False, [])
    assert shutter.rule.held_open is False


@pytest.mark.parametrize(("open_s", "fully"), [(29.875, False), (30, True), (30.125, True)])
def test_the_proof_opens_it_fully_and_then_lets_it_close(open_s, fully):
    shutter = Shutter().open_for(open_s)
    assert (shutter.rule.held_open, shutter.rule.proven) == (not fully, False)
    assert shutter.tick(OPEN, 0.0625).state == (False, [])
    assert shutter.tick(CLOSED).state == (fully, [])


def test_falling_shut_while_it_is_held_open_neither_gives_a_proof_nor_ends_one():
    for shutter, proven in ((Shutter(), False), (Shutter().prove(), True)):
        shutter.tick(CLOSED, permitted=True).tick(OPEN, permitted=True)
        shutter.tick(OPEN, 40, permitted=True).tick(CLOSED, permitted=True)
        assert shutter.tick(CLOSED).tick(CLOSED).state == (proven, [])


def test_permission_holds_it_open_and_its_loss_closes_it_at_once():
    shutter = Shutter().prove().tick(CLOSED, permitted=True).tick(OPEN, permitted=True)
    assert shutter.tick(OPEN, 3600, permitted=True).state == (True, [])
    assert shutter.rule.held_open
    assert not shutter.tick(OPEN).rule.held_open


@pytest.mark.parametrize(("after_s", "trips"), [(0.375, False), (0.5, True), (0.625, True)])
def test_the_time_to_close_counts_from_the_command(after_s, trips):
    shutter = Shutter().prove().open_for(30).tick(OPEN, after_s)
    assert shutter.found == dict.fromkeys(
        ["shutter"] * trips,
        "The shutter has not closed within 0.5 s. "
        "Check its spring, its switch and shutter.close_s.",
    )
    assert shutter.tick(CLOSED).state == (not trips, [])


def test_one_that_opens_unasked_gets_its_whole_time_to_close():
    shutter = Shutter().prove().tick(OPEN, 10)
    assert shutter.tick(OPEN, 0.375).state == (True, [])
    assert shutter.tick(OPEN).state == (False, ["shutter"])


@pytest.mark.parametrize(("after_s", "trips"), [(29.875, False), (30, True), (30.125, True)])
def test_it_must_open_within_half_a_minute(after_s, trips):
    shutter = Shutter().prove().tick(CLOSED, permitted=True).tick(CLOSED, permitted=True)
    assert shutter.tick(CLOSED, after_s).found == dict.fromkeys(
        ["shutter"] * trips,
        "The shutter does not open. Check its power, its switch and the heartbeat relay.",
    )
    assert shutter.rule.proven == (not trips)


def test_the_night_ends_a_proof_even_if_it_is_half_done():
    for shutter in (Shutter().prove(), Shutter().open_for(30)):
        assert shutter.tick(OPEN, daytime=False).tick(CLOSED).state == (False, [])
        assert shutter.prove().state == (True, [])


@pytest.mark.parametrize(("age_s", "proven"), [(86399, True), (86400, False), (86401, False)])
def test_where_the_sun_does_not_set_a_proof_lasts_a_day(age_s, proven):
    shutter = Shutter().tick(CLOSED).tick(CLOSED, 1000).prove()
    assert shutter.tick(CLOSED, age_s).state == (proven, [])
    assert shutter.tick(CLOSED, 1).prove().state == (True, [])


def test_one_that_closes_more_slowly_than_that_opens_for_as_long():
    shutter = Shutter()
    shutter.rule = ShutterRule(40)
    assert shutter.open_for(39.875).rule.held_open
    assert not shutter.tick(OPEN, may_prove=True).rule.held_open


def test_too_long_in_the_beam_is_found_for_as_long_as_the_beam_stays():
    rule = ShutterRule(0.5, stands_s=60)
    assert [verdict(rule.take_beam, seconds) for seconds in (30, 30)] == [{}, {}]
    assert verdict(rule.take_beam, 0.125) == {
        "shutter-burnt": "The closed shutter has stood in the beam for over 60 s, which is "
        "shutter.stands_s. Look at it, and replace it if it is damaged. Then reset."
    }
    assert [verdict(rule.take_beam, seconds) for seconds in (0, 60)] == [{}, {}]
    assert verdict(ShutterRule(0.5).take_beam, 1e9) == {}


def test_an_open_shutter_is_not_in_the_beam():
    rule = ShutterRule(0.5, stands_s=60)
    rule.command(True, False, START_S)
    assert verdict(rule.take_beam, 100) == {}
