"""The truth of a builder's receiver: each cell under its traced light, on a block of metal."""

from collections.abc import Callable

import numpy as np

from sim.plants.custom import Custom
from sim.plants.light import Light
from sim.plants.model import STILL_FRACTION
from sim.plants.optical_axis import Vector
from sim.plants.transient import Receiver
from sim.tracer.spot import TracedSpot
from sim.world.block import Block

# Assumed.
BLOCK_TO_AIR_W_K = 0.2


class OwnReceiver(Receiver):
    """It takes only the description from its model: the sizes, the stack, the film and the loop.

    The cells hold no heat of their own. The light that misses them when the dish is dead on warms
    the whole block. Every sensor is in the side of the block.
    """

    model: Custom

    def __init__(
        self,
        model: Custom,
        zones: int,
        air_c: float,
        light_at: Callable[[Vector], Light],
        spot: TracedSpot,
    ) -> None:
        super().__init__(model, zones, air_c, light_at)
        self.spot = spot
        self._block = Block(model.slab, spot.edges_m, air_c)
        self._stack_k_w = model.stack_m2_k_w / (spot.edges_m[1] - spot.edges_m[0]) ** 2
        self._shares = self._weights = np.zeros_like(self._block.tops_c)
        self._shares_are_for: Vector | None = None
        self._film_w_k = self._on_block = 0.0

    def _warm(self, dt_s: float, dni_w_m2: float, air_c: float, wind_m_s: float) -> None:
        model, block, defects = self.model, self._block, self.defects
        on_cells, _, on_brightest, power, from_brightest = self._light
        light_w = made_w = brightest_w = self.electric_w = self.absorbed_w = 0.0
        if on_cells:
            self._follow_the_aim()
            full_w = model.light_m2 * dni_w_m2
            light_w = full_w * on_cells / self._undimmed.on_cells
            self.absorbed_w = light_w * self._on_block
            efficiency = defects.loaded * model.efficiency_at(self.mean_cell_c)
            self.electric_w = full_w * power * efficiency
            made_w = light_w * (1 - efficiency * power / on_cells)
            # A cell that its string holds back keeps more of its light as heat.
            drawn = defects.loaded * min(1.0, from_brightest / on_brightest)
            brightest_w = max(made_w, light_w * (1 - drawn * model.efficiency_at(self.cell_c)))
        film_w_k = self._film_w_k
        both_w_k = film_w_k + BLOCK_TO_AIR_W_K
        sink_c = (film_w_k * self.coolant_c + BLOCK_TO_AIR_W_K * air_c) / both_w_k
        block.advance(dt_s, made_w, both_w_k, sink_c)
        self.heat_w = film_w_k * (sink_c + block.cooling_w / both_w_k - self.coolant_c)
        self.sensed_c = [block.side_c] * len(self.sensed_c)
        cells_c = block.tops_c + self._shares * (brightest_w * self._stack_k_w * defects.paste)
        self.mean_cell_c = float(np.vdot(self._weights, cells_c)) if on_cells else block.mean_top_c
        if defects.unsensed_hot_spot or self._unsensed_k:
            self._warm_unsensed_cell(dt_s, block.mean_top_c)
        self.cell_c = float(cells_c.max()) + self._unsensed_k

    def _follow_the_aim(self) -> None:
        if self._seen is not self._shares_are_for:
            self._shares_are_for, shares = self._seen, self.spot.shares(self._seen)
            if shares is not self._shares:
                lit = shares + 1e-12
                self._shares, self._weights = shares, lit / lit.sum()
                self._on_block = float(shares.sum()) / self.spot.on_cells
                self._block.heat(shares, self._on_block - float(shares.sum()))

    def _set_cooling(self, flow_l_min: float, hot_spot: bool) -> None:
        super()._set_cooling(flow_l_min, hot_spot)
        model, flow_kg_s = self.model, flow_l_min * self.model.kg_s_per_l_min
        flows = flow_kg_s >= STILL_FRACTION * model.flow_kg_s
        film_w_k = (0.5 if hot_spot else 1.0) / model.film_k_w(flow_kg_s) if flows else 0.0
        # Each new film needs new modes, so a flow that hardly changes keeps its film.
        if abs(film_w_k - self._film_w_k) > 0.001 * (film_w_k + BLOCK_TO_AIR_W_K):
            self._film_w_k = film_w_k
