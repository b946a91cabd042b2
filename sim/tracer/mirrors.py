"""The two kinds of mirror: many flat ones, and one paraboloid."""

from functools import cached_property
from math import pi
from typing import NamedTuple

import numpy as np

from sim.plants.optics import Size
from sim.tracer.rays import Floats, Indices, Mask, dot, edges, polar, unit

NEIGHBOURS = 8


class Surface(NamedTuple):
    """Points on the mirror. Each stands for `area_m2` of the whole, if it were the only one."""

    points: Floats
    normals: Floats
    area_m2: Floats | float


class FlatMirrors:
    def __init__(self, centres: Floats, normals: Floats, size_m: Size) -> None:
        self.centres, self.normals = centres.astype(np.float32), normals.astype(np.float32)
        self.across, self.upward = edges(self.normals)
        self.size_m = size_m
        self.count: int = centres.shape[1]

    def surface(self, which: Indices, square: Floats) -> Surface:
        right_m, up_m = (square[0] - 0.5) * self.size_m[0], (square[1] - 0.5) * self.size_m[1]
        centres, across, upward, normals = self.frames(which)
        area_m2 = self.count * self.size_m[0] * self.size_m[1]
        return Surface(centres + across * right_m + upward * up_m, normals, area_m2)

    def frames(self, which: Indices) -> list[Floats]:
        """The centres, the two edges and the normals of these mirrors."""
        every = (self.centres, self.across, self.upward, self.normals)
        return [each.take(which, axis=1) for each in every]

    def caught(self, which: Indices, points: Floats, directions: Floats) -> Mask:
        """Whether rays that leave these mirrors run into a neighbour."""
        caught = np.zeros(len(which), bool)
        for neighbour in self._neighbours:
            centres, across, upward, normals = self.frames(neighbour[which])
            start = points - centres
            way_m = -dot(start, normals) / dot(directions, normals)
            hit = start + directions * way_m
            caught |= (
                (way_m > 0)
                & (abs(dot(hit, across)) < self.size_m[0] / 2)
                & (abs(dot(hit, upward)) < self.size_m[1] / 2)
            )
        return caught

    @cached_property
    def _neighbours(self) -> Indices:
        from scipy.spatial import KDTree  # Slow to load, and seldom needed.

        ranks = list(range(1, min(NEIGHBOURS + 1, self.count) + 1))
        nearest: Indices = KDTree(self.centres.T).query(self.centres.T, ranks)[1]
        return nearest.T[1:]


class Paraboloid:
    count = 1

    def __init__(self, radius_m: float, focus_m: float) -> None:
        self.radius_m, self.focus_m = radius_m, focus_m

    def surface(self, which: Indices, square: Floats) -> Surface:
        x, y = polar(self.radius_m * np.sqrt(square[0]), square[1])
        points = np.array([x, y, (x * x + y * y) / (4 * self.focus_m)])
        normals = unit(np.array([-x, -y, np.full_like(x, 2 * self.focus_m)]))
        return Surface(points, normals, pi * self.radius_m**2 / normals[2])

    def caught(self, which: Indices, points: Floats, directions: Floats) -> Mask:
        """Whether the rays run into the far side of the dish."""
        x, y, _ = points
        sideways = directions[0] ** 2 + directions[1] ** 2
        # The second root of the surface's equation; the first is where the ray starts.
        rise_m = 4 * self.focus_m * directions[2] - 2 * (x * directions[0] + y * directions[1])
        way_m = rise_m / np.maximum(sideways, 1e-9)
        reach_m = np.hypot(x + way_m * directions[0], y + way_m * directions[1])
        caught: Mask = (way_m > 0) & (reach_m < self.radius_m)
        return caught


Mirror = FlatMirrors | Paraboloid
