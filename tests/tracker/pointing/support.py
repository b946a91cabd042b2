"""Sightings and true errors, from the simulator's geometry alone."""

from datetime import UTC, datetime
from functools import cache
from math import atan2, cos, degrees, radians, sin
from random import Random

import numpy as np

from sim.plants.optical_axis import off_axis_deg
from tracker.pointing.model import PointingModel
from tracker.pointing.records import FitReport, Setup, Sighting
from tracker.pointing.store import PointingStore
from tracker.settings.pointing import Terms
from tracker.sky.geometry import Pose
from tracker.sky.precise_sun import sun_positions
from tracker.sky.site import Site

KUALA_LUMPUR = Site(latitude_deg=3.21697, longitude_deg=101.73294)
LAS_VEGAS = Site(latitude_deg=36.11, longitude_deg=-115.14)
SEASONS = ((3, 20), (6, 21), (12, 21))


def new_store(folder, site=LAS_VEGAS, zero_deg=0.0, **typed):
    setup = Setup(site=site, encoders=((zero_deg, False, 1.0), (0.0, False, 1.0)))
    return PointingStore.start(folder, setup, Terms(**typed))


def store_with_model(folder, setup, **terms):
    figures = dict.fromkeys(FitReport.model_fields, 0) | {"sightings": {}, "uncertainty_deg": {}}
    PointingStore.start(folder, setup, Terms()).add_model(
        Terms(**terms), FitReport(**figures), 0, 0
    )


@cache
def sun_day(site, month, day, every_s=60):
    """Times and directions of the sun above 15°."""
    midnight_s = datetime(2027, month, day, tzinfo=UTC).timestamp() - site.longitude_deg * 240
    times_s = [midnight_s + s for s in range(0, 86400, every_s)]
    path = zip(times_s, sun_positions(site, times_s), strict=True)
    return [(utc_s, sun) for utc_s, sun in path if sun.elevation_deg > 15]


def vector(pose):
    azimuth, elevation = map(radians, pose)
    return cos(elevation) * sin(azimuth), cos(elevation) * cos(azimuth), sin(elevation)


def dead_on(mount, sun):
    """The shaft angles at which the dish sees the sun on its axis, found as a guider would."""
    azimuth_deg, elevation_deg = sun
    for _ in range(6):
        right, upward, along = mount.sun_in_dish(azimuth_deg, elevation_deg, vector(sun))
        azimuth_deg += degrees(atan2(right, along)) / cos(radians(elevation_deg))
        elevation_deg += degrees(atan2(upward, along))
    return azimuth_deg, elevation_deg


def sightings(mount, path, seed=0, noise_deg=0.004, source="sensor"):
    random, found = Random(seed), []
    for utc_s, sun in path:
        azimuth_deg, elevation_deg = dead_on(mount, sun)
        if off_axis_deg(mount.sun_in_dish(azimuth_deg, elevation_deg, vector(sun))) < 0.001:
            across_deg = random.gauss(0, noise_deg) / cos(radians(min(elevation_deg, 89)))
            encoders = Pose(
                mount.azimuth.encoder_deg(azimuth_deg) + across_deg,
                mount.elevation.encoder_deg(elevation_deg) + random.gauss(0, noise_deg),
            )
            found.append(Sighting(utc_s, sun, encoders, source))
    return found


def shifted(sighting, elevation_deg):
    azimuth_deg, was_deg = sighting.encoders
    return sighting._replace(encoders=Pose(azimuth_deg, was_deg + elevation_deg))


def true_p95_deg(mount, terms, path):
    model, errors = PointingModel(terms), []
    for _, sun in path:
        azimuth_deg, elevation_deg = model.to_encoders(sun)
        shafts = mount.azimuth.shaft_deg(azimuth_deg), mount.elevation.shaft_deg(elevation_deg)
        errors.append(off_axis_deg(mount.sun_in_dish(*shafts, vector(sun))))
    return float(np.percentile(errors, 95))
