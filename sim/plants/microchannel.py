"""A laminated cell at low concentration, on an aluminium sink with microchannels."""

from math import sqrt, tanh
from typing import NamedTuple

from sim.plants.cells import Wiring, silicon
from sim.plants.fluids import (
    LAMINAR_BELOW_RE,
    STEFAN_BOLTZMANN_W_M2_K4,
    WATER_30_C,
    ZERO_C_K,
    Duct,
    by_aspect,
)
from sim.plants.linear import ALUMINIUM_J_M3_K
from sim.plants.model import HeldInletModel, Value
from sim.plants.optics import SUN_WIDTH_RAD, Flaws, Optics
from sim.plants.settings import MicrochannelPlant
from tracker.settings.errors import SettingsError

ALUMINIUM_W_M_K = 202.0
GLASS_EMISSIVITY = 0.85
LID_M = 0.000527
# In each of the study's sinks, channels and fins together are 127.2 mm wide, under a 125 mm cell.
SINK_OVER_CELL = 127.2 / 125


class Layer(NamedTuple):
    thickness_m: float
    w_m_k: float
    kg_m3: float
    j_kg_k: float
    absorbs: float
    passes: float

    @property
    def m2_k_w(self) -> float:
        return self.thickness_m / self.w_m_k


GLASS = Layer(0.003, 2.0, 3000, 500, 0.04, 0.92)
EVA = Layer(0.0005, 0.311, 960, 2090, 0.08, 0.90)
SILICON = Layer(0.0002, 130.0, 2330, 677, 0.90, 0.02)
TEDLAR = Layer(0.0003, 0.15, 1200, 1250, 0.128, 0.012)
LAYERS = (GLASS, EVA, SILICON, EVA, TEDLAR)
FRONT_M2_K_W = GLASS.m2_k_w + EVA.m2_k_w
BACK_M2_K_W = SILICON.m2_k_w + EVA.m2_k_w + TEDLAR.m2_k_w


class Microchannel(HeldInletModel):
    """A one-dimensional stack, with all its heat capacity placed at the silicon."""

    coolant = WATER_30_C
    reynolds_range = (0.0, LAMINAR_BELOW_RE)

    def __init__(self, plant: MicrochannelPlant) -> None:
        super().__init__(
            plant.inlet_c, plant.loop_lag_s, plant.efficiency, plant.efficiency_loss_per_k
        )
        # Assumed: one flat mirror for each sun, so large that the cell is lit evenly.
        mirror_m = plant.cell_m + plant.focal_m * SUN_WIDTH_RAD
        self.optics = Optics(
            "array",
            plant.focal_m,
            plant.suns * mirror_m**2,
            image_m=(mirror_m, mirror_m),
            cells_m=(plant.cell_m, plant.cell_m),
            wiring=Wiring.of(plant, silicon(plant.suns)),
            flaws=Flaws.of(plant),
        )
        self._plant = plant
        self._cell_m2 = cell_m2 = plant.cell_m**2
        self._sides_m = plant.channel_width_mm / 1000, plant.channel_height_mm / 1000
        self._duct = Duct.rectangular(*self._sides_m, plant.cell_m)
        self.flow_kg_s = plant.reynolds / self.reynolds(1.0)
        self.light_m2 = plant.suns * cell_m2
        self.absorbs, reaching = 0.0, 1.0
        for layer in LAYERS:
            self.absorbs += reaching * layer.absorbs
            reaching *= layer.passes
        self.stack_k_w = BACK_M2_K_W / cell_m2
        glass_m2_k_w = GLASS.absorbs * (GLASS.m2_k_w / 2 + EVA.m2_k_w)
        self.cover_k_w = (glass_m2_k_w + GLASS.passes * EVA.absorbs * EVA.m2_k_w / 2) / cell_m2
        self.cells_j_k = cell_m2 * sum(it.thickness_m * it.kg_m3 * it.j_kg_k for it in LAYERS)
        self.wall_m = _wall_m(plant)
        width_m, height_m = self._sides_m
        metal_m = plant.base_mm / 1000 + LID_M + height_m * self.wall_m / (self.wall_m + width_m)
        self.plate_j_k = ALUMINIUM_J_M3_K * cell_m2 * metal_m

    def reynolds(self, flow_kg_s: float) -> float:
        return self._duct.reynolds(self.coolant, flow_kg_s / self._plant.channels)

    def pump_w(self, flow_kg_s: float) -> float:
        plant = self._plant
        each_w = self._duct.pumping_w(self.coolant, flow_kg_s / plant.channels)
        return plant.channels * each_w / plant.pump_efficiency

    def plate_to_inlet_w_k(self, flow_kg_s: float) -> float:
        plant, duct, water = self._plant, self._duct, self.coolant
        width_m, height_m = self._sides_m
        # Shah and London's developed flow under even heating, with Hausen's entrance term.
        nusselt = 8.235 * by_aspect((1, -2.0421, 3.0853, -2.4765, 1.0578, -0.1861), *self._sides_m)
        graetz = self.reynolds(flow_kg_s) * water.prandtl * duct.diameter_m / duct.length_m
        nusselt += 0.0668 * graetz / (1 + 0.04 * graetz ** (2 / 3))
        film_w_m2_k = nusselt * water.w_m_k / duct.diameter_m
        # The walls are fins, and the far side of the channel is their tip.
        fin_m = height_m + width_m / 2
        fin = fin_m * sqrt(2 * film_w_m2_k / (ALUMINIUM_W_M_K * self.wall_m))
        wetted_m2 = plant.channels * duct.length_m * (width_m + 2 * fin_m * tanh(fin) / fin)
        base_k_w = plant.base_mm / 1000 / (ALUMINIUM_W_M_K * self._cell_m2)
        return self.with_warming_w_k(1 / (1 / (film_w_m2_k * wetted_m2) + base_k_w), flow_kg_s)

    def plate_to_air_w_k(self, wind_m_s: Value) -> float:
        return self._plant.sink_to_air_w_k

    def cells_to_air_w_k(self, cell_c: Value, air_c: Value, wind_m_s: Value) -> Value:
        # For radiation, the glass is taken to be as warm as the cell, and the sky as the air.
        glass_k, sky_k = cell_c + ZERO_C_K, air_c + ZERO_C_K
        cubed_k3 = (glass_k * glass_k + sky_k * sky_k) * (glass_k + sky_k)
        surface = 5.82 + 4.07 * wind_m_s + GLASS_EMISSIVITY * STEFAN_BOLTZMANN_W_M2_K4 * cubed_k3
        return self._cell_m2 / (FRONT_M2_K_W + 1 / surface)


def _wall_m(plant: MicrochannelPlant) -> float:
    """The channels share the sink's width evenly, unless the walls between them are given."""
    left_m = SINK_OVER_CELL * plant.cell_m / plant.channels - plant.channel_width_mm / 1000
    if left_m <= 0:
        raise SettingsError(
            f"plant.channels = {plant.channels} of plant.channel_width_mm = "
            f"{plant.channel_width_mm:g} do not fit under plant.cell_m = {plant.cell_m:g}"
        )
    return plant.wall_mm / 1000 if plant.wall_mm else left_m
