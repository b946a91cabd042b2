"""Directions on the sky, as pure functions. Azimuth runs clockwise from north."""

from math import acos, asin, atan2, cos, degrees, hypot, radians, remainder, sin
from typing import NamedTuple

Vector = tuple[float, float, float]  # east, north, up
# The tilt of the Earth's axis.
SUN_DECLINATION_MAX_DEG = 23.44


class Pose(NamedTuple):
    """A direction or a pair of axis angles. Azimuth may be unwrapped, elevation may pass 90°."""

    azimuth_deg: float
    elevation_deg: float


def pose_of(east: float, north: float, up: float) -> Pose:
    """The direction of a vector of any length."""
    return Pose(degrees(atan2(east, north)) % 360.0, degrees(atan2(up, hypot(east, north))))


def vector_of(pose: Pose) -> Vector:
    azimuth, elevation = radians(pose[0]), radians(pose[1])
    level = cos(elevation)
    return level * sin(azimuth), level * cos(azimuth), sin(elevation)


def dot(one: Vector, other: Vector) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


def nudged(vector: Vector, dish: Pose, right_deg: float, up_deg: float) -> Vector:
    """Add small steps to the right and upward, as a dish at this pose has them."""
    (east, north, _), upward = _right_and_up(dish)
    right, up = radians(right_deg), radians(up_deg)
    return (
        vector[0] + right * east + up * upward[0],
        vector[1] + right * north + up * upward[1],
        vector[2] + up * upward[2],
    )


def apart_deg(start: Vector, end: Vector, dish: Pose) -> tuple[float, float]:
    """The small steps to the right and upward that lead from one direction to the other."""
    right, up = (degrees(dot(end, way) - dot(start, way)) for way in _right_and_up(dish))
    return right, up


def equatorial_pose(hour_deg: float, declination_deg: float, latitude_deg: float) -> Pose:
    """The direction at an hour angle (positive west) and a declination."""
    hour, latitude = radians(hour_deg), radians(latitude_deg)
    polar, equatorial = sin(radians(declination_deg)), cos(radians(declination_deg))
    return pose_of(
        -equatorial * sin(hour),
        polar * cos(latitude) - equatorial * cos(hour) * sin(latitude),
        polar * sin(latitude) + equatorial * cos(hour) * cos(latitude),
    )


def hour_angle_deg(pose: Pose, latitude_deg: float) -> float:
    """How far west of the meridian a direction lies, measured about the celestial pole."""
    azimuth, elevation, latitude = radians(pose[0]), radians(pose[1]), radians(latitude_deg)
    east, north = cos(elevation) * sin(azimuth), cos(elevation) * cos(azimuth)
    return degrees(atan2(-east, sin(elevation) * cos(latitude) - north * sin(latitude)))


def separation_deg(one: Pose, other: Pose) -> float:
    """The angle between two directions; NaN if either is unknown."""
    first, second = radians(one[1]), radians(other[1])
    return _acos_deg(
        sin(first) * sin(second) + cos(first) * cos(second) * cos(radians(one[0] - other[0]))
    )


def closest_approach_deg(start: Pose, end: Pose, sun: Pose) -> float:
    """The least angle to the sun anywhere in the box of axis angles that two poses span.

    Each axis follows its own ramp, so a move may pass through any part of that box.
    """
    half_deg = abs(end[0] - start[0]) / 2
    middle_deg = abs(remainder((start[0] + end[0]) / 2 - sun[0], 360.0))
    low, high = radians(min(start[1], end[1])), radians(max(start[1], end[1]))
    up, level = sin(radians(sun[1])), cos(radians(sun[1]))
    best = -1.0
    # Past the zenith the dish looks backwards, so the farthest azimuth can be the closest.
    for across_deg in (max(0.0, middle_deg - half_deg), min(180.0, middle_deg + half_deg)):
        ahead = level * cos(radians(across_deg))
        for elevation in (low, high, max(low, min(high, atan2(up, ahead)))):
            best = max(best, sin(elevation) * up + cos(elevation) * ahead)
    return _acos_deg(best)


def declination_deg(pose: Pose, latitude_deg: float) -> float:
    """How far north of the celestial equator a direction lies."""
    elevation, latitude = radians(pose.elevation_deg), radians(latitude_deg)
    north = cos(elevation) * cos(radians(pose.azimuth_deg))
    return degrees(
        asin(max(-1.0, min(1.0, sin(elevation) * sin(latitude) + north * cos(latitude))))
    )


def nearest_turn_deg(bearing_deg: float, near_deg: float, low_deg: float, high_deg: float) -> float:
    """The axis angle for a bearing that is nearest to `near_deg` and within the travel.

    If no turn is within the travel, the result is the one that misses it by least.
    """
    angle_deg = near_deg + remainder(bearing_deg - near_deg, 360.0)
    if angle_deg > high_deg and low_deg - (angle_deg - 360.0) < angle_deg - high_deg:
        return angle_deg - 360.0
    if angle_deg < low_deg and (angle_deg + 360.0) - high_deg < low_deg - angle_deg:
        return angle_deg + 360.0
    return angle_deg


def _right_and_up(dish: Pose) -> tuple[Vector, Vector]:
    return vector_of(Pose(dish[0] + 90.0, 0.0)), vector_of(Pose(dish[0], dish[1] + 90.0))


def _acos_deg(cosine: float) -> float:
    # Written so that NaN passes through.
    return 0.0 if cosine > 1.0 else 180.0 if cosine < -1.0 else degrees(acos(cosine))
