"""The NIPC with a wet cooling tower in place of its radiator, by Merkel's method."""

from math import exp

from sim.plants import moist_air
from sim.plants.model import Loop, Value
from sim.plants.nipc import Nipc
from sim.plants.settings import NipcPlant

# A catalogue's rating is assumed to hold for these, at sea level, with as much air as water.
RATED_COLD_C, RATED_RANGE_K, RATED_WET_BULB_C, RATED_PA = 32.0, 5.0, 28.0, 101_325.0
# Assumed, as is usual for a tower's fill: the Merkel number goes with (air / water) to this power.
FILL_EXPONENT = 0.6
# Chebyshev's four points of the water's range.
RANGE_SHARES = (0.1, 0.4, 0.6, 0.9)
USUAL_DNI_W_M2 = 1000.0
PUMP_STANDS_C = 40.0


def merkel_number(
    cold_c: Value, range_k: float, wet_bulb_c: Value, water_over_air: float, pressure_pa: float
) -> Value:
    """What a counterflow tower needs to cool water by `range_k`. Huge if no tower can."""
    given_j_kg = moist_air.WATER_J_KG_K * range_k
    air_in_j_kg, total = moist_air.saturated_j_kg(wet_bulb_c, pressure_pa), 0 * cold_c
    for share in RANGE_SHARES:
        surface_j_kg = moist_air.saturated_j_kg(cold_c + share * range_k, pressure_pa)
        air_j_kg = air_in_j_kg + share * given_j_kg * water_over_air
        total = total + given_j_kg / moist_air.above_zero(surface_j_kg - air_j_kg)
    return total / len(RANGE_SHARES)


RATED_MERKEL = merkel_number(RATED_COLD_C, RATED_RANGE_K, RATED_WET_BULB_C, 1.0, RATED_PA)


class NipcWithTower(Nipc):
    cooler_keys = "plant.tower_rated_w, plant.humidity and plant.flow_l_min"

    def __init__(self, plant: NipcPlant) -> None:
        super().__init__(plant)
        self._rated_kg_s = plant.tower_rated_w / (moist_air.WATER_J_KG_K * RATED_RANGE_K)
        self._usual_w = self.light_m2 * USUAL_DNI_W_M2 * (1 - plant.efficiency)

    def wet_bulb_c(self, air_c: Value) -> Value:
        return moist_air.wet_bulb_c(air_c, self._plant.humidity, self._plant.air_pressure_pa)

    def cold_c(self, heat_w: float, wet_bulb_c: Value, flow_kg_s: float, fan: bool) -> Value:
        """The water that comes back from the tower."""
        range_k = heat_w / (flow_kg_s * self.coolant.j_kg_k)
        water_over_air, merkel = self._fill(flow_kg_s, fan)
        given = range_k, wet_bulb_c, water_over_air, self._plant.air_pressure_pa
        return moist_air.falls_to_zero_at(
            lambda cold_c: merkel_number(cold_c, *given) - merkel, wet_bulb_c, wet_bulb_c + 200
        )

    def loop(self, air_c: Value, flow_kg_s: float, fan: bool) -> Loop[Value]:
        if not flow_kg_s:
            # No water falls through the tower. Assumed: its basin is as slow as a still radiator.
            return super().loop(air_c, flow_kg_s, False)
        # The network is linear, so this is the straight line from no heat to the usual heat.
        wet_bulb_c = self.wet_bulb_c(air_c)
        k_w = (self.cold_c(self._usual_w, wet_bulb_c, flow_kg_s, fan) - wet_bulb_c) / self._usual_w
        return wet_bulb_c, k_w, k_w * self._loop_j_k

    def water_kg_s(self, air_c: Value, water_c: Value, flow_kg_s: float, fan: bool) -> Value:
        """On its way, the air comes nearer to saturation at the water's mean temperature."""
        water_over_air, merkel = self._fill(flow_kg_s, fan)
        pressure_pa = self._plant.air_pressure_pa
        full = moist_air.water_kg_kg(water_c, 1.0, pressure_pa)
        room = full - moist_air.water_kg_kg(air_c, self._plant.humidity, pressure_pa)
        return flow_kg_s / water_over_air * room * (1 - exp(-merkel * water_over_air))

    def cautions(self, inlet_c: float) -> list[str]:
        too_warm = f"The water is warmer than the {PUMP_STANDS_C:g} °C of the study's tower pump."
        return [too_warm] * (inlet_c > PUMP_STANDS_C)

    def _fill(self, flow_kg_s: float, fan: bool) -> tuple[float, float]:
        """The flow of water over that of air, and the Merkel number that the tower then has."""
        air_kg_s = self._rated_kg_s * (1.0 if fan else self._plant.tower_draught_share)
        return flow_kg_s / air_kg_s, RATED_MERKEL * (air_kg_s / flow_kg_s) ** FILL_EXPONENT
