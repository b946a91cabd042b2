"""A trapezoidal speed profile that can be retargeted at any moment. Units are steps."""

import math


class Ramp:
    """Position and speed as a function of the time that the caller feeds in."""

    def __init__(self, speed_steps_s: float, accel_steps_s2: float) -> None:
        self.position_steps = 0.0
        self.velocity_steps_s = 0.0
        self.target_steps = 0
        self._speed = speed_steps_s
        self._accel = accel_steps_s2
        # (seconds, acceleration), the next phase last.
        self._phases: list[tuple[float, float]] = []

    @property
    def moving(self) -> bool:
        return bool(self._phases)

    def retarget(self, target_steps: int) -> None:
        """Head for the target; if it is too near to brake for, overshoot and come back."""
        self.target_steps = target_steps
        accel = self._accel
        sign = math.copysign(1.0, target_steps - self._rest_steps())
        distance = sign * (target_steps - self.position_steps)
        speed = sign * self.velocity_steps_s
        peak = min(self._speed, math.sqrt(max(0.0, accel * distance + speed**2 / 2)))
        if distance == 0.0 and speed == 0.0:
            self.halt(target_steps)
            return
        cruise = distance - (2 * peak**2 - speed**2) / (2 * accel)
        self._phases = [
            (peak / accel, -sign * accel),
            # The peak is zero when braking alone ends on the target.
            (max(0.0, cruise / peak) if peak else 0.0, 0.0),
            (max(0.0, (peak - speed) / accel), sign * accel),
        ]

    def limit(self, speed_steps_s: float) -> None:
        """Set the top speed. A ramp that is faster drops to it at once."""
        self._speed = speed_steps_s
        self.drop_to(speed_steps_s)

    def drop_to(self, speed_steps_s: float) -> None:
        """Go on to the same target, starting from no more than this speed."""
        if self._phases:
            speed = min(speed_steps_s, abs(self.velocity_steps_s))
            self.velocity_steps_s = math.copysign(speed, self.velocity_steps_s)
            self.retarget(self.target_steps)

    def halt(self, at_steps: int) -> None:
        """Stop dead, without a ramp, at the last step that was sent."""
        self.position_steps = self.target_steps = at_steps
        self.velocity_steps_s = 0.0
        self._phases = []

    def advance(self, dt_s: float) -> None:
        phases = self._phases
        while phases:
            duration_s, accel = phases.pop()
            used_s = dt_s if dt_s < duration_s else duration_s
            self.position_steps += (self.velocity_steps_s + accel * used_s / 2) * used_s
            self.velocity_steps_s += accel * used_s
            if used_s < duration_s:
                phases.append((duration_s - used_s, accel))
                return
            dt_s -= used_s
        self.position_steps = self.target_steps
        self.velocity_steps_s = 0.0

    def until_change_s(self) -> float:
        """Time until the nearest whole step changes or the phase ends; infinite at rest."""
        if not self._phases:
            return math.inf
        soonest_s, accel = self._phases[-1]
        fraction = self.position_steps - round(self.position_steps)
        for sign in (1, -1):
            gap, speed = 0.5 - sign * fraction, sign * self.velocity_steps_s
            arrival_squared = speed**2 + 2 * sign * accel * gap
            if arrival_squared >= 0 and (closing := speed + math.sqrt(arrival_squared)) > 0:
                soonest_s = min(soonest_s, 2 * gap / closing)
        return soonest_s

    def _rest_steps(self) -> float:
        velocity = self.velocity_steps_s
        return self.position_steps + velocity * abs(velocity) / (2 * self._accel)
