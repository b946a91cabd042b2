"""Where the sun is now, on the sky and in encoder angles, and how far the clock is believed."""

import math
from collections.abc import Callable

from safety.causes import Findings
from safety.rules.clock import ClockHistory, ClockRule
from tracker.pointing.model import PointingModel
from tracker.pointing.records import Sighting, SightingSource
from tracker.ports import Clock
from tracker.settings.tables import Settings
from tracker.sky.geometry import (
    Pose,
    Vector,
    declination_deg,
    dot,
    equatorial_pose,
    hour_angle_deg,
    nudged,
    pose_of,
    vector_of,
)
from tracker.sky.precise_sun import Positions, SunPath, sun_positions
from tracker.sky.rough_sun import rough_sun
from tracker.storage.memory import Memory

SUN_DEG_S = 360 / 86_400
# The sun moves 0.001° in this time.
LOCATE_EVERY_S = 0.25
NO_TRIM = (0.0, 0.0, 0.0)


class SunLocator:
    """The sun's place: `sun` on the sky, and `aim` in encoder angles. `suns` are those to avoid.

    `trim` is added to the sun's unit vector: unlike two angles, that is smooth at the zenith.
    `precise` says that the sun is good enough to track.
    """

    def __init__(
        self,
        settings: Settings,
        clock: Clock,
        background: Callable[[Callable[[], None]], None],
        memory: Memory,
        positions: Positions = sun_positions,
    ) -> None:
        self._site = settings.site
        self._clock = clock
        self._path = SunPath(settings.site, background, positions)
        self._step_max_s = settings.clock.step_max_s
        self._asks_rtc = settings.clock.trust == "rtc"
        same_boot = memory.boot_id == clock.boot_id
        self.rule = ClockRule(settings.clock, memory.clock if same_boot else None)
        self.model = PointingModel(settings.pointing.terms)
        self.trim: Vector = NO_TRIM
        self.utc_s = clock.utc_s()
        self._basis: object = None
        self._locate(None)

    @property
    def history(self) -> ClockHistory | None:
        rule = self.rule
        if math.isnan(rule.utc_less_mono_s):
            return None
        return ClockHistory(rule.utc_less_mono_s, rule.synced_mono_s, rule.doubt_s)

    @property
    def in_doubt(self) -> bool:
        return not self.rule.trusted or abs(self.rule.doubt_s) > self._step_max_s

    def read(self, now_mono_s: float, found: Findings) -> float:
        """Return the size of a step that the wall clock has made, once it is judged, or 0."""
        # In this order: a time daemon steps the clock first and reports sync afterwards.
        synced = self._clock.synchronised()
        self.utc_s = self._clock.utc_s()
        rtcs_utc_s = self._clock.rtcs_utc_s() if self._asks_rtc else ()
        step_s = self.rule.check(self.utc_s, synced, now_mono_s, found, rtcs_utc_s)
        basis = (self.utc_s // LOCATE_EVERY_S, self.trim, self.model, self.rule.doubt_s)
        if basis != self._basis or not self.precise:
            self._basis = basis
            self._locate(self._path.vector(self.utc_s))
        return step_s

    @property
    def trim_deg(self) -> tuple[float, float] | None:
        """The trim in axis angles, or None if there is none."""
        if self.trim == NO_TRIM:
            return None
        untrimmed = self.model.to_encoders(self.sun)
        return math.remainder(self.aim[0] - untrimmed[0], 360.0), self.aim[1] - untrimmed[1]

    def use_model(self, model: PointingModel) -> None:
        self.model = model

    def clear_trim(self) -> None:
        self.trim = NO_TRIM

    def shift_trim(self, pose: Pose, right_deg: float, up_deg: float) -> None:
        """Right and up are the dish's, at this pose. The trim stays at a right angle to the sun."""
        (east, north, up), sun = nudged(self.trim, pose, right_deg, up_deg), self.sun_vector
        along = dot((east, north, up), sun)
        self.trim = (east - along * sun[0], north - along * sun[1], up - along * sun[2])

    def aim_after(self, ahead_s: float) -> Pose:
        """For planning: the present aim, carried round by the Earth."""
        now, latitude_deg = pose_of(*self.aim_vector), self._site.latitude_deg
        hour_deg = hour_angle_deg(now, latitude_deg) + SUN_DEG_S * ahead_s
        later = equatorial_pose(hour_deg, declination_deg(now, latitude_deg), latitude_deg)
        return self.model.to_encoders(later)

    def sighting(self, near: Pose, source: SightingSource) -> Sighting:
        """Record that the present trim puts the dish dead on."""
        self._locate(self.sun_vector if self.precise else None)
        azimuth_deg = near[0] + math.remainder(self.aim[0] - near[0], 360.0)
        return Sighting(self.utc_s, self.sun, Pose(azimuth_deg, self.aim[1]), source)

    def _locate(self, precise: Vector | None) -> None:
        self.precise = precise is not None
        self.sun_vector = sun = precise or vector_of(rough_sun(self._site, self.utc_s))
        trim = self.trim
        self.aim_vector = (sun[0] + trim[0], sun[1] + trim[1], sun[2] + trim[2])
        self.sun = pose_of(*sun)
        self.aim = self.model.to_encoders(
            self.sun if trim == NO_TRIM else pose_of(*self.aim_vector)
        )
        self.suns = [self.aim]
        if doubt_s := self.rule.doubt_s - self.rule.open_step_s:
            other = rough_sun(self._site, self.utc_s + doubt_s)
            self.suns.append(self.model.to_encoders(other))
