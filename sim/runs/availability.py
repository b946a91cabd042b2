"""How much of the light that could have been had reached the cells, by the simulator's truth."""

import math
from collections import Counter, defaultdict

from sim.world.world import World
from tracker.guiding.horizon import Horizon
from tracker.sky.geometry import pose_of

# With less of the light than this, the time counts as lost.
LOST_BELOW = 0.5


class Availability:
    """Only time counts in which the sun is high enough and within the travel, and the wind calls
    for no stow."""

    def __init__(self, world: World) -> None:
        self.lost_s: Counter[str] = Counter()
        self._world = world
        self._horizon = Horizon(world.settings.tracking)
        self._had_j_m2 = self._offered_j_m2 = 0.0
        self._lost_j_m2 = defaultdict[str, float](float)
        self._stow_until_s = -math.inf
        self._cause = ""

    @property
    def share(self) -> float | None:
        return round(self._had_j_m2 / self._offered_j_m2, 5) if self._offered_j_m2 else None

    @property
    def lost_shares(self) -> dict[str, float]:
        """The share of the light that each trip or state has cost, the largest first."""
        ranked = sorted(self._lost_j_m2.items(), key=lambda pair: -pair[1])
        shares = {cause: round(j_m2 / self._offered_j_m2, 5) for cause, j_m2 in ranked}
        return {cause: share for cause, share in shares.items() if share > 0}

    def count(self, seconds: int, trip: str, state: str) -> None:
        """The way back to the sun is charged to the trip that took the dish away."""
        world = self._world
        share = world.receiver.on_cell_fraction
        self._cause = trip or (self._cause if share < LOST_BELOW else "")
        if self._wind_calls_for_stow() or world.dni_w_m2 <= 0:
            return
        if not self._sun_can_be_had():
            self._cause = trip
            return
        self._offered_j_m2 += world.dni_w_m2 * seconds
        self._had_j_m2 += world.dni_w_m2 * seconds * share
        self._lost_j_m2[self._cause or state] += world.dni_w_m2 * seconds * (1 - share)
        if share < LOST_BELOW:
            self.lost_s[self._cause or state] += seconds

    def _wind_calls_for_stow(self) -> bool:
        world, limits = self._world, self._world.settings.limits
        stowed = world.elapsed_s < self._stow_until_s
        if world.wind_m_s >= (limits.wind_calm_m_s if stowed else limits.wind_stow_m_s):
            self._stow_until_s = world.elapsed_s + limits.wind_calm_s
        return world.elapsed_s < self._stow_until_s and world.settings.sensors.wind is not None

    def _sun_can_be_had(self) -> bool:
        settings, (azimuth_deg, elevation_deg) = self._world.settings, pose_of(*self._world.sun)
        azimuth, elevation = settings.azimuth, settings.elevation
        return (
            max(self._horizon.elevation_deg(azimuth_deg), elevation.min_deg) <= elevation_deg
            and elevation_deg <= elevation.max_deg
            and (azimuth_deg - azimuth.min_deg) % 360 <= azimuth.max_deg - azimuth.min_deg
        )
