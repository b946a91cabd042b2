"""The light on the cells for any pointing error, cheaply enough for every tick."""

from functools import lru_cache
from math import ceil

from sim.plants.cells import Wiring
from sim.plants.light import DARK, Light
from sim.plants.optical_axis import Vector
from sim.plants.optics import Optics
from sim.tracer.rays import Floats, Sun
from sim.tracer.strings import best_load, grid, matched_power
from sim.tracer.trace import Tracer, Window
from tracker.settings.errors import SettingsError

# Steps from dead on to the last light.
STEPS = 40
# The tables go on beyond the dark angle, so that they do not depend on its being right.
BEYOND = 1.25
# Large cells are divided, to find the brightest spot.
PATCHES_MIN = 9
RAYS = 40_000
RAYS_ON_BLOCK = 4000
# Strings that give less than this share of the cells' power, when dead on, were never built.
WIRING_LEAST = 0.1


class LightTables:
    """The light by pointing error. An entry is traced when first needed, with the same rays.

    The mirrors are taken to be symmetric, left and right, and up and down.
    """

    def __init__(self, tracer: Tracer, rays: int = RAYS, wiring: Wiring | None = None) -> None:
        self.tracer = tracer
        self._optics = optics = tracer.optics._replace(wiring=wiring or tracer.optics.wiring)
        (width_m, height_m), (across, up) = optics.cells_m, optics.wiring.modules
        columns, rows = self._grid = grid(optics.wiring.cells, (width_m / across, height_m / up))
        columns, rows = across * columns, up * rows
        self._patches = Window(
            optics.cells_m, columns * ceil(PATCHES_MIN / columns), rows * ceil(PATCHES_MIN / rows)
        )
        self._rays_per_patch = ceil(rays / (self._patches.columns * self._patches.rows))
        self._step_tan = optics.reach_tan[0] / STEPS, optics.reach_tan[1] / STEPS
        self._end_steps = [
            BEYOND * STEPS * (1 + max(0.0, block_m - cells_m) / (2 * optics.focal_m * reach_tan))
            for block_m, cells_m, reach_tan in zip(
                optics.block_m or optics.cells_m, optics.cells_m, optics.reach_tan, strict=True
            )
        ]
        self._entries: dict[tuple[int, int], Light] = {}
        self._corners: dict[tuple[int, int], list[tuple[float, ...]]] = {}
        suns = self.tracer.suns((0, 0), self._patches, self._rays_per_patch)
        if not suns.any():
            raise SettingsError("plant: no light reaches the cells. Check plant.focal_m.")
        self._full_suns = float(suns.max())
        self._dead_on = self._measured((0, 0))
        # What the wiring leaves of the cells' power. The plant's efficiency already includes it.
        self.wiring_share = self._dead_on.power / matched_power(
            self._on_each_cell(suns), optics.wiring.diode
        )
        if self.wiring_share < WIRING_LEAST:
            raise SettingsError(
                f"plant.cells = {optics.wiring.cells}: even on the sun, some cells are so dark "
                "that their string gives almost nothing. Set plant.bypass_diodes = true, or make "
                "the image as large as the cells."
            )

    def light(self, seen: Vector) -> Light:
        """`seen` is the sun in the dish's frame: to the right, upward, and along the axis."""
        if seen[2] <= 0:
            return DARK
        x = abs(seen[0]) / (seen[2] * self._step_tan[0])
        y = abs(seen[1]) / (seen[2] * self._step_tan[1])
        if x >= self._end_steps[0] or y >= self._end_steps[1]:
            return DARK
        place = column, row = int(x), int(y)
        if place not in self._corners:
            entries = (self._entry(column + i, row + j) for j in (0, 1) for i in (0, 1))
            self._corners[place] = list(zip(*entries, strict=True))
        x, y = x - column, y - row
        return Light._make(
            [
                (a + (b - a) * x) * (1 - y) + (c + (d - c) * x) * y
                for a, b, c, d in self._corners[place]
            ]
        )

    def traced(self, sun: Sun) -> Light:
        """Without the tables."""
        measured = zip(self._measured(sun), self._dead_on, strict=True)
        light = Light._make(now / full for now, full in measured)
        # Only noise gives more than dead on. But one cell can, as the peak moves onto it.
        whole = ("on_cells", "on_receiver", "power")
        return light._replace(**{name: min(1.0, getattr(light, name)) for name in whole})

    def _entry(self, column: int, row: int) -> Light:
        if (column, row) not in self._entries:
            sun = column * self._step_tan[0], row * self._step_tan[1]
            self._entries[column, row] = self.traced(sun)
        return self._entries[column, row]

    def _measured(self, sun: Sun) -> Light:
        optics, suns = self._optics, self.tracer.suns(sun, self._patches, self._rays_per_patch)
        on_receiver = on_cells = float(suns.mean())
        if optics.block_m:
            block = Window(optics.block_m, 1, 1)
            on_receiver = float(self.tracer.counted_suns(sun, block, RAYS_ON_BLOCK)[0, 0])
        load, brightest = best_load(self._on_each_cell(suns), optics.wiring), float(suns.max())
        return Light(on_cells, on_receiver, brightest, load.power, brightest * load.brightest_use)

    def _on_each_cell(self, suns: Floats) -> Floats:
        """Module after module, and in each of them row after row."""
        (columns, rows), (across, up) = self._grid, self._optics.wiring.modules
        patches = suns.reshape(up, rows, -1, across, columns, suns.shape[1] // (across * columns))
        light: Floats = patches.mean(axis=(2, 5)).swapaxes(1, 2).ravel() / self._full_suns
        return light


@lru_cache(maxsize=8)
def light_tables(optics: Optics) -> LightTables:
    return LightTables(Tracer(optics))
