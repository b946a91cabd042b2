"""How long the beam has been on the receiver, or on the shutter in front of it."""

import math

from tracker.avoidance.keepout import KeepOut
from tracker.motion.mount import Mount
from tracker.pointing.sun_locator import SUN_DEG_S, SunLocator
from tracker.settings.tables import Settings
from tracker.sky.geometry import Pose, separation_deg
from tracker.sky.rough_sun import rough_sun
from tracker.storage.memory import Memory

# Only the corners of the cells get light beyond the dark angle in elevation.
CORNER_SHARE = 0.25
STEP_MIN_S = 10.0
# After this the sun's path comes again.
DAY_S = 86_400.0


class BeamTime:
    """The time in the beam, by the encoders, in seconds of the strongest sun."""

    def __init__(
        self,
        settings: Settings,
        mount: Mount,
        locator: SunLocator,
        memory: Memory,
        start_mono_s: float,
    ) -> None:
        receiver = settings.receiver
        self._site, self._design_dni_w_m2 = settings.site, receiver.design_dni_w_m2
        self._keep = KeepOut.from_settings(settings)
        self._full_deg = receiver.dark_deg * receiver.dark_by_elevation_share
        self._mount, self._locator = mount, locator
        self._last_mono_s = start_mono_s
        # After an orderly end the dish was turned away, unless a stop held it.
        held = any(trip.name in ("estop", "operator-stop") for trip in memory.trips)
        self._left = memory if memory.running or held else None

    def since_last_s(self, clear_deg: float, dni_w_m2: float, now_mono_s: float) -> float:
        """Since the last call. The first answer includes the time in which no controller ran."""
        tick_s, self._last_mono_s = now_mono_s - self._last_mono_s, now_mono_s
        strength = 1.0 if math.isnan(dni_w_m2) else max(0.0, dni_w_m2 / self._design_dni_w_m2)
        seconds = tick_s * strength * self._share(clear_deg, self._locator.sun)
        if self._left and self._mount.known and not self._locator.in_doubt:
            seconds += self._unwatched_s(self._left)
            self._left = None
        return seconds

    def _share(self, clear_deg: float, sun: Pose) -> float:
        if not (clear_deg < self._keep.dark_deg and sun.elevation_deg > 0):
            return 0.0
        return 1.0 if clear_deg < self._full_deg else CORNER_SHARE

    def _unwatched_s(self, left: Memory) -> float:
        if left.saved_utc_s is None or left.azimuth_deg is None or left.elevation_deg is None:
            return 0.0
        pose, seconds = self._mount.pose, 0.0
        # The state is saved seldom. A dish that has moved since then was following the sun.
        moved_deg = separation_deg(Pose(left.azimuth_deg, left.elevation_deg), pose)
        utc_s = left.saved_utc_s + moved_deg / SUN_DEG_S
        end_utc_s = min(self._locator.utc_s, utc_s + DAY_S)
        while utc_s < end_utc_s:
            sun = rough_sun(self._site, utc_s)
            clear_deg = self._keep.clearance_deg(pose, [self._locator.model.to_encoders(sun)])
            step_s = max(STEP_MIN_S, abs(clear_deg - self._keep.dark_deg) / SUN_DEG_S / 10)
            seconds += min(step_s, end_utc_s - utc_s) * self._share(clear_deg, sun)
            utc_s += step_s
        return seconds
