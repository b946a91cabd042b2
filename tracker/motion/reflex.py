"""The escape that the drive is given, to make by itself if the controller falls silent."""

import math
from collections.abc import Callable, Sequence

from stepper.drives.port import STAY, WAYPOINTS_MAX, Escape
from stepper.stall import SLOWER
from tracker.avoidance.keepout import KeepOut
from tracker.avoidance.navigator import Navigator
from tracker.motion.mount import Mount
from tracker.sky.geometry import Pose

# The plan is made anew after this time, or when the dish has moved by the larger of these: an
# angle, and a share of its angle from the sun.
PLAN_S = 60.0
PLAN_DEG, PLAN_SHARE = 0.25, 0.2

Places = Callable[[Pose], Sequence[Pose]]


class Reflex:
    """The plan of a blind escape: the route in use, and then on to the first of `places`."""

    def __init__(self, mount: Mount, keep: KeepOut, places: Places) -> None:
        self._mount, self._keep, self._places = mount, keep, places
        self._escape, self._route, self._due_mono_s = STAY, list[Pose](), -math.inf
        self._from, self._within_deg = mount.pose, 0.0

    def forget(self) -> None:
        """The places have changed."""
        self._due_mono_s = -math.inf

    def escape(self, suns: Sequence[Pose], goal_will_do: bool, now_mono_s: float) -> Escape:
        """`goal_will_do` says that the mount's resting place needs nobody to watch over it."""
        mount, (azimuth_deg, elevation_deg) = self._mount, self._from
        pose, within_deg = mount.pose, self._within_deg
        near = abs(pose[0] - azimuth_deg) < within_deg > abs(pose[1] - elevation_deg)
        if not (near and now_mono_s < self._due_mono_s and mount.route == self._route):
            self._from, self._route, self._due_mono_s = pose, list(mount.route), now_mono_s + PLAN_S
            settled = goal_will_do and mount.goal is not None
            self._escape = self._plan(suns, settled, now_mono_s) if mount.known else STAY
        return self._escape

    def _plan(self, suns: Sequence[Pose], settled: bool, now_mono_s: float) -> Escape:
        mount, route = self._mount, list(self._route)
        clear_deg, room = mount.clearance_deg(suns), mount.room
        self._within_deg = max(PLAN_DEG, PLAN_SHARE * clear_deg)
        # At most two stages: out of the cone, and then round it.
        for _ in range(0 if settled else 2):
            onward, start = Navigator(self._keep), route[-1] if route else mount.pose
            onward.review(start, self._places(start), mount.with_doubts(suns), room, now_mono_s)
            route += onward.route
            if onward.goal:
                break
        # Near the zenith only the elevation takes the light off, and it may have to cross the sun.
        fast_deg = mount.dark_deg + clear_deg if clear_deg < mount.dark_deg else 0.0
        fast_s = fast_deg / mount.elevation.axis.settings.speed_deg_s
        turn, tilt = (math.ceil(fast_s * each.axis.settings.top_pulses_s) for each in mount.axes)
        return Escape(tuple(map(self._steps, route[:WAYPOINTS_MAX])), (turn, tilt), SLOWER[1.0])

    def _steps(self, waypoint: Pose) -> tuple[int, int]:
        turn, tilt = (
            each.axis.report.steps + round((to_deg - at_deg) * each.axis.settings.steps_per_deg)
            for each, to_deg, at_deg in zip(
                self._mount.axes, waypoint, self._mount.pose, strict=True
            )
        )
        return turn, tilt
