"""Where the mirrors of each layout stand. Every flat one is aimed at the receiver's centre."""

from math import ceil, pi, sqrt

import numpy as np

from sim.plants.optics import Optics
from sim.tracer.mirrors import FlatMirrors, Mirror, Paraboloid
from sim.tracer.rays import Floats, edges, normal_pairs, polar, tilted, towards, unit
from tracker.settings.errors import SettingsError

MIRRORS_MAX = 20_000
# Assumed: round facets in two rings, by their number and their distance in facet widths.
FACET_RINGS = ((6, 1.0), (10, 2.0))
TILE_M = 0.3


def mirror_of(optics: Optics) -> Mirror:
    if optics.layout == "paraboloid":
        return Paraboloid(sqrt(optics.mirror_m2 / pi), optics.focal_m)
    size_m = optics.image_m
    count = max(1, round(optics.mirror_m2 / (size_m[0] * size_m[1])))
    if count > MIRRORS_MAX:
        raise SettingsError(
            f"plant: this image needs {count:,} flat mirrors, but at most {MIRRORS_MAX:,} can be "
            "traced. Check plant.mirror_m, plant.image_m and the area. Lengths are in metres."
        )
    place = {"array": _array, "facets": _facets, "strips": _strips}[optics.layout]
    x, y = place(count) * size_m[1] * optics.pitch_share
    z = (x * x + y * y) / (4 * optics.focal_m) if optics.layout == "facets" else 0 * x
    centres = np.array([x, y, z])
    normals = unit(unit(np.array([-x, -y, optics.focal_m - z])) + towards((0, 0)))
    if canting_rad := optics.flaws.canting_rad:
        # Until each is aimed wrongly, the tiles of a group lie in one plane and act as one mirror.
        if optics.layout == "facets" and (tiles := round(size_m[0] / TILE_M)) > 1:
            size_m = (size_m[0] / tiles, size_m[1] / tiles)
            centres, normals = _tiled(centres, normals, _square(tiles) * size_m[0])
        even = np.random.default_rng(0).random((2, centres.shape[1]))
        normals = tilted(normals, canting_rad * normal_pairs(even))
    return FlatMirrors(centres, normals, size_m)


def _square(side: int) -> Floats:
    line = np.arange(side) - (side - 1) / 2
    return np.array(np.meshgrid(line, line)).reshape(2, -1)


def _nearest(places: Floats, count: int) -> Floats:
    return places[:, np.argsort(np.hypot(*places), kind="stable")[:count]]


def _array(count: int) -> Floats:
    """A square without its corners, and without the column that the receiver's frame shades."""
    places = _square(ceil((1 + sqrt(1 + 4 * count)) / 2) // 2 * 2 + 1)
    return _nearest(places[:, places[0] != 0], count)


def _facets(count: int) -> Floats:
    each = ceil(count / sum(facets for facets, _ in FACET_RINGS))
    facet = _nearest(_square(2 * ceil(sqrt(each)) + 1), each)
    width = 2 * float(np.hypot(*facet).max()) + 1
    middles = np.hstack(
        [polar(np.full(facets, ring * width), np.arange(facets) / facets)
         for facets, ring in FACET_RINGS]
    )  # fmt: skip
    return (facet[:, :, None] + middles[:, None, :]).reshape(2, -1)[:, :count]


def _strips(count: int) -> Floats:
    return np.array([np.zeros(count), np.arange(count) - (count - 1) / 2])


def _tiled(centres: Floats, normals: Floats, offsets_m: Floats) -> tuple[Floats, Floats]:
    across, upward = edges(normals)
    tiles = [centres + across * right_m + upward * up_m for right_m, up_m in offsets_m.T]
    return np.hstack(tiles), np.hstack([normals] * len(tiles))
