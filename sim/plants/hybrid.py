"""The proposed hybrid: R134a boils under the trough's cells, and drives a Rankine cycle.

It has a steady state only. No other module imports CoolProp, which takes seconds to load.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sim.plants.fluids import ZERO_C_K
from sim.plants.model import RATED_C
from sim.plants.settings import LinearPlant
from sim.plants.steady import Floats
from tracker.settings.errors import SettingsError

CRITICAL_C = 101.0
# A weather file has too many condenser temperatures to look each one up.
CONDENSER_POINTS = 40
PA_PER_BAR = 1e5


@dataclass(frozen=True)
class HybridState:
    """`electric_w` is that of the cells and the turbine. `heat_w` leaves at the condenser."""

    cell_c: Floats
    boiler_c: Floats
    condenser_c: Floats
    boiler_bar: Floats
    condenser_bar: Floats
    flow_kg_s: Floats
    efficiency: Floats
    cycle_efficiency: Floats
    overall_efficiency: Floats
    absorbed_w: Floats
    heat_w: Floats
    turbine_w: Floats
    electric_w: Floats
    pump_w: Floats

    @property
    def net_w(self) -> Floats:
        return self.electric_w - self.pump_w


class Hybrid:
    """The evacuated glass loses no heat, and the flow is set so that all the R134a just boils."""

    def __init__(self, plant: LinearPlant) -> None:
        if plant.boiler_c >= CRITICAL_C:
            raise SettingsError(
                f"plant.boiler_c = {plant.boiler_c:g} must be below {CRITICAL_C:g}: from there on, "
                "R134a is supercritical and does not boil"
            )
        if plant.condenser_c is not None and plant.condenser_c >= plant.boiler_c:
            raise SettingsError(
                f"plant.boiler_c = {plant.boiler_c:g} must be above "
                f"plant.condenser_c = {plant.condenser_c:g}"
            )
        self.cell_c = plant.boiler_c + plant.approach_k
        self._plant = plant

    def condenser_c(self, air_c: ArrayLike) -> Floats:
        air, plant = np.asarray(air_c, float), self._plant
        if plant.condenser_c is None:
            return np.asarray(air + plant.approach_k)
        return np.full_like(air, plant.condenser_c)

    def steady(self, dni_w_m2: ArrayLike, air_c: ArrayLike) -> HybridState:
        plant = self._plant
        dni, condenser_c = np.broadcast_arrays(np.asarray(dni_w_m2, float), self.condenser_c(air_c))
        if condenser_c.max() >= plant.boiler_c:
            raise SettingsError(
                f"plant.boiler_c = {plant.boiler_c:g} must be above the condenser, which is at "
                f"{condenser_c.max():g} °C in this air"
            )
        known_c = np.unique(np.linspace(condenser_c.min(), condenser_c.max(), CONDENSER_POINTS))
        boiler_pa, condenser_pa, pump_j_kg, boiler_j_kg, turbine_j_kg = (
            np.asarray(np.interp(condenser_c, known_c, each)) for each in self._cycle(known_c)
        )
        warm_share = max(0.0, 1 - plant.efficiency_loss_per_k * (self.cell_c - RATED_C))
        efficiency = np.full_like(dni, plant.efficiency * warm_share)
        cycle_efficiency = (turbine_j_kg - pump_j_kg) / boiler_j_kg
        light_w = plant.suns * plant.length_m * plant.cell_width_m * dni
        flow_kg_s = light_w * (1 - efficiency) / boiler_j_kg
        return HybridState(
            cell_c=np.full_like(dni, self.cell_c),
            boiler_c=np.full_like(dni, plant.boiler_c),
            condenser_c=condenser_c,
            boiler_bar=boiler_pa / PA_PER_BAR,
            condenser_bar=condenser_pa / PA_PER_BAR,
            flow_kg_s=flow_kg_s,
            efficiency=efficiency,
            cycle_efficiency=cycle_efficiency,
            overall_efficiency=efficiency + (1 - efficiency) * cycle_efficiency,
            absorbed_w=light_w,
            heat_w=flow_kg_s * (boiler_j_kg + pump_j_kg - turbine_j_kg),
            turbine_w=flow_kg_s * turbine_j_kg,
            electric_w=light_w * efficiency + flow_kg_s * turbine_j_kg,
            pump_w=flow_kg_s * pump_j_kg,
        )

    def _cycle(self, condenser_c: Floats) -> tuple[Floats, ...]:
        """The two pressures, and what a kilogram takes in pump and boiler and gives the turbine."""
        plant, boiler_c = self._plant, np.full_like(condenser_c, self._plant.boiler_c)
        low_pa, liquid_j_kg, liquid_kg_m3 = (
            _r134a(name, "T", condenser_c + ZERO_C_K, "Q", 0.0) for name in "PHD"
        )
        high_pa, vapour_j_kg, vapour_j_kg_k = (
            _r134a(name, "T", boiler_c + ZERO_C_K, "Q", 1.0) for name in "PHS"
        )
        pump_j_kg = (high_pa - low_pa) / liquid_kg_m3 / plant.pump_efficiency
        boiler_j_kg = vapour_j_kg - liquid_j_kg - pump_j_kg
        if boiler_j_kg.min() <= 0:
            raise SettingsError(
                f"plant.pump_efficiency = {plant.pump_efficiency:g} is too low: the pump's losses "
                "alone would boil the R134a"
            )
        ideal_j_kg = vapour_j_kg - _r134a("H", "P", low_pa, "S", vapour_j_kg_k)
        return high_pa, low_pa, pump_j_kg, boiler_j_kg, ideal_j_kg * plant.turbine_efficiency


def _r134a(wanted: str, first: str, at: Floats, second: str, also_at: Floats | float) -> Floats:
    """A property by CoolProp's letter for it, at a state that two others give."""
    try:
        from CoolProp.CoolProp import PropsSI
    except ImportError:
        raise SettingsError(
            'plant.receiver = "hybrid" needs the library CoolProp. To install it, run '
            'pip install ".[hybrid]" in your clone of Sunward.'
        ) from None
    return np.atleast_1d(PropsSI(wanted, first, at, second, also_at, "R134a"))
