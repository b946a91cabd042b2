"""A stepper motor behind the drive port. A pulse source feeds it time."""

import threading
from collections.abc import Callable

from stepper.drives.port import Order, Report
from stepper.drives.ramp import Ramp
from stepper.settings import AxisSettings

# A rotor coasts through a gap in its pulses that is shorter than one of these.
COAST_FULL_STEPS = 0.4
COAST_S = 0.002
# A stepper starts without a ramp at the lower of these: a rate, and a share of its top speed.
START_FULL_STEPS_S = 20.0
START_SHARE = 0.4


class Motor:
    """A `Drive` that turns orders into steps. Safe to share between the loop and a pulse thread.

    `pulse` takes a signed number of steps; `wake` tells the pulse source that there is work.
    """

    def __init__(
        self,
        settings: AxisSettings,
        pulse: Callable[[int], None],
        wake: Callable[[], None] = lambda: None,
    ) -> None:
        self._top_steps_s = self._limit_steps_s = settings.top_pulses_s
        self._microsteps = settings.microsteps
        self._ramp = Ramp(self._top_steps_s, settings.accel_deg_s2 * settings.steps_per_deg)
        self._pulse = pulse
        self._wake = wake
        self._lock = threading.Lock()
        # Replaced whole, so that the loop reads it without waiting for a pulse.
        self._report = Report(0, 0.0, False)

    @property
    def steps_to_go(self) -> int:
        return abs(self._ramp.target_steps - self._report.steps)

    def report(self) -> Report:
        return self._report

    def send(self, order: Order) -> None:
        with self._lock:
            ramp, limit_steps_s = self._ramp, order.speed_share * self._top_steps_s
            if limit_steps_s != self._limit_steps_s:
                self._limit_steps_s = limit_steps_s
                ramp.limit(limit_steps_s)
            if order.target_steps is None:
                ramp.halt(self._report.steps)
            elif order.target_steps != ramp.target_steps:
                ramp.retarget(order.target_steps)
                self._wake()
            self._publish(self._report.steps, self._report.problem)

    def held_up(self, late_s: float) -> None:
        """A pulse is this late. If the rotor may have stopped, the ramp starts again."""
        lost_full_steps = late_s * abs(self._report.velocity_steps_s) / self._microsteps
        if late_s > COAST_S and lost_full_steps > COAST_FULL_STEPS:
            with self._lock:
                self._ramp.drop_to(
                    min(START_FULL_STEPS_S * self._microsteps, START_SHARE * self._limit_steps_s)
                )
                self._publish(self._report.steps, self._report.problem)

    def until_change_s(self) -> float:
        """How long a pulse source may sleep: no step falls due sooner. Infinite at rest."""
        with self._lock:
            return self._ramp.until_change_s()

    def advance(self, dt_s: float) -> None:
        """Send the steps that fall due in the next `dt_s`. A pulse that fails halts the motor."""
        with self._lock:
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
