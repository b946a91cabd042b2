"""Directions and evenly spread samples. An array of vectors has the shape (3, rays).

The frame is the dish's: x to the right, y upward, and z along the axis towards the sun.
"""

from functools import lru_cache
from math import exp, pi
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.plants.optics import ERRORS_END_SIGMAS, SUN_WIDTH_RAD

Floats = NDArray[np.floating]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
# Where the sun stands: the tangents of its angles to the right of the axis and above it.
Sun = tuple[float, float]

# Multiples of these fill a cube far more evenly than random numbers do.
STRIDES = 2 ** (np.arange(1, 7)[:, None] / 7) % 1


class Draws(NamedTuple):
    """Pairs for each ray: in the unit square, on the sun's disc, and from the standard normal."""

    square: Floats
    disc_rad: Floats
    normal: Floats


@lru_cache(maxsize=4)
def draws(first: int, count: int) -> Draws:
    turns = STRIDES * np.arange(first, first + count) + 0.5
    even = (turns - np.floor(turns)).astype(np.float32)
    return Draws(
        even[:2], polar(SUN_WIDTH_RAD / 2 * np.sqrt(even[2]), even[3]), normal_pairs(even[4:])
    )


def polar(radius: Floats, turns: Floats) -> Floats:
    return np.array([radius * np.cos(2 * pi * turns), radius * np.sin(2 * pi * turns)])


def normal_pairs(even: Floats) -> Floats:
    kept = 1 - exp(-(ERRORS_END_SIGMAS**2) / 2)
    return polar(np.sqrt(-2 * np.log(1 - kept * even[0])), even[1])


def dot(one: Floats, other: Floats) -> Floats:
    product: Floats = one[0] * other[0] + one[1] * other[1] + one[2] * other[2]
    return product


def unit(vectors: Floats) -> Floats:
    return vectors / np.sqrt(dot(vectors, vectors))


def edges(normals: Floats) -> tuple[Floats, Floats]:
    """The directions to the right and upward, square to each normal."""
    x, y, z = normals
    across = unit(np.array([z, np.zeros_like(z), -x]))
    return across, np.array([y * across[2], z * across[0] - x * across[2], -y * across[0]])


def tilted(directions: Floats, by_rad: Floats) -> Floats:
    across, upward = edges(directions)
    return unit(directions + across * by_rad[0] + upward * by_rad[1])


def towards(sun: Sun) -> Floats:
    return unit(np.array([[sun[0]], [sun[1]], [1.0]], np.float32))


def reflected(to_sun: Floats, normals: Floats) -> Floats:
    return 2 * dot(to_sun, normals) * normals - to_sun


def landing(points: Floats, directions: Floats, height_m: float) -> Floats:
    """Where the rays cross the plane at this height. NaN if they never come to it from below."""
    rise = np.where((directions[2] > 0) & (points[2] < height_m), directions[2], np.nan)
    at_m: Floats = points[:2] + directions[:2] * ((height_m - points[2]) / rise)
    return at_m
