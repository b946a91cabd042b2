"""The shutter's rule: it must be seen to open and to close in time before each day's light, and
must not stand in the beam for too long."""

import math

from safety.causes import Findings
from safety.debounce import Lasting

# It opens against its spring, so that may take much longer than closing. Its switch releases at
# the start, so nothing but this time shows that it is fully open.
OPENS_WITHIN_S = 30.0
# Where the sun does not set, a proof lasts this long.
PROOF_LASTS_S = 24 * 3600.0


class ShutterRule:
    """The shutter's rule. `held_open` is what the output should be.

    `close_s` is the longest that closing may take, and `stands_s` how long it stands the full beam.
    """

    def __init__(self, close_s: float, stands_s: float = math.inf) -> None:
        self.held_open = False
        self.proven = False
        self._close_s = close_s
        self._was_fully_open = False
        self._fully_open = Lasting(max(OPENS_WITHIN_S, close_s))
        self._stands_s, self._in_beam_s = stands_s, 0.0
        self._stays_closed = Lasting(OPENS_WITHIN_S)
        self._stays_open = Lasting(close_s)
        self._proof_is_old = Lasting(PROOF_LASTS_S)

    def check(self, closed: bool, daytime: bool, now_mono_s: float, found: Findings) -> None:
        """`closed` is what the switch says."""
        if self._fully_open.update(self.held_open and not closed, now_mono_s):
            self._was_fully_open = True
        elif self._was_fully_open and closed:
            self.proven, self._was_fully_open = self.proven or not self.held_open, False
        if self._stays_closed.update(self.held_open and closed, now_mono_s):
            found["shutter"] = (
                "The shutter does not open. Check its power, its switch and the heartbeat relay."
            )
        if self._stays_open.update(not (self.held_open or closed), now_mono_s):
            found["shutter"] = (
                f"The shutter has not closed within {self._close_s:.2g} s. "
                "Check its spring, its switch and shutter.close_s."
            )
        too_old = self._proof_is_old.update(self.proven, now_mono_s)
        if too_old or "shutter" in found or not daytime:
            self.proven = self._was_fully_open = False

    def take_beam(self, seconds: float, found: Findings) -> None:
        """Add time in the beam, as seconds of the full beam. With none, the shutter cools."""
        self._in_beam_s = self._in_beam_s + seconds if seconds and not self.held_open else 0.0
        if self._in_beam_s > self._stands_s:
            found["shutter-burnt"] = (
                f"The closed shutter has stood in the beam for over {self._stands_s:g} s, which is "
                "shutter.stands_s. Look at it, and replace it if it is damaged. Then reset."
            )

    def command(self, permitted: bool, may_prove: bool, now_mono_s: float) -> None:
        """`may_prove` says that light waits only for the proof, and the dish is off the sun."""
        was_held = self.held_open
        self.held_open = permitted or (may_prove and not self._was_fully_open)
        # The time to close counts from now, not from the next look at the switch.
        if was_held and not self.held_open:
            self._stays_open.update(True, now_mono_s)
