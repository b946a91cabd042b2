"""Pointing trials on the whole controller. Every error is the simulator's truth."""

import math
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy

from sim.runs.simulation import Simulation
from sim.weather.clear_sky import ClearSky
from sim.world.as_built import IDEAL
from tests.support import beside_the_sun, settings_with, utc_s
from tracker.pointing.calibration import calibrate
from tracker.pointing.store import PointingStore
from tracker.sky.rough_sun import rough_sun

COUNTS_FROM_DEG = 15
ON_SUN_DEG = 0.1
# A run that starts in daylight first needs this long to reach the sun.
ACQUIRE_S = 60


@dataclass
class Outcome:
    """An error for each second with the sun high enough, whatever the state."""

    errors_deg: list = field(default_factory=list)
    trips: set = field(default_factory=set)
    # Seconds on and off the sun: while tracking is allowed, and with the sun high enough.
    allowed: Counter = field(default_factory=Counter)
    counted: Counter = field(default_factory=Counter)
    passed_a_limit: bool = False

    @property
    def p95_deg(self):
        return float(numpy.percentile(self.errors_deg, 95))


@dataclass
class Plant:
    """One mount at one site. With a `folder`, it keeps its sightings and its calibration."""

    place: dict
    seed: int = 0
    built: object = IDEAL
    folder: Path | None = None
    coarse: bool = False

    def settings(self, sensor):
        settings = settings_with(site=self.place, sensors={} if sensor else {"sun": False})
        return settings.with_12_bit_encoders() if self.coarse else settings

    def run(self, start_s, duration_s, sensor, weather=None, parked=False, outcome=None):
        settings, outcome = self.settings(sensor), outcome or Outcome()
        sky = (
            weather.for_run(settings.site, start_s, start_s + duration_s)
            if weather
            else ClearSky(settings.site)
        )
        axes_deg = None if parked else beside_the_sun(settings, start_s)
        sim = Simulation(settings, sky, start_s, (), self.seed, axes_deg, self.folder, self.built)
        world = sim.world
        for second in range(0 if parked else ACQUIRE_S, int(duration_s)):
            sim.run_until(second)
            elevation_deg = math.degrees(math.asin(min(1.0, world.sun[2])))
            outcome.trips.update(sim.trips)
            on_sun = sim.state == "tracking" and world.pointing_error_deg < ON_SUN_DEG
            if elevation_deg >= settings.tracking.min_elevation_deg:
                outcome.allowed[on_sun] += 1
            if elevation_deg > COUNTS_FROM_DEG:
                outcome.counted[on_sun] += 1
                outcome.errors_deg.append(world.pointing_error_deg)
        outcome.passed_a_limit |= world.azimuth.passed_a_limit or world.elevation.passed_a_limit
        sim.model_keeper.synchronise()
        return outcome

    def daylight(self, day, above_deg):
        """The start and the length of the time that the sun spends above an elevation."""
        site = self.settings(True).site
        midnight_s = utc_s(f"{day}T00:00Z") - round(site.longitude_deg * 240)
        times_s = range(int(midnight_s), int(midnight_s) + 86_400, 60)
        up_s = [s for s in times_s if rough_sun(site, s).elevation_deg > above_deg]
        return up_s[0], up_s[-1] - up_s[0]

    def day(self, day, sensor, weather=None):
        """From parked, before dawn, until the sun is too low again."""
        return self.run(*self.daylight(day, 4), sensor, weather, parked=True)

    def slices(self, day, sensor, count, seconds):
        """Short runs spread evenly over a day: a cheap stand-in for the whole of it."""
        start_s, length_s = self.daylight(day, COUNTS_FROM_DEG)
        outcome, each_s = Outcome(), ACQUIRE_S + seconds
        for index in range(count):
            self.run(
                start_s + index * (length_s - each_s) / (count - 1), each_s, sensor, outcome=outcome
            )
        return outcome

    def calibrate(self):
        return calibrate(PointingStore.existing(self.folder), 0.0)
