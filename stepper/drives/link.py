"""The controller's end of the drive port."""

from collections.abc import Callable

from stepper.drives.port import (
    BOARD_SWITCHES,
    HALT,
    STAY,
    Escape,
    Kind,
    Message,
    Order,
    Phase,
    Report,
    Status,
    Wire,
)

HALTS = (HALT, HALT)
_ESCAPING, _LATCHED, _GUARD = Phase.ESCAPING, Phase.LATCHED, Kind.GUARD


class AxisEnd:
    """A `Drive` that keeps its order until the link is committed."""

    def __init__(self, report: Report) -> None:
        self.order, self._report, self.heard = HALT, report, True

    def send(self, order: Order) -> None:
        self.order, (steps, velocity, _, problem) = order, self._report
        if order.target_steps is None:
            self._report = Report(steps, 0.0, False, problem)
        elif order.target_steps != steps:
            self._report = Report(steps, velocity, True, problem)

    def report(self) -> Report:
        return self._report

    def take(self, report: Report) -> None:
        self._report, self.heard = report, not report.problem

    def miss(self) -> None:
        self.heard = False


class Link:
    """The link to the drive of both axes. In each tick: `poll`, give the orders, and `commit`."""

    def __init__(self, wire: Wire, status: Status) -> None:
        self.status = status
        self.axes = AxisEnd(status.reports[0]), AxisEnd(status.reports[1])
        self._wire = wire
        self._message = Message(Kind.LOOK)

    @property
    def escaping(self) -> bool:
        return self.status.phase is _ESCAPING

    def poll(self) -> bool:
        """Fetch the status. Return whether the drive has dropped its orders since the last one."""
        before, status = self.status, self._wire.ask()
        if status is None:
            self.axes[0].miss()
            self.axes[1].miss()
            return False
        if status is before and self.axes[0].heard:
            return False
        self.status = status
        self.axes[0].take(status.reports[0])
        self.axes[1].take(status.reports[1])
        return status.interruptions != before.interruptions or status.epoch != before.epoch

    def commit(self, escape: Escape | None) -> None:
        """Send the orders of both axes. An escape under way gives way only to another move."""
        orders, status = (self.axes[0].order, self.axes[1].order), self.status
        if status.phase is _ESCAPING and all(order.target_steps is None for order in orders):
            return
        kind, seen = _GUARD if escape else Kind.MOVE, status.interruptions
        if self._message[:] != (kind, seen, orders, escape or STAY):
            self._message = Message(kind, seen, orders, escape or STAY)
        self._wire.tell(self._message)

    def stop(self) -> None:
        """Stop both axes dead, whatever the drive is doing, and leave it no escape."""
        for axis in self.axes:
            axis.send(HALT)
        self._wire.tell(Message(Kind.STOP, self.status.interruptions, HALTS))

    def switch(self, name: str) -> Callable[[], bool]:
        """A switch of the drive, as at the last poll. A latched emergency stop is active."""
        bit = 1 << BOARD_SWITCHES.index(name)
        if name == "estop":
            return lambda: self.status.switches & bit != 0 or self.status.phase is _LATCHED
        return lambda: self.status.switches & bit != 0
