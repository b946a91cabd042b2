"""Follow rays from the sun, over the mirrors, to the plane of the receiver.

Mirrors reflect all light. Power is given in m²: watts for each W/m² of DNI. Flux is in suns.
"""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

import numpy as np

from sim.plants.optics import Optics, Size
from sim.tracer.layouts import mirror_of
from sim.tracer.mirrors import FlatMirrors
from sim.tracer.rays import (
    Draws,
    Floats,
    Indices,
    Mask,
    Sun,
    dot,
    draws,
    landing,
    reflected,
    tilted,
    towards,
)

# So many rays at once stay in the processor's cache.
BATCH = 16_384
PAIRS_AT_ONCE = 2**18


class Window(NamedTuple):
    """A rectangle of pixels in the plane of the receiver. Row 0 is the lowest."""

    size_m: Size
    columns: int
    rows: int
    middle_m: tuple[float, float] = (0.0, 0.0)

    @property
    def pixel_m(self) -> Size:
        return self.size_m[0] / self.columns, self.size_m[1] / self.rows

    def centres_m(self, axis: int) -> Floats:
        count = (self.columns, self.rows)[axis]
        return (np.arange(count) - (count - 1) / 2) * self.pixel_m[axis] + self.middle_m[axis]


class Landed(NamedTuple):
    """The rays that reach the plane, and the power that the others lose in each way."""

    at_m: Floats
    power_m2: Floats
    shaded_m2: float
    blocked_m2: float
    astray_m2: float


class Tracer:
    def __init__(self, optics: Optics) -> None:
        self.optics = optics
        self.mirror = mirror_of(optics)

    def trace(self, sun: Sun, rays: int, first: int = 0) -> Iterator[Landed]:
        """In batches. Every mirror gets the same number of rays; `first` chooses other rays."""
        mirror, each = self.mirror, ceil(rays / self.mirror.count)
        rays = each * mirror.count
        for start in range(0, rays, BATCH):
            which = np.arange(start, min(rays, start + BATCH)) // each
            drawn = draws(first + start, len(which))
            points, normals, area_m2 = mirror.surface(which, drawn.square)
            to_sun, outward = self._directions(sun, normals, drawn)
            power_m2 = np.maximum(0, dot(to_sun, normals)) * (area_m2 / rays)
            shaded = self._shaded(which, points, to_sun)
            blocked = self._blocked(which, points, outward) & ~shaded
            at_m = landing(points, outward, self.optics.focal_m)
            astray = np.isnan(at_m[0]) & ~(shaded | blocked)
            lost_m2 = (float(power_m2.sum(where=lost)) for lost in (shaded, blocked, astray))
            lands = ~(shaded | blocked | astray)
            yield Landed(at_m.compress(lands, axis=1), power_m2[lands], *lost_m2)

    def counted_suns(self, sun: Sun, window: Window, rays: int, first: int = 0) -> Floats:
        """The flux in each pixel, from the rays that happen to land in it."""
        (width_m, height_m), columns, rows = window.pixel_m, window.columns, window.rows
        power_m2 = np.zeros(rows * columns)
        for landed in self.trace(sun, rays, first):
            column = (landed.at_m[0] - window.middle_m[0]) / width_m + columns / 2
            row = (landed.at_m[1] - window.middle_m[1]) / height_m + rows / 2
            inside = (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
            pixel = row[inside].astype(int) * columns + column[inside].astype(int)
            power_m2 += np.bincount(pixel, landed.power_m2[inside], rows * columns)
        return power_m2.reshape(rows, columns) / (width_m * height_m)

    def suns(self, sun: Sun, window: Window, rays_per_pixel: int, first: int = 0) -> Floats:
        """The flux in each pixel, with as little noise as this mirror allows."""
        if isinstance(self.mirror, FlatMirrors):
            return self._aimed_suns(self.mirror, sun, window, rays_per_pixel, first)
        return self.counted_suns(sun, window, rays_per_pixel * window.rows * window.columns, first)

    def _aimed_suns(
        self, mirrors: FlatMirrors, sun: Sun, window: Window, rays_per_pixel: int, first: int
    ) -> Floats:
        """A flat mirror sends a ray the same way from anywhere on it. So each pixel can look back
        along that way, and is lit if it sees the mirror. Where all are seen, there is no noise."""
        each = ceil(rays_per_pixel / mirrors.count)
        which = np.arange(each * mirrors.count) // each
        drawn = draws(first, len(which))
        centres, across, upward, normals = mirrors.frames(which)
        to_sun, outward = self._directions(sun, normals, drawn)
        facing = dot(outward, normals)
        reaches = (outward[2] > 0) & (facing > 0) & (centres[2] < self.optics.focal_m)
        suns = np.where(reaches, dot(to_sun, normals) * outward[2] / facing / each, 0)
        # From each mirror's centre to a point in the pixel that lies on the axis.
        offset = np.array([*(drawn.square - 0.5), np.ones_like(facing)])
        scale_m = np.array([*window.pixel_m, self.optics.focal_m], np.float32)
        way = offset * scale_m[:, None] - centres
        # Along each edge of a mirror, the point that is seen moves in proportion to the pixel.
        gains = [edge - normals * (dot(outward, edge) / facing) for edge in (across, upward)]
        pixels_m = np.array(np.meshgrid(window.centres_m(0), window.centres_m(1)), np.float32)
        pixels_m, flux = pixels_m.reshape(2, -1, 1), []
        for x, y in np.array_split(pixels_m, ceil(pixels_m.size * len(which) / PAIRS_AT_ONCE), 1):
            right_m, up_m = (x * gain[0] + y * gain[1] + dot(way, gain) for gain in gains)
            lit = (abs(right_m) < mirrors.size_m[0] / 2) & (abs(up_m) < mirrors.size_m[1] / 2)
            if self.optics.flaws.shading or self.optics.flaws.blocking:
                ray = np.nonzero(lit)[1]
                at = centres[:, ray] + across[:, ray] * right_m[lit] + upward[:, ray] * up_m[lit]
                shaded = self._shaded(which[ray], at, to_sun[:, ray])
                lit[lit] = ~(shaded | self._blocked(which[ray], at, outward[:, ray]))
            flux.append(np.einsum("pr,r->p", lit.astype(np.float32), suns))
        return np.concatenate(flux).reshape(window.rows, window.columns).astype(float)

    def _directions(self, sun: Sun, normals: Floats, drawn: Draws) -> tuple[Floats, Floats]:
        """To a point of the sun's disc, and onward from the mirror."""
        to_sun = tilted(towards(sun), drawn.disc_rad)
        if slope_rad := self.optics.slope_rad:
            normals = tilted(normals, slope_rad * drawn.normal)
        return to_sun, reflected(to_sun, normals)

    def _shaded(self, which: Indices, points: Floats, to_sun: Floats) -> Mask:
        optics = self.optics
        if not optics.flaws.shading:
            return np.zeros(len(which), bool)
        x, y = abs(landing(points, to_sun, optics.focal_m))
        width_m, height_m = optics.block_m or optics.cells_m
        behind_receiver: Mask = (x < width_m / 2) & (y < height_m / 2)
        return behind_receiver | self.mirror.caught(which, points, to_sun)

    def _blocked(self, which: Indices, points: Floats, outward: Floats) -> Mask:
        if not self.optics.flaws.blocking:
            return np.zeros(len(which), bool)
        return self.mirror.caught(which, points, outward)
