"""The watch for an axis that runs against its steps, as it does with a broken DIR wire."""

import math

# The steps and the encoder, in degrees, before the first sample.
NOWHERE = (math.nan, math.nan)


class DirectionWatch:
    """Compares the encoder with the steps over each stretch that is sent in one direction.

    Play and noise can make a shaft that stands seem to move by `still_deg`. Only more counts.
    """

    def __init__(self, still_deg: float) -> None:
        self._still_deg = still_deg
        self._start = self._last = NOWHERE

    def observe(self, steps_deg: float, angle_deg: float) -> int:
        """Return the sign of the steps if the axis has just run the other way, else 0."""
        last, self._last = self._last, (steps_deg, angle_deg)
        if steps_deg == last[0]:
            return 0
        # The steps have turned round. NaN, before the first sample, passes this test too.
        if not (steps_deg - last[0]) * (last[0] - self._start[0]) >= 0:
            self._start = last
        sent_deg, moved_deg = steps_deg - self._start[0], angle_deg - self._start[1]
        if abs(moved_deg + sent_deg) <= abs(sent_deg) / 2:
            return int(math.copysign(1, sent_deg)) if abs(moved_deg) > self._still_deg else 0
        if abs(sent_deg) >= self._still_deg:
            self._start = self._last
        return 0

    def forget(self) -> None:
        """The angles have been redefined, so the present stretch says nothing."""
        self._start = self._last = NOWHERE
