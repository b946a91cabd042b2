"""The filter that tells a real angle from a corrupt encoder frame."""

import math

from stepper.settings import AxisSettings

# A corrupt frame passes the AMT21's check bits one time in four, so surprises need witnesses.
WITNESSES = 3
WITNESSES_MAX = 8
# Samples of a shaft at rest confirm each other within the larger of these.
REACH_DEG, REACH_COUNTS = 0.5, 6
# A longer gap between samples allows for no more travel than this one.
GAP_MAX_S = 1.0


class Witnesses:
    """A filter for bad frames. A shaft gives a row of samples that fit together.

    Corrupt frames seldom do, but thousands of them will. So each row that breaks off makes the
    next one need a witness more.
    """

    def __init__(self, settings: AxisSettings) -> None:
        self._reach_deg = max(REACH_DEG, REACH_COUNTS * settings.count_deg)
        self._speed_deg_s = settings.speed_deg_s
        self._period_deg = settings.encoder.period_deg or math.inf
        self._last_deg = self._last_mono_s = math.nan
        self._count, self._needed = 0, WITNESSES

    def confirm(self, reading_deg: float, mono_s: float) -> bool:
        """Add a sample. Return whether enough in a row were each within reach of the last."""
        gap_s = mono_s - self._last_mono_s
        reach_deg = self._reach_deg + self._speed_deg_s * (
            gap_s if gap_s < GAP_MAX_S else GAP_MAX_S
        )
        if not abs(math.remainder(reading_deg - self._last_deg, self._period_deg)) <= reach_deg:
            if 0 < self._count < self._needed:
                self._needed = min(WITNESSES_MAX, self._needed + 1)
            self._count = 0
        self._last_deg, self._last_mono_s, self._count = reading_deg, mono_s, self._count + 1
        if self._count >= self._needed:
            self._needed = WITNESSES
        return self._count >= self._needed
