"""A shutter that its output holds open against a spring."""

import math

from safety.settings import ShutterSettings


class Shutter:
    """It opens as fast as it closes. After too long in the beam, it has a hole for good."""

    def __init__(self, settings: ShutterSettings, stuck: bool) -> None:
        self.open_share = float(stuck)
        self.burnt = False
        self._settings = settings
        self._in_beam_s = 0.0

    @property
    def passes(self) -> float:
        return 1.0 if self.burnt else self.open_share

    def advance(self, dt_s: float, held: bool, stuck: bool, beam: float) -> None:
        """`beam` is the light that comes to it, as a share of the strongest."""
        stride = dt_s / self._settings.close_s
        if held:
            self.open_share = min(1.0, self.open_share + stride)
        elif not stuck:
            self.open_share = max(0.0, self.open_share - stride - 1e-9)
        caught = beam * (1 - self.open_share)
        self._in_beam_s = self._in_beam_s + caught * dt_s if caught else 0.0
        self.burnt |= self._in_beam_s > (self._settings.stands_s or math.inf)
