"""A builder's own plant: a paraboloid, cells on a cooled block, and a loop with a radiator."""

from math import sqrt

from sim.plants.cells import TRIPLE_JUNCTION, Wiring, silicon
from sim.plants.fluids import WATER_30_C
from sim.plants.model import Loop, Model, Value
from sim.plants.optics import Flaws, Optics
from sim.plants.settings import CustomPlant

BLOCK_J_KG_K = {"copper": 385.0, "aluminium": 897.0}
DESIGN_DNI_W_M2 = 1100.0

# The estimates. Each errs towards hotter cells.
# A clean silvered mirror, with no glass in front of the cells.
OPTICAL_EFFICIENCY = 0.9
# Cells that are glued to the block, as on the NIPC. Soldered ones are cooled twice as well.
STACK_M2_K_W = 6e-5
# No silicon cell is this efficient, and only silicon loses so much when it is hot.
MULTI_JUNCTION_FROM = 0.28
MULTI_JUNCTION_LOSS_PER_K, SILICON_LOSS_PER_K = 0.002, 0.0045
# For each m² of cells. The NIPC's finned block was measured at 23,500.
BLOCK_W_M2_K, BLOCK_FROM_L_MIN_M2 = 20_000.0, 1000.0
# The NIPC's radiator holds its water 12.4 K above the air.
RADIATOR_K = 13.0
# The loop holds what the pump moves in this time.
LOOP_MIN = 0.25

# Assumed. Nothing in the safety budget rests on these.
NO_FAN_SHARE = 0.4
BLOCK_TO_AIR_W_K = 0.2
CHANNEL_M = 0.01


class Custom(Model):
    """`estimates` holds each figure that `[plant]` leaves out, by its key."""

    coolant = WATER_30_C

    def __init__(self, plant: CustomPlant) -> None:
        self.estimates: dict[str, float] = {}
        self._plant = plant
        is_silicon = plant.efficiency < MULTI_JUNCTION_FROM
        diode = silicon(plant.mirror_area_m2 / plant.image_m**2) if is_silicon else TRIPLE_JUNCTION
        self.optics = Optics(
            "paraboloid",
            plant.focal_m,
            plant.mirror_area_m2,
            image_m=(plant.image_m, plant.image_m),
            cells_m=(plant.cells_m, plant.cells_m),
            wiring=Wiring.of(plant, diode),
            flaws=Flaws.of(plant),
        )
        self.flow_kg_s = plant.flow_l_min * self.kg_s_per_l_min
        self.light_m2 = plant.mirror_area_m2 * self._or("optical_efficiency", OPTICAL_EFFICIENCY)
        # A small image crowds its heat into a part of the cells. What a large one spills beside
        # them makes no electricity, and is counted as heat in the cells.
        lit_m2 = min(plant.cells_m, plant.image_m) ** 2
        self.efficiency = plant.efficiency * lit_m2 / plant.image_m**2
        loss_per_k = SILICON_LOSS_PER_K if is_silicon else MULTI_JUNCTION_LOSS_PER_K
        self.efficiency_per_k = self.efficiency * self._or("efficiency_loss_per_k", loss_per_k)
        self.stack_k_w = self._or("stack_m2_k_w", STACK_M2_K_W) / lit_m2
        self.plate_j_k = plant.block_kg * BLOCK_J_KG_K[plant.block_material]
        self.fan_w = plant.fan_w
        self.design_heat_w = self.most_heat_w(DESIGN_DNI_W_M2, plant.cell_limit_c)

        cells_m2 = plant.cells_m**2
        flow_share = min(1.0, plant.flow_l_min / (BLOCK_FROM_L_MIN_M2 * cells_m2))
        carried_w_k = self.flow_kg_s * self.coolant.j_kg_k
        block_w_k = min(carried_w_k, BLOCK_W_M2_K * cells_m2 * sqrt(flow_share))
        self.block_w_k = self._or("block_to_water_w_k", block_w_k)
        self.radiator_w_k = self._or("radiator_w_k", self.design_heat_w / RADIATOR_K)
        self.loop_j_k = self._or("water_l", LOOP_MIN * plant.flow_l_min) * self.coolant.j_kg_k

    def reynolds(self, flow_kg_s: float) -> float:
        return flow_kg_s / (CHANNEL_M * self.coolant.pa_s)

    def pump_w(self, flow_kg_s: float) -> float:
        return self._plant.pump_w * (flow_kg_s / self.flow_kg_s) ** 3

    def plate_to_inlet_w_k(self, flow_kg_s: float) -> float:
        return self.block_w_k * sqrt(flow_kg_s / self.flow_kg_s)

    def plate_to_air_w_k(self, wind_m_s: Value) -> float:
        return BLOCK_TO_AIR_W_K

    def loop(self, air_c: Value, flow_kg_s: float, fan: bool) -> Loop[Value]:
        k_w = 1 / (self.radiator_w_k * (1.0 if fan else NO_FAN_SHARE))
        return air_c, k_w, k_w * self.loop_j_k

    def _or(self, key: str, estimate: float) -> float:
        given: float | None = getattr(self._plant, key)
        if given is not None:
            return given
        # Rounded, so that the figure that is shown is the one that counts.
        self.estimates[key] = float(f"{estimate:.3g}")
        return self.estimates[key]
