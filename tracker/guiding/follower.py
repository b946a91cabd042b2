"""With light permitted: where the axes should be, and whether they are there."""

from math import copysign, cos, inf, radians, remainder

from safety.debounce import Lasting
from tracker.guiding.guide import EVERY_S, Guide, Phase
from tracker.guiding.turn import best_turn_deg
from tracker.guiding.zenith import Swing, nearest, plan_swing, zenith_zone_deg
from tracker.motion.mount import Mount
from tracker.pointing.sun_locator import SunLocator
from tracker.settings.tables import Settings
from tracker.sky.geometry import Pose, nudged, pose_of, separation_deg

SETTLED_DEG = 0.05
SETTLED_S = 1.0
# Backlash may hold an axis back by this much while the sun sensor is still worth reading.
ON_TARGET_DEG = 0.15
BEHIND_DEG = 0.5
HEADING_EVERY_S = 10.0
LEAD_DEG = 0.02
# An axis that only goes forward is ratcheted ahead by the encoder's noise, unless the sun outruns
# that. So a slow axis is held back: by this much at rest, and by half of it at `SLOW_DEG_S`.
RATCHET_DEG = 0.005
SLOW_DEG_S = 0.0003


class Follower:
    """Steers the mount after the sun. `target` is None while it does not."""

    def __init__(self, settings: Settings, locator: SunLocator, mount: Mount, guide: Guide) -> None:
        self.target: Pose | None = None
        self._locator = locator
        self._mount = mount
        self._guide = guide
        self._travel_deg = settings.azimuth.usable_deg
        self._speed_deg_s = settings.azimuth.speed_deg_s
        self._min_elevation_deg = settings.tracking.min_elevation_deg
        self._zenith_deg = 90.0 - zenith_zone_deg(self._speed_deg_s)
        self._has_sensor = settings.sensors.sun is not None
        self._overhead = False
        self._swing: Swing | None = None
        self._leads_deg = self._held_deg = (0.0, 0.0)
        self._heading_due_mono_s = self._rough_deg = 0.0
        self._settled = Lasting(SETTLED_S)
        self._due_mono_s = -inf

    def stop(self) -> None:
        if self.target:
            self.target, self._swing, self._overhead = None, None, False
            self._settled.update(False, 0.0)
            self._guide.rest()
            self._guide.light.stop()

    def follow(self, now_mono_s: float) -> str:
        """Drive the axes. Return the trigger "arrive" or "leave", or "" for neither."""
        guide, pose = self._guide, self._mount.pose
        if self.target is None:
            guide.begin(now_mono_s)
        elif now_mono_s < self._due_mono_s and guide.offset is None:
            return ""
        self.target = target = self._next_target(pose)
        if now_mono_s >= self._heading_due_mono_s:
            self._heading_due_mono_s = now_mono_s + HEADING_EVERY_S
            self._find_headings()
            near = separation_deg(pose, target) < BEHIND_DEG
            guide.light.check(near, guide.mode == "guiding", self._locator.sun[1], now_mono_s)
        if self._overhead or guide.offset is not None:
            self._mount.follow(target, (0.0, 0.0))
        else:
            held = (target[0] - self._held_deg[0], target[1] - self._held_deg[1])
            self._mount.follow(held, self._leads_deg)

        off_deg = separation_deg(pose, target)
        unwinding = abs(target[0] - pose[0]) > 180.0
        if not self._overhead:
            on_target = off_deg < ON_TARGET_DEG and not unwinding
            if self._rough_deg and guide.offset is None:
                # The trim would take the average's error for one of the mount's, and overshoot.
                on_target = on_target and not self._mount.unsettled
            guide.update(pose, on_target, self._rough_deg, now_mono_s)
        if unwinding or off_deg > BEHIND_DEG or guide.offset is not None:
            self._settled.update(False, now_mono_s)
            return "leave"
        trimming = guide.state in (Phase.LOOKING, Phase.CONVERGING)
        there = off_deg < SETTLED_DEG + self._rough_deg / 2 and not trimming
        if not self._settled.update(there, now_mono_s):
            return ""
        # The sun moves 0.002° in this time, so a dish that is on it needs no quicker steering.
        # But a sun sensor that trims a rough average does better if that is followed closely.
        closely = self._overhead or (self._rough_deg and self._has_sensor)
        self._due_mono_s = -inf if closely else now_mono_s + EVERY_S
        return "arrive"

    def _find_headings(self) -> None:
        before, after = self._locator.aim_after(0.0), self._locator.aim_after(HEADING_EVERY_S)
        turn_deg, tilt_deg = remainder(after[0] - before[0], 360.0), after[1] - before[1]
        # Near the zenith, a large angle in azimuth is a small one on the sky.
        wide = max(1.0, 0.4 / max(0.02, cos(radians(before[1]))))
        self._leads_deg = copysign(LEAD_DEG * wide, turn_deg), copysign(LEAD_DEG, tilt_deg)
        self._held_deg = _held_back_deg(turn_deg), _held_back_deg(tilt_deg)
        self._rough_deg = self._mount.rough_deg

    def _next_target(self, pose: Pose) -> Pose:
        locator, last, offset = self._locator, self.target, self._guide.offset
        aim = locator.aim
        if offset:
            aim = locator.model.to_encoders(pose_of(*nudged(locator.aim_vector, aim, *offset)))
        low_deg, high_deg = self._travel_deg
        near_deg = (last or pose)[0]
        azimuth_deg = near_deg + remainder(aim[0] - near_deg, 360.0)
        swing = self._swing
        if swing and swing.start_utc_s <= locator.utc_s <= swing.end_utc_s:
            swung = Pose(swing.azimuth_deg(locator.utc_s), aim[1])
            return nearest(locator.model, swung, locator.model.optical_axis(*aim))
        if last is None or not low_deg <= azimuth_deg <= high_deg:
            # A whole turn at the sun's elevation leaves the sun at once and ends on it.
            turn_deg = best_turn_deg(locator, pose, self._travel_deg, self._min_elevation_deg)
            azimuth_deg = turn_deg + remainder(aim[0] - turn_deg, 360.0)
        overhead = locator.aim[1] > self._zenith_deg
        if overhead != self._overhead and (overhead or locator.aim[1] < self._zenith_deg - 0.1):
            self._overhead = overhead
            self._swing = plan_swing(locator, azimuth_deg, self._speed_deg_s) if overhead else None
            self._guide.rest()
            # The dish comes out turned about, so the mount's errors are new.
            self._guide.trim.unlock()
        return Pose(azimuth_deg, aim[1])


def _held_back_deg(moving_deg: float) -> float:
    return copysign(RATCHET_DEG / (1 + abs(moving_deg) / HEADING_EVERY_S / SLOW_DEG_S), moving_deg)
