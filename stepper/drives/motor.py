"""A stepper motor behind the drive port. A pulse source feeds it time."""

from collections.abc import Callable

from stepper.drives.port import Order, Report
from stepper.drives.ramp import Ramp
from stepper.drives.wiring import MotorWiring

# A rotor coasts through a gap in its pulses that is shorter than one of these.
COAST_FULL_STEPS = 0.4
COAST_S = 0.002
# In a longer gap it loses speed, and after this time it stands.
STANDS_S = 0.005
# A stepper starts without a ramp at the lower of these: a rate, and a share of its top speed.
START_FULL_STEPS_S = 20.0
START_SHARE = 0.4


class Motor:
    """One axis of a drive, which turns orders into steps. `pulse` takes a signed number of them."""

    def __init__(self, wiring: MotorWiring, pulse: Callable[[int], None], steps: int = 0) -> None:
        self.limit_steps_s = self._top_steps_s = wiring.top_steps_s
        self._microsteps = wiring.microsteps
        self._ramp = Ramp(self._top_steps_s, wiring.accel_steps_s2)
        self._ramp.halt(steps)
        self._pulse = pulse
        self._publish(steps, "")

    @property
    def steps_to_go(self) -> int:
        return abs(self._ramp.target_steps - self._report.steps)

    def report(self) -> Report:
        return self._report

    def send(self, order: Order) -> None:
        ramp, limit_steps_s = self._ramp, order.speed_share * self._top_steps_s
        if limit_steps_s != self.limit_steps_s:
            self.limit_steps_s = limit_steps_s
            ramp.limit(limit_steps_s)
        if order.target_steps is None:
            ramp.halt(self._report.steps)
        elif order.target_steps != ramp.target_steps:
            ramp.retarget(order.target_steps)
        self._publish(self._report.steps, self._report.problem)

    def held_up(self, late_s: float) -> float:
        """A pulse is this late. Go on from the speed that the rotor has left; return the loss."""
        speed = abs(self._report.velocity_steps_s)
        if late_s <= COAST_S or late_s * speed <= COAST_FULL_STEPS * self._microsteps:
            return 0.0
        kept = (STANDS_S - late_s) / (STANDS_S - COAST_S)
        start = min(START_FULL_STEPS_S * self._microsteps, START_SHARE * self.limit_steps_s)
        self._ramp.drop_to(max(start, kept * speed))
        self._publish(self._report.steps, self._report.problem)
        return speed - abs(self._report.velocity_steps_s)

    def until_change_s(self) -> float:
        """How long a pulse source may sleep: no step falls due sooner. Infinite at rest."""
        return self._ramp.until_change_s()

    def advance(self, dt_s: float) -> None:
        """Send the steps that fall due in the next `dt_s`. A pulse that fails halts the motor."""
        ramp, (steps, _, _, problem) = self._ramp, self._report
        ramp.advance(dt_s)
        if due := round(ramp.position_steps) - steps:
            try:
                self._pulse(due)
                steps, problem = steps + due, ""
            except Exception as error:  # The other axis must still get its pulses.
                # Steps that were not sent must not come out in a burst with the next move.
                ramp.halt(steps)
                problem = f"a pulse failed ({error})"
        self._publish(steps, problem)

    def _publish(self, steps: int, problem: str) -> None:
        self._report = Report(steps, self._ramp.velocity_steps_s, self._ramp.moving, problem)
