"""A shutter that its output holds open against a spring."""

import math

from safety.settings import ShutterSettings


class Shutter:
    """A shutter. After too long in the beam, it has a hole for good."""

    def __init__(self, settings: ShutterSettings, stuck: bool) -> None:
        self.open_share = float(stuck)
        self.burnt = False
        self.opens_s = self.closes_s = settings.close_s
        self._settings = settings
        self._in_beam_s = 0.0

    @property
    def passes(self) -> float:
        return 1.0 if self.burnt else self.open_share

    def advance(self, dt_s: float, held: bool, stuck: bool, beam: float) -> None:
        """`beam` is the light that comes to it, as a share of the strongest."""
        if held:
            self.open_share = min(1.0, self.open_share + dt_s / self.opens_s)
        elif not stuck:
            self.open_share = max(0.0, self.open_share - dt_s / self.closes_s - 1e-9)
        caught = beam * (1 - self.open_share)
        self._in_beam_s = self._in_beam_s + caught * dt_s if caught else 0.0
        self.burnt |= self._in_beam_s > (self._settings.stands_s or math.inf)
