"""The trim: how far the sun sensor may move the dish from where the model puts the sun."""

import math
from typing import NamedTuple

from tracker.pointing.sun_locator import SunLocator
from tracker.sky.geometry import Pose, Vector, apart_deg, dot, nudged

Offset = tuple[float, float]  # on the sky, to the right and upward

LOCKED_DEG = 0.05
# A mount's errors change this fast at most as the sun moves, and faster near the zenith.
DRIFT_DEG_S = 0.024 / 60
# An angle that is averaged from rough samples wanders too: by their roughness in this time.
WANDER_S = 40.0
# A larger sudden error is the sensor's, not the mount's.
JUMP_DEG = 0.12
SMOOTHING_S = 12.0
# A cloud's bright edge has passed the sun within this time.
EDGE_S = 300.0
# A mount's errors are much the same throughout a patch of sky that is this wide.
PATCH_DEG = 25.0
# An earlier trim is chosen again when the sun has moved by a degree.
RECALL_COSINE = math.cos(math.radians(1.0))


class Leap(NamedTuple):
    """A jump that was believed only because nothing spoke against it."""

    offset: Offset
    doubted_until_mono_s: float = -math.inf


class Trim:
    """The rules for the trim. Until it is `locked` it takes each offset whole; after that, slowly.

    A locked trim refuses a jump, unless the jump shows that the lock itself was false.
    `earned_deg` is what a search or a scan has found, which the sensor's limit does not count.
    """

    def __init__(self, locator: SunLocator) -> None:
        self._locator = locator
        self.forget()

    @property
    def size_deg(self) -> float:
        return _size_deg(self._locator.trim)

    def size_after_deg(self, pose: Pose, offset: Offset) -> float:
        return _size_deg(nudged(self._locator.trim, pose, *offset))

    def forget(self) -> None:
        """Drop the earlier trims too."""
        # By patch of sky: the sun and the trim, when it was last locked there.
        self._earlier: dict[tuple[float, float], tuple[Vector, Offset]] = {}
        self.clear()

    def clear(self) -> None:
        self._locator.clear_trim()
        self.unlock()
        self.earned_deg = 0.0
        self._believed_mono_s = self._heard_mono_s = -math.inf
        self._recalled_sun: Vector | None = None

    def unlock(self) -> None:
        self.locked = False
        self._leap: Leap | None = None

    def earn(self) -> None:
        """A search or a scan has put the trim where it is."""
        self.unlock()
        self.earned_deg = self.size_deg

    def recall(self, pose: Pose) -> None:
        """Take the trim that the sensor gave when the sun was nearest to where it is now."""
        sun, last = self._locator.sun_vector, self._recalled_sun
        if self._earlier and not (last and dot(last, sun) > RECALL_COSINE):
            _, offset = max(self._earlier.values(), key=lambda then: dot(then[0], sun))
            self.clear()
            self._locator.shift_trim(pose, *offset)
            self._recalled_sun = sun

    def offer(
        self,
        pose: Pose,
        offset: Offset,
        limit_deg: float,
        rough_deg: float,
        after_cloud: bool,
        now_mono_s: float,
    ) -> bool:
        """Take what the sensor asks for, as far as a mount could need it. Return if believed.

        `rough_deg` is how much the axes' angles are blurred. That is no fault of the sensor's.
        """
        gap_s, error_deg = self._unconfirmed_s(now_mono_s), math.hypot(*offset)
        if self.size_after_deg(pose, offset) > limit_deg + self.earned_deg:
            return False
        jump_deg = JUMP_DEG + rough_deg
        slack_deg = DRIFT_DEG_S * gap_s * (1 + 8 / max(1.0, 90.0 - pose[1]))
        if error_deg > jump_deg and (self.locked or not self._leap):
            leap = self._leap or Leap((0.0, 0.0))
            if math.hypot(offset[0] + leap.offset[0], offset[1] + leap.offset[1]) < jump_deg:
                # It is back where it was before the leap. Two witnesses outweigh the next jump.
                self.locked, self._leap = False, Leap((0.0, 0.0))
            elif not self.locked or error_deg <= jump_deg + slack_deg:
                self._leap = Leap(offset, now_mono_s + EDGE_S) if after_cloud else Leap(offset)
            elif now_mono_s < leap.doubted_until_mono_s:
                self.locked, self._leap = False, Leap(offset)
            else:
                return False
        share = 1.0
        if self.locked and error_deg:
            most_deg = slack_deg + rough_deg * gap_s / WANDER_S
            share = min(1.0, gap_s / SMOOTHING_S, most_deg / error_deg)
        self._locator.shift_trim(pose, share * offset[0], share * offset[1])
        self.locked = share * error_deg < LOCKED_DEG + rough_deg / 2
        self._believed_mono_s = now_mono_s
        # What a search has earned is too large to be taken on trust another day.
        if self.locked and not self.earned_deg:
            sun, aim = self._locator.sun_vector, self._locator.aim_vector
            patch = pose[0] % 360 // PATCH_DEG, pose[1] // PATCH_DEG
            self._earlier[patch] = sun, apart_deg(sun, aim, pose)
        return True

    def _unconfirmed_s(self, now_mono_s: float) -> float:
        """The time in which the mount's errors may have changed unseen."""
        since_s = now_mono_s - self._heard_mono_s
        if since_s < SMOOTHING_S and self._heard_mono_s > self._believed_mono_s:
            # Time spent disagreeing earns no slack, or any offset would be believed in the end.
            self._believed_mono_s += since_s
        self._heard_mono_s = now_mono_s
        return now_mono_s - self._believed_mono_s


def _size_deg(trim: Vector) -> float:
    return math.degrees(math.hypot(*trim))
