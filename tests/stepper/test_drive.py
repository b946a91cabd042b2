"""The drive's logic behind its link, with every message sent as a frame. 256 steps a second."""

import pytest

from stepper.drives.frames import Reader, encode_message, encode_status
from stepper.drives.link import Link
from stepper.drives.logic import DriveLogic
from stepper.drives.motor import Motor
from stepper.drives.port import (
    HALT,
    STAY,
    SWITCHES,
    Escape,
    Gaps,
    Kind,
    Message,
    Order,
    Phase,
    Report,
    Status,
)
from stepper.drives.wiring import MotorWiring
from tests.stepper.shaft import settings

AWAY = Escape(((1000, -1000), (1500, -900)), (256, 512), 0.25)
DT_S = 1 / 64


def over_the_line(encode, content):
    ((_, arrived),) = Reader().feed(encode(content, 7))
    return arrived


class Bench:
    def __init__(self, phase=Phase.IDLE, interruptions=0, switches=0):
        self.now_s, self.switches, self.late, self.steps = 100.0, switches, False, [0, 0]
        self.motors = [Motor(MotorWiring.of(settings()), self._pulse(n)) for n in (0, 1)]
        before = Status((), switches, phase, interruptions, 99, Gaps())
        self.logic = DriveLogic(self.motors, before)
        self.link = Link(self, self.ask())

    def _pulse(self, axis):
        return lambda steps: self.steps.__setitem__(axis, self.steps[axis] + steps)

    def ask(self):
        status = over_the_line(encode_status, self.logic.status(Gaps(1, 2, 3)))
        return None if self.late else status

    def tell(self, message):
        self.logic.take(over_the_line(encode_message, message), self.now_s)

    def order(self, *targets, escape=AWAY, share=1.0):
        for axis, target in zip(self.link.axes, targets, strict=True):
            axis.send(Order(target, share))
        self.link.commit(escape)
        return self

    def run(self, seconds, *held, each=lambda: None):
        self.switches = sum(1 << SWITCHES.index(name) for name in held)
        for _ in range(round(seconds / DT_S)):
            self.logic.look(self.switches, self.now_s)
            each()
            self.now_s += DT_S
            for motor in self.motors:
                if motor.report().moving:
                    motor.advance(DT_S)
        return self

    def steer(self, seconds, *held, escape=AWAY):
        return self.run(seconds, *held, each=lambda: self.link.commit(escape))

    def dead(self):
        self.logic.let_go()
        return self

    @property
    def speeds(self):
        return [motor.report().velocity_steps_s for motor in self.motors]


def test_it_obeys_for_as_long_as_messages_come():
    bench = Bench().order(700, -300).steer(5)
    assert (bench.steps, bench.link.poll(), bench.link.escaping) == ([700, -300], False, False)
    reports = Report(700, 0, False), Report(-300, 0, False)
    assert bench.link.status == Status(reports, 0, Phase.GUARDING, 0, 99, Gaps(1, 2, 3))
    assert tuple(axis.report() for axis in bench.link.axes) == reports


def test_half_a_second_of_silence_starts_the_escape_and_a_look_is_no_message():
    bench = Bench().order(0, 0)
    bench.run(0.5, each=lambda: bench.tell(Message(Kind.LOOK)))
    assert (bench.logic.phase, bench.link.poll()) == (Phase.GUARDING, False)
    assert (bench.run(DT_S).link.poll(), bench.link.escaping) == (True, True)
    assert (bench.run(1).link.poll(), bench.link.status.interruptions) == (False, 1)


def test_the_escape_is_fast_then_slow_and_passes_each_waypoint():
    bench = Bench().order(100, 100).steer(2).dead()
    assert bench.run(1.2).speeds == [256, -256]
    assert bench.run(0.125).speeds == [64, -256]
    assert bench.run(0.875).speeds == [64, -256]
    assert bench.run(0.125).speeds == [64, -64]
    lowest = []
    bench.run(25, each=lambda: lowest.append((bench.steps[1], bench.speeds[0])))
    assert (min(lowest)[0], max(speed for _, speed in lowest)) == (-1000, 64)
    assert (bench.steps, bench.logic.phase) == ([1500, -900], Phase.ESCAPED)


def test_a_motor_that_was_slowed_is_not_hurried():
    assert Bench().order(0, 0, share=0.2).dead().run(15).speeds == [51.2, -51.2]


@pytest.mark.parametrize(("escape", "phase"), [(None, Phase.IDLE), (STAY, Phase.ESCAPED)])
def test_with_nowhere_to_go_it_stops_dead(escape, phase):
    bench = Bench().order(5000, 5000, escape=escape).run(0.5 + DT_S)
    steps = list(bench.steps)
    assert (bench.run(5).steps, bench.logic.phase, bench.link.poll()) == (steps, phase, True)
    assert not bench.dead().link.poll()


def test_orders_from_before_a_pause_are_ignored_and_newer_ones_take_over_smoothly():
    bench = Bench(interruptions=255).order(0, 0).run(1.25)
    assert bench.order(0, 0).run(DT_S).speeds == [256, -256]
    assert (bench.link.poll(), bench.link.status.interruptions) == (True, 0)
    assert bench.order(0, -2000).run(DT_S).speeds == [248, -256]
    assert bench.steer(10).steps == [0, -2000]


def test_a_new_controller_that_has_no_move_yet_does_not_cut_the_escape_short():
    bench = Bench().order(0, 0).dead().run(1)
    bench.link = Link(bench, bench.ask())
    assert bench.steer(0.125, escape=None).speeds == [256, -256]
    assert bench.order(None, -2000).speeds == [0, -256]


def test_a_stop_ends_the_escape_even_from_a_controller_that_does_not_know_of_it():
    bench = Bench().order(0, 0).run(1)
    bench.link.stop()
    steps = list(bench.steps)
    assert bench.run(5).steps == steps
    assert [axis.order for axis in bench.link.axes] == [HALT, HALT]


@pytest.mark.parametrize("silent_s", [0, 1, 40], ids=["guarding", "escaping", "escaped"])
def test_the_emergency_stop_latches_and_its_release_moves_nothing(silent_s):
    bench = Bench().order(5000, 5000).run(silent_s + 0.125)
    steps, estop = list(bench.steps), bench.link.switch("estop")
    assert (bench.run(0.25, "estop").run(2).dead().run(2).steps, estop()) == (steps, False)
    assert (bench.link.poll(), estop(), bench.link.status.switches) == (True, True, 0)
    assert bench.order(0, 0).steer(2).steps == steps
    bench.link.stop()
    assert (bench.link.poll(), estop()) == (False, False)
    assert bench.order(9, 9).steer(30).steps == [9, 9]


def test_with_no_escape_the_emergency_stop_only_drops_the_orders():
    bench = Bench().order(5000, 5000, escape=None).steer(0.125, escape=None)
    steps = list(bench.run(0.25, "estop").steps)
    assert (bench.link.poll(), bench.link.switch("estop")()) == (False, True)
    assert bench.run(0.125).steps == steps
    assert bench.steer(0.5, escape=None).speeds == [256, 256]


@pytest.mark.parametrize("name", SWITCHES)
def test_a_spike_on_a_switch_holds_up_the_escape_but_does_not_end_it(name):
    bench = Bench().order(0, 0).dead().run(1).run(0.125, name)
    held = {"estop": (0, 1), "azimuth_max": (0,), "elevation_min": (1,)}.get(name, ())
    assert [speed == 0 for speed in bench.speeds] == [axis in held for axis in (0, 1)]
    bench.link.poll()
    assert [each for each in SWITCHES if bench.link.switch(each)()] == [name]
    lowest = []
    assert bench.run(30, each=lambda: lowest.append(bench.steps[1])).steps == [1500, -900]
    assert min(lowest) == -1000


def test_an_axis_at_its_limit_may_leave_it_and_does_not_hold_up_the_other():
    bench = Bench().order(0, 0).dead().run(25, "azimuth_max")
    assert (bench.steps, bench.logic.phase) == ([0, -900], Phase.ESCAPED)
    bench.link.poll()
    assert bench.order(-1, -899).steer(1, "azimuth_max", "elevation_min").steps == [-1, -899]
    assert bench.order(-2, -898).steer(1, "azimuth_min", "elevation_max").steps == [-1, -899]
    assert bench.order(None, None).steer(1, "azimuth_min", "elevation_max").steps == [-1, -899]


@pytest.mark.parametrize(("sign", "name"), [(1, "azimuth_max"), (-1, "azimuth_min")])
def test_it_does_not_brake_through_a_limit_switch(sign, name):
    bench = Bench().order(sign * 5000, 0).steer(1).order(0, 0)
    steps = bench.steps[0]
    assert sign * bench.steer(0.125, name).steps[0] <= sign * steps


def test_a_drive_goes_on_from_the_one_before_it():
    bench = Bench(Phase.LATCHED, 5, switches=4)
    assert bench.link.status[1:5] == (4, Phase.LATCHED, 5, 99)
    assert bench.order(50, 50).steer(1).steps == [0, 0]


def test_an_axis_knows_its_order_before_the_drive_has_answered():
    bench = Bench().order(5000, 0).steer(1)
    bench.link.poll()
    turn, tilt = bench.link.axes
    bench.late = True
    tilt.send(Order(0))
    assert (bench.link.poll(), tilt.report()) == (False, Report(0, 0, False))
    tilt.take(Report(0, 3, False, "broken"))
    tilt.send(Order(1))
    assert tilt.report() == Report(0, 3, True, "broken")
    tilt.send(HALT)
    assert (tilt.report(), turn.report()) == (Report(0, 0, False, "broken"), Report(192, 256, True))


def test_every_waypoint_of_a_long_escape_is_passed_once():
    escape = Escape(((10, 0), (20, 0), (30, 0), (5, 7)), (0, 0), 1.0)
    bench = Bench().order(0, 0, escape=escape).dead().run(5)
    assert (bench.steps, bench.logic.phase) == ([5, 7], Phase.ESCAPED)
    assert [axis.report().steps for axis in Link(bench, bench.ask()).axes] == [5, 7]


def test_not_one_step_goes_towards_an_open_limit_switch():
    bench = Bench().run(DT_S, "azimuth_max", "elevation_min").order(1, -1)
    assert not any(motor.report().moving for motor in bench.motors)


def test_the_link_says_whether_the_drive_was_heard_and_whether_it_counts_anew():
    bench = Bench()
    link, status = bench.link, bench.link.status
    failed = status._replace(reports=(Report(0, 0, False, "lost"), status.reports[1]))
    assert link.axes[0].heard
    seen = []
    for answer in (status, None, status, failed, status._replace(epoch=5)):
        bench.ask = lambda answer=answer: answer
        seen.append((link.poll(), *(axis.heard for axis in link.axes)))
    assert seen == [(0, 1, 1), (0, 0, 0), (0, 1, 1), (0, 0, 1), (1, 1, 1)]


@pytest.mark.parametrize("spike_s", [DT_S, 9 * DT_S])
def test_a_spike_on_the_limit_switches_does_not_end_an_escape(spike_s):
    bench = Bench().order(0, 0).dead().run(0.5)
    bench.run(spike_s, "azimuth_max", "elevation_min").run(40)
    assert (bench.steps, bench.logic.phase) == ([1500, -900], Phase.ESCAPED)


def test_limit_switches_that_stay_open_end_an_escape_after_the_debounce():
    bench, both = (
        Bench().order(0, 0, escape=Escape(((999, -999),))),
        ("azimuth_max", "elevation_min"),
    )
    bench.dead().run(1, "azimuth_max")
    assert bench.run(10 * DT_S, *both).logic.phase is Phase.ESCAPING
    assert bench.run(DT_S, *both).logic.phase is Phase.ESCAPED
