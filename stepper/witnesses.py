"""Tell a real angle from a corrupt encoder frame."""

import math

# A corrupt frame passes the AMT21's check bits one time in four, so surprises need witnesses.
WITNESSES = 3


class Witnesses:
    """A shaft gives a row of samples that fit together. Corrupt frames do not."""

    def __init__(self) -> None:
        self._last_deg, self._count = math.nan, 0

    def confirm(self, angle_deg: float, reach_deg: float) -> bool:
        """Add a sample. Return whether enough in a row were each within reach of the last."""
        self._count = self._count + 1 if abs(angle_deg - self._last_deg) <= reach_deg else 1
        self._last_deg = angle_deg
        return self._count >= WITNESSES

    def forget(self) -> None:
        self._count = 0
