"""What every drive does: obey, watch the switches, and escape when the messages stop.

It reads no clock and no pin, so the pulse process and the simulator both run it.
"""

import math
from collections.abc import Sequence

from safety.debounce import SWITCH_DEBOUNCE_S, Lasting
from stepper.drives.motor import Motor
from stepper.drives.port import HALT, STAY, Gaps, Kind, Message, Order, Phase, Status

# Just under five missed messages.
SILENCE_S = 0.49
ESTOP, LIMITS = 1, 0b11110
IDLE, OBEYING, GUARDING, ESCAPING, ESCAPED, LATCHED, _ = Phase
ARMED = (GUARDING, ESCAPING, ESCAPED)


class DriveLogic:
    """The logic of a drive with two motors. It goes on from the status of the drive before it.

    An *interruption* drops the orders. Later ones count only if their sender has seen it, so a
    controller that was paused cannot steer by what it knew before.
    """

    def __init__(self, motors: Sequence[Motor], before: Status) -> None:
        self.phase, self.switches = before.phase, before.switches
        self._motors, self._epoch = motors, before.epoch
        self._interruptions = before.interruptions
        self._pressed = Lasting(SWITCH_DEBOUNCE_S)
        self._heard_mono_s = math.inf
        # When a limit switch last changed. Infinite once that can no longer have been a spike.
        self._limit_mono_s = math.inf
        self._obeyed: Message | None = None
        self._orders = [HALT, HALT]
        self._escape, self._leg = STAY, 0
        self._from_steps = [0, 0]

    def status(self, gaps: Gaps) -> Status:
        reports = self._motors[0].report(), self._motors[1].report()
        return Status(reports, self.switches, self.phase, self._interruptions, self._epoch, gaps)

    def take(self, message: Message, now_mono_s: float) -> None:
        if message != self._obeyed:
            knows = message.seen == self._interruptions and self.phase is not LATCHED
            if message.kind is Kind.LOOK or not (knows or message.kind is Kind.STOP):
                return
            self.phase = GUARDING if message.kind is Kind.GUARD else OBEYING
            self._obeyed, self._orders, self._escape = message, list(message.orders), message.escape
            self._steer()
        self._heard_mono_s = now_mono_s

    def look(self, switches: int, now_mono_s: float) -> None:
        """Take the switches. Call it before each message, and often while a motor turns."""
        if switches or self.switches:
            if (switches ^ self.switches) & LIMITS:
                self._limit_mono_s = now_mono_s
            if not switches & LIMITS or now_mono_s - self._limit_mono_s >= SWITCH_DEBOUNCE_S:
                self._limit_mono_s = math.inf
            self.switches = switches
            if self._pressed.update(bool(switches & ESTOP), now_mono_s):
                self._stop_for_people()
            self._steer()
        if now_mono_s - self._heard_mono_s > SILENCE_S:
            self.let_go()
        if self.phase is ESCAPING and not switches & ESTOP:
            self._go_on_escaping()

    def let_go(self) -> None:
        """The controller is silent, or its link has closed."""
        if self.phase is GUARDING:
            self._interrupt(ESCAPING)
            self._leg, self._from_steps = 0, [motor.report().steps for motor in self._motors]
            self._go_on_escaping()
        elif self.phase is OBEYING:
            self._interrupt(IDLE)
            self._halt()

    def _stop_for_people(self) -> None:
        if self.phase in ARMED:
            self._interrupt(LATCHED)
        self._obeyed, self._orders = None, [HALT, HALT]

    def _interrupt(self, phase: Phase) -> None:
        self.phase, self._interruptions = phase, (self._interruptions + 1) % 256
        self._obeyed, self._heard_mono_s = None, math.inf

    def _go_on_escaping(self) -> None:
        """A waypoint is done when neither axis moves, so one at its limit holds up nothing.

        But a spike on a limit switch also halts the axis, and must not end the escape.
        """
        waypoints, fast_steps, slow_share, _ = self._escape
        while self._leg < len(waypoints):
            for axis, motor in enumerate(self._motors):
                share = self._orders[axis].speed_share
                if abs(motor.report().steps - self._from_steps[axis]) >= fast_steps[axis]:
                    share = min(share, slow_share)
                self._orders[axis] = Order(waypoints[self._leg][axis], share)
            self._steer()
            held = self.switches & ESTOP or self._limit_mono_s < math.inf
            if held or any(motor.report().moving for motor in self._motors):
                return
            self._leg += 1
        self.phase = ESCAPED
        self._halt()

    def _halt(self) -> None:
        self._orders = [HALT, HALT]
        self._steer()

    def _steer(self) -> None:
        """An open switch halts at its first sample. If that was a spike, the move goes on."""
        for axis, (motor, order) in enumerate(zip(self._motors, self._orders, strict=True)):
            barred = self.switches and self._is_barred(axis, order)
            motor.send(HALT if barred else order)

    def _is_barred(self, axis: int, order: Order) -> bool:
        steps, velocity, *_ = self._motors[axis].report()
        to_go = 0 if order.target_steps is None else order.target_steps - steps
        at_min, at_max = (self.switches >> (2 * axis + end) & 1 for end in (1, 2))
        falls, rises = min(to_go, velocity) < 0, max(to_go, velocity) > 0
        return bool(self.switches & ESTOP or (at_min and falls) or (at_max and rises))
