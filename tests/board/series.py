"""One seeded series of messages, for both the C core and the Python drive."""

from random import Random

from sim.runs.board_logic import BoardLogic
from stepper.drives.board_frames import BEAT, BoardMotor, Setup, encode_setup
from stepper.drives.frames import Frames, Reader, encode_message, framed
from stepper.drives.motor import Motor
from stepper.drives.port import HALT, Escape, Gaps, Kind, Message, Order, Phase, Status
from stepper.drives.wiring import MotorWiring
from tests.board.support import Core

STEP_MS = 4
# The core ramps in whole milliseconds, and Python in continuous time. So while they move, and
# after a dead stop, they may be apart by the steps of this much time at the top speed.
APART_S = 0.01


class WatchedMotor(Motor):
    """`exact` says that it has come to rest by its own ramp, a while ago."""

    exact, _rest_s = True, 1.0

    def send(self, order):
        if order.target_steps is None and self._rest_s < APART_S:
            self.exact, self._rest_s = False, 1.0
        super().send(order)

    def pass_time(self, dt_s):
        if self.report().moving:
            self.advance(dt_s)
            self.exact, self._rest_s = True, 0.0
        else:
            self._rest_s += dt_s

    @property
    def is_sure(self):
        return self.exact and self._rest_s > APART_S and not self.report().moving


class Pair:
    def __init__(self, random):
        self.random, self.core, self.now_ms, self.number = random, Core(), 0, 0
        self.tops = [random.choice([200, 1600, 4000, 15000]) for _ in range(2)]
        accels = [top * random.choice([2, 4, 10]) for top in self.tops]
        motors = tuple(BoardMotor(*each, False) for each in zip(self.tops, accels, strict=True))
        setup = Setup(motors, False, 0.0, 0x1F, 0, flow_period_s=0.1, flow_low_s=0.202)
        self.motors = [
            WatchedMotor(MotorWiring(top, accel, 16, *[0] * 8), lambda _: None)
            for top, accel, _ in motors
        ]
        self.logic = BoardLogic(self.motors, Status((), 0, Phase.IDLE, 0, 7, Gaps()), setup)
        self.core.feed(encode_setup(setup, 7, 0))
        self._frames, self._reader, self._taken = Frames(), Reader(), 0
        self.switches, self.flowing, self.last = 0, True, b""
        self.phases, self.exact_rests, self.apart_s = set(), 0, 0.0

    def frame(self, encode):
        self.number = (self.number + 1) % 256
        return encode(self.number)

    def deliver(self, data):
        answers = self.core.feed(data)
        for number, message in self._reader.feed(data):
            if number != self._taken:
                self._taken = number
                self.logic.take(message, self.now_ms / 1000)
        for kind, number, _ in self._frames.feed(data):
            if kind == BEAT and number != self._taken:
                self._taken = number
                self.logic.beat(self.now_ms / 1000)
        return answers

    def send_badly(self, encode):
        random, data = self.random, bytearray(self.frame(encode))
        mishap = random.choice(["none"] * 8 + ["lost", "flipped", "cut", "twice", "old", "noise"])
        at = random.randrange(1, len(data) - 1)
        if mishap == "flipped":
            data[at] ^= 1 << random.randrange(8)
        changed = {
            "lost": b"",
            "cut": data[:at] + data[at + random.randint(1, 3) :] + b"\x7e",
            "twice": data * 2,
            "old": self.last,
            "noise": random.randbytes(9) + data,
        }
        self.last = bytes(changed.get(mishap, data))
        self.deliver(self.last)

    def run(self, milliseconds):
        for _ in range(milliseconds // STEP_MS):
            edges = int(self.flowing and self.now_ms % 40 == 0)
            self.core.run(STEP_MS, self.switches, edges)
            self.logic.look(self.switches, self.now_ms / 1000)
            self.logic.count_flow(edges, STEP_MS / 1000)
            for motor in self.motors:
                motor.pass_time(STEP_MS / 1000)
            self.now_ms += STEP_MS

    def compare(self):
        look = self.frame(lambda number: encode_message(Message(Kind.LOOK), number))
        ((theirs, _),), ours = self.deliver(look), self.logic.status(Gaps())
        assert (theirs.switches, theirs.interruptions) == (ours.switches, ours.interruptions)
        assert self.core.holds == self.logic.holds(self.now_ms / 1000)
        ending = {theirs.phase, ours.phase} == {Phase.ESCAPING, Phase.ESCAPED}
        assert theirs.phase == ours.phase or (ending and self._is_ending(ours, theirs))
        for axis, motor in enumerate(self.motors):
            report, apart = theirs.reports[axis], theirs.reports[axis].steps - motor.report().steps
            assert report.steps == self.core.pulses[axis]
            assert abs(apart) <= 1 + APART_S * self.tops[axis]
            self.apart_s = max(self.apart_s, (abs(apart) - 1) / self.tops[axis])
            if motor.is_sure and not report.moving:
                assert apart == 0
                self.exact_rests += report.steps != 0
        self.phases.add(ours.phase)
        return ours, theirs

    def _is_ending(self, ours, theirs):
        speeds = zip((*ours.reports, *theirs.reports), self.tops * 2, strict=True)
        return all(abs(report.velocity_steps_s) < top / 4 for report, top in speeds)

    def draw_message(self, seen):
        random = self.random

        def steps():
            return tuple(round(random.uniform(-0.3, 0.3) * top) for top in self.tops)

        kind = random.choice([Kind.GUARD] * 5 + [Kind.MOVE, Kind.MOVE, Kind.STOP])
        orders = tuple(
            HALT if kind is Kind.STOP or random.random() < 0.1 else Order(target, share)
            for target, share in zip(steps(), random.choices([1, 1, 0.45, 0.2], k=2), strict=True)
        )
        waypoints = tuple(steps() for _ in range(random.randint(0, 4)))
        escape = Escape(waypoints, tuple(map(abs, steps())), 0.45, random.random() < 0.5)
        return Message(kind, seen, orders, escape if kind is Kind.GUARD else Escape())


def compare_series(seed):
    """Raise AssertionError where the two differ. Return the pair, with what it has seen."""
    random = Random(seed)
    pair, seen = Pair(random), 0
    for _ in range(8):
        message, silent = pair.draw_message(seen), random.random() < 0.3
        pair.switches = random.choice([0] * 8 + [1, 1, 2, 4, 8, 16, 18])
        pair.flowing = random.random() < 0.8
        for tick in range(random.choice([1, 3, 7, 12])):
            if not (silent and tick):
                pair.send_badly(lambda number, message=message: encode_message(message, number))
                pair.send_badly(lambda number: framed(BEAT, number, b""))
            pair.run(100)
            ours, _ = pair.compare()
        seen = ours.interruptions if random.random() < 0.8 else seen
    pair.switches = 0
    pair.run(600)
    while Phase.ESCAPING in (status.phase for status in pair.compare()):
        pair.run(200)
    return pair
