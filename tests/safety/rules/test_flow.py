"""Proving the flow, losing it, and timing a meter's pulses."""

import pytest

from safety.readings import Sample
from safety.rules.flow import FlowRule
from safety.sensors.pulse_rate import PulseRate
from tests.safety.plant import NAN, START_S, limits, verdict


class Loop:
    def __init__(self):
        self.rule = FlowRule(limits(), START_S)
        self.now_s = START_S

    def run(self, l_min, seconds=0.25, pumping=True, tick_s=0.25):
        for _ in range(round(seconds / tick_s)):
            self.now_s += tick_s
            self.found = verdict(self.rule.check, Sample(l_min, self.now_s), pumping, self.now_s)
        return self

    def meter(self, l_min, after_s=1, pump_on=False):
        """One tick of both checks. Return whether the meter is taken to lie."""
        self.run(l_min, after_s, pump_on, after_s)
        self.found = verdict(self.rule.check_meter, pump_on, self.now_s)
        assert self.rule.meter_lies == ("flow-stuck" in self.found)
        return self.rule.meter_lies

    @property
    def state(self):
        return self.rule.proven, list(self.found)


def proven():
    return Loop().run(40, 3.25)


def test_flow_is_proven_after_three_seconds():
    assert Loop().rule.proven is False
    loop = Loop().run(40, 3)
    assert loop.state == (False, [])
    assert loop.run(40).state == (True, [])


@pytest.mark.parametrize(
    ("l_min", "state"),
    [
        (-4.01, (False, ["flow-sensor"])),
        (-4, (False, ["flow-low"])),
        (19.99, (False, ["flow-low"])),
        (20, (True, [])),
        (20.01, (True, [])),
        (120, (True, [])),
        (120.01, (False, ["flow-sensor"])),
        (NAN, (False, ["flow-sensor"])),
    ],
)
def test_levels(l_min, state):
    assert proven().run(l_min, 2).state == state


def test_low_flow_is_borne_for_its_time_and_no_longer():
    loop = proven().run(5, 0.75, tick_s=0.125)
    assert loop.state == (True, [])
    assert loop.run(5).found == {
        "flow-low": "Coolant flow is 5.0 L/min; at least 20 is needed. "
        "Check the pump, the hoses and the flow meter."
    }
    assert not loop.rule.proven


@pytest.mark.parametrize(("good_s", "trips"), [(0.75, True), (1, False), (1.25, False)])
def test_a_stutter_is_forgiven_at_a_quarter_of_the_pace(good_s, trips):
    loop = proven().run(0, 0.75, tick_s=0.125).run(40, good_s).run(0, tick_s=0.125)
    assert ("flow-low" in loop.found) == trips


def test_good_flow_earns_no_credit():
    assert proven().run(40, 10).run(0, 1).state == (False, ["flow-low"])


def test_a_paused_loop_counts_the_pause_only_if_the_flow_was_low_before_it():
    assert proven().run(40, 60, tick_s=60).state == (True, [])
    assert proven().run(0).run(0, 60, tick_s=60).state == (False, ["flow-low"])


def test_the_first_low_reading_after_a_pause_counts_for_an_eighth_of_a_second():
    loop = proven().run(0, 60, tick_s=60).run(0, 0.625, tick_s=0.125)
    assert loop.state == (True, [])
    assert loop.run(0, 0.01, tick_s=0.01).state == (False, ["flow-low"])


def test_a_pump_has_ten_seconds_to_start():
    loop = Loop().run(0, 20, pumping=False).run(0, 10)
    assert loop.state == (False, [])
    assert loop.run(0).state == (False, ["flow-low"])


def test_a_slow_start_may_finish_its_proof():
    loop = Loop().run(0, 9).run(40, 3)
    assert loop.state == (False, [])
    assert loop.run(40).state == (True, [])


def test_a_pump_that_is_switched_off_is_no_fault_and_must_prove_itself_again():
    loop = proven().run(40, 20).run(40, 5, pumping=False)
    assert loop.state == (False, [])
    assert loop.run(40, 3).state == (False, [])
    assert loop.run(40).state == (True, [])


def test_a_meter_that_returns_must_prove_the_flow_again():
    loop = proven().run(40, 20).run(NAN, 1.5)
    assert loop.state == (True, [])
    assert loop.run(NAN).found == {
        "flow-sensor": "No valid flow reading for over 1.5 s: nan L/min is outside -4 to 120."
    }
    assert loop.run(0).state == (False, [])
    assert loop.run(40).run(NAN, 5).run(40, 3).state == (False, [])
    assert loop.run(40).state == (True, [])


def test_a_failure_stands_until_the_flow_is_proven_afresh():
    loop = proven().run(0, 1)
    assert "flow-low" in loop.run(NAN, 2).found
    assert "flow-low" in loop.run(0, pumping=False).found
    assert loop.run(40, 3).state == (False, ["flow-low"])
    assert loop.run(40).state == (True, [])
    assert loop.run(0, 0.75, tick_s=0.125).state == (True, [])


@pytest.mark.parametrize(("late_s", "explained"), [(9.875, True), (10, True), (10.125, False)])
def test_a_loss_of_mains_explains_a_failure_just_before_it(late_s, explained):
    loop = proven().run(0, 1)
    assert loop.rule.blame_mains(loop.now_s + late_s) == explained
    assert loop.run(0, pumping=False).state == (False, [] if explained else ["flow-low"])


def test_it_explains_neither_a_good_flow_nor_a_pump_that_never_started():
    for loop, causes in ((proven(), []), (Loop().run(0, 11), ["flow-low"])):
        assert not loop.rule.blame_mains(loop.now_s)
        assert loop.run(0, pumping=False).state == (False, causes)


@pytest.mark.parametrize(
    ("l_min", "off_s", "lies"),
    [(20, 59.875, False), (20, 60, True), (20.01, 60.125, True), (19.99, 60, False),
     (NAN, 60, False)],
)  # fmt: skip
def test_a_meter_lies_if_it_shows_flow_a_minute_after_the_pump_is_off(l_min, off_s, lies):
    loop = Loop()
    assert not any([loop.meter(40, pump_on=True), loop.meter(40, 100, pump_on=True)])
    assert (loop.meter(40), loop.meter(l_min, off_s)) == (False, lies)


@pytest.mark.parametrize(
    ("l_min", "for_s", "lies"),
    [(0, 9.875, True), (0, 10, False), (19.99, 10.125, False), (20, 10, True), (NAN, 10, True)],
)
def test_it_is_believed_again_once_it_has_shown_no_flow_for_a_while(l_min, for_s, lies):
    loop = Loop()
    assert (loop.meter(40), loop.meter(40, 60)) == (False, True)
    assert loop.found == {
        "flow-stuck": "The flow meter showed flow while the pump was off, so it may miss a "
        "stopped pump. Check the meter and the pump's relay, then reset."
    }
    assert (loop.meter(0), loop.meter(l_min, for_s)) == (True, lies)


def rate_of(*edges_s):
    rate = PulseRate()
    for edge_s in edges_s:
        rate.edge(edge_s)
    return rate


@pytest.mark.parametrize(
    ("edges_s", "now_s", "hertz"),
    [
        ((), 10, 0),
        ((10,), 10, 0),
        ((10, 10), 10.25, 0),
        ((10, 10.125), 10.125, 8),
        ((10, 10.125), 10.25, 8),
        ((10, 10.125), 10.5, 4),  # The next edge is overdue.
        ((10, 10.125, 10.25), 10.25, 8),
        ((9, 10, 10.375, 10.5), 10.5, 2),  # The second edge is just in the window,
        ((9, 9.875, 10.375), 10.385, 2),  # and just out of it.
        ((9.5, 10.5, 10.5, 10.5, 10.5), 10.5, 4),  # A pause delivers four edges in a bunch.
        ((10, 13), 18, 0.25),
        ((10, 13), 18.01, 0),
        ((10, 10.125), 10.12, 8),  # An edge came after the time was read.
    ],
)
def test_pulse_rate(edges_s, now_s, hertz):
    assert rate_of(*edges_s).hertz(now_s) == hertz


def test_edges_that_nobody_reads_do_not_pile_up():
    rate = rate_of(9.75, *[10 + index / 8192 for index in range(1024)])
    assert rate.hertz(10.125) == 8192


@pytest.mark.parametrize("phase", range(10))
def test_pulses_that_stop_at_any_phase_trip_by_the_same_deadline(phase):
    stop_s = 1005 + phase * 0.053
    edges_s = [edge_s for n in range(50) if (edge_s := START_S + n / 8) <= stop_s]
    rate, rule = PulseRate(), FlowRule(limits(), START_S)
    for tick in range(80):
        now_s = START_S + tick / 10
        while edges_s and edges_s[0] <= now_s:
            rate.edge(edges_s.pop(0))
        if found := verdict(rule.check, Sample(5 * rate.hertz(now_s), now_s), True, now_s):
            break
    assert list(found) == ["flow-low"]
    assert 0.75 < now_s - stop_s < 1.25


def test_a_meter_that_lied_before_a_restart_lies_until_a_person_has_seen_to_it():
    loop = Loop()
    loop.rule = FlowRule(limits(), START_S, meter_lies=True)
    assert loop.meter(40, pump_on=True) is True
    loop.rule.trust_meter()
    assert loop.meter(40, pump_on=True) is False
