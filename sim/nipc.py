"""The NIPC's receiver: a square image on cells, on a copper block, in a water loop."""

from math import exp, sqrt

from sim.optical_axis import Vector
from sim.settings import NipcPlant

WATER_J_L_K = 4180.0


class SquareImage:
    """A flat top with sloping edges. Lengths are metres in the focal plane, along one side."""

    def __init__(self, width_m: float, flat_fraction: float) -> None:
        self._edge_m = width_m / 2
        self._flat_m = width_m * flat_fraction / 2

    def level(self, at_m: float) -> float:
        """The flux as a share of the flat top's."""
        return max(0.0, min(1.0, (self._edge_m - abs(at_m)) / (self._edge_m - self._flat_m)))

    def share(self, shift_m: float, target_m: float) -> float:
        """The share of the light that falls on a target of this width."""
        return self._up_to(shift_m + target_m / 2) - self._up_to(shift_m - target_m / 2)

    def _up_to(self, at_m: float) -> float:
        """The share between the centre and a point, signed."""
        edge_m, flat_m, reach_m = self._edge_m, self._flat_m, abs(at_m)
        if reach_m >= edge_m:
            share = 0.5
        elif reach_m > flat_m:
            share = 0.5 - (edge_m - reach_m) ** 2 / (2 * (edge_m**2 - flat_m**2))
        else:
            share = reach_m / (edge_m + flat_m)
        return share if at_m > 0 else -share


class NipcReceiver:
    """The block is split into one zone for each sensor. A hot spot is in the first."""

    def __init__(self, plant: NipcPlant, zones: int, air_c: float) -> None:
        self.sensed_c = [air_c] * zones
        self.coolant_c = self.cell_c = air_c
        self.on_cell_fraction = 0.0
        self.electric_w = 0.0
        self._plant = plant
        self._image = SquareImage(plant.image_m, plant.image_flat_fraction)
        self._dead_on = self._image.share(0.0, plant.cells_m) ** 2
        self._on_block = self._peak = 0.0

    def illuminate(self, seen: Vector | None) -> None:
        """`seen` is the sun in the dish's frame, or None if it has set."""
        if seen is None or seen[2] < 0.5:
            self.on_cell_fraction = self._on_block = self._peak = 0.0
            return
        plant, image = self._plant, self._image
        x_m, y_m = abs(plant.focal_m * seen[0] / seen[2]), abs(plant.focal_m * seen[1] / seen[2])
        cells_m = plant.cells_m
        self.on_cell_fraction = (
            image.share(x_m, cells_m) * image.share(y_m, cells_m) / self._dead_on
        )
        self._on_block = image.share(x_m, plant.block_width_m) * image.share(
            y_m, plant.block_height_m
        )
        # The hottest cell is the one nearest to the image's centre.
        self._peak = 1.0
        for beyond_m in (x_m - cells_m / 2, y_m - cells_m / 2):
            if beyond_m > 0:
                self._peak *= image.level(beyond_m)

    def advance(
        self,
        dt_s: float,
        dni_w_m2: float,
        air_c: float,
        flow_l_min: float,
        fan: bool,
        hot_spot: bool,
    ) -> None:
        plant, zones_c = self._plant, self.sensed_c
        light_w = plant.optical_efficiency * plant.mirror_area_m2 * dni_w_m2
        efficiency = plant.efficiency - plant.efficiency_loss_per_k * (
            self.cell_c - plant.efficiency_at_c
        )
        efficiency = max(0.0, efficiency)
        self.electric_w = light_w * self.on_cell_fraction * efficiency
        heat_w = light_w * self._on_block - self.electric_w
        # Nu goes with the root of Re.
        to_water_w_k = plant.block_to_water_w_k * sqrt(flow_l_min / plant.flow_l_min)
        carried_w = 0.0
        for index, zone_c in enumerate(zones_c):
            cooling_w_k = to_water_w_k / 2 if hot_spot and index == 0 else to_water_w_k
            total_w_k = cooling_w_k + plant.block_to_air_w_k
            settled_c = (
                heat_w + cooling_w_k * self.coolant_c + plant.block_to_air_w_k * air_c
            ) / total_w_k
            zones_c[index] = settled_c + (zone_c - settled_c) * exp(
                -dt_s * total_w_k / plant.block_j_k
            )
            carried_w += cooling_w_k * ((zone_c + zones_c[index]) / 2 - self.coolant_c)
        radiator_w_k = plant.radiator_w_k if fan else plant.radiator_no_fan_w_k
        net_w = carried_w / len(zones_c) - radiator_w_k * (self.coolant_c - air_c)
        self.coolant_c += dt_s * net_w / (plant.water_l * WATER_J_L_K)
        flux_w_m2 = self._peak * light_w / plant.cells_m**2
        self.cell_c = max(zones_c) + flux_w_m2 * plant.stack_m2_k_w * (1 - efficiency)
