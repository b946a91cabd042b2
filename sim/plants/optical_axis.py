"""Where the mount really points. It shares no code with the controller's geometry."""

from math import atan2, cos, degrees, hypot, radians, sin

Vector = tuple[float, float, float]  # east, north, up


def sun_in_dish(azimuth_deg: float, elevation_deg: float, sun: Vector) -> Vector:
    """The sun's vector as the dish sees it: to the right, upward, and along the optical axis."""
    turn, tilt = radians(azimuth_deg), radians(elevation_deg)
    sin_turn, cos_turn, sin_tilt, cos_tilt = sin(turn), cos(turn), sin(tilt), cos(tilt)
    east, north, up = sun
    ahead = east * sin_turn + north * cos_turn
    return (
        east * cos_turn - north * sin_turn,
        up * cos_tilt - ahead * sin_tilt,
        up * sin_tilt + ahead * cos_tilt,
    )


def off_axis_deg(seen: Vector) -> float:
    return degrees(atan2(hypot(seen[0], seen[1]), seen[2]))


def on_sky_deg(azimuth_deg: float, elevation_deg: float) -> tuple[float, float]:
    """The azimuth and elevation of the optical axis, for these shaft angles."""
    if elevation_deg > 90:
        return (azimuth_deg + 180) % 360, 180 - elevation_deg
    return azimuth_deg % 360, elevation_deg
