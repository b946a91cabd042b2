"""How far the sun sensor may move the dish from where the model puts the sun."""

import math

from tracker.pointing.sun_locator import NO_TRIM, SunLocator
from tracker.sky.geometry import Pose, Vector, apart_deg, dot, nudged

LOCKED_DEG = 0.05
# A mount's errors change this fast at most as the sun moves, and faster near the zenith.
DRIFT_DEG_S = 0.024 / 60
# An angle that is averaged from rough samples wanders too: by their roughness in this time.
WANDER_S = 40.0
# A larger sudden error is the sensor's, not the mount's.
JUMP_DEG = 0.12
SMOOTHING_S = 12.0
# A mount's errors are much the same throughout a patch of sky that is this wide.
PATCH_DEG = 25.0


class Trim:
    """Keeps `locator.trim`. Until it is `locked` it takes each offset whole; after that, slowly.

    `rough_deg` is how much the axes' angles are blurred. That is no fault of the sensor's.
    """

    def __init__(self, locator: SunLocator) -> None:
        self.rough_deg = 0.0
        self._locator = locator
        # By patch of sky: the sun, and the trim to the right and upward, when last locked there.
        self.earlier: dict[tuple[float, float], tuple[Vector, tuple[float, float]]] = {}
        self.clear()

    def clear(self) -> None:
        self._locator.trim = NO_TRIM
        self.locked = False
        self.earned_deg = 0.0
        self._believed_mono_s = self._heard_mono_s = -math.inf

    @property
    def size_deg(self) -> float:
        return _size_deg(self._locator.trim)

    def size_after_deg(self, pose: Pose, right_deg: float, up_deg: float) -> float:
        return _size_deg(nudged(self._locator.trim, pose, right_deg, up_deg))

    def shift(self, pose: Pose, right_deg: float, up_deg: float) -> None:
        """Move it with no questions asked. Right and up are the dish's, at this pose."""
        trim, sun = nudged(self._locator.trim, pose, right_deg, up_deg), self._locator.sun_vector
        along = dot(trim, sun)
        self._locator.trim = (
            trim[0] - along * sun[0],
            trim[1] - along * sun[1],
            trim[2] - along * sun[2],
        )

    def recall(self, pose: Pose) -> None:
        """Take the trim that the sensor gave when the sun was nearest to where it is now."""
        sun = self._locator.sun_vector
        _, trim_deg = max(self.earlier.values(), key=lambda then: dot(then[0], sun))
        self.clear()
        self.shift(pose, *trim_deg)

    def offer(
        self, pose: Pose, right_deg: float, up_deg: float, limit_deg: float, now_mono_s: float
    ) -> bool:
        """Take what the sensor asks for, as far as a mount could need it. Return if believed."""
        error_deg = math.hypot(right_deg, up_deg)
        if (
            now_mono_s - self._heard_mono_s < SMOOTHING_S
            and self._heard_mono_s > self._believed_mono_s
        ):
            # Time spent disagreeing earns no slack, or any offset would be believed in the end.
            self._believed_mono_s += now_mono_s - self._heard_mono_s - 1e-6
        self._heard_mono_s = now_mono_s
        gap_s = now_mono_s - self._believed_mono_s
        slack_deg = DRIFT_DEG_S * gap_s * (1 + 8 / max(1.0, 90.0 - pose[1]))
        if self.size_after_deg(pose, right_deg, up_deg) > limit_deg + self.earned_deg:
            return False
        if self.locked and error_deg > JUMP_DEG + self.rough_deg + slack_deg:
            return False
        share = 1.0
        if self.locked and error_deg > 0:
            most_deg = slack_deg + self.rough_deg * gap_s / WANDER_S
            share = min(1.0, gap_s / SMOOTHING_S, most_deg / error_deg)
        self.shift(pose, share * right_deg, share * up_deg)
        self.locked = share * error_deg < LOCKED_DEG + self.rough_deg / 2
        self._believed_mono_s = now_mono_s
        # What a search has earned is too large to be taken on trust another day.
        if self.locked and not self.earned_deg:
            sun, aim = self._locator.sun_vector, self._locator.aim_vector
            patch = pose[0] % 360 // PATCH_DEG, pose[1] // PATCH_DEG
            self.earlier[patch] = sun, apart_deg(sun, aim, pose)
        return True


def _size_deg(trim: Vector) -> float:
    return math.degrees(math.hypot(*trim))
