"""The line focus: a row of cells on an insulated aluminium channel with laminar water."""

from bisect import bisect
from math import log

from sim.plants.cells import Wiring, silicon
from sim.plants.fluids import WATER_20_C, Duct
from sim.plants.model import HeldInletModel, Value
from sim.plants.optics import SUN_WIDTH_RAD, Flaws, Optics
from sim.plants.settings import LinearPlant

ALUMINIUM_J_M3_K = 2.43e6

# The channel that was built, under cells of this area, and its resistance at each Reynolds number.
BUILT = Duct.rectangular(0.007, 0.017, 1.0)
BUILT_CELLS_M2 = 0.01
MEASURED_M2_K_W = {
    125: 17.1e-4,
    250: 9.44e-4,
    500: 5.14e-4,
    750: 3.81e-4,
    1000: 3.01e-4,
    1500: 2.16e-4,
    2000: 1.69e-4,
}
_REYNOLDS = list(MEASURED_M2_K_W)


class Linear(HeldInletModel):
    """The measured resistance, carried over to other channels by the study's formula."""

    coolant = WATER_20_C
    reynolds_range = (_REYNOLDS[0], _REYNOLDS[-1])

    def __init__(self, plant: LinearPlant) -> None:
        super().__init__(
            plant.inlet_c, plant.loop_lag_s, plant.efficiency, plant.efficiency_loss_per_k
        )
        focal_m, length_m, width_m = plant.focal_m, plant.length_m, plant.cell_width_m
        # Assumed: one flat strip for each sun, so wide that the cells are lit evenly.
        strip_m = width_m + focal_m * SUN_WIDTH_RAD
        self.optics = Optics(
            "strips",
            focal_m,
            plant.suns * length_m * strip_m,
            image_m=(length_m, strip_m),
            cells_m=(length_m, width_m),
            wiring=Wiring.of(plant, silicon(plant.suns)),
            flaws=Flaws.of(plant),
        )
        self._plant = plant
        self._duct = duct = Duct.rectangular(
            plant.channel_width_mm / 1000, plant.channel_height_mm / 1000, length_m
        )
        self.flow_kg_s = plant.reynolds / self.reynolds(1.0)
        self.light_m2 = plant.suns * length_m * width_m
        self.stack_k_w = plant.stack_m2_k_w / (length_m * width_m)
        # The water is not counted: a loop that has failed may have drained.
        wall_m = plant.wall_mm / 1000
        self.plate_j_k = ALUMINIUM_J_M3_K * length_m * wall_m * (duct.perimeter_m + 4 * wall_m)

    def reynolds(self, flow_kg_s: float) -> float:
        return self._duct.reynolds(self.coolant, flow_kg_s)

    def pump_w(self, flow_kg_s: float) -> float:
        return self._duct.pumping_w(self.coolant, flow_kg_s) / self._plant.pump_efficiency

    def plate_to_inlet_w_k(self, flow_kg_s: float) -> float:
        reynolds = self.reynolds(flow_kg_s)
        return 1 / (theory_k_w(self._duct, reynolds) * _measured_over_theory(reynolds))

    def plate_to_air_w_k(self, wind_m_s: Value) -> float:
        return self._plant.channel_to_air_w_k


def theory_k_w(duct: Duct, reynolds: float) -> float:
    """The water's whole warming, and the film by the study's Nusselt number."""
    water = WATER_20_C
    flow_kg_s = reynolds / duct.reynolds(water, 1.0)
    nusselt: float = 5.811 * (duct.length_m / (duct.diameter_m * reynolds)) ** -0.237
    film_w_k = nusselt * water.w_m_k / duct.diameter_m * duct.perimeter_m * duct.length_m
    return 1 / (flow_kg_s * water.j_kg_k) + 1 / film_w_k


def _measured_over_theory(reynolds: float) -> float:
    """Interpolated between the measurements; the first and last hold beyond them."""
    reynolds = min(max(reynolds, _REYNOLDS[0]), _REYNOLDS[-1])
    after = min(bisect(_REYNOLDS, reynolds), len(_REYNOLDS) - 1)
    low, high = _REYNOLDS[after - 1 : after + 1]
    at_low, at_high = (
        MEASURED_M2_K_W[each] / BUILT_CELLS_M2 / theory_k_w(BUILT, each) for each in (low, high)
    )
    return at_low + (at_high - at_low) * log(reynolds / low) / log(high / low)
