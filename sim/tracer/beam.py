"""Where the beam crosses the plane of the receiver, and how its light is spread there."""

from math import ceil, degrees, hypot, radians, tan
from typing import NamedTuple

import numpy as np

from sim.tracer.mirrors import FlatMirrors
from sim.tracer.rays import Floats, Sun
from sim.tracer.trace import Tracer, Window
from tracker.settings.errors import SettingsError

RAYS = 20_000
# The beam's outline leaves out this share of its light on each side.
FAINT_SHARE = 0.005
MARGIN = 1.4
# Enough to find a peak to a few percent. The core is looked at with so many pixels to an image.
PEAK_PIXELS, CORE_PIXELS, PEAK_RAYS = 15, 12, 100_000
# A map with less than 1 % of noise. An odd number puts a pixel on the peak.
MAP_PIXELS, MAP_RAYS_PER_PIXEL = 49, 1700
# The widths of an image are taken at these shares of its peak.
TOP_SHARE, EDGE_SHARE = 0.95, 0.1
# A flat receiver gets next to nothing from a mirror that it sees at a wider angle from its axis.
RIM_MAX_DEG = 85.0


class Beam(NamedTuple):
    """`shift_m` is the distance from the receiver's centre to the beam's, `reach_m` to its edge."""

    shift_m: float
    reach_m: float
    window: Window


class FluxMap(NamedTuple):
    window: Window
    suns: Floats

    @property
    def peak_suns(self) -> float:
        return float(self.suns.max())

    def width_m(self, share: float) -> float:
        """In elevation, through the middle, where the flux has this share of its highest."""
        middle = self.window.columns // 2
        suns, up_m = self.suns[:, middle], self.window.centres_m(1)
        level = share * suns.max()
        lit = np.flatnonzero(suns >= level)
        low, high = (
            np.interp(level, suns[pair], up_m[pair])
            for pair in ([max(0, lit[0] - 1), lit[0]], [min(len(suns) - 1, lit[-1] + 1), lit[-1]])
        )
        return float(high - low)


def above(error_deg: float) -> Sun:
    """The sun, this far above the axis."""
    return 0.0, tan(radians(error_deg))


def beam(tracer: Tracer, sun: Sun, pixels: int = 1) -> Beam:
    """Its window has this many pixels each way, and holds all of it."""
    batches = list(tracer.trace(sun, RAYS))
    at_m = np.hstack([each.at_m for each in batches]).astype(float)
    power_m2 = np.concatenate([each.power_m2 for each in batches]).astype(float)
    if not power_m2.any():
        raise SettingsError("plant: no light comes to the receiver's plane. Check plant.focal_m.")

    def within(places_m: Floats, share: float) -> float:
        order = np.argsort(places_m)
        return float(np.interp(share * power_m2.sum(), power_m2[order].cumsum(), places_m[order]))

    (left_m, right_m), (low_m, high_m) = (
        (within(each, FAINT_SHARE), within(each, 1 - FAINT_SHARE)) for each in at_m
    )
    size_m = MARGIN * (right_m - left_m), MARGIN * (high_m - low_m)
    window = Window(size_m, pixels, pixels, ((left_m + right_m) / 2, (low_m + high_m) / 2))
    # A line is shielded along both its sides.
    out_m = abs(at_m[1]) if tracer.optics.is_line else np.hypot(*at_m)
    shift_m = hypot(*np.average(at_m, axis=1, weights=power_m2))
    return Beam(shift_m, within(out_m, 1 - FAINT_SHARE), window)


def flux_map(tracer: Tracer, sun: Sun, pixels: int, rays_per_pixel: int, first: int = 0) -> FluxMap:
    window = beam(tracer, sun, pixels).window
    return FluxMap(window, tracer.suns(sun, window, rays_per_pixel, first))


def peak_suns(tracer: Tracer, sun: Sun) -> float:
    """Far off the sun the beam has a small core in a wide halo, so this looks twice."""
    window, suns = flux_map(tracer, sun, PEAK_PIXELS, PEAK_RAYS // PEAK_PIXELS**2)
    row, column = np.unravel_index(suns.argmax(), suns.shape)
    middle_m = float(window.centres_m(0)[column]), float(window.centres_m(1)[row])
    size_m = 3 * window.pixel_m[0], 3 * window.pixel_m[1]
    columns, rows = (
        min(PEAK_PIXELS, ceil(CORE_PIXELS * side_m / image_m))
        for side_m, image_m in zip(size_m, tracer.optics.image_m, strict=True)
    )
    core = Window(size_m, columns, rows, middle_m)
    return float(tracer.suns(sun, core, PEAK_RAYS // (columns * rows)).max())


def refuse_impossible(tracer: Tracer) -> None:
    optics, mirror = tracer.optics, tracer.mirror
    if isinstance(mirror, FlatMirrors):
        out_m, height_m = np.hypot(*mirror.centres[:2]), mirror.centres[2]
    else:
        out_m, height_m = mirror.radius_m, mirror.radius_m**2 / (4 * mirror.focus_m)
    rim_deg = degrees(np.arctan2(out_m, optics.focal_m - height_m).max())
    if rim_deg > RIM_MAX_DEG:
        raise SettingsError(
            f"plant.focal_m = {optics.focal_m:g} is too short for {optics.mirror_m2:.3g} m² of "
            f"mirror. The light from the rim would come {rim_deg:.0f}° off the axis, and miss the "
            "face of the cells. The distance is in metres."
        )
    if optics.block_m and optics.cells_m[0] > min(optics.block_m):
        raise SettingsError(
            f"plant.cells_m = {optics.cells_m[0]:g} does not fit on the block. Check it against "
            "plant.block_width_m and plant.block_height_m."
        )
