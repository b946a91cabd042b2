"""The mount as it really is: two shafts, the errors it was built with, and the wind's rocking."""

from math import exp, sqrt
from random import Random

from sim.plants.optical_axis import Vector, on_sky_deg, sun_in_dish
from sim.settings import SimSettings
from sim.world.as_built import IDEAL, BuiltMount
from sim.world.faults import Schedule
from sim.world.rotor import Rotor
from sim.world.shaft import Shaft

ROCKING_S = 1.0
# Gusts throw a loose dish across the play of its gears in about this time.
CROSSES_PLAY_S = 1.0


class TrueMount:
    def __init__(
        self,
        settings: SimSettings,
        built: BuiltMount,
        axes_deg: tuple[float, float],
        faults: Schedule,
        seed: int,
    ) -> None:
        def shaft(name: str, angle_deg: float) -> Shaft:
            axis = getattr(settings, name)
            rotor = Rotor(axis.top_pulses_s, settings.plant.motor_pull_in_share, faults)
            return Shaft(name, axis, angle_deg, faults, getattr(built, name), rotor)

        self.azimuth, self.elevation = (
            shaft("azimuth", axes_deg[0]),
            shaft("elevation", axes_deg[1]),
        )
        self._built = built
        self._random = Random(f"rocking {seed}")
        self._rock_deg = (0.0, 0.0)

    def rock(self, dt_s: float, wind_m_s: float) -> None:
        if self._built is not IDEAL:
            keep, gauss = exp(-dt_s / ROCKING_S), self._random.gauss
            kick_deg = self._built.rocking_rms_deg(wind_m_s) * sqrt((1 - keep**2) / 2)
            right_deg, up_deg = self._rock_deg
            self._rock_deg = gauss(keep * right_deg, kick_deg), gauss(keep * up_deg, kick_deg)
            if wind_m_s > self._built.loose_above_m_s:
                for shaft in (self.azimuth, self.elevation):
                    shaft.push(gauss(0.0, sqrt(dt_s / CROSSES_PLAY_S)))

    def see(self, sun: Vector) -> Vector:
        """The sun in the dish's frame."""
        azimuth_deg, elevation_deg = self.azimuth.angle_deg, self.elevation.angle_deg
        if self._built is IDEAL:
            return sun_in_dish(azimuth_deg, elevation_deg, sun)
        return self._built.sun_in_dish(azimuth_deg, elevation_deg, sun, *self._rock_deg)

    def on_sky_deg(self) -> tuple[float, float]:
        azimuth_deg, elevation_deg = self.azimuth.angle_deg, self.elevation.angle_deg
        if self._built is IDEAL:
            return on_sky_deg(azimuth_deg, elevation_deg)
        return self._built.on_sky_deg(azimuth_deg, elevation_deg, *self._rock_deg)
