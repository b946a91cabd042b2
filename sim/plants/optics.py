"""A concentrator's mirrors and cells, as `sim.tracer` takes them.

The daemon needs the dark angles and may not trace, so they come from the edge rays here.
"""

from math import atan, degrees, hypot, pi
from typing import Literal, NamedTuple

from sim.plants.cells import Wiring
from sim.plants.optical_settings import OpticalKeys

SUN_WIDTH_RAD = 0.0093
# Slope and canting errors are normal, but none is larger than this many standard deviations.
ERRORS_END_SIGMAS = 3.5

# Flat mirrors in a plane, on a dish's facets, or as strips along a line; or one curved mirror.
Layout = Literal["array", "facets", "strips", "paraboloid"]
# Width and height. The width lies along the elevation axis.
Size = tuple[float, float]


class Flaws(NamedTuple):
    """The errors are standard deviations of the mirror's normal, about each axis."""

    slope_rad: float = 0.0
    canting_rad: float = 0.0
    shading: bool = False
    blocking: bool = False

    @classmethod
    def of(cls, plant: OpticalKeys) -> "Flaws":
        errors_rad = plant.slope_error_mrad / 1000, plant.canting_error_mrad / 1000
        return cls(*errors_rad, plant.shading, plant.blocking)


class Optics(NamedTuple):
    """`image_m` is the image of a point of light, and so the size of one flat mirror.

    `block_m` takes the light that misses the cells. `seen_image_m` is a width that somebody has
    observed. Flat mirrors stand `pitch_share` of their size apart.
    """

    layout: Layout
    focal_m: float
    mirror_m2: float
    image_m: Size
    cells_m: Size
    wiring: Wiring
    flaws: Flaws = Flaws()
    block_m: Size | None = None
    seen_image_m: float = 0.0
    pitch_share: float = 1.0

    @property
    def is_line(self) -> bool:
        return self.layout == "strips"

    @property
    def slope_rad(self) -> float:
        """A paraboloid would give a point, so it is as wavy as makes its image."""
        own_rad = self.image_m[0] / (4 * ERRORS_END_SIGMAS * self.focal_m)
        return hypot(self.flaws.slope_rad, own_rad if self.layout == "paraboloid" else 0.0)

    @property
    def blur_rad(self) -> float:
        """By how much the sun's disc and the flaws widen the image."""
        flaws = self.flaws
        return SUN_WIDTH_RAD + 4 * ERRORS_END_SIGMAS * (flaws.slope_rad + flaws.canting_rad)

    @property
    def reach_tan(self) -> Size:
        """The tangents of the errors, sideways and upward, at which the last light leaves.

        That light comes from the middle of the mirror, whose image moves the least.
        """
        width_tan, height_tan = (
            (cells_m + max(self.seen_image_m, image_m + self.focal_m * self.blur_rad))
            / (2 * self.focal_m)
            for image_m, cells_m in zip(self.image_m, self.cells_m, strict=True)
        )
        return width_tan, height_tan

    @property
    def dark_deg(self) -> float:
        """No light reaches the cells from this far off the sun, or off the line of a line focus."""
        return self.dark_by_elevation_deg if self.is_line else degrees(atan(hypot(*self.reach_tan)))

    @property
    def dark_by_elevation_deg(self) -> float:
        return degrees(atan(self.reach_tan[1]))

    @property
    def line_half_length_deg(self) -> float:
        return degrees(atan(self.reach_tan[0]) + self.blur_rad / 2) if self.is_line else 0.0

    @property
    def shift_m_per_tan(self) -> float:
        """About how far the image moves with the tangent of an error in elevation.

        Outer mirrors are farther away and oblique, so that is more than the focal distance.
        """
        # The mean square of a mirror's distance from the axis, and how much that adds.
        square_m2, weight = {
            "array": (self.mirror_m2 * self.pitch_share**2 / 6, 0.75),
            "facets": (self.mirror_m2 / 3, 0.5),
            "strips": ((self.mirror_m2 / self.image_m[0]) ** 2 / 12, 1.0),
            "paraboloid": (self.mirror_m2 / (2 * pi), 0.5),
        }[self.layout]
        return self.focal_m + weight * square_m2 / self.focal_m
