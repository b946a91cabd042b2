"""The traced light on each patch of a builder's cells, for any aim."""

from functools import lru_cache

import numpy as np

from sim.plants.optical_axis import Vector
from sim.plants.optics import Optics
from sim.plants.spot import patches
from sim.tracer.rays import Floats
from sim.tracer.trace import Tracer

RAYS = 200_000
PIXELS = 240
# The aim is rounded to this share of a patch.
AIM_SHARE = 1 / 16


class TracedSpot:
    """The spot is traced once, dead on, and moves with the aim.

    With `peak_to_mean`, it is evened out as by a light guide, or sharpened, until it has that peak.
    """

    def __init__(self, optics: Optics, peak_to_mean: float | None) -> None:
        self.edges_m = np.linspace(-0.5, 0.5, patches(optics) + 1) * optics.cells_m[0]
        self._step_m = AIM_SHARE * (self.edges_m[1] - self.edges_m[0])
        self._steps_per_tan = optics.shift_m_per_tan / self._step_m
        landed = list(Tracer(optics).trace((0, 0), RAYS))
        at_m, power = np.hstack([b.at_m for b in landed]), np.hstack([b.power_m2 for b in landed])
        # Finer in the middle. A steep mirror throws a few rays very far.
        far_m = np.quantile(abs(at_m), 0.9999)
        self._grid_m = far_m * np.sinh(4 * np.linspace(-1, 1, PIXELS + 1)) / np.sinh(4)
        bins = [self._grid_m, self._grid_m]
        shares = np.histogram2d(at_m[0], at_m[1], bins, weights=power / power.sum())[0]
        shares = shares + shares[::-1] + shares[:, ::-1] + shares[::-1, ::-1]
        self._shares = (shares + shares.T) / 8
        self._maps: dict[tuple[int, int], Floats] = {}
        dead_on = self._traced(0, 0)
        self.on_cells = float(dead_on.sum())
        self._dead_on_peak = float(dead_on.max())
        self._peak = peak_to_mean and min(self.on_cells, peak_to_mean * float(dead_on.mean()))

    def shares(self, seen: Vector) -> Floats:
        """Each patch's share of all the light. The sun is in front, at `seen` in the dish's frame.

        The same aim gives the same object.
        """
        steps = self._steps_per_tan / seen[2]
        aim = round(abs(seen[0]) * steps), round(abs(seen[1]) * steps)
        if aim not in self._maps:
            self._maps[aim] = self._reshaped(self._traced(*aim))
        return self._maps[aim]

    def _traced(self, *aim: int) -> Floats:
        low_m, wide_m = self._grid_m[:-1], np.diff(self._grid_m)
        across, up = (
            np.diff(
                ((self.edges_m[:, None] - n * self._step_m - low_m) / wide_m).clip(0, 1), axis=0
            )
            for n in aim
        )
        light: Floats = across @ self._shares @ up.T
        return light

    def _reshaped(self, light: Floats) -> Floats:
        if not (self._peak and light.any()):
            return light
        wanted = min(light.sum(), self._peak * min(1.0, light.max() / self._dead_on_peak))
        if wanted > light.max():
            brightest = light > 0.999 * light.max()
            extreme = brightest * (light.sum() / brightest.sum())
        else:
            extreme = np.full_like(light, light.mean())
        share = (wanted - light.max()) / (extreme.max() - light.max() or 1.0)
        mixed: Floats = light + min(1.0, share) * (extreme - light)
        return mixed


traced_spot = lru_cache(maxsize=8)(TracedSpot)
