"""A motor, its worm gear and its limit switches, as they really are."""

from sim.world.as_built import AxisErrors
from sim.world.faults import Schedule
from sim.world.rotor import Rotor
from stepper.settings import AxisSettings

LOST_ONE_IN = 200


class Shaft:
    """The worm holds, so without a step the angle changes only within the play.

    `lost_deg` adds up how far the shaft has fallen short of its pulses.
    """

    def __init__(
        self,
        name: str,
        settings: AxisSettings,
        angle_deg: float,
        faults: Schedule,
        errors: AxisErrors,
        rotor: Rotor,
    ) -> None:
        self.name = name
        self.settings = settings
        self.angle_deg = self.lowest_deg = self.highest_deg = angle_deg
        self.errors = errors
        self.rotor = rotor
        self.powered = True
        self.pulses = 0
        self.lost_deg = 0.0
        self.reversals = 0
        self._deg_per_step = 1 / settings.steps_per_deg
        self._faults = faults
        self._jam = f"jam-{name}"
        self._alarm = f"driver-alarm:{name}"
        self._switch = f"limit-switch:{name}"
        self._heading = self._dir_stuck_at = 0
        self._worm_deg = angle_deg
        self._half_play_deg = errors.backlash_deg / 2

    def step(self, steps: int) -> None:
        """Take this many pulses; the sign is the level of DIR."""
        heading = 1 if steps > 0 else -1
        self.reversals += heading == -self._heading
        self._heading = heading
        before, self.pulses = self.pulses, self.pulses + abs(steps)
        active = self._faults.active
        if self._jam in active or self._alarm in active or self.rotor.stalled or not self.powered:
            self.lost_deg += abs(steps) * self._deg_per_step
            return
        if "dir-wire" in active and self.name == "elevation":
            # The input stays at one level: the worse one, which is not that of the next move.
            heading = self._dir_stuck_at = self._dir_stuck_at or -heading
            self.lost_deg += abs(steps - heading * abs(steps)) * self._deg_per_step
            steps = heading * abs(steps)
        else:
            self._dir_stuck_at = 0
        if "lost-steps" in active:
            steps -= heading * (self.pulses // LOST_ONE_IN - before // LOST_ONE_IN)
        self._worm_deg += steps * self._deg_per_step
        # The wheel moves only once the worm has crossed the play between the teeth.
        if abs(self._worm_deg - self.angle_deg) > self._half_play_deg:
            self.angle_deg = self._worm_deg - heading * self._half_play_deg
        self.lowest_deg = min(self.lowest_deg, self.angle_deg)
        self.highest_deg = max(self.highest_deg, self.angle_deg)

    def push(self, share: float) -> None:
        """A gust moves the wheel by this share of the play, but not past a flank."""
        half_deg = self._half_play_deg
        slack_deg = self.angle_deg - self._worm_deg + 2 * half_deg * share
        self.angle_deg = self._worm_deg + max(-half_deg, min(half_deg, slack_deg))
        self.lowest_deg = min(self.lowest_deg, self.angle_deg)
        self.highest_deg = max(self.highest_deg, self.angle_deg)

    @property
    def passed_a_limit(self) -> bool:
        return self.lowest_deg < self.settings.min_deg or self.highest_deg > self.settings.max_deg

    def alarm(self) -> bool:
        return self._alarm in self._faults.active

    def below_home(self) -> bool:
        return self.settings.home_deg is not None and self.angle_deg < self.settings.home_deg

    def at_min(self) -> bool:
        return self.angle_deg <= self.settings.min_deg

    def at_max(self) -> bool:
        """The `limit-switch` fault is a broken wire to this switch."""
        return self.angle_deg >= self.settings.max_deg or self._switch in self._faults.active
