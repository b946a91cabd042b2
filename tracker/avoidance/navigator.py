"""Take the dish to the best of several resting places without entering the cone."""

from collections.abc import Sequence

from tracker.avoidance.escape import plan_escape
from tracker.avoidance.keepout import KeepOut, Room
from tracker.avoidance.route import plan_route
from tracker.sky.geometry import Pose

ARRIVED_DEG = 0.25
# The sun moves 0.004° in this time. A change of circumstances does not wait for it.
REVIEW_S = 1.0
DARK_SPARE_DEG = 1.5


def arrived(pose: Pose, goal: Pose) -> bool:
    return abs(pose[0] - goal[0]) <= ARRIVED_DEG and abs(pose[1] - goal[1]) <= ARRIVED_DEG


class Navigator:
    """`goal` is the resting place in use: None while escaping, or if none can be reached."""

    def __init__(self, keep: KeepOut) -> None:
        self.goal: Pose | None = None
        self._keep = keep
        self.route: list[Pose] = []
        self._escaping = False
        self._review_mono_s = 0.0

    def forget(self) -> None:
        """Drop the plan, because what it assumed no longer holds."""
        self.goal = None
        self.route = []
        self._escaping = False

    def reconsider(self) -> None:
        """Choose a goal afresh, but do not interrupt an escape."""
        if not self._escaping:
            self.forget()

    def due(self, now_mono_s: float) -> bool:
        return not self.route or now_mono_s >= self._review_mono_s

    def waypoint(self, pose: Pose) -> Pose:
        """Where the axes should be heading now. There must have been a review."""
        route = self.route
        if len(route) > 1 and arrived(pose, route[0]):
            del route[0]
        return route[0]

    def review(
        self, pose: Pose, goals: Sequence[Pose], suns: Sequence[Pose], room: Room, now_mono_s: float
    ) -> None:
        """Plan afresh if need be. `goals` are in order of preference."""
        self._review_mono_s = now_mono_s + REVIEW_S
        keep = self._keep
        clear_deg = keep.clearance_deg(pose, suns)
        if self._escaping:
            if clear_deg < keep.rest_deg and not arrived(pose, room.clamp(self.route[0])):
                return
            self.forget()
        self._escaping = clear_deg < keep.escape_deg
        if self._escaping:
            self.goal = None
            self.route = [plan_escape(pose, suns, room, keep, goals[0])]
            if keep.clearance_deg(self.route[0], suns) < keep.escape_deg:
                self.route = self._through_the_dark(pose, goals, suns, room) or self.route
            return
        for wanted in goals:
            goal = room.clamp(wanted)
            in_use = self.goal is not None and arrived(goal, self.goal)
            if keep.clearance_deg(goal, suns) < (keep.leave_deg if in_use else keep.rest_deg - 0.5):
                continue
            if in_use and self._route_is_clear(pose, suns):
                return
            if route := plan_route(pose, goal, suns, room, keep):
                self.goal, self.route = goal, route
                return
        if self.goal is not None or not self.route:
            self.goal, self.route = None, [pose]

    def _through_the_dark(
        self, pose: Pose, goals: Sequence[Pose], suns: Sequence[Pose], room: Room
    ) -> list[Pose] | None:
        """No straight way leaves the cone. Before the sun comes, go round only the lit part."""
        keep = self._keep
        by_deg = keep.dark_deg + DARK_SPARE_DEG
        narrow = keep._replace(route_deg=by_deg, rest_deg=by_deg + DARK_SPARE_DEG)
        for goal in map(room.clamp, goals if keep.clearance_deg(pose, suns) > by_deg else ()):
            clear = keep.clearance_deg(goal, suns) >= keep.rest_deg
            if route := clear and plan_route(pose, goal, suns, room, narrow):
                return route
        return None

    def _route_is_clear(self, pose: Pose, suns: Sequence[Pose]) -> bool:
        legs = zip([pose, *self.route], self.route, strict=False)
        keep = self._keep
        return all(keep.leg_is_clear(start, end, suns, keep.escape_deg) for start, end in legs)
