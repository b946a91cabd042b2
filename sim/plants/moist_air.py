"""Moist air over liquid water, for one state or for many at once.

Enthalpy and water are for a kilogram of dry air. It needs neither numpy nor CoolProp, because the
daemon and `sunward safe` load it.
"""

from collections.abc import Callable
from math import e

from sim.plants.model import Value

AIR_J_KG_K, VAPOUR_J_KG_K, WATER_J_KG_K = 1006.0, 1860.0, 4186.0
EVAPORATION_J_KG = 2.501e6  # at 0 °C
WATER_OVER_AIR_MOLAR_MASS = 0.621945
# Air holds this much more vapour than a vacuum does.
ENHANCEMENT = 1.0045
# These narrow 100 K down to 0.0001 K.
HALVINGS = 20


def water_kg_kg(air_c: Value, humidity: float, pressure_pa: float) -> Value:
    """`humidity` is relative, from 0 to 1."""
    # Buck's equation.
    exponent = (18.678 - air_c / 234.5) * air_c / (257.14 + air_c)
    vapour_pa: Value = humidity * ENHANCEMENT * 611.21 * e**exponent
    return WATER_OVER_AIR_MOLAR_MASS * vapour_pa / above_zero(pressure_pa - vapour_pa)


def enthalpy_j_kg(air_c: Value, water: Value) -> Value:
    return AIR_J_KG_K * air_c + water * (EVAPORATION_J_KG + VAPOUR_J_KG_K * air_c)


def saturated_j_kg(air_c: Value, pressure_pa: float) -> Value:
    return enthalpy_j_kg(air_c, water_kg_kg(air_c, 1.0, pressure_pa))


def wet_bulb_c(air_c: Value, humidity: float, pressure_pa: float) -> Value:
    """Where the air ends if it is saturated with no heat from outside."""
    water = water_kg_kg(air_c, humidity, pressure_pa)
    air_j_kg = enthalpy_j_kg(air_c, water)

    def lacking_j_kg(wet_c: Value) -> Value:
        full = water_kg_kg(wet_c, 1.0, pressure_pa)
        return air_j_kg + (full - water) * WATER_J_KG_K * wet_c - enthalpy_j_kg(wet_c, full)

    return falls_to_zero_at(lacking_j_kg, air_c - 60, air_c)


def falls_to_zero_at(falling: Callable[[Value], Value], low: Value, high: Value) -> Value:
    """By bisection. It is the nearer end if there is no zero between them."""
    width = high - low
    for _ in range(HALVINGS):
        width = width / 2
        low = low + width * (falling(low + width) > 0)
    return low + width / 2


def above_zero(value: Value) -> Value:
    """The value, or next to nothing if it is not positive, so that one can divide by it."""
    return (value + abs(value)) / 2 + 1e-9
