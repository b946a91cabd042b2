"""The controller's `[receiver]` and `[limits]`, worked out from a builder's `[plant]`.

It loads no numpy, because `sunward safe` reads the settings too and must start fast.
"""

import math

from safety.budget.races import Heat
from safety.settings import LimitSettings
from sim.plants.custom import DESIGN_DNI_W_M2, Custom
from sim.plants.model import Model
from sim.plants.settings import CustomPlant
from tracker.settings.defaults import TRIP_BELOW_DAMAGE_K

# What a limit leaves above the most that sound cooling gives.
SPARE_K = 3.0
SPARE_SHARE = 0.25
# Hoses and pumps for water stand this, and no loop may come near boiling.
COOLANT_TRIP_C = (60.0, 85.0)


def receiver_table(
    plant: CustomPlant, air_max_c: float, dni_w_m2: float = DESIGN_DNI_W_M2
) -> dict[str, float]:
    """For the brightest cell, with no load, in the hottest air. Rounded towards the safe side."""
    model = Custom(plant)
    heat_w, flow_kg_s = model.light_m2 * dni_w_m2, model.flow_kg_s
    block_k = heat_w / model.plate_to_inlet_w_k(flow_kg_s)
    cell_k, radiator_k = block_k + heat_w * model.peak_k_w(flow_kg_s), heat_w / model.radiator_w_k
    return {
        "design_dni_w_m2": dni_w_m2,
        **receiver_figures(model, 1, dni_w_m2, plant.cell_limit_c),
        "heat_w": _up(heat_w),
        "cell_above_sensor_k": _up(cell_k - block_k * model.sensor_share(flow_kg_s)),
        "cell_above_coolant_k": _up(cell_k),
        "coolant_above_air_k": _up(radiator_k),
        "working_c": _up(air_max_c + radiator_k + cell_k),
        "damage_c": plant.cell_limit_c,
        "coolant_freezes_c": 0.0,
    }


def heat_paths(plant: CustomPlant, heat_w: float) -> Heat:
    """What happens in the block when its cooling fails."""
    model = Custom(plant)
    film_k_w, slab = model.film_k_w(model.flow_kg_s), model.slab
    # Of the waves of a centred spot, the longest comes through the block best.
    below_k_w = model.spreading_k_w(film_k_w) / math.cosh(
        min(50.0, math.tau * slab.thickness_m / slab.side_m)
    )
    return Heat(
        # The coolant took most from under the spot, and that heat now stays there.
        reached_share=film_k_w / (film_k_w + below_k_w),
        ahead_k=heat_w * slab.gathers_k_w(model.lit_m2, film_k_w),
        behind_k=heat_w * slab.edge_below_k_w(model.lit_m2),
        block_k=heat_w * (film_k_w + slab.through_k_w),
    )


def receiver_figures(model: Model, zones: int, dni_w_m2: float, limit_c: float) -> dict[str, float]:
    """Those that do not depend on the cooler. Each is rounded towards the safe side."""
    heat_w, optics = model.most_heat_w(dni_w_m2, limit_c), model.optics
    zones_w_k = model.zones_w_k(model.flow_kg_s, zones)
    figures = {
        "heat_w": _up(heat_w),
        "heat_capacity_j_k": -_up(-model.plate_j_k),
        "cell_above_sensor_k": _up(heat_w * model.stack_k_w),
        "dark_deg": _up(optics.dark_deg),
        "dark_by_elevation_share": _up(optics.dark_by_elevation_deg / optics.dark_deg),
        "coolant_j_l_k": round(model.coolant.j_kg_k * model.coolant.kg_m3 / 1000),
        "sensor_to_coolant_w_k": _up(sum(zones_w_k) / zones),
    }
    if model.efficiency:
        figures["electric_w"] = _up(model.light_m2 * dni_w_m2 * model.efficiency)
        figures["electric_loss_per_k"] = round(model.efficiency_per_k / model.efficiency, 6)
    return figures


def limits_table(plant: CustomPlant, air_max_c: float) -> dict[str, float]:
    model, receiver = Custom(plant), receiver_table(plant, air_max_c)
    usual = {name: field.default for name, field in LimitSettings.model_fields.items()}
    heat_w, working_c, damage_c = receiver["heat_w"], receiver["working_c"], plant.cell_limit_c
    block_k = heat_w / receiver["sensor_to_coolant_w_k"]
    block_lag_s = model.plate_j_k / receiver["sensor_to_coolant_w_k"]

    def rise_k(after_s: float) -> float:
        """Of a cooled block's mean, when the design sun comes on it at once."""
        loop_k = min(receiver["coolant_above_air_k"], heat_w * after_s / model.loop_j_k)
        return block_k * (1 - math.exp(-after_s / block_lag_s)) + loop_k

    # If there is room, a cell that loses half its cooling unseen stays under its limit too.
    trip_c = damage_c - max(TRIP_BELOW_DAMAGE_K, block_k + SPARE_K)
    coolant_c = air_max_c + receiver["coolant_above_air_k"] + TRIP_BELOW_DAMAGE_K
    coolant_c = min(max(coolant_c, COOLANT_TRIP_C[0]), COOLANT_TRIP_C[1])
    halfway_c = (min(working_c, damage_c - 1) + damage_c) / 2
    # The estimates err towards too much heat, and the rule looks at a quarter of the sun.
    answer_k = rise_k(usual["cell_answer_s"]) * model.sensor_share(model.flow_kg_s) / 20
    return {
        "flow_nominal_l_min": plant.flow_l_min,
        "cell_trip_c": max(math.floor(trip_c), min(halfway_c, working_c + TRIP_BELOW_DAMAGE_K)),
        "cell_rise_k": _up((1 + SPARE_SHARE) * rise_k(usual["cell_rise_window_s"]) + SPARE_K),
        "cell_answer_k": min(usual["cell_answer_k"], _up(answer_k)),
        "coolant_trip_c": min(math.ceil(coolant_c), damage_c - TRIP_BELOW_DAMAGE_K),
    }


def _up(value: float) -> float:
    """To four figures."""
    if abs(value) < 1e-300:
        return 0.0
    decimals = 3 - math.floor(math.log10(abs(value)))
    return float(f"{math.ceil(value * 10.0**decimals) / 10.0**decimals:.4g}")
