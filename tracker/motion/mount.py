"""Both axes together: follow the sun, or keep away from it with whatever still moves."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from safety.causes import Findings
from stepper.drives.port import NO_EPOCH
from stepper.position import Remembered, Turn
from tracker.avoidance.keepout import KeepOut, Room
from tracker.avoidance.navigator import Navigator, arrived
from tracker.motion.counts import caught_up
from tracker.motion.homing import Homing
from tracker.motion.mount_axis import MountAxis
from tracker.ports import Hardware
from tracker.settings.tables import Settings
from tracker.sky.geometry import Pose
from tracker.storage.memory import Memory

# A dish at rest ignores errors below this, or encoder noise would keep it busy all night.
RESTING_DEG = 0.05
# With the errors of a mount, light may reach the cells from this far beyond `dark_deg`.
DARK_MARGIN_DEG = 1.0


class Mount:
    """Both axes as one mount. Where its angles are in doubt, it avoids each possible sun.

    A stalled axis is jammed or has a frozen encoder, and nobody can tell which. So the sound axes
    are steered as if it were jammed, and it is steered too, on step counts, as if it moved. One
    of the two plans is right, and each alone gets the light off.
    """

    def __init__(
        self,
        settings: Settings,
        hardware: Hardware,
        keep: KeepOut,
        memory: Memory,
        start_mono_s: float,
    ) -> None:
        self.link = hardware.link
        self.link.poll()
        self._settings, self._stored = settings, memory
        memory = caught_up(memory, settings, self.link.status)
        self.axes = self.azimuth, self.elevation = tuple(
            MountAxis(
                name,
                axis,
                parts,
                hardware.switches,
                start_mono_s,
                Remembered(
                    deg, name in memory.stalled, memory.slipped_deg.get(name, 0.0), memory.running
                ),
            )
            for name, axis, parts, deg in (
                ("azimuth", settings.azimuth, hardware.azimuth, memory.azimuth_deg),
                ("elevation", settings.elevation, hardware.elevation, memory.elevation_deg),
            )
        )
        self.homes = {
            each.name: Homing(
                each.name, each.axis, home_deg, hardware.switches[f"{each.name}_home"]
            )
            for each in self.axes
            if (home_deg := each.axis.settings.home_deg) is not None
        }
        self.unhomed = next(iter(self.homes.values()), None)
        self.pose = Pose(math.nan, math.nan)
        self.known = False
        self.dark_deg = keep.dark_deg + DARK_MARGIN_DEG
        self._keep = keep
        self._other_sun_deg: tuple[float, float] | None = None
        self._sound = Navigator(keep)
        self._stalled = Navigator(keep)
        self._conditions = (self.azimuth.condition, self.elevation.condition)

    @property
    def goal(self) -> Pose | None:
        """The resting place in use."""
        return self._sound.goal

    @property
    def route(self) -> Sequence[Pose]:
        """The waypoints that are left of the way to rest."""
        return self._sound.route

    @property
    def room(self) -> Room:
        """The travel that is open to the sound axes."""
        return self._room(False, self.pose)

    @property
    def counted(self) -> Pose:
        """Like `pose`, but with stalled axes where their steps would have taken them."""
        return Pose(self.azimuth.position.angle_deg, self.elevation.position.angle_deg)

    @property
    def settled(self) -> bool:
        """After `rest`: whether the dish has gone as far as it means to."""
        return not (self.azimuth.axis.moving or self.elevation.axis.moving)

    @property
    def rough_deg(self) -> float:
        """How much coarse counts, or a dish that rocks in its play, blur the angles."""
        return max(each.position.offset.rough_deg for each in self.axes)

    @property
    def unsettled(self) -> bool:
        return any(each.position.offset.unsettled for each in self.axes)

    @property
    def waking(self) -> bool:
        """Whether an encoder or a driver has yet to answer since the start."""
        return self.azimuth.waking or self.elevation.waking

    def try_out(self, cause: str) -> bool:
        """If only a move can show that this cause has gone, begin that move and return True."""
        for each in self.axes:
            if cause in each.to_try():
                each.try_afresh()
                return True
        return False

    @property
    def stalled(self) -> bool:
        return any(condition.stalled for condition in self._conditions)

    @property
    def suspects_sun(self) -> bool:
        return self._other_sun_deg is not None

    def to_remember(self) -> dict[str, Any]:
        """The mount's fields of `Memory`."""
        counted = (self.link.status.epoch, *(each.axis.report.steps for each in self.axes))
        # If the drive has never answered, the stored angles still go with the stored count.
        unheard = self.link.status.epoch == NO_EPOCH
        return {
            "azimuth_deg": self.azimuth.position.worth_keeping_deg,
            "elevation_deg": self.elevation.position.worth_keeping_deg,
            "counted": self._stored.counted if unheard else counted,
            "stalled": tuple(each.name for each in self.axes if each.condition.stalled),
            "slipped_deg": {
                each.name: each.position.slipped_deg
                for each in self.axes
                if each.position.slipped_deg
            },
        }

    def clearance_deg(self, suns: Sequence[Pose], pose: Pose | None = None) -> float:
        """The least angle that there may be to the sun; NaN while the position is unknown."""
        return self._keep.clearance_deg(pose or self.pose, self.with_doubts(suns))

    def is_dark(self, suns: Sequence[Pose]) -> bool:
        """Whether the encoders say that no light can reach the cells."""
        return self.clearance_deg(suns) >= self.dark_deg

    def suspect_sun(self, offset_deg: tuple[float, float] | None) -> None:
        """The sun may also be at these axis angles from where it is expected."""
        self._other_sun_deg = offset_deg
        self.forget_plans()

    def at_any(self, places: Sequence[Pose]) -> bool:
        """Whether the encoders have the dish standing at one of these places."""
        if not self.settled:
            return False
        for place in places:
            if arrived(self.pose, place):
                return self.goal is None or arrived(self.pose, self.goal)
        return False

    def read(self, now_mono_s: float, found: Findings) -> bool:
        """Return whether the drive has dropped its orders, as it does when it escapes."""
        azimuth, elevation = self.axes
        epoch, interrupted = self.link.status.epoch, self.link.poll()
        if interrupted and self.link.status.epoch != epoch:
            left = caught_up(self._stored, self._settings, self.link.status)
            azimuth.axis.recount(left.azimuth_deg)
            elevation.axis.recount(left.elevation_deg)
        azimuth.read(now_mono_s, found)
        elevation.read(now_mono_s, found)
        self.pose = Pose(azimuth.position.likely_deg, elevation.position.likely_deg)
        self.known = not math.isnan(self.pose[0] + self.pose[1])
        conditions = (azimuth.condition, elevation.condition)
        if conditions != self._conditions:
            self._conditions = conditions
            self.forget_plans()
        if interrupted:
            # The old orders must not come back. New ones replace these before they are sent.
            self.halt()
            self.forget_plans()
        return interrupted

    def home(self, seeking: bool, night: bool, found: Findings) -> None:
        """Watch the home switches. Without even a rough angle, homing waits for the night."""
        for each in self.axes:
            if homing := self.homes.get(each.name):
                if each.condition.stalled or each.position.encoder_lost:
                    homing.start_over()
                elif each.position.turn is Turn.GUESSED and not night:
                    each.position.forget_turn()
                elif each.position.turn is Turn.UNKNOWN and night:
                    homing.guess()
                elif homing.update(seeking and homing is self.unhomed, found):
                    self.forget_plans()
                    self.pose = self.counted
        self.unhomed = next((homing for homing in self.homes.values() if not homing.done), None)

    def forget_plans(self) -> None:
        self._sound.forget()
        self._stalled.forget()

    def reconsider(self) -> None:
        """The places have changed. An escape that is under way goes on."""
        self._sound.reconsider()
        self._stalled.reconsider()

    def halt(self) -> None:
        for each in self.axes:
            each.axis.halt()

    def follow(self, target: tuple[float, float], leads_deg: tuple[float, float]) -> None:
        """Head straight for a pose. Only with permission: this ignores the cone."""
        self.azimuth.go(target[0], 0.0, leads_deg[0])
        self.elevation.go(target[1], 0.0, leads_deg[1])

    def rest(
        self, places: Callable[[Pose], Sequence[Pose]], suns: Sequence[Pose], now_mono_s: float
    ) -> None:
        """Head for the first of `places(here)` that the cone allows, round the cone."""
        stalled = [condition.stalled for condition in self._conditions]
        expected, suns = suns, self.with_doubts(suns)
        for each in self.axes:
            # No stall shows without an encoder, so the way to the dark is gone twice: first
            # quickly, and then at a speed at which a stalled rotor locks on again.
            if each.position.encoder_lost:
                each.axis.ease(1 <= self.clearance_deg(expected) / self.dark_deg < 2)
        self._steer(self._sound, False, self.pose, places, suns, now_mono_s)
        if stalled[0] or stalled[1]:
            # Once clear, it goes back to where it stuck, and the two plans agree again.
            wanted = places if all(stalled) else lambda _: [self.pose]
            self._steer(self._stalled, True, self.counted, wanted, suns, now_mono_s)
            # The escape is over only when the encoders say so.
            if not self.is_dark(expected):
                for each in self.axes:
                    each.insist(now_mono_s)

    def with_doubts(self, suns: Sequence[Pose]) -> Sequence[Pose]:
        """Every place where the sun may be."""
        offsets_deg = [self._other_sun_deg] if self._other_sun_deg else []
        azimuth, elevation = self._conditions
        if azimuth.slipped_deg or elevation.slipped_deg:
            offsets_deg.append((azimuth.slipped_deg, elevation.slipped_deg))
        if not offsets_deg:
            return suns
        return [*suns, *(Pose(suns[0][0] + turn, suns[0][1] + tilt) for turn, tilt in offsets_deg)]

    def _room(self, stalled: bool, pose: Pose) -> Room:
        pairs = zip(self.axes, pose, strict=True)
        return Room(*(each.span(each.condition.stalled == stalled, deg) for each, deg in pairs))

    def _steer(
        self,
        navigator: Navigator,
        stalled: bool,
        pose: Pose,
        places: Callable[[Pose], Sequence[Pose]],
        suns: Sequence[Pose],
        now_mono_s: float,
    ) -> None:
        azimuth, elevation = self.axes
        turn, tilt = azimuth.condition.stalled == stalled, elevation.condition.stalled == stalled
        if navigator.due(now_mono_s):
            navigator.review(pose, places(pose), suns, self._room(stalled, pose), now_mono_s)
        waypoint = navigator.waypoint(pose)
        if turn:
            azimuth.go(waypoint[0], RESTING_DEG)
        if tilt:
            elevation.go(waypoint[1], RESTING_DEG)
