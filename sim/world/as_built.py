"""The errors that a mount is built with, and where it really points because of them.

It shares no code or parametrisation with the controller's pointing model, so that a sign error
cannot cancel itself: the parts are vectors here, and the sun is projected onto them.
"""

from dataclasses import dataclass, replace
from math import atan2, cos, degrees, hypot, inf, radians, sin
from random import Random

from sim.plants.optical_axis import Vector

SIZE_SPREAD = 0.3
EAST, NORTH, UP = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


@dataclass(frozen=True)
class AxisErrors:
    """The encoder's disc is turned, off centre and oval. The gear has play from flank to flank."""

    zero_deg: float = 0.0
    eccentricity_deg: float = 0.0
    eccentricity_phase_deg: float = 0.0
    backlash_deg: float = 0.0
    oval_deg: float = 0.0
    oval_phase_deg: float = 0.0

    def encoder_deg(self, shaft_deg: float) -> float:
        """What a noiseless encoder reads at this true angle of the output shaft. Not wrapped."""
        reading_deg = shaft_deg + self.zero_deg
        if self.eccentricity_deg:
            wobble = sin(radians(shaft_deg - self.eccentricity_phase_deg))
            reading_deg += self.eccentricity_deg * wobble
        if self.oval_deg:
            reading_deg += self.oval_deg * sin(2 * radians(shaft_deg - self.oval_phase_deg))
        return reading_deg

    def shaft_deg(self, encoder_deg: float) -> float:
        """The inverse of `encoder_deg`."""
        angle_deg = encoder_deg
        for _ in range(3):
            angle_deg += encoder_deg - self.encoder_deg(angle_deg)
        return angle_deg


@dataclass(frozen=True)
class BuiltMount:
    """The defaults are the ideal mount."""

    azimuth: AxisErrors = AxisErrors()
    elevation: AxisErrors = AxisErrors()
    # The base plate's own east, north and up. The azimuth shaft stands along the last.
    base: tuple[Vector, Vector, Vector] = (EAST, NORTH, UP)
    # Seen from behind the dish: how far the right end of the elevation shaft is raised, and
    # how far the optical axis looks to the left.
    trunnion_rise_deg: float = 0.0
    squint_deg: float = 0.0
    droop_deg: float = 0.0
    rocking_deg_s2_m2: float = 0.0
    # In more wind than this, friction no longer holds the dish within the play of its gears.
    loose_above_m_s: float = inf

    def rocking_rms_deg(self, wind_m_s: float) -> float:
        """The rms angle by which gusts swing the optical axis, both directions together."""
        return self.rocking_deg_s2_m2 * wind_m_s**2

    def sun_in_dish(
        self,
        azimuth_deg: float,
        elevation_deg: float,
        sun: Vector,
        rock_right_deg: float = 0.0,
        rock_up_deg: float = 0.0,
    ) -> Vector:
        """The sun as the dish sees it: to the right, upward, and along the optical axis.

        The angles are the true ones of the shafts. Rocking bends the dish, unseen by the encoders.
        """
        east, north, up = sun
        (ee, en, eu), (ne, nn, nu), (ue, un, uu) = self.base
        right, ahead = _swing(
            east * ee + north * en + up * eu, east * ne + north * nn + up * nu, -azimuth_deg
        )
        right, above = _swing(right, east * ue + north * un + up * uu, self.trunnion_rise_deg)
        tilt_deg = elevation_deg - self.droop_deg * cos(radians(elevation_deg)) + rock_up_deg
        along, upward = _swing(ahead, above, tilt_deg)
        right, along = _swing(right, along, self.squint_deg - rock_right_deg)
        return right, upward, along

    def on_sky_deg(
        self,
        azimuth_deg: float,
        elevation_deg: float,
        rock_right_deg: float = 0.0,
        rock_up_deg: float = 0.0,
    ) -> tuple[float, float]:
        """The azimuth and elevation of the optical axis, for these true shaft angles."""
        east, north, up = (
            self.sun_in_dish(azimuth_deg, elevation_deg, towards, rock_right_deg, rock_up_deg)[2]
            for towards in (EAST, NORTH, UP)
        )
        return degrees(atan2(east, north)) % 360, degrees(atan2(up, hypot(east, north)))


IDEAL = BuiltMount()


def as_built(seed: int) -> BuiltMount:
    """The base angles and zero errors are the NIPC prototype's; the other sizes are assumed."""
    # A stream of its own, so that the mount does not depend on what else a run draws.
    random = Random(f"as-built {seed}")

    def size(nominal: float) -> float:
        return nominal * random.uniform(1 - SIZE_SPREAD, 1 + SIZE_SPREAD)

    def signed(nominal: float) -> float:
        return random.choice((-1, 1)) * size(nominal)

    def axis(zero_deg: float) -> AxisErrors:
        return AxisErrors(signed(zero_deg), size(0.05), random.uniform(0, 360), size(0.1))

    turns_deg = signed(0.1), signed(0.05), signed(0.3)

    def planted(vector: Vector) -> Vector:
        east, north, up = vector
        east, north = _swing(east, north, turns_deg[0])
        up, east = _swing(up, east, turns_deg[1])
        north, up = _swing(north, up, turns_deg[2])
        return east, north, up

    return BuiltMount(
        azimuth=axis(1.0),
        elevation=axis(0.15),
        base=(planted(EAST), planted(NORTH), planted(UP)),
        trunnion_rise_deg=signed(0.03),
        squint_deg=signed(0.05),
        # Signed too: a heavy receiver bends the axis down, a heavy mirror frame bends it up.
        droop_deg=signed(0.04),
        rocking_deg_s2_m2=size(0.0002),
    )


def rough(seed: int) -> BuiltMount:
    """The `as_built` mount of this seed, with cheap encoders and slewing drives."""
    random, mount = Random(f"rough {seed}"), as_built(seed)

    def axis(errors: AxisErrors) -> AxisErrors:
        phase_deg = random.uniform(0, 180)
        return replace(
            errors, eccentricity_deg=0.2, oval_deg=0.2, oval_phase_deg=phase_deg, backlash_deg=0.3
        )

    return replace(
        mount, azimuth=axis(mount.azimuth), elevation=axis(mount.elevation), loose_above_m_s=5.0
    )


def _swing(first: float, second: float, angle_deg: float) -> tuple[float, float]:
    """A vector's parts along two axes, after the first axis has swung towards the second."""
    angle = radians(angle_deg)
    sine, cosine = sin(angle), cos(angle)
    return first * cosine + second * sine, second * cosine - first * sine
