"""A stepper motor: the loop says where to go, and a pulse source feeds it time."""

import threading
from collections.abc import Callable

from stepper.drives.ramp import Ramp
from stepper.settings import AxisSettings

# A rotor coasts through a gap in its pulses that is shorter than one of these.
COAST_FULL_STEPS = 0.4
COAST_S = 0.002
# A stepper starts without a ramp at the lower of these: a rate, and a share of its top speed.
START_FULL_STEPS_S = 20.0
START_SHARE = 0.4


class Motor:
    """Counts the steps that it has sent. Safe to share between the loop and a pulse thread.

    `send` takes a signed number of steps; `wake` tells the pulse source that there is work.
    """

    def __init__(
        self,
        settings: AxisSettings,
        send: Callable[[int], None],
        wake: Callable[[], None] = lambda: None,
    ) -> None:
        per_deg = settings.steps_per_deg
        self.steps = 0
        self.moving = False
        self.speed_share = 1.0
        self._top_steps_s = settings.speed_deg_s * per_deg
        self._microsteps = settings.microsteps
        self._ramp = Ramp(self._top_steps_s, settings.accel_deg_s2 * per_deg)
        self._send = send
        self._wake = wake
        self._lock = threading.Lock()

    @property
    def velocity_steps_s(self) -> float:
        return self._ramp.velocity_steps_s

    @property
    def steps_to_go(self) -> int:
        return abs(self._ramp.target_steps - self.steps)

    def move_to(self, target_steps: int) -> None:
        if target_steps == self._ramp.target_steps:
            return
        with self._lock:
            self._ramp.retarget(target_steps)
            self.moving = self._ramp.moving
        self._wake()

    def brake(self) -> None:
        """Stop along the ramp."""
        with self._lock:
            self._ramp.brake()
            self.moving = self._ramp.moving

    def halt(self) -> None:
        """Send no further pulse."""
        with self._lock:
            self._ramp.halt()
            self.moving = False

    def limit_speed(self, share: float) -> None:
        """From now on, use this share of the top speed."""
        with self._lock:
            self.speed_share = share
            self._ramp.limit(share * self._top_steps_s)
            self.moving = self._ramp.moving

    def held_up(self, late_s: float) -> None:
        """A pulse is this late. If the rotor may have stopped, the ramp starts again."""
        lost_full_steps = late_s * abs(self.velocity_steps_s) / self._microsteps
        if late_s > COAST_S and lost_full_steps > COAST_FULL_STEPS:
            top_steps_s = self.speed_share * self._top_steps_s
            with self._lock:
                self._ramp.drop_to(
                    min(START_FULL_STEPS_S * self._microsteps, START_SHARE * top_steps_s)
                )
                self.moving = self._ramp.moving

    def until_change_s(self) -> float:
        """How long a pulse source may sleep: no step falls due sooner. Infinite at rest."""
        with self._lock:
            return self._ramp.until_change_s()

    def advance(self, dt_s: float) -> None:
        """Send the steps that fall due in the next `dt_s`."""
        with self._lock:
            ramp = self._ramp
            ramp.advance(dt_s)
            due = round(ramp.position_steps) - self.steps
            if due:
                try:
                    self._send(due)
                except Exception:
                    # Steps that were not sent must not come out in a burst with the next move.
                    ramp.position_steps = self.steps
                    ramp.halt()
                    self.moving = False
                    raise
                self.steps += due
            self.moving = ramp.moving
