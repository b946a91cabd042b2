"""Where the dish rests when it parks, stows or stands aside."""

from collections.abc import Collection, Sequence
from math import cos, dist, radians

from safety.causes import CAUSES, STOW
from tracker.avoidance.keepout import KeepOut
from tracker.settings.tables import Settings
from tracker.sky.geometry import (
    SUN_DECLINATION_MAX_DEG,
    Pose,
    declination_deg,
    equatorial_pose,
    hour_angle_deg,
    nearest_turn_deg,
)

# The sun's declination, with refraction at the horizon.
SUN_REACH_DEG = SUN_DECLINATION_MAX_DEG + 0.6
TILT_STEP_DEG = 5


class RestingPlaces:
    """Each method lists axis angles in order of preference.

    `blind` means that the clock is not trusted: only places that the sun never reaches count.
    """

    def __init__(self, settings: Settings, keep: KeepOut) -> None:
        self._latitude_deg = settings.site.latitude_deg
        self._azimuth_deg = settings.azimuth.usable_deg
        self._elevation_deg = settings.elevation.usable_deg
        self._tracking = settings.tracking
        self._keep = keep
        # Out of the cone, round it, and back: more than any sound move needs.
        self.longest_move_s = 30 + sum(
            legs * axis.travel_time_s(axis.max_deg - axis.min_deg)
            for legs, axis in ((1, settings.azimuth), (2, settings.elevation))
        )
        # The celestial pole is 66° or more from the sun, at every site and on every date.
        self.refuge = Pose(0.0 if self._latitude_deg >= 0 else 180.0, abs(self._latitude_deg))
        if not self.never_lit(self.within_travel(self.on_axes(self.refuge, self.refuge))):
            self.refuge = self._farthest_from_the_suns_paths()

    def choose(
        self,
        here: Pose,
        sun: Pose,
        trips: Collection[str],
        wish: str,
        blind: bool,
        beside: Pose | None,
    ) -> list[Pose]:
        """Where to rest, for the loop and for the retreat. With `beside`, stay near that pose."""
        # Without mains the UPS may run flat, and then nothing will move aside for the sun.
        blind = blind or "clock-step" in trips or "mains-lost" in trips
        if wish == "stow" or any(CAUSES[name].response is STOW for name in trips):
            return self.stow(here, sun, blind)
        aside = self.aside(beside, sun) if beside and not blind else []
        return [*aside, *self.park(here, blind)]

    def park(self, here: Pose, blind: bool) -> list[Pose]:
        azimuth_deg, elevation_deg = self.refuge
        if self._tracking.park_azimuth_deg is not None:
            azimuth_deg = self._tracking.park_azimuth_deg
        if self._tracking.park_elevation_deg is not None:
            elevation_deg = self._tracking.park_elevation_deg
        return self._usable([Pose(azimuth_deg, elevation_deg), self.refuge], here, blind)

    def stow(self, here: Pose, sun: Pose, blind: bool) -> list[Pose]:
        """The stow elevation; while the sun is there, as little as possible below it."""
        top_deg = self._tracking.stow_elevation_deg
        # The sun crosses from east to west, so north or south of its track stays clear.
        away_deg = 180.0 if cos(radians(sun.azimuth_deg)) > 0 else 0.0
        side_deg = self.refuge.azimuth_deg if blind else away_deg
        tilted = [Pose(side_deg, top_deg - tilt) for tilt in range(0, 60, TILT_STEP_DEG)]
        return self._usable([Pose(here.azimuth_deg, top_deg), *tilted, self.refuge], here, blind)

    def aside(self, here: Pose, sun: Pose) -> list[Pose]:
        """Near `here` but beside the sun's track, so that it is safe even if the daemon dies."""
        keep, latitude_deg = self._keep, self._latitude_deg
        if keep.line_deg:
            return []  # A line's band sweeps the whole sky in a day.
        if keep.off_track_deg(here, sun) >= keep.leave_deg:
            return [here]
        hour_deg, track_deg = hour_angle_deg(here, latitude_deg), declination_deg(sun, latitude_deg)
        sides = [
            equatorial_pose(hour_deg, track_deg + side * keep.rest_deg, latitude_deg)
            for side in (1, -1)
        ]
        places = sorted(self._usable(sides, here, blind=False), key=lambda side: dist(side, here))
        return [place for place in places if keep.off_track_deg(place, sun) >= keep.leave_deg]

    def homing(self, here: Pose, on_azimuth: bool, goal_deg: float) -> list[Pose]:
        """One axis at its goal, and the other wherever that is clear of the sun."""
        others = [here, self.on_axes(self.refuge, here), *self.anywhere(here)]
        return [Pose(goal_deg, el) if on_azimuth else Pose(az, goal_deg) for az, el in others]

    def anywhere(self, here: Pose) -> list[Pose]:
        """Last resorts, for a dish that has only one axis or a short travel."""
        return [
            *(Pose(here.azimuth_deg, elevation_deg) for elevation_deg in self._elevation_deg),
            *(Pose(here.azimuth_deg + turn, here.elevation_deg) for turn in (90, -90, 180, -180)),
        ]

    def on_axes(self, pose: Pose, here: Pose) -> Pose:
        """The nearest axis angles for a direction, which may lie outside the travel."""
        azimuth_deg = nearest_turn_deg(pose.azimuth_deg, here.azimuth_deg, *self._azimuth_deg)
        return Pose(azimuth_deg, pose.elevation_deg)

    def reachable(self, pose: Pose) -> bool:
        (left_deg, right_deg), (low_deg, high_deg) = self._azimuth_deg, self._elevation_deg
        return left_deg <= pose[0] <= right_deg and low_deg <= pose[1] <= high_deg

    def can_face(self, direction: Pose) -> bool:
        """Whether any turn of this direction is within the travel."""
        (left_deg, right_deg), (low_deg, high_deg) = self._azimuth_deg, self._elevation_deg
        within_turn = (direction[0] - left_deg) % 360.0 <= right_deg - left_deg
        return within_turn and low_deg <= direction[1] <= high_deg

    def within_travel(self, pose: Pose) -> Pose:
        (left_deg, right_deg), (low_deg, high_deg) = self._azimuth_deg, self._elevation_deg
        return Pose(max(left_deg, min(right_deg, pose[0])), max(low_deg, min(high_deg, pose[1])))

    def never_lit(self, pose: Pose) -> bool:
        limit_deg = SUN_REACH_DEG + max(self._keep.rest_deg, self._keep.line_deg)
        return abs(declination_deg(pose, self._latitude_deg)) >= limit_deg

    def _farthest_from_the_suns_paths(self) -> Pose:
        """For a travel that does not reach the pole."""
        poses = (
            self.within_travel(Pose(self._azimuth_deg[0] + turn, self._elevation_deg[0] + tilt))
            for turn in range(0, 360, 2 * TILT_STEP_DEG)
            for tilt in range(0, 190, TILT_STEP_DEG)
        )
        return max(poses, key=lambda pose: abs(declination_deg(pose, self._latitude_deg)))

    def _usable(self, poses: Sequence[Pose], here: Pose, blind: bool) -> list[Pose]:
        places = [self.within_travel(self.on_axes(pose, here)) for pose in poses]
        return [place for place in places if not blind or self.never_lit(place)] or places[-1:]
