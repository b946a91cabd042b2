"""What changes in a profile's tables when `[plant]` chooses another receiver or cooler.

It loads no numpy, because `sunward safe` reads the settings too and must start fast.
"""

from collections.abc import Mapping
from math import ceil
from typing import Any

from safety.settings import DESIGN_AIR_C
from sim.plants.catalogue import model_of
from sim.plants.description import receiver_figures
from sim.plants.settings import Plant
from sim.plants.transient import Receiver
from tracker.settings.errors import SettingsError

DESIGN_WIND_M_S = 2.0
# Each step is far longer than any lag, so a few of them reach the steady state.
SETTLING_STEPS, SETTLING_STEP_S = 8, 1e6


def system_tables(plant: Plant, profile: Mapping[str, Any]) -> dict[str, Any]:
    """To be laid over the profile's own tables."""
    model, limits = model_of(plant), profile["limits"]
    zones, dni_w_m2 = len(profile["sensors"]["cell_temp"]), profile["receiver"]["design_dni_w_m2"]
    flow_l_min = model.flow_kg_s / model.kg_s_per_l_min

    def settled(fan: bool) -> Receiver:
        receiver = Receiver(model, zones, DESIGN_AIR_C)
        receiver.illuminate((0.0, 0.0, 1.0))
        weather = dni_w_m2, DESIGN_AIR_C, DESIGN_WIND_M_S
        for _ in range(SETTLING_STEPS):
            receiver.advance(SETTLING_STEP_S, *weather, flow_l_min, fan, False)
        return receiver

    cooled, fanless = settled(fan=True), settled(fan=False)
    # A cooler that is far too small also makes those long steps swing below zero.
    if model.cooler_keys and not 0 < cooled.coolant_c < model.coolant.boils_c:
        raise SettingsError(
            "The coolant would boil in the strongest sun, because the cooler cannot remove its "
            f"heat. Check {model.cooler_keys}."
        )
    # A meter for this flow gives as many pulses as the profile's does for its own.
    per_hz = profile["sensors"]["flow"]["per_hz"] * flow_l_min / limits["flow_nominal_l_min"]
    return {
        "receiver": {
            **receiver_figures(model, zones, dni_w_m2, profile["receiver"]["damage_c"]),
            "cell_above_coolant_k": ceil(10 * (cooled.cell_c - cooled.coolant_c)) / 10,
            # A plant that runs too hot is left to the budget, which takes the model's own figure.
            "working_c": min(ceil(10 * cooled.cell_c) / 10, limits["cell_trip_c"]),
            "fan_w": model.fan_w,
            "fan_gain_k": max(0.0, round(fanless.cell_c - cooled.cell_c, 1)),
        },
        "limits": {"flow_nominal_l_min": float(f"{flow_l_min:.4g}")},
        "sensors": {"flow": {"per_hz": float(f"{per_hz:.3g}")}},
    }
