"""The shutter's rule: it must be seen to open and to close in time before each day's light."""

from safety.causes import Findings
from safety.debounce import Lasting

# It opens against its spring, so that may take longer than closing.
OPENS_WITHIN_S = 30.0
# Its switch releases as it starts to open. After this many closing times it is fully open.
FULLY_OPEN_TIMES = 3
# Where the sun does not set, a proof lasts this long.
PROOF_LASTS_S = 24 * 3600.0


class ShutterRule:
    """`held_open` is what the output should be. `close_s` is the longest that closing may take."""

    def __init__(self, close_s: float) -> None:
        self.held_open = False
        self.proven = False
        self._close_s = close_s
        self._was_fully_open = False
        self._fully_open = Lasting(FULLY_OPEN_TIMES * close_s)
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

    def command(self, permitted: bool, may_prove: bool, now_mono_s: float) -> None:
        """`may_prove` says that light waits only for the proof, and the dish is off the sun."""
        was_held = self.held_open
        self.held_open = permitted or (may_prove and not self._was_fully_open)
        # The time to close counts from now, not from the next look at the switch.
        if was_held and not self.held_open:
            self._stays_open.update(True, now_mono_s)
