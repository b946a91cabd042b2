"""The dish: cells on a copper plate, immersed in the coolant inside a glass tube."""

from math import pi
from typing import NamedTuple

from sim.plants.cells import Wiring, fitted_diode
from sim.plants.exchanger import Exchanger
from sim.plants.fluids import LAMINAR_BELOW_RE, Coolant, Duct
from sim.plants.model import HeldInletModel, Loop, Value
from sim.plants.optics import Flaws, Optics
from sim.plants.settings import CoolantName, DishPlant
from tracker.settings.errors import SettingsError

CELL_M2 = 1e-4
# The module's 88 cells are rated at 72.2 V when open, and 55.44 V at their peak.
DIODE = fitted_diode(72.2 / 88, 55.44 / 88)
# The study's 113 m² of mirror put 250 suns on 60 cm square.
MIRROR_PER_SUN = 113 / (250 * 0.60**2)
# For each module. The city's flow is assumed, and the exchanger is sized to hold the inlet at about
# 30 °C in a sun of 1100 W/m².
EXCHANGER_W_K, CITY_KG_S = 150.0, 0.5


class Filling(NamedTuple):
    """A coolant and how it is run. `passes` is the light that gets through it and the tube."""

    coolant: Coolant
    flow_kg_s: float = 0.625
    inlet_c: float = 30.0
    passes: float = 0.80


# The alcohol and the ester are assumed to run as the water does.
FILLINGS: dict[CoolantName, Filling] = {
    "water": Filling(Coolant(1000, 4181, 0.58, 0.00089, 100, 0.0)),
    "isopropyl-alcohol": Filling(Coolant(786, 2721, 0.16, 0.0020, 82)),
    "ethyl-acetate": Filling(Coolant(897, 1932, 0.14, 0.00043, 77)),
    "silicone-oil": Filling(Coolant(913, 1550, 0.12, 0.0046, 140), 1.833, 44.7, 0.75),
}


class Dish(HeldInletModel):
    """The module lies level. Zone 0 is at the outlet end, which is the hottest."""

    reynolds_range = (LAMINAR_BELOW_RE, 1e6)
    zones_min = 7

    def __init__(self, plant: DishPlant) -> None:
        self._refuse_misfit(plant)
        filling, modules = FILLINGS[plant.coolant], plant.modules
        inlet_c = filling.inlet_c if plant.inlet_c is None else plant.inlet_c
        if inlet_c >= filling.coolant.boils_c:
            raise SettingsError(
                f"plant.inlet_c = {inlet_c:g} must be below {filling.coolant.boils_c:g}, "
                f"where {plant.coolant} boils"
            )
        super().__init__(inlet_c, plant.loop_lag_s, plant.efficiency, plant.efficiency_loss_per_k)
        self.optics = Optics(
            "facets",
            plant.focal_m,
            MIRROR_PER_SUN * plant.suns * plant.image_m**2,
            image_m=(plant.image_m, plant.image_m),
            cells_m=(plant.plate_length_m, plant.plate_width_m),
            wiring=Wiring.of(plant, DIODE),
            flaws=Flaws.of(plant),
        )
        self.coolant = filling.coolant
        self.flow_kg_s = plant.flow_kg_s or modules * filling.flow_kg_s
        cells_m2 = modules * plant.cells * CELL_M2
        self._plate_m2 = modules * plant.plate_length_m * plant.plate_width_m
        self.light_m2 = plant.suns * cells_m2 * (plant.passes or filling.passes)
        self.absorbs = 1 + plant.copper_absorbs * max(0.0, self._plate_m2 / cells_m2 - 1)
        self.stack_k_w = plant.stack_m2_k_w / cells_m2
        self.plate_j_k = modules * plant.plate_j_k
        self.resistivity_mohm_cm = plant.resistivity_mohm_cm
        self._plant = plant
        # The plate splits the tube in two.
        radius_m = plant.tube_diameter_m / 2
        self._half = Duct(pi * radius_m**2 / 2, (2 + pi) * radius_m, plant.plate_length_m)
        self._pipe = Duct.round(plant.pipe_diameter_m, plant.pipe_length_m)
        self._glass_m2 = pi * plant.tube_diameter_m * plant.tube_length_m
        self._exchanger = None
        if plant.cooler == "shell-and-tube":
            self.cooler_keys = "plant.exchanger_w_k, plant.city_kg_s and plant.city_c"
            self._exchanger = Exchanger(
                plant.exchanger_w_k or modules * EXCHANGER_W_K,
                plant.city_c,
                plant.city_kg_s or modules * CITY_KG_S,
            )

    def reynolds(self, flow_kg_s: float) -> float:
        """As the study has it, with the whole flow in one half."""
        return self._half.reynolds(self.coolant, flow_kg_s)

    def pump_w(self, flow_kg_s: float) -> float:
        return self._pipe.pumping_w(self.coolant, flow_kg_s) / self._plant.pump_efficiency

    def film_w_m2_k(self, flow_kg_s: float) -> float:
        half = self._half
        nusselt: float = (
            0.036
            * self.reynolds(flow_kg_s) ** 0.8
            * self.coolant.prandtl ** (1 / 3)
            * (half.diameter_m / half.length_m) ** 0.055
        )
        return nusselt * self.coolant.w_m_k / half.diameter_m

    def plate_to_inlet_w_k(self, flow_kg_s: float) -> float:
        faces_m2 = 2 * self._plate_m2
        return self.with_warming_w_k(self.film_w_m2_k(flow_kg_s) * faces_m2, flow_kg_s)

    def plate_to_air_w_k(self, wind_m_s: Value) -> Value:
        return (5.7 + 3.8 * wind_m_s) * self._glass_m2

    def loop(self, air_c: Value, flow_kg_s: float, fan: bool) -> Loop[Value]:
        if flow_kg_s and (exchanger := self._exchanger):
            k_w = exchanger.above_city_k_w(flow_kg_s * self.coolant.j_kg_k)
            return exchanger.city_c, k_w, self._lag_s
        # As the base class does. Calling it would slow every tick.
        return self._inlet_c if flow_kg_s else air_c, 0.0, self._lag_s

    def water_kg_s(self, air_c: Value, water_c: Value, flow_kg_s: float, fan: bool) -> float:
        return self._exchanger.city_kg_s if self._exchanger else 0.0

    def zone_weights(self, zones: int) -> list[float]:
        # A turbulent boundary layer thickens along a plate, and h falls as distance^-0.2.
        local = [(zones - zone - 0.5) ** -0.2 for zone in range(zones)]
        mean = sum(local) / zones
        return [each / mean for each in local]

    @staticmethod
    def _refuse_misfit(plant: DishPlant) -> None:
        for inner, outer in (
            ("plate_width_m", "tube_diameter_m"),
            ("plate_length_m", "tube_length_m"),
        ):
            if (inner_m := getattr(plant, inner)) > (outer_m := getattr(plant, outer)):
                raise SettingsError(
                    f"plant.{inner} = {inner_m:g} does not fit into plant.{outer} = {outer_m:g}"
                )
