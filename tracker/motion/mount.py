"""Both axes together: follow the sun, or keep away from it with whatever still moves."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from safety.causes import Findings
from tracker.avoidance.keepout import KeepOut, Room
from tracker.avoidance.navigator import Navigator, arrived
from tracker.motion.drive import Drive
from tracker.motion.homing import Homing
from tracker.ports import Hardware
from tracker.settings.tables import Settings
from tracker.sky.geometry import Pose
from tracker.storage.memory import Memory

# A dish at rest ignores errors below this, or encoder noise would keep it busy all night.
RESTING_DEG = 0.05
# With the errors of a mount, light may reach the cells from this far beyond `dark_deg`.
DARK_MARGIN_DEG = 1.0


class Mount:
    """A stalled axis is jammed or has a frozen encoder, and nobody can tell which.

    So the sound axes are steered as if it were jammed, and it is steered too, on step counts,
    as if it moved. One of the two plans is right, and each alone gets the light off.

    Where the angles are in doubt, the dish keeps away from each place where the sun may be.
    """

    def __init__(
        self,
        settings: Settings,
        hardware: Hardware,
        keep: KeepOut,
        memory: Memory,
        start_mono_s: float,
    ) -> None:
        self.drives = self.azimuth, self.elevation = tuple(
            Drive(name, axis, parts, hardware.switches, start_mono_s, remembered_deg)
            for name, axis, parts, remembered_deg in (
                ("azimuth", settings.azimuth, hardware.azimuth, memory.azimuth_deg),
                ("elevation", settings.elevation, hardware.elevation, memory.elevation_deg),
            )
        )
        for drive in self.drives:
            if memory.running:
                drive.position.assume_unmoved()
            if drive.name in memory.stalled:
                drive.position.assume_stalled()
            drive.position.slipped_deg = memory.slipped_deg.get(drive.name, 0.0)
        self.homes = {
            drive.name: Homing(
                drive.name, drive.axis, home_deg, hardware.switches[f"{drive.name}_home"]
            )
            for drive in self.drives
            if (home_deg := drive.axis.settings.home_deg) is not None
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
    def counted(self) -> Pose:
        """Like `pose`, but with stalled axes where their steps would have taken them."""
        return Pose(self.azimuth.position.angle_deg, self.elevation.position.angle_deg)

    @property
    def settled(self) -> bool:
        """After `rest`: whether the dish has gone as far as it means to."""
        return not (self.azimuth.motor.moving or self.elevation.motor.moving)

    @property
    def rough_deg(self) -> float:
        """How much coarse counts, or a dish that rocks in its play, blur the angles."""
        return max(
            self.azimuth.position.averager.rough_deg, self.elevation.position.averager.rough_deg
        )

    @property
    def unsettled(self) -> bool:
        return any(drive.position.averager.unsettled for drive in self.drives)

    def waiting_for(self) -> str:
        """What has yet to answer since the start, or ""."""
        if self.azimuth.waking or self.elevation.waking:
            return "the encoders and the motor drivers to answer"
        return ""

    def try_out(self, cause: str) -> bool:
        """If only a move can show that this cause has gone, begin that move and return True."""
        return any(
            cause.startswith(drive.name) and cause in drive.try_afresh() for drive in self.drives
        )

    @property
    def stalled(self) -> bool:
        return any(condition.stalled for condition in self._conditions)

    @property
    def suspects_sun(self) -> bool:
        return self._other_sun_deg is not None

    def to_remember(self) -> dict[str, Any]:
        """The mount's fields of `Memory`."""
        return {
            "azimuth_deg": self.azimuth.position.worth_keeping_deg,
            "elevation_deg": self.elevation.position.worth_keeping_deg,
            "stalled": tuple(drive.name for drive in self.drives if drive.condition.stalled),
            "slipped_deg": {
                drive.name: drive.position.slipped_deg
                for drive in self.drives
                if drive.position.slipped_deg
            },
        }

    def clearance_deg(self, suns: Sequence[Pose], pose: Pose | None = None) -> float:
        """The least angle that there may be to the sun; NaN while the position is unknown."""
        return self._keep.clearance_deg(pose or self.pose, self._with_doubts(suns))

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

    def read(self, now_mono_s: float, found: Findings) -> None:
        azimuth, elevation = self.drives
        azimuth.read(now_mono_s, found)
        elevation.read(now_mono_s, found)
        self.pose = Pose(azimuth.angle_deg, elevation.angle_deg)
        self.known = not math.isnan(azimuth.angle_deg + elevation.angle_deg)
        conditions = (azimuth.condition, elevation.condition)
        if conditions != self._conditions:
            self._conditions = conditions
            self.forget_plans()

    def home(self, seeking: bool, night: bool, found: Findings) -> None:
        """Watch the home switches. Without even a rough angle, homing waits for the night."""
        for drive in self.drives:
            if homing := self.homes.get(drive.name):
                if drive.condition.stalled or drive.position.encoder_lost:
                    homing.start_over()
                elif drive.position.guessed and not night:
                    drive.position.turn_unknown = True
                elif drive.position.turn_unknown and night:
                    homing.guess()
                elif homing.update(seeking and homing is self.unhomed, found):
                    self.forget_plans()
                    self.pose = Pose(*(each.position.angle_deg for each in self.drives))
        self.unhomed = next((homing for homing in self.homes.values() if not homing.done), None)

    def forget_plans(self) -> None:
        self._sound.forget()
        self._stalled.forget()

    def reconsider(self) -> None:
        """The places have changed. An escape that is under way goes on."""
        self._sound.reconsider()
        self._stalled.reconsider()

    def halt(self) -> None:
        for drive in self.drives:
            drive.motor.halt()

    def follow(self, target: tuple[float, float], leads_deg: tuple[float, float]) -> None:
        """Head straight for a pose. Only with permission: this ignores the cone."""
        self.azimuth.go(target[0], 0.0, leads_deg[0])
        self.elevation.go(target[1], 0.0, leads_deg[1])

    def rest(
        self, places: Callable[[Pose], Sequence[Pose]], suns: Sequence[Pose], now_mono_s: float
    ) -> None:
        """Head for the first of `places(here)` that the cone allows, round the cone."""
        stalled = [condition.stalled for condition in self._conditions]
        expected, suns = suns, self._with_doubts(suns)
        for drive in self.drives:
            # No stall shows without an encoder, so the way to the dark is gone twice: first
            # quickly, and then at a speed at which a stalled rotor locks on again.
            if drive.position.encoder_lost:
                drive.axis.ease(1 <= self.clearance_deg(expected) / self.dark_deg < 2)
        self._steer(self._sound, False, self.pose, places, suns, now_mono_s)
        if stalled[0] or stalled[1]:
            # Once clear, it goes back to where it stuck, and the two plans agree again.
            wanted = places if all(stalled) else lambda _: [self.pose]
            self._steer(self._stalled, True, self.counted, wanted, suns, now_mono_s)
            # The escape is over only when the encoders say so.
            if not self.is_dark(expected):
                for drive in self.drives:
                    drive.insist()

    def _with_doubts(self, suns: Sequence[Pose]) -> Sequence[Pose]:
        offsets_deg = [self._other_sun_deg] if self._other_sun_deg else []
        azimuth, elevation = self._conditions
        if azimuth.slipped_deg or elevation.slipped_deg:
            offsets_deg.append((azimuth.slipped_deg, elevation.slipped_deg))
        if not offsets_deg:
            return suns
        return [*suns, *(Pose(suns[0][0] + turn, suns[0][1] + tilt) for turn, tilt in offsets_deg)]

    def _steer(
        self,
        navigator: Navigator,
        stalled: bool,
        pose: Pose,
        places: Callable[[Pose], Sequence[Pose]],
        suns: Sequence[Pose],
        now_mono_s: float,
    ) -> None:
        azimuth, elevation = self.drives
        turn, tilt = azimuth.condition.stalled == stalled, elevation.condition.stalled == stalled
        if navigator.due(now_mono_s):
            room = Room(azimuth.span(turn, pose[0]), elevation.span(tilt, pose[1]))
            navigator.review(pose, places(pose), suns, room, now_mono_s)
        waypoint = navigator.waypoint(pose)
        if turn:
            azimuth.go(waypoint[0], RESTING_DEG)
        if tilt:
            elevation.go(waypoint[1], RESTING_DEG)
