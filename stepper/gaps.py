"""The watch for a computer that has become too slow for its safety budget."""

import math

from stepper.drives.port import Gaps
from stepper.stall import SLOW_FOR_S, SLOWER

# The gaps are judged over this much fast travel, of both axes together: about one escape.
WINDOW_S = 4.0
# The budget is cautious by more than this share of the turn.
SPARE_SHARE = 0.1


class GapWatch:
    """Compares the time that fast moves lose with `allowed_share`, which the budget counts.

    After too great a loss, `share` is what is left of the budget's speed, for ten minutes.
    """

    def __init__(self, allowed_share: float, start: Gaps) -> None:
        self.share, self.warning = 1.0, ""
        self._allowed_share, self._start = allowed_share, start
        self._until_mono_s = math.inf

    def update(self, gaps: Gaps, now_mono_s: float) -> None:
        if now_mono_s >= self._until_mono_s:
            self.share, self.warning, self._until_mono_s = 1.0, "", math.inf
        start = self._start
        # A new drive counts from zero again.
        if 0 <= (fast_s := gaps.fast_s - start.fast_s) < WINDOW_S:
            return
        self._start, lost_share = gaps, (gaps.lost_s - start.lost_s) / fast_s
        if fast_s > 0 and lost_share > self._allowed_share + SPARE_SHARE:
            left_share = (1 - lost_share) / (1 - self._allowed_share)
            self.share = min(self.share, max(left_share, min(SLOWER.values())))
            self._until_mono_s = now_mono_s + SLOW_FOR_S
            self.warning = (
                f"A fast move lost {lost_share:.0%} of its time to gaps in its pulses, and the "
                f"safety budget allows {self._allowed_share:.0%}. The cells are kept cooler for "
                "now. Find what keeps this computer busy, or run `sunward doctor` again."
            )
