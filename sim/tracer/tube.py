"""Light through the glass and the liquid in front of immersed cells.

The rays are parallel and square to the plate, and the cells reflect nothing. Every liquid is
given water's spectrum, for no other is at hand.
"""

from typing import NamedTuple

import numpy as np

from sim.tracer.rays import Floats
from sim.tracer.spectrum import Spectrum

# The glass is assumed.
GLASS_M, GLASS_INDEX, GLASS_PER_M = 0.003, 1.47, 4.0
PLATE_M = 0.003
LIQUID_INDEX = {
    "water": 1.333,
    "isopropyl-alcohol": 1.377,
    "ethyl-acetate": 1.373,
    "silicone-oil": 1.396,
}
RAYS = 20_000
STRIPS = 10


class Tube(NamedTuple):
    """`radius_m` is the inner one. The plate lies on a diameter."""

    radius_m: float
    plate_width_m: float
    liquid_index: float


class Passage(NamedTuple):
    """`on_plate` is the flux on each strip along the plate, over the flux that comes in.

    The others are shares of all the light that meets the tube.
    """

    on_plate: Floats
    reflected: float
    in_glass: float
    in_liquid: float
    beside_plate: float


def reflectance(cos_in: Floats, cos_out: Floats, ratio: float) -> Floats:
    """Fresnel's, for unpolarised light. `ratio` is the new index over the old one."""
    s_wave = (cos_in - ratio * cos_out) / (cos_in + ratio * cos_out)
    p_wave = (ratio * cos_in - cos_out) / (ratio * cos_in + cos_out)
    return (s_wave**2 + p_wave**2) / 2


def trace_tube(tube: Tube, spectrum: Spectrum, strips: int = STRIPS) -> Passage:
    outer_m = tube.radius_m + GLASS_M
    wall = Wall(tube, np.arcsin((np.arange(RAYS) + 0.5) / RAYS * 2 - 1))
    # Where each ray enters the liquid, as an angle from the top, and how far it has been bent.
    place_rad = wall.outside_rad - wall.entered_rad + wall.inside_rad
    bent_rad = place_rad - wall.liquid_rad
    depth_m = tube.radius_m * np.cos(place_rad) - PLATE_M / 2
    across_m = tube.radius_m * np.sin(place_rad) - depth_m * np.tan(bent_rad)
    entered = wall.passes / RAYS
    arrived = entered * spectrum.after_water(np.maximum(0, depth_m) / np.cos(bent_rad))
    hits = (depth_m > 0) & (abs(across_m) < tube.plate_width_m / 2)
    edges_m = np.linspace(-0.5, 0.5, strips + 1) * tube.plate_width_m
    on_strips = np.histogram(across_m[hits], edges_m, weights=arrived[hits])[0]
    return Passage(
        on_plate=on_strips * 2 * outer_m * strips / tube.plate_width_m,
        reflected=float(wall.reflects.mean()),
        in_glass=float(wall.absorbs.mean()),
        in_liquid=float((entered - arrived).sum()),
        beside_plate=float(arrived[~hits].sum()),
    )


class Wall:
    """The tube's glass, for rays that meet it at `outside_rad`. Light bounces between its faces."""

    def __init__(self, tube: Tube, outside_rad: Floats) -> None:
        inner_m, outer_m, index = tube.radius_m, tube.radius_m + GLASS_M, tube.liquid_index
        self.outside_rad = outside_rad
        self.entered_rad = np.arcsin(np.sin(outside_rad) / GLASS_INDEX)
        # In a thick wall, a grazing ray never comes to the liquid. It counts as reflected.
        self.inside_rad = np.arcsin(np.clip(outer_m / inner_m * np.sin(self.entered_rad), -1, 1))
        self.liquid_rad = np.arcsin(np.clip(GLASS_INDEX / index * np.sin(self.inside_rad), -1, 1))
        cos_entered, cos_inside = np.cos(self.entered_rad), np.cos(self.inside_rad)
        outer = reflectance(np.cos(outside_rad), cos_entered, GLASS_INDEX)
        inner = reflectance(cos_inside, np.cos(self.liquid_rad), index / GLASS_INDEX)
        clear = np.exp(-GLASS_PER_M * (outer_m * cos_entered - inner_m * cos_inside))
        inward = (1 - outer) / (1 - outer * inner * clear**2)
        self.passes = inward * clear * (1 - inner)
        self.reflects = outer + inward * clear**2 * inner * (1 - outer)
        self.absorbs = inward * (1 - clear) * (1 + clear * inner)
