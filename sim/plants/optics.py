"""Where the light falls when the sun is off the optical axis."""

from math import atan, degrees, hypot
from typing import NamedTuple, Protocol

from sim.optical_axis import Vector

SUN_WIDTH_RAD = 0.0093


class Light(NamedTuple):
    """Each is a share of what it is when dead on."""

    on_cells: float
    on_receiver: float
    on_brightest_cell: float


DARK = Light(0.0, 0.0, 0.0)


class Optics(Protocol):
    """No light reaches the cells from `dark_deg` off the sun, or off the line of a line focus."""

    dark_deg: float
    dark_by_elevation_deg: float
    line_half_length_deg: float

    def light(self, seen: Vector) -> Light:
        """`seen` is the sun in the dish's frame: to the right, upward, and along the axis."""
        ...


class Band:
    """One direction of an image with a flat top and sloping edges, and of the cells under it.

    Lengths are metres in the focal plane.
    """

    def __init__(self, image_m: float, flat_m: float, cells_m: float) -> None:
        self.reach_m = (image_m + cells_m) / 2
        self._edge_m = image_m / 2
        self._flat_m = max(0.0, flat_m) / 2
        self._cells_m = cells_m
        self._dead_on = self.share(0.0, cells_m)

    def on_cells(self, shift_m: float) -> float:
        return self.share(shift_m, self._cells_m) / self._dead_on

    def brightest(self, shift_m: float) -> float:
        """The flux on the cell nearest to the image's centre, as a share of the flat top's."""
        share = (self.reach_m - shift_m) / (self._edge_m - self._flat_m)
        return share if share < 1.0 else 1.0

    def share(self, shift_m: float, target_m: float) -> float:
        """The share of the light that falls on a target of this width."""
        half_m = target_m / 2
        if shift_m + self._edge_m <= half_m:
            return 1.0
        return self._up_to(shift_m + half_m) - self._up_to(shift_m - half_m)

    def _up_to(self, at_m: float) -> float:
        """The share between the centre and a point, signed."""
        edge_m, flat_m, reach_m = self._edge_m, self._flat_m, abs(at_m)
        if reach_m >= edge_m:
            share = 0.5
        elif reach_m > flat_m:
            share = 0.5 - (edge_m - reach_m) ** 2 / (2 * (edge_m**2 - flat_m**2))
        else:
            share = reach_m / (edge_m + flat_m)
        return share if at_m > 0 else -share


def blurred(image_m: float, cells_m: float, focal_m: float) -> Band:
    """An even image of this width, with its edges softened by the sun's disc."""
    blur_m = focal_m * SUN_WIDTH_RAD
    return Band(image_m + blur_m, image_m - blur_m, cells_m)


class PointFocus:
    """`block_m` is the width and height of a block that takes the light which misses the cells."""

    line_half_length_deg = 0.0

    def __init__(
        self, focal_m: float, level: Band, upright: Band, block_m: tuple[float, float] | None = None
    ) -> None:
        self.dark_deg = degrees(atan(hypot(level.reach_m, upright.reach_m) / focal_m))
        self.dark_by_elevation_deg = degrees(atan(upright.reach_m / focal_m))
        self._focal_m = focal_m
        self._level = level
        self._upright = upright
        self._block_m = block_m

    def light(self, seen: Vector) -> Light:
        if seen[2] < 0.5:
            return DARK
        level, upright, scale_m = self._level, self._upright, self._focal_m / seen[2]
        x_m, y_m = abs(seen[0] * scale_m), abs(seen[1] * scale_m)
        on_cells = brightest = 0.0
        if x_m < level.reach_m and y_m < upright.reach_m:
            on_cells = level.on_cells(x_m) * upright.on_cells(y_m)
            brightest = level.brightest(x_m) * upright.brightest(y_m)
        if self._block_m is None:
            return Light(on_cells, on_cells, brightest)
        width_m, height_m = self._block_m
        return Light(on_cells, level.share(x_m, width_m) * upright.share(y_m, height_m), brightest)


class LineFocus:
    """The line lies along the elevation axis. A sun to one side slides the light along it."""

    def __init__(self, focal_m: float, along: Band, across: Band) -> None:
        self.dark_deg = self.dark_by_elevation_deg = degrees(atan(across.reach_m / focal_m))
        self.line_half_length_deg = degrees(atan(along.reach_m / focal_m))
        self._focal_m = focal_m
        self._along = along
        self._across = across

    def light(self, seen: Vector) -> Light:
        if seen[2] <= 0:
            return DARK
        along, across, cosine = self._along, self._across, hypot(seen[1], seen[2])
        x_m, y_m = abs(self._focal_m * seen[0] / cosine), abs(self._focal_m * seen[1] / seen[2])
        if x_m >= along.reach_m or y_m >= across.reach_m:
            return DARK
        on_cells = cosine * along.on_cells(x_m) * across.on_cells(y_m)
        return Light(on_cells, on_cells, cosine * along.brightest(x_m) * across.brightest(y_m))
