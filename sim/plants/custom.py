"""A builder's own plant: a paraboloid, cells on a cooled block, and a loop with a radiator."""

from math import sqrt

from sim.plants import spot
from sim.plants.cells import TRIPLE_JUNCTION, Wiring, silicon
from sim.plants.conduction import METALS, Slab
from sim.plants.fluids import WATER_30_C
from sim.plants.model import Loop, Model, Value
from sim.plants.optics import Flaws, Optics
from sim.plants.settings import CustomPlant

DESIGN_DNI_W_M2 = 1100.0

# The estimates. Each errs towards hotter cells.
# A clean silvered mirror, with no glass in front of the cells.
OPTICAL_EFFICIENCY = 0.9
# Cells that are glued to the block, as on the NIPC.
STACK_M2_K_W = 6e-5
# No silicon cell is this efficient, and only silicon loses so much when it is hot.
MULTI_JUNCTION_FROM = 0.28
MULTI_JUNCTION_LOSS_PER_K, SILICON_LOSS_PER_K = 0.002, 0.0045
# For each m² of cells. The NIPC's finned block was measured at 23,500.
BLOCK_W_M2_K, BLOCK_FROM_L_MIN_M2 = 20_000.0, 1000.0
# The NIPC's radiator holds its water 12.4 K above the air.
RADIATOR_K = 13.0
# The block is this many times as wide as it is thick, and has a rim round the cells.
BLOCK_ASPECT, BLOCK_RIM = 8.0, 1.1
# The loop holds what the pump moves in this time.
LOOP_MIN = 0.25

# Assumed. Nothing in the safety budget rests on these.
NO_FAN_SHARE = 0.4
CHANNEL_M = 0.01


class Custom(Model):
    """A builder's plant in closed form, for the budget. The simulator has a model of its own.

    `estimates` holds each figure that `[plant]` leaves out, by its key.
    """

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
        cells_m2, on_cells = plant.cells_m**2, spot.share_within(self.optics, plant.cells_m)
        peak_to_mean = self._or("peak_to_mean", spot.peak_to_mean(self.optics))
        self.efficiency = plant.efficiency * on_cells
        loss_per_k = SILICON_LOSS_PER_K if is_silicon else MULTI_JUNCTION_LOSS_PER_K
        self.efficiency_per_k = self.efficiency * self._or("efficiency_loss_per_k", loss_per_k)
        self.stack_m2_k_w = self._or("stack_m2_k_w", STACK_M2_K_W)
        # The brightest cell has its light as if all that the cells get fell on this area.
        self.on_cells, self.lit_m2 = on_cells, cells_m2 / peak_to_mean
        self.peak_stack_k_w = on_cells * self.stack_m2_k_w / self.lit_m2
        # Most of the electricity comes from the bright cells.
        self.stack_k_w = self.peak_stack_k_w * (1 + 1 / peak_to_mean) / 2
        metal = METALS[plant.block_material]
        volume_m3 = plant.block_kg / metal.kg_m3
        usual_m = max((BLOCK_ASPECT * volume_m3) ** (1 / 3), BLOCK_RIM * plant.cells_m)
        side_m = self._or("block_m", usual_m)
        self.slab = Slab(side_m, volume_m3 / side_m**2, metal)
        self.plate_j_k = plant.block_kg * metal.j_kg_k
        self.fan_w = plant.fan_w

        flow_share = min(1.0, plant.flow_l_min / (BLOCK_FROM_L_MIN_M2 * cells_m2))
        carried_w_k = self.flow_kg_s * self.coolant.j_kg_k
        block_w_k = min(carried_w_k, BLOCK_W_M2_K * cells_m2 * sqrt(flow_share))
        self.block_w_k = self._or("block_to_water_w_k", block_w_k)
        loaded_w = self.most_heat_w(DESIGN_DNI_W_M2, plant.cell_limit_c)
        self.radiator_w_k = self._or("radiator_w_k", loaded_w / RADIATOR_K)
        self.loop_j_k = self._or("water_l", LOOP_MIN * plant.flow_l_min) * self.coolant.j_kg_k

    def reynolds(self, flow_kg_s: float) -> float:
        return flow_kg_s / (CHANNEL_M * self.coolant.pa_s)

    def pump_w(self, flow_kg_s: float) -> float:
        return self._plant.pump_w * (flow_kg_s / self.flow_kg_s) ** 3

    def film_k_w(self, flow_kg_s: float) -> float:
        """From the block's cooled face to the water that comes in."""
        whole_w_k = self.block_w_k * sqrt(flow_kg_s / self.flow_kg_s)
        return self.slab.film_k_w(min(whole_w_k, 2 * flow_kg_s * self.coolant.j_kg_k))

    def plate_to_inlet_w_k(self, flow_kg_s: float) -> float:
        return 1 / (self.film_k_w(flow_kg_s) + self.slab.through_k_w)

    def spreading_k_w(self, film_k_w: float) -> float:
        """From the metal under the brightest cell to the mean of the block's face."""
        return self.on_cells * self.slab.spreading_k_w(self.lit_m2, film_k_w)

    def peak_k_w(self, flow_kg_s: float) -> float:
        return self.peak_stack_k_w + self.spreading_k_w(self.film_k_w(flow_kg_s))

    def sensor_share(self, flow_kg_s: float) -> float:
        """The sensor is in the side of the block, halfway down."""
        film_k_w, through_k_w = self.film_k_w(flow_kg_s), self.slab.through_k_w
        halfway = (film_k_w + through_k_w / 2) / (film_k_w + through_k_w)
        return halfway * self.slab.edge_share(self.lit_m2, film_k_w)

    def plate_to_air_w_k(self, wind_m_s: Value) -> float:
        return 0.0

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
