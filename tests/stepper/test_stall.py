"""Stall recovery: its states, and the speed that each leaves."""

import pytest

from stepper.position import Lag
from stepper.stall import StallRecovery


def seen(recovery):
    return recovery.state, recovery.share


def in_state(state):
    """At the time 100."""
    recovery = StallRecovery(stalled=state in ("stuck", "insisting", "testing"))
    if state in ("retrying", "probing"):
        recovery.judge(Lag.BEGAN, 1, 100)
    start = {"probing": recovery.probe, "testing": recovery.test}.get(state, lambda: True)
    assert recovery.insist(100) if state == "insisting" else start()
    assert recovery.state == state
    return recovery


@pytest.mark.parametrize(
    ("speed_share", "ago_s", "outcome"),
    [(0.46, 1.49, ("retrying", 0.45)), (0.45, 0, ("stuck", 1)), (1, 1.5, ("stuck", 1))],
)
def test_only_a_stall_at_speed_is_retried(speed_share, ago_s, outcome):
    recovery = in_state("normal")
    assert not recovery.judge(None, speed_share, 100)
    assert recovery.judge(Lag.BEGAN, 0, 100 + ago_s) == (outcome[0] == "retrying")
    assert seen(recovery) == outcome


@pytest.mark.parametrize(("state", "ends"), [("retrying", "stuck"), ("probing", "insisting")])
def test_two_slower_tries_are_made_if_the_axis_at_least_starts(state, ends):
    recovery = in_state(state)
    assert recovery.judge(Lag.FELL_BEHIND, 0, 110)
    assert seen(recovery) == ("retrying", 0.2)
    assert not recovery.judge(Lag.FELL_BEHIND, 0.2, 111)
    assert seen(recovery) == ("stuck", 1)
    recovery = in_state(state)
    assert not recovery.judge(Lag.STOOD, 0.45, 100)
    assert seen(recovery) == (ends, 1)


@pytest.mark.parametrize(("state", "share"), [("stuck", 1), ("insisting", 0.2), ("testing", 1)])
def test_an_axis_that_is_stuck_is_not_retried(state, share):
    recovery = in_state(state)
    assert not recovery.judge(Lag.FELL_BEHIND, 1, 100)
    assert seen(recovery) == (state, share)


@pytest.mark.parametrize(
    ("state", "follows", "stops", "blind", "late"),
    [
        ("retrying", 0.45, ("retrying", 0.45), ("stuck", 1), ("stuck", 1)),
        ("probing", 0.45, ("retrying", 0.45), ("insisting", 1), ("insisting", 1)),
        ("stuck", 1, ("stuck", 1), ("stuck", 1), ("stuck", 1)),
        ("insisting", 0.2, ("stuck", 1), ("insisting", 0.2), ("insisting", 1)),
        ("testing", 1, ("stuck", 1), ("testing", 1), ("testing", 1)),
    ],
)
def test_what_each_tick_does_to_a_stalled_axis(state, follows, stops, blind, late):
    def after(*given):
        recovery = in_state(state)
        recovery.update(*given)
        return seen(recovery)

    assert after(True, False, True, 699.9) == (state, follows)
    assert after(False, False, False, 699.9) == ("normal", follows)
    assert after(False, False, False, 700) == ("normal", 1)
    assert after(True, False, False, 101) == stops
    assert after(True, True, True, 101) == blind
    assert after(True, False, True, 700) == late


@pytest.mark.parametrize(
    ("state", "probes", "insists", "tested"),
    [
        ("normal", False, False, (False, "normal")),
        ("retrying", True, False, (False, "retrying")),
        ("probing", False, False, (False, "probing")),
        ("stuck", False, True, (True, "testing")),
        ("insisting", False, False, (False, "testing")),
        ("testing", False, False, (False, "testing")),
    ],
)
def test_only_one_test_move_is_made_at_a_time(state, probes, insists, tested):
    assert in_state(state).probe() == probes
    recovery = in_state(state)
    share = recovery.share
    assert (recovery.insist(100), recovery.share) == (insists, 0.2 if insists else share)
    recovery = in_state(state)
    assert (recovery.test(), recovery.state) == tested


def test_a_stall_at_the_lowest_speed_is_final():
    recovery = in_state("retrying")
    recovery.judge(Lag.BEGAN, 0.45, 101)
    assert seen(recovery) == ("retrying", 0.2)
    assert (recovery.judge(Lag.BEGAN, 0.2, 102), seen(recovery)) == (False, ("stuck", 1))
