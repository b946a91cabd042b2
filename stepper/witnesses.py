"""Tell a real angle from a corrupt encoder frame."""

import math

# A corrupt frame passes the AMT21's check bits one time in four, so surprises need witnesses.
WITNESSES = 3
WITNESSES_MAX = 8


class Witnesses:
    """A shaft gives a row of samples that fit together. Corrupt frames seldom do, but thousands
    of them will. So each row that breaks off makes the next one need a witness more."""

    def __init__(self) -> None:
        self._last_deg, self._count, self._needed = math.nan, 0, WITNESSES

    def confirm(self, angle_deg: float, reach_deg: float) -> bool:
        """Add a sample. Return whether enough in a row were each within reach of the last."""
        if not abs(angle_deg - self._last_deg) <= reach_deg:
            if 0 < self._count < self._needed:
                self._needed = min(WITNESSES_MAX, self._needed + 1)
            self._count = 0
        self._last_deg, self._count = angle_deg, self._count + 1
        if self._count >= self._needed:
            self._needed = WITNESSES
        return self._count >= self._needed

    def forget(self) -> None:
        self._count, self._needed = 0, WITNESSES
