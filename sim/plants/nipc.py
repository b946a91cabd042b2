"""The NIPC: a square image on cells, on a finned copper block, in a loop with a car radiator."""

from dataclasses import replace
from math import sqrt, tanh

from sim.plants.cells import TRIPLE_JUNCTION, Wiring
from sim.plants.fluids import STEFAN_BOLTZMANN_W_M2_K4, WATER_30_C, ZERO_C_K
from sim.plants.model import RATED_C, Loop, Model, Value
from sim.plants.optics import Flaws, Optics
from sim.plants.settings import NipcPlant

SUNS_PER_MIRROR_M2 = 377 / 4.16
# The study's mirrors are 10 cm wide. Its image is 11.8 cm wide, and 8.83 cm on top.
MIRROR_PER_IMAGE = 0.10 / (0.118 + 0.0883)

COPPER_W_M_K = 387.0
BASE_M, WETTED_M2, FLOW_LENGTH_M, FINS, FIN_HEIGHT_M = 0.005, 0.11922, 0.124, 23, 0.015
FIN_THICKNESS_M = 0.002  # assumed
FLOW_AREA_M2 = 3.6e-4  # fitted to the study's h

RADIATOR_M2, UNDER_FAN_M2, FAN_M_S, EMISSIVITY = 3.8, 2.2, 3.0, 0.98
# From a tube's area and perimeter. The study also gives a perimeter of 0.0773 m.
RADIATOR_TUBE_M = 4 * 6.914e-5 / 0.0723
AIR_M2_S, AIR_W_M_K, AIR_PRANDTL = 1.65e-5, 0.0268, 0.71  # at 35 °C


class Nipc(Model):
    # The study takes a litre for a kilogram.
    coolant = replace(WATER_30_C, kg_m3=1000)

    def __init__(self, plant: NipcPlant) -> None:
        self.optics = _optics(plant)
        self.flow_kg_s = plant.flow_l_min * self.kg_s_per_l_min
        self.light_m2 = plant.optical_efficiency * plant.mirror_area_m2
        self.efficiency_per_k = per_k = plant.efficiency_loss_per_k
        self.efficiency = plant.efficiency + per_k * (plant.efficiency_at_c - RATED_C)
        self.stack_k_w = plant.stack_m2_k_w / plant.cells_m**2
        self.plate_j_k = plant.block_j_k
        self.fan_w = plant.fan_w
        self._plant = plant
        self._loop_j_k = plant.water_l * self.coolant.j_kg_k
        self._radiator_w_k = plant.radiator_w_k
        if plant.conductances == "theory":
            self._radiator_w_k = sum(radiator_theory_w(50.0, 35.0)) / 15.0

    def reynolds(self, flow_kg_s: float) -> float:
        return flow_kg_s * FLOW_LENGTH_M / (FLOW_AREA_M2 * self.coolant.pa_s)

    def pump_w(self, flow_kg_s: float) -> float:
        return self._plant.pump_w * (flow_kg_s / self.flow_kg_s) ** 3

    def plate_to_inlet_w_k(self, flow_kg_s: float) -> float:
        if self._plant.conductances == "theory":
            return self._block_theory_w_k(flow_kg_s)
        # Nu goes with the root of Re.
        return self._plant.block_to_water_w_k * sqrt(flow_kg_s / self.flow_kg_s)

    def plate_to_air_w_k(self, wind_m_s: Value) -> float:
        return self._plant.block_to_air_w_k

    def loop(self, air_c: Value, flow_kg_s: float, fan: bool) -> Loop[Value]:
        k_w = 1 / (self._radiator_w_k if fan else self._plant.radiator_no_fan_w_k)
        return air_c, k_w, k_w * self._loop_j_k

    def _block_theory_w_k(self, flow_kg_s: float) -> float:
        film_w_m2_k = block_film_w_m2_k(self.reynolds(flow_kg_s))
        fin = FIN_HEIGHT_M * sqrt(2 * film_w_m2_k / (COPPER_W_M_K * FIN_THICKNESS_M))
        fins_m2 = FINS * 2 * FIN_HEIGHT_M * FLOW_LENGTH_M
        film_w_k = film_w_m2_k * (WETTED_M2 - fins_m2 * (1 - tanh(fin) / fin))
        base_k_w = BASE_M / (COPPER_W_M_K * self._plant.cells_m**2)
        return self.with_warming_w_k(1 / (1 / film_w_k + base_k_w), flow_kg_s)


def _optics(plant: NipcPlant) -> Optics:
    mirror_m = plant.mirror_m or MIRROR_PER_IMAGE * plant.image_m * (1 + plant.image_flat_fraction)
    return Optics(
        "array",
        plant.focal_m,
        plant.mirror_area_m2,
        image_m=(mirror_m, mirror_m),
        cells_m=(plant.cells_m, plant.cells_m),
        wiring=Wiring.of(plant, TRIPLE_JUNCTION),
        flaws=Flaws.of(plant),
        block_m=(plant.block_width_m, plant.block_height_m),
        seen_image_m=plant.image_m,
        pitch_share=1 + plant.mirror_gap_m / mirror_m,
    )


def block_film_w_m2_k(reynolds: float) -> float:
    nusselt: float = 0.453 * sqrt(reynolds) * WATER_30_C.prandtl ** (1 / 3)
    return nusselt * WATER_30_C.w_m_k / FLOW_LENGTH_M


def radiator_theory_w(water_c: float, air_c: float) -> tuple[float, float]:
    """What the study's radiator sheds by convection under the fan, and by radiation."""
    nusselt = 0.51 * sqrt(FAN_M_S * RADIATOR_TUBE_M / AIR_M2_S) * AIR_PRANDTL**0.37
    fourth_powers_k4 = (water_c + ZERO_C_K) ** 4 - (air_c + ZERO_C_K) ** 4
    return (
        nusselt * AIR_W_M_K / RADIATOR_TUBE_M * UNDER_FAN_M2 * (water_c - air_c),
        EMISSIVITY * STEFAN_BOLTZMANN_W_M2_K4 * RADIATOR_M2 * fourth_powers_k4,
    )
