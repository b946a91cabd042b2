"""The one interface to every receiver. `steady` and `transient` solve the same network:

light -> cells -> stack -> plate -> coolant -> radiator or exchanger, with cells and plate also
losing heat to the air. The sensors are on the plate, which has a zone for each.
"""

from abc import ABC, abstractmethod
from math import inf
from typing import TYPE_CHECKING, TypeVar

from sim.plants.fluids import Coolant
from sim.plants.optics import Optics

if TYPE_CHECKING:
    from sim.weather.rows import Floats

# The weather is one instant for the transient, and many at once for the steady state.
Value = TypeVar("Value", float, "Floats")
# Where a loop's inlet settles with no heat, the kelvins that each watt adds, and its lag.
Loop = tuple[Value | float, Value | float, Value | float]

RATED_C = 25.0
STILL_FRACTION = 1e-6


class Model(ABC):
    optics: Optics
    coolant: Coolant
    flow_kg_s: float
    # Watts on the cells for each W/m² of DNI, and the share of them that is not reflected.
    light_m2: float
    absorbs = 1.0
    # At RATED_C, and the points of it that each kelvin costs.
    efficiency: float
    efficiency_per_k: float
    stack_k_w: float
    # A cover that absorbs light loses heat as if the cells were this much hotter for each watt.
    cover_k_w = 0.0
    cells_j_k = 0.0
    plate_j_k: float
    fan_w = 0.0
    # A plate that is unevenly cooled has its hot end, however few sensors it has.
    zones_min = 1
    # Where the heat transfer formula holds.
    reynolds_range = (0.0, inf)
    # An open loop is not kept pure: this is tap water.
    resistivity_mohm_cm = 0.002
    # For a tower or an exchanger: the keys to change if its coolant freezes or boils.
    cooler_keys = ""

    @abstractmethod
    def reynolds(self, flow_kg_s: float) -> float:
        """In proportion to the flow."""

    @abstractmethod
    def pump_w(self, flow_kg_s: float) -> float: ...

    @abstractmethod
    def plate_to_inlet_w_k(self, flow_kg_s: float) -> float:
        """From the plate's mean temperature to the coolant's as it comes in."""

    @abstractmethod
    def plate_to_air_w_k(self, wind_m_s: Value) -> Value | float: ...

    @abstractmethod
    def loop(self, air_c: Value, flow_kg_s: float, fan: bool) -> Loop[Value]:
        """The flow is 0 if the loop stands."""

    def water_kg_s(
        self, air_c: Value, water_c: Value, flow_kg_s: float, fan: bool
    ) -> Value | float:
        """The water that the cooler uses up, with its coolant at this mean temperature."""
        return 0.0

    def cautions(self, inlet_c: float) -> list[str]:
        return []

    def cells_to_air_w_k(self, cell_c: Value, air_c: Value, wind_m_s: Value) -> Value | float:
        return 0.0

    def peak_k_w(self, flow_kg_s: float) -> float:
        """From the hottest cell to the plate. With even light, that is the stack."""
        return self.stack_k_w

    def sensor_share(self, flow_kg_s: float) -> float:
        """The share of the plate's rise above the coolant that its sensors see."""
        return 1.0

    def zone_weights(self, zones: int) -> list[float]:
        """How well each zone is cooled, against their mean."""
        return [1.0] * zones

    def zones_w_k(self, flow_kg_s: float, zones: int) -> list[float]:
        """Each zone's conductance to the inlet, scaled as if it were the whole plate."""
        if flow_kg_s < STILL_FRACTION * self.flow_kg_s:
            return [0.0] * zones
        # Whatever a formula says of a trickle, it is on average no warmer than the plate.
        mean_w_k = min(self.plate_to_inlet_w_k(flow_kg_s), 2 * flow_kg_s * self.coolant.j_kg_k)
        return [mean_w_k * weight for weight in self.zone_weights(zones)]

    def efficiency_at(self, cell_c: Value) -> Value:
        efficiency = self.efficiency - self.efficiency_per_k * (cell_c - RATED_C)
        return (efficiency + abs(efficiency)) / 2  # never negative, for a float or an array

    def most_heat_w(self, dni_w_m2: float, limit_c: float) -> float:
        """A cell makes the most heat where it is least efficient: at its limit."""
        return self.light_m2 * dni_w_m2 * (self.absorbs - self.efficiency_at(limit_c))

    def held_back_k(self, dni_w_m2: float, limit_c: float) -> float:
        """As the image leaves a string, its dark cells hold back the bright ones, which then keep
        all their light as heat. This is how much hotter that makes them."""
        optics = self.optics
        # Cells that are small in their image lose the light together, and have begun to cool.
        if (
            optics.wiring.cells == optics.wiring.strings
            or optics.image_m[1] > 4 * optics.cells_m[1]
        ):
            return 0.0
        return self.light_m2 * dni_w_m2 * self.efficiency_at(limit_c) * self.stack_k_w

    def with_warming_w_k(self, film_w_k: float, flow_kg_s: float) -> float:
        """A film in series with the coolant's own warming, which is half done on average."""
        return 1 / (1 / film_w_k + 0.5 / (flow_kg_s * self.coolant.j_kg_k))

    @property
    def kg_s_per_l_min(self) -> float:
        return self.coolant.kg_m3 / 60_000


class HeldInletModel(Model):
    """An exchanger holds the inlet's temperature. A loop that stands takes on the air's."""

    def __init__(self, inlet_c: float, lag_s: float, efficiency: float, loss_per_k: float) -> None:
        self.efficiency = efficiency
        self.efficiency_per_k = efficiency * loss_per_k
        self._inlet_c = inlet_c
        self._lag_s = lag_s

    def loop(self, air_c: Value, flow_kg_s: float, fan: bool) -> Loop[Value]:
        return self._inlet_c if flow_kg_s else air_c, 0.0, self._lag_s
