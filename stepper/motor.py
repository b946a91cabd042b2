"""A stepper motor: the loop says where to go, and a pulse source feeds it time."""

import threading
from collections.abc import Callable

from stepper.ramp import Ramp
from stepper.settings import AxisSettings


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
        self._ramp = Ramp(settings.speed_deg_s * per_deg, settings.accel_deg_s2 * per_deg)
        self._send = send
        self._wake = wake
        self._lock = threading.Lock()

    @property
    def velocity_steps_s(self) -> float:
        return self._ramp.velocity_steps_s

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
