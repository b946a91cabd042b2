"""The dish's proposed box: many modules side by side, in a slot of coolant on each face."""

from sim.plants.dish import CELL_M2, Dish
from sim.plants.fluids import Duct
from sim.plants.settings import DishPlant
from tracker.settings.errors import SettingsError


class Box(Dish):
    """The modules stand upright, and the coolant flows level, across their short sides."""

    def __init__(self, plant: DishPlant) -> None:
        super().__init__(plant)
        width_m = plant.box_columns * plant.plate_width_m
        height_m = plant.box_rows * plant.plate_length_m
        for key, side_m in (("box_columns", width_m), ("box_rows", height_m)):
            if round(side_m, 6) > plant.image_m:
                raise SettingsError(
                    f"plant.{key} = {getattr(plant, key)} makes the box {side_m:.3g} m across, but "
                    f"the spot of light is only plant.image_m = {plant.image_m:g}"
                )
        wiring = self.optics.wiring._replace(modules=(plant.box_columns, plant.box_rows))
        self.optics = self.optics._replace(cells_m=(width_m, height_m), wiring=wiring)
        self._half = Duct.rectangular(height_m, plant.gap_m, width_m)
        self._glass_m2 = 2 * width_m * height_m

    def reynolds(self, flow_kg_s: float) -> float:
        """Each of the two slots takes half of the flow."""
        return super().reynolds(flow_kg_s / 2)

    def pump_w(self, flow_kg_s: float) -> float:
        slots_w = 2 * self._half.pumping_w(self.coolant, flow_kg_s / 2)
        return super().pump_w(flow_kg_s) + slots_w / self._plant.pump_efficiency

    @staticmethod
    def _refuse_misfit(plant: DishPlant) -> None:
        if plant.cells * CELL_M2 > plant.plate_length_m * plant.plate_width_m:
            raise SettingsError(
                f"plant.cells = {plant.cells} of 1 cm² do not fit on one module of "
                f"plant.plate_length_m = {plant.plate_length_m:g} by "
                f"plant.plate_width_m = {plant.plate_width_m:g}"
            )
